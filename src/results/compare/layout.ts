// Regions and sections side by side. They are matched by name.
import { measureRegion, measureTotal } from "../../analysis/sizes/measure.js";
import type { ReportSection, Summary } from "../../analysis/sizes/types.js";
import { groupBy, sumBy, unique } from "../../util/collections.js";
import { latestOf } from "./pairing.js";
import type { RegionRow, SectionRow } from "./types.js";

/** For each name, what each build has by that name. In the last build's order, then the earlier ones'. */
function byName<T extends { name: string }>(lists: readonly (readonly T[])[]): (T[] | undefined)[][] {
  const groups = lists.map((list) => groupBy(list, ({ name }) => name));
  const names = unique(groups.toReversed().flatMap((group) => [...group.keys()]));
  return names.map((name) => groups.map((group) => group.get(name)));
}

export function regionRows(builds: readonly Summary[]): RegionRow[] {
  return byName(builds.map(({ regions }) => regions)).map((row) => {
    const { name, kind } = latestOf(row.map((regions) => regions?.[0]));
    const measures = builds.map((build, index) => row[index] && measureRegion(build, name));
    return {
      name,
      kind,
      used: measures.map((measure) => measure?.used ?? null),
      capacity: measures.map((measure) => measure?.capacity ?? null),
    };
  });
}

export function sectionRows(builds: readonly Summary[]): SectionRow[] {
  return byName(builds.map(({ sections }) => sections)).map((row) => {
    const { name, memory, loadMemory } = latestOf(row.map((sections) => sections?.[0]));
    return {
      name,
      memory,
      loadMemory,
      sizes: row.map((sections) => sumBy(sections ?? [], ({ size }) => size)),
    };
  });
}

export function sectionsByName({ sections }: Summary): Map<string, ReportSection> {
  return new Map(sections.map((section) => [section.name, section]));
}

/** The totals without the space that counts as free. */
export function contentsOf(summary: Summary): Summary["totals"] {
  return { flash: measureTotal(summary, "flash").used, ram: measureTotal(summary, "ram").used };
}

export function hasSpareSpace({ sections }: Summary): boolean {
  return sections.some(({ spare = 0 }) => spare > 0);
}
