// The size of one part of a build, as budgets and growth limits name it.
import { sumBy } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { globMatcher } from "../../util/glob.js";
import { baseName } from "../../util/paths.js";
import type { ReportSymbol, Sizes, Summary } from "./types.js";

export interface Measure {
  name: string;
  used: number;
  /** Absent where the build does not state it. */
  capacity?: number;
  holds: (section: Summary["sections"][number]) => boolean;
}

export function measureTotal({ totals, regions }: Summary, memory: "flash" | "ram"): Measure {
  const inUse = regions.filter(({ kind, occupied }) => kind === memory && occupied > 0);
  const counted = inUse.length > 0 ? inUse : regions.filter(({ kind }) => kind === memory);
  const isKnown = counted.length > 0 && counted.every(({ lengthFrom }) => lengthFrom !== "family");
  return {
    name: memory,
    used: totals[memory],
    capacity: isKnown ? sumBy(counted, ({ length }) => length) : undefined,
    holds: (section) => (memory === "flash" ? section.loadMemory : section.memory) === memory,
  };
}

/** A region by its name, in any case; `flash` and `ram` stand for the totals where no region has that name. */
export function findRegionMeasure(summary: Summary, name: string): Measure | undefined {
  const folded = name.toLowerCase();
  const region =
    summary.regions.find((each) => each.name === name) ??
    summary.regions.find((each) => each.name.toLowerCase() === folded);
  if (!region) return folded === "flash" || folded === "ram" ? measureTotal(summary, folded) : undefined;
  return {
    name: region.name,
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
