// A build goes in, and the one figure that a snapshot keeps of its stack comes out.
import { directStackUseOf, type StackSummary, stackSummaryOf } from "../../analysis/stack/stack.js";
import type { Firmware } from "../../model/firmware.js";
import { allPieces, sizeOf } from "../../model/lookup.js";
import type { StackConfig } from "../../model/stack-config.js";

/** The worst case of the main stack, as `fwlens stack` gives it. */
export interface StackUse extends StackSummary {
  /** It rests on what the config says under `stack`. */
  configured?: boolean;
}

/** In more bytes of code than this, following calls through pointers takes longer than all the rules. */
const LARGE_PROGRAM = 256 * 1024;

/** If direct calls alone show that there is no bound, calls through pointers cannot give one. */
function quickLowerBound(firmware: Firmware, config: StackConfig | undefined): StackSummary | undefined {
  if (sizeOf(allPieces(firmware).filter(({ kind }) => kind === "function")) <= LARGE_PROGRAM)
    return undefined;
  const use = directStackUseOf(firmware, config);
  const recurses = use?.roots.some(
    ({ kind, reasons }) => kind !== "task" && reasons.some((reason) => reason.kind === "recursion"),
  );
  return use && recurses ? { bytes: use.bytes, bounded: false, available: use.available } : undefined;
}

export function stackOf(firmware: Firmware, config: StackConfig | undefined): StackUse | undefined {
  const summary = quickLowerBound(firmware, config) ?? stackSummaryOf(firmware, config);
  return summary && config ? { ...summary, configured: true } : summary;
}
