// A diff or a comparison goes in, and the notes under its table or on its page come out.
import type { Comparison, Diff } from "../../results/compare/types.js";
import { sumBy } from "../../util/collections.js";
import { lines } from "../../util/lists.js";

const UNBOUNDED_NOTE = "A stack with + has no upper bound, and may be larger. `fwlens stack` says why.";
const SPARE_NOTE =
  "Space that the program can still grow into, such as a heap that takes the rest of RAM, counts as free.";

const GAPS_NOTE =
  "A region's size includes the gaps between its sections. The totals of flash and RAM do not.";
const INLINING_NOTE =
  "To tell an inlined function from one that is gone, compile the new build with -gdwarf-4.";

/** @param used by each region of a build with these totals */
function hasGaps(
  totals: Record<string, number>,
  regions: readonly { kind: string; used: number }[],
): boolean {
  return Object.entries(totals).some(
    ([memory, total]) => sumBy(regions, ({ kind, used }) => (kind === memory ? used : 0)) > total,
  );
}

/** What a reader must know of a diff's figures. */
export function diffNotes({ totals, contents, regions, symbols, notes }: Omit<Diff, "findings">): string[] {
  const { flash, ram } = contents ?? totals;
  const used = regions.map(({ kind, after }) => ({ kind, used: after }));
  return lines(
    hasGaps({ flash: flash.after, ram: ram.after }, used) && GAPS_NOTE,
    contents && SPARE_NOTE,
    symbols.some(({ mayBeInlined }) => mayBeInlined) && INLINING_NOTE,
    ...notes,
  );
}

/** What a reader must know of a comparison's figures. */
export function comparisonNotes({ builds, regions, notes }: Comparison): string[] {
  const usedIn = (build: number): { kind: string; used: number }[] =>
    regions.map(({ kind, used }) => ({ kind, used: used[build] ?? 0 }));
  return lines(
    builds.some(({ totals, contents = totals }, build) => hasGaps(contents, usedIn(build))) && GAPS_NOTE,
    builds.some(({ stack }) => stack?.bounded === false) && UNBOUNDED_NOTE,
    builds.some(({ contents }) => contents) && SPARE_NOTE,
    ...notes,
  );
}
