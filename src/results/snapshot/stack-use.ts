// A build goes in, and the one figure that a snapshot keeps of its stack comes out.
import { stackSummaryOf } from "../../analysis/stack/stack.js";
import type { Config } from "../../model/config.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { allPieces } from "../../model/lookup.js";
import type { StackSummary } from "../../model/stack-summary.js";
import { sumBy } from "../../util/collections.js";

export interface StackUse extends StackSummary {
  /** It rests on what the config says under `stack`. */
  configured?: boolean;
}

export type StackWishes = Pick<Config, "stack" | "budgets">;

/** The stack of more code than this takes longer than all the rules, and seldom has a bound without a config. */
export const MOST_CODE_KIB = 256;

export function isLargeProgram(pieces: readonly Pick<Piece, "kind" | "size">[]): boolean {
  return sumBy(pieces, ({ kind, size }) => (kind === "function" ? size : 0)) > MOST_CODE_KIB * 1024;
}

export function stackOf(firmware: Firmware, { stack, budgets = [] }: StackWishes = {}): StackUse | undefined {
  const isAskedFor = stack !== undefined || budgets.some(({ region }) => region === "stack");
  if (!isAskedFor && isLargeProgram(allPieces(firmware))) return undefined;
  const summary = stackSummaryOf(firmware, stack);
  return summary && Object.keys(stack ?? {}).length > 0 ? { ...summary, configured: true } : summary;
}
