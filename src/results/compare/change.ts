// Two sizes go in, and their Change comes out.
import { compareText } from "../../util/collections.js";
import type { Change, ChangeStatus } from "./types.js";

export function changeOf(before = 0, after = 0): Change {
  return { before, after, delta: after - before };
}

type Totals = Record<"flash" | "ram", number>;

export function changeOfTotals(before: Totals, after: Totals): Record<keyof Totals, Change> {
  return { flash: changeOf(before.flash, after.flash), ram: changeOf(before.ram, after.ram) };
}

export function statusOf({ before, after, delta }: Change): ChangeStatus {
  if (delta === 0) return "unchanged";
  if (before === 0) return "added";
  if (after === 0) return "removed";
  return delta > 0 ? "grew" : "shrank";
}

export function largestChangeFirst(a: Change & { name: string }, b: Change & { name: string }): number {
  return Math.abs(b.delta) - Math.abs(a.delta) || compareText(a.name, b.name) || a.delta - b.delta;
}
