// The size of one part of a build, as budgets and growth limits name it. Space that the program can still grow into is left out.
import { sumBy } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { globMatcher } from "../../util/glob.js";
import { baseName } from "../../util/paths.js";
import type { ReportSection, ReportSymbol, Sizes, Summary } from "./types.js";

export interface Measure {
  name: string;
  /** What was measured, for messages: `region FLASH` or `total flash`. */
  label: string;
  used: number;
  /** Absent where the build does not state it. */
  capacity?: number;
  holds: (section: ReportSection) => boolean;
}

export function measureTotal({ totals, regions, sections }: Summary, memory: "flash" | "ram"): Measure {
  const holds = (section: ReportSection): boolean =>
    (memory === "flash" ? section.loadMemory : section.memory) === memory;
  const held = sections.filter(holds);
  const homes = new Set(held.map(({ region, loadRegion }) => (memory === "flash" && loadRegion) || region));
  const ofKind = regions.filter(({ kind }) => kind === memory);
  const inUse = ofKind.filter(({ name }) => homes.has(name));
  const counted = inUse.length > 0 ? inUse : ofKind;
  const isKnown = counted.length > 0 && counted.every(({ lengthFrom }) => lengthFrom !== "family");
  return {
    name: memory,
    label: memory === "flash" ? "total flash" : "total RAM",
    used: totals[memory] - sumBy(held, ({ spare = 0 }) => spare),
    capacity: isKnown ? sumBy(counted, ({ length }) => length) : undefined,
    holds,
  };
}

function isTotal(name: string): name is "flash" | "ram" {
  return name === "flash" || name === "ram";
}

/** A region's exact name wins. Then `flash` and `ram` are the totals. Other names match in any case. */
export function findRegionMeasure(summary: Summary, name: string): Measure | undefined {
  const folded = name.toLowerCase();
  const region =
    summary.regions.find((each) => each.name === name) ??
    (isTotal(name) ? undefined : summary.regions.find((each) => each.name.toLowerCase() === folded));
  if (!region) return isTotal(folded) ? measureTotal(summary, folded) : undefined;
  return {
    name: region.name,
    label: `region ${region.name}`,
    used: region.length - region.free,
    capacity: region.lengthFrom === "family" ? undefined : region.length,
    holds: (section) => section.region === region.name || section.loadRegion === region.name,
  };
}

export function measureRegion(summary: Summary, name: string): Measure {
  const measure = findRegionMeasure(summary, name);
  if (measure) return measure;
  const names = [...summary.regions.map((region) => region.name), "flash", "ram"];
  throw new InputError(
    `${summary.inputs.map ?? summary.inputs.elf ?? summary.name} has no region ${name}`,
    `use one of ${names.join(", ")}`,
  );
}

/** The symbols from the objects, archives and source files that the glob matches. */
export function symbolsOfComponent({ symbols }: Sizes, glob: string): ReportSymbol[] {
  const matches = globMatcher(glob);
  const isMatch = (path: string | undefined): boolean =>
    path !== undefined && (matches(path.replaceAll("\\", "/")) || matches(baseName(path)));
  return symbols.filter(({ object, archive, source }) => [object, archive, source].some(isMatch));
}
