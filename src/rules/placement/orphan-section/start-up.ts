// Orphans in RAM that start-up code passes by.
import type { MapSyntax } from "../../../../grammars/map/syntax.js";
import { startUpOf } from "../../../analysis/runtime/start-up.js";
import type { Firmware, Section } from "../../../model/firmware.js";
import { overlap } from "../../../model/layout/placement.js";
import { assignmentsOf, scriptSymbolsOf } from "../../../model/map-queries.js";
import { hasLoader, hasValues } from "../../../model/section-kinds.js";
import { isStandardStoredInput } from "../../../model/section-names.js";
import { oncePer } from "../../../util/lazy.js";
import { lines } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Fault, Orphan } from "./orphan.js";

const COPY_BOUND = /data|relocate|copy/i;
const CLEAR_BOUND = /bss|zero/i;

/** The lowest and highest of the script's symbols that start-up code would use for the job, in the orphan's memory. */
function boundsNear(
  { map, section }: Orphan,
  purpose: RegExp,
): [[string, number], [string, number]] | undefined {
  const { origin = 0, length = Infinity } = section.region ?? {};
  const symbols = [...scriptSymbolsOf(map)]
    .filter(
      ([name, value]) =>
        purpose.test(name) && !/region/i.test(name) && value >= origin && value <= origin + length,
    )
    .sort((a, b) => a[1] - b[1]);
  const [first, last] = [symbols[0], symbols.at(-1)];
  return first && last && first !== last ? [first, last] : undefined;
}

/** Why start-up code passes it by, and whether that is more than a guess; undefined if it does not. */
function neglectOf(orphan: Orphan, purpose: RegExp): { reason: string; isProven: boolean } | undefined {
  const { firmware, section } = orphan;
  const fill = startUpOf(firmware)?.fillOf(section);
  if (fill === "copied" || (fill === "cleared" && hasValues(firmware, section) !== true)) return undefined;
  if (fill === "cleared") return { reason: "the start-up code fills it with zeros", isProven: true };
  const bounds = boundsNear(orphan, purpose);
  if (bounds) {
    const [[start, from], [end, to]] = bounds;
    if (section.address < from || section.address + section.size > to)
      return { reason: `it is outside ${start} (${hex(from)}) to ${end} (${hex(to)})`, isProven: true };
  }
  if (fill === "untouched") return { reason: "no code writes to it between reset and main", isProven: true };
  return bounds
    ? undefined
    : { reason: "it is not between any start and end symbols of the script", isProven: false };
}

const takenLoadAddresses = oncePer((map: MapSyntax) => {
  const rows = map.outputSections.flatMap(({ statements }) =>
    statements.filter((each) => each.kind === "data"),
  );
  const texts = [...assignmentsOf(map), ...rows].map(({ text }) => text);
  return new Set([...texts.join().matchAll(/LOADADDR \(([^)]*)\)/g)].map(([, name]) => name));
});

/** A script that takes the section's address has start-up code that looks after it. */
export function isHandled({ map, section }: Orphan): boolean {
  return takenLoadAddresses(map).has(section.name);
}

/** The sections that share addresses, each with one of the others. */
const collisionsIn = oncePer(({ sections }: Firmware) => {
  const others = new Map<Section, Section>();
  let longest: Section | undefined;
  for (const section of sections.toSorted((a, b) => a.address - b.address)) {
    if (longest && overlap(longest, section)) others.set(section, longest).set(longest, section);
    if (!longest || section.address + section.size > longest.address + longest.size) longest = section;
  }
  return others;
});

function collision({ firmware, section }: Orphan): string | undefined {
  const other = collisionsIn(firmware).get(section);
  return other && `it has the same addresses as ${other.name}`;
}

export function notCopied(orphan: Orphan): Fault | undefined {
  const { firmware, section, family } = orphan;
  const neglect = hasLoader(firmware) ? undefined : neglectOf(orphan, COPY_BOUND);
  if (!neglect) return undefined;
  const values = hasValues(firmware, section) ?? (isStandardStoredInput(section.name) || undefined);
  const shared = collision(orphan);
  const intoData = `add *(${family}) to .data in the script, before the symbol that marks the end of .data`;
  return {
    severity: (values === true && neglect.isProven) || shared !== undefined ? "error" : "warning",
    effect:
      values === false
        ? "the start-up code does not clear it"
        : "the start-up code does not copy its initial values",
    evidence: lines(
      neglect.reason,
      shared,
      values === false && `it holds only zeros, but still takes ${bytes(section.size)} in the image`,
      values === undefined && "the ELF would tell whether it has initial values other than zero",
    ),
    fix: values
      ? intoData
      : `${intoData}; or, if it needs no initial values, put it in a (NOLOAD) section in the right memory`,
  };
}

export function notCleared(orphan: Orphan): Fault | undefined {
  const neglect = neglectOf(orphan, CLEAR_BOUND);
  if (!neglect) return undefined;
  return {
    severity: neglect.isProven ? "error" : "warning",
    effect: "the start-up code does not clear it",
    evidence: lines(neglect.reason, collision(orphan)),
    fix: `add *(${orphan.family}) to .bss in the script, before the symbol that marks the end of .bss`,
  };
}
