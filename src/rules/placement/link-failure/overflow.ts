// Links that fail over the layout: a full region, or sections on top of each other.
import type { Firmware, Piece, Region, Section } from "../../../model/firmware.js";
import { fileLabel, LINK_TIME_CODE } from "../../../model/input-files.js";
import { allPieces, nameOf } from "../../../model/lookup.js";
import { inputFileOf } from "../../../model/origin.js";
import { groupBy, sumBy } from "../../../util/collections.js";
import { lines } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Baseline, Problem } from "../../rule.js";

const LARGEST_SHOWN = 5;
const FILES_SHOWN = 3;
/** A larger gap before a section comes from a fixed address. */
const USUAL_ALIGNMENT = 64;

function largest(sizes: Iterable<readonly [string, number]>, most: number): (readonly [string, number])[] {
  return [...sizes]
    .filter(([, size]) => size > 0)
    .sort((a, b) => b[1] - a[1])
    .slice(0, most);
}

function totalsBy<T extends { size: number }>(
  items: readonly T[],
  keyOf: (item: T) => string,
): Map<string, number> {
  return new Map([...groupBy(items, keyOf)].map(([key, group]) => [key, sumBy(group, ({ size }) => size)]));
}

function ranking(title: string, sizes: Iterable<readonly [string, number]>): string | false {
  const entries = largest(sizes, FILES_SHOWN).map(([name, size]) => `${name} (${bytes(size)})`);
  return entries.length > 0 && `${title}: ${entries.join(", ")}`;
}

function growth(pieces: readonly Piece[], { report }: Baseline): string | false {
  const sections = new Set(pieces.map(({ section }) => section.name));
  const before = totalsBy(
    report.symbols.filter(({ section }) => sections.has(section)),
    ({ name }) => name,
  );
  return ranking(
    "grown most since the baseline",
    [...totalsBy(pieces, nameOf)].map(([name, size]) => [name, size - (before.get(name) ?? 0)]),
  );
}

function causes(firmware: Firmware, pieces: readonly Piece[], baseline: Baseline | undefined): string[] {
  const byFile = totalsBy(pieces, (piece) => inputFileOf(firmware, piece) ?? LINK_TIME_CODE);
  byFile.delete(LINK_TIME_CODE);
  return lines(
    ...pieces
      .toSorted((a, b) => b.size - a.size)
      .slice(0, LARGEST_SHOWN)
      .map((piece) => `${nameOf(piece)} takes ${bytes(piece.size)} in ${piece.section.name}`),
    ranking(
      "the largest files",
      [...byFile].map(([file, size]) => [fileLabel(file), size]),
    ),
    baseline && growth(pieces, baseline),
  );
}

function remedy({ map, lto }: Firmware, region: Region): string {
  const collects = map?.discarded.some(({ name }) => name.startsWith(".text.")) ?? true;
  if (!collects && !lto)
    return "make the largest items smaller, or remove unused code with -ffunction-sections -fdata-sections -Wl,--gc-sections";
  return region.kind === "ram"
    ? "make the largest items smaller, or declare constant data const (on AVR, PROGMEM)"
    : `make the largest items smaller, or build with -Os${lto ? "" : " -flto"}`;
}

/** ld checks only the sections that the script assigns to a region, and one with a fixed address needs no region. */
function mayBeUnassigned(firmware: Firmware, region: Region, section: Section): boolean {
  const written = firmware.script()?.sections.find(({ name }) => name === section.name);
  if (written?.region !== undefined) return false;
  const ends = firmware.sections.flatMap((other) =>
    other.region === region && other.address < section.address ? other.address + other.size : [],
  );
  const gap = section.address - Math.max(region.origin, ...ends);
  return gap >= USUAL_ALIGNMENT && section.address < region.origin + region.linkerLength;
}

/** Why the overflow may not have stopped the link. */
function doubtOf(firmware: Firmware, region: Region): string | undefined {
  const isBeyondChip = region.lengthFrom === "chip" && region.length < region.linkerLength;
  if (isBeyondChip || !firmware.map) return undefined;
  if (firmware.hasLinked) return "the link succeeded, so ld did not count all of these bytes in this region";
  const end = region.origin + region.linkerLength;
  const [last, other] = firmware.sections.filter((section) =>
    section.region === region
      ? section.address + section.size > end
      : section.loadRegion === region && section.loadAddress + section.size > end,
  );
  return last?.region === region && !other && mayBeUnassigned(firmware, region, last)
    ? `${last.name} has a fixed address, so ld may not count it in this region; the ELF or the script would tell`
    : undefined;
}

function overflowOf(firmware: Firmware, region: Region, baseline: Baseline | undefined): Problem {
  const pieces = allPieces(firmware).filter(
    ({ section }) => section.region === region || section.loadRegion === region,
  );
  const excess = -region.free;
  const doubt = doubtOf(firmware, region);
  return {
    subject: region.name,
    severity: doubt === undefined ? "error" : "warning",
    message: `region ${region.name} overflows by ${bytes(excess)}`,
    evidence: lines(
      `its size is ${bytes(region.length)}, and the build needs ${bytes(region.length + excess)}`,
      doubt,
      region.used <= region.linkerLength &&
        region.lengthFrom === "chip" &&
        `the linker allows ${bytes(region.linkerLength)}, which is more than the chip has`,
      ...causes(firmware, pieces, baseline),
    ),
    bytes: excess,
    fix: `${doubt === undefined ? "" : "if the memory really ends there, "}free ${bytes(excess)}: ${remedy(firmware, region)}`,
  };
}

export function overflows(firmware: Firmware, baseline: Baseline | undefined): Problem[] {
  return firmware.regions
    .filter(({ free }) => free < 0)
    .map((region) => overflowOf(firmware, region, baseline));
}

/** ld refuses to store two sections in the same bytes. */
export function overlaps(firmware: Firmware): Problem[] {
  const stored = firmware.sections
    .filter((each) => each.stored && !each.assumed)
    .sort((a, b) => a.loadAddress - b.loadAddress);
  const endOf = ({ loadAddress, size }: Section): number => loadAddress + size;
  const extent = (section: Section): string =>
    `${section.name} is stored from ${hex(section.loadAddress)} to ${hex(endOf(section))}`;
  return stored.flatMap((section, index) => {
    const previous = stored[index - 1];
    if (!previous || endOf(previous) <= section.loadAddress) return [];
    return {
      subject: section.name,
      message: `${previous.name} overlaps ${section.name} by ${bytes(endOf(previous) - section.loadAddress)}`,
      evidence: [extent(previous), extent(section), ...causes(firmware, previous.pieces, undefined)],
      fix: `move ${section.name} to ${hex(endOf(previous))} or later, or make ${previous.name} smaller`,
    };
  });
}
