// Verdicts go in. Out come the variables that are not where the baseline has them, and how they moved.
import type { PresentVariable } from "../../../analysis/survival/profile.js";
import type { Verdict } from "../../../analysis/survival/verdicts.js";
import { groupBy } from "../../../util/collections.js";

/** A variable that is not where its baseline has it. */
export interface Move {
  verdict: Verdict;
  before: PresentVariable;
  after: PresentVariable;
  /** `section`: it is in another. `offset`: it moved within its block. `block`: the whole block moved. */
  kind: "section" | "offset" | "block";
  /** The block starts at a fixed address, so something outside the image may rely on the variable's. */
  isPinned: boolean;
  /** The block's variables in each build, where their order differs. */
  orders?: { before: string[]; after: string[] };
}

type Pair = Pick<Move, "verdict" | "before" | "after">;

/** Variables that a script puts among the code are a block by their input section. */
function blockOf({ section, inputSection }: PresentVariable): string {
  return /^\.?(?:text|rodata)$/.test(section) ? `${section} ${inputSection ?? ""}` : section;
}

function startsOf(variables: PresentVariable[]): Map<string, number> {
  const starts = new Map<string, number>();
  for (const variable of variables)
    starts.set(blockOf(variable), Math.min(starts.get(blockOf(variable)) ?? Infinity, variable.address));
  return starts;
}

function orderOf(pairs: Pair[], side: "before" | "after"): string[] {
  return pairs.toSorted((a, b) => a[side].address - b[side].address).map(({ after }) => after.name);
}

/** Ordinary constants and PROGMEM data lie wherever the code leaves room, so only their section counts. */
export function movesOf(verdicts: readonly Verdict[]): Move[] {
  const pairs = verdicts.flatMap((verdict) =>
    verdict.present && verdict.earlier ? [{ verdict, before: verdict.earlier, after: verdict.present }] : [],
  );
  const starts = {
    before: startsOf(verdicts.flatMap(({ earlier }) => earlier ?? [])),
    after: startsOf(verdicts.flatMap(({ present }) => present ?? [])),
  };
  const moves: Move[] = pairs
    .filter(({ before, after }) => before.section !== after.section)
    .map((pair) => ({ ...pair, kind: "section", isPinned: pair.before.isPinned === true }));
  const staying = pairs.filter(
    ({ before, after }) =>
      before.section === after.section && (before.placement ?? after.placement) === "section",
  );
  for (const block of groupBy(staying, ({ before }) => blockOf(before)).values()) {
    const orders = { before: orderOf(block, "before"), after: orderOf(block, "after") };
    const isReordered = orders.before.some((name, index) => name !== orders.after[index]);
    for (const pair of block) {
      const [from, to] = [
        starts.before.get(blockOf(pair.before)) ?? 0,
        starts.after.get(blockOf(pair.after)) ?? 0,
      ];
      const isOwnSection = blockOf(pair.before) === pair.before.section;
      const isPinned = from === to || (isOwnSection && pair.before.isPinned === true);
      if (pair.before.address - from !== pair.after.address - to)
        moves.push({ ...pair, kind: "offset", isPinned, orders: isReordered ? orders : undefined });
      else if (from !== to) moves.push({ ...pair, kind: "block", isPinned });
    }
  }
  return moves;
}
