// Orphans in RAM that start-up code passes by.
import { overlap } from "../../../model/layout/placement.js";
import { assignmentsOf, scriptSymbolsOf } from "../../../model/map-queries.js";
import { hasLoader, hasValues } from "../../../model/section-kinds.js";
import { isStandardStoredInput } from "../../../model/section-names.js";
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

/** Why start-up code passes it by; undefined if it does not. */
function outsideOf(orphan: Orphan, purpose: RegExp): string | undefined {
  const { address, size } = orphan.section;
  const bounds = boundsNear(orphan, purpose);
  if (!bounds) return "no pair of the script's symbols encloses it";
  const [[start, from], [end, to]] = bounds;
  return address >= from && address + size <= to
    ? undefined
    : `it lies outside ${start} (${hex(from)}) to ${end} (${hex(to)})`;
}

/** A script that takes the section's address has start-up code that looks after it. */
export function isHandled({ map, section }: Orphan): boolean {
  const rows = map.outputSections.flatMap(({ statements }) =>
    statements.filter((each) => each.kind === "data"),
  );
  return [...assignmentsOf(map), ...rows].some(({ text }) => text.includes(`LOADADDR (${section.name})`));
}

function collision({ firmware, section }: Orphan): string | undefined {
  const other = firmware.sections.find((each) => each !== section && overlap(each, section));
  return other && `it shares its addresses with ${other.name}`;
}

export function notCopied(orphan: Orphan): Fault | undefined {
  const { firmware, section, family } = orphan;
  const outside = outsideOf(orphan, COPY_BOUND);
  if (outside === undefined || hasLoader(firmware)) return undefined;
  const values = hasValues(firmware, section) ?? (isStandardStoredInput(section.name) || undefined);
  const shared = collision(orphan);
  const intoData = `add *(${family}) to .data in the script, before the symbol that ends the copy`;
  return {
    severity: values === true || shared !== undefined ? "error" : "warning",
    effect: values === false ? "start-up does not clear it" : "start-up does not copy its initial values",
    evidence: lines(
      outside,
      shared,
      values === false && `it holds only zeros, which take ${bytes(section.size)} of the image`,
      values === undefined && "the ELF would tell whether it has initial values other than zero",
    ),
    fix: values
      ? intoData
      : `${intoData}; or, if it needs no initial values, give it a (NOLOAD) section in the memory that it is meant for`,
  };
}

export function notCleared(orphan: Orphan): Fault | undefined {
  const outside = outsideOf(orphan, CLEAR_BOUND);
  if (outside === undefined) return undefined;
  return {
    severity: "error",
    effect: "start-up does not clear it",
    evidence: lines(outside, collision(orphan)),
    fix: `add *(${orphan.family}) to .bss in the script, before the symbol that ends it`,
  };
}
