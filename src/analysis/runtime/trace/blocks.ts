// A block of code in; whether a run that gets there hangs, leaves the routine or makes a call, out.
import { isSet } from "../../code/bits.js";
import type { Block } from "../../code/flow/graph.js";
import { tailTarget } from "../../code/flow/summary.js";
import type { Program } from "../../code/program.js";

/** Of Thumb's `b`. */
const SHORT_JUMP_REACH = 2048;

export function isEndless(block: Block | undefined): boolean {
  return block?.loopEnd !== undefined && !block.hasExit && !leavesRoutine(block);
}

/** A loop in assembly code may end by running on into the next label. */
export function leavesRoutine(block: Block): boolean {
  return (tailTarget(block, "next") ?? tailTarget(block, "target")) !== undefined;
}

/** The decoder takes a `bl` within one routine for a long jump. In assembly code, it calls a local label. */
export function isLocalCall(program: Program, { last }: Block): boolean {
  if (program.isa.registerBits === 8 || last.next - last.address !== 4) return false;
  const isLinking = isSet(program.image.numberAt(last.address + 2, 2) ?? 0, 14);
  const routine = program.routineAt(last.address);
  return isLinking && routine !== undefined && routine.end - routine.start < SHORT_JUMP_REACH;
}
