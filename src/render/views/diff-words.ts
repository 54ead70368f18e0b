// The words for a change and for a stack figure, which tables, charts and pages of several builds share.
import type { Change, ComparedBuild, StackUse } from "../../results/compare/types.js";
import { grouped, percent, signed } from "../../util/numbers.js";

/** `+2.5%`, of the size before; nothing where that was 0. */
export function shareText({ before, delta }: Change): string {
  if (before === 0 || delta === 0) return "";
  return `${delta > 0 ? "+" : "-"}${percent(Math.abs(delta), before)}`;
}

/** `+120 (+2.5%)`, with `unit` after the bytes. */
export function differenceText(change: Change, unit = ""): string {
  const share = shareText(change);
  return `${signed(change.delta)}${unit}${share && ` (${share})`}`;
}

export function measuredBuilds(builds: readonly ComparedBuild[]): ComparedBuild[] {
  return builds.filter(({ built }) => built !== false);
}

/** Undefined for the build that the others are set against, and for one without sizes. */
export function differenceOf(
  build: ComparedBuild,
  builds: readonly ComparedBuild[],
  memory: "flash" | "ram",
): Change | undefined {
  const [first] = measuredBuilds(builds);
  if (!first || build === first || build.built === false) return undefined;
  const [before, after] = [first.totals[memory], build.totals[memory]];
  return { before, after, delta: after - before };
}

/** `312`, or `312+` where a run may use more. */
export function stackText(stack: StackUse | undefined): string {
  return stack ? `${grouped(stack.bytes)}${stack.bounded ? "" : "+"}` : "-";
}

export const UNBOUNDED_NOTE = "A stack with + has no known limit and may be larger. `fwlens stack` says why.";

export function verdictText({ verdict, built }: ComparedBuild): string {
  return built === false ? "not built" : verdict;
}
