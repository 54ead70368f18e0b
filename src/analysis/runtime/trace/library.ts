// The C library's functions that fill a block of memory. Their documented effect is quicker than their instructions,
// and some chips have those in a ROM.
import type { Program } from "../../code/program.js";
import type { Fill } from "./memory.js";
import type { Run } from "./run.js";
import { asNumber } from "./values.js";

const BLOCK_FUNCTION = /^(?:__wrap_)?(__aeabi_)?mem(cpy|move|set|clr)[48]?(_P)?$/;

/** Its effect for a run's arguments, which is undefined where those are not known. */
export function blockFunctionAt(
  program: Program,
  address: number,
): ((run: Run) => Fill | undefined) | undefined {
  const routine = program.routineAt(address);
  const match = routine?.start === address ? BLOCK_FUNCTION.exec(routine.name) : null;
  if (!match) return undefined;
  const [, isAeabi, job, isFromFlash] = match;
  return (run) => {
    const [first, second, third] = program.isa.argumentRegisters.map((register) =>
      run.machine.word(register),
    );
    const isCopy = job === "cpy" || job === "move";
    const [operand, length] = isAeabi && !isCopy ? [job === "clr" ? 0 : third, second] : [second, third];
    const [start, size] = [run.addressOf(first, "data"), asNumber(length)];
    if (start === undefined || size === undefined) return undefined;
    const from = isCopy ? run.addressOf(operand, isFromFlash ? "program" : "data") : undefined;
    return { start, end: start + size, from, isZero: !isCopy && operand === 0 };
  };
}
