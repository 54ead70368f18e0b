// Links that fail over the layout: a full region, sections on top of each other, a failed ASSERT.
import type { Firmware, Piece, Region, Section } from "../../../model/firmware.js";
import { fileLabel, LINK_TIME_CODE } from "../../../model/input-files.js";
import { allPieces, nameOf } from "../../../model/lookup.js";
import { assignmentsOf } from "../../../model/map-queries.js";
import { inputFileOf } from "../../../model/origin.js";
import { groupBy, sumBy } from "../../../util/collections.js";
import { lines } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Baseline, Problem } from "../../rule.js";

const LARGEST_SHOWN = 5;
const FILES_SHOWN = 3;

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
    return "shrink the largest of these, or drop what is unused with -ffunction-sections -fdata-sections -Wl,--gc-sections";
  return region.kind === "ram"
    ? "shrink the largest of these, or make constant data const (on AVR, PROGMEM)"
    : `shrink the largest of these, or build with -Os${lto ? "" : " -flto"}`;
}

function overflowOf(firmware: Firmware, region: Region, baseline: Baseline | undefined): Problem {
  const pieces = allPieces(firmware).filter(
    ({ section }) => section.region === region || section.loadRegion === region,
  );
  const excess = -region.free;
  return {
    subject: region.name,
    message: `region ${region.name} overflows by ${bytes(excess)}`,
    evidence: lines(
      `it holds ${bytes(region.length)}, and the build needs ${bytes(region.length + excess)}`,
      region.used <= region.linkerLength &&
        region.lengthFrom === "chip" &&
        `the linker allows ${bytes(region.linkerLength)}, which is more than the chip has`,
      ...causes(firmware, pieces, baseline),
    ),
    bytes: excess,
    fix: `free ${bytes(excess)}: ${remedy(firmware, region)}`,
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
      message: `${previous.name} runs into ${section.name} by ${bytes(endOf(previous) - section.loadAddress)}`,
      evidence: [extent(previous), extent(section), ...causes(firmware, previous.pieces, undefined)],
      fix: `move ${section.name} to ${hex(endOf(previous))} or later, or shrink ${previous.name}`,
    };
  });
}

export function failedAssertions({ map }: Firmware): Problem[] {
  return (map ? assignmentsOf(map) : [])
    .filter(({ text, value }) => value === 0 && text.startsWith("ASSERT "))
    .map(({ text }) => {
      const [, condition = text, reason = text] = /^ASSERT \((\(.*?\)|\S+), ([^()]*|.*)\)$/.exec(text) ?? [];
      return {
        subject: reason,
        message: `an ASSERT of the script fails: ${reason}`,
        evidence: [`${condition} is false`],
        fix: "meet the script's condition; `fwlens report --by section,symbol` shows what takes the room",
      };
    });
}
