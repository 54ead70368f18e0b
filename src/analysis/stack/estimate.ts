// A quick estimate of the deepest path of direct calls, which errs upwards. It adds up every instruction that takes
// stack, and decodes nothing else. Most builds have so much room that `check` needs to know no more.
import { immediate8, sizeOf } from "../code/avr/encoding.js";
import { bits, setBits } from "../code/bits.js";
import { type Code, halfwordAt } from "../code/image.js";
import type { Program, Routine } from "../code/program.js";
import { immediate12, isWide, modifiedImmediate } from "../code/thumb/encoding.js";
import type { Frames } from "./frames/frames.js";

/** A longer chain of calls is left to the full analysis. */
const LONGEST_CHAIN = 500;
const [OUT_SPL, SUBI_R28, SBCI_R29] = [0xbe0d, 0x50c0, 0x40d0];

/** Undefined where the amount is in a register. */
function thumbBytes(first: number, second: number): number | undefined {
  if (first >> 9 === 0b1011010) return 4 * setBits(first & 0x1ff).length; // push
  if (first >> 7 === 0b101100001) return 4 * (first & 0x7f); // sub sp
  if ((first & 0xff87) === 0x4485 || (first & 0xffef) === 0xebad) return undefined;
  if (first === 0xe92d) return 4 * setBits(second).length;
  if (first === 0xe96d || (first & 0xffbf) === 0xed2d) return 4 * (second & 0xff); // strd, vpush
  if (first === 0xf84d) return bits(second, 8, 4) === 0b1101 ? second & 0xff : 0;
  if ((second >> 8) & 0x80 || bits(second, 8, 4) !== 13) return 0;
  if ((first & 0xfbef) === 0xf1ad) return modifiedImmediate(first, second);
  return (first & 0xfbff) === 0xf2ad ? immediate12(first, second) : 0;
}

/** A branch, a return, or a pop. */
function endsPrologue(first: number): boolean {
  return (
    (first >= 0xd000 && first < 0xe800) || first >> 8 === 0x47 || first >> 9 === 0b1011110 || first === 0xe8bd
  );
}

/** `isExact`: the instructions stand together, as one prologue. */
export function thumbFrame(code: Code): { bytes: number; isExact: boolean } | undefined {
  let [bytes, isPast, isExact] = [0, false, true];
  for (const { kind, start, end } of code.stretches) {
    for (let address = start; kind === "code" && address < end; address += 2) {
      const first = halfwordAt(code, address);
      if (first < 0x4485) continue;
      if (bytes > 0 && endsPrologue(first)) isPast = true;
      const amount = thumbBytes(first, isWide(first) ? halfwordAt(code, (address += 2)) : 0);
      if (amount === undefined) return undefined;
      if (amount > 0 && isPast) isExact = false;
      bytes += amount;
    }
  }
  return { bytes, isExact };
}

/** Undefined where a helper makes the frame, or the stack pointer has one byte. */
function avrFrame(program: Program, routine: Routine): number | undefined {
  const code = program.codeOf(routine);
  let [total, subtracted] = [program.isa.returnAddressSize, 0];
  for (let address = code.start; address < code.end; address += sizeOf(halfwordAt(code, address))) {
    const [word, next] = [halfwordAt(code, address), halfwordAt(code, address + 2)];
    if ((word & 0xfe0f) === 0x920f) total++;
    else if (word === 0xd000) total += program.isa.returnAddressSize;
    else if ((word & 0xff30) === 0x9720)
      subtracted = (bits(word, 6, 2) << 4) | (word & 0xf); // sbiw r28
    else if ((word & 0xf0f0) === SUBI_R28)
      subtracted = immediate8(word) + ((next & 0xf0f0) === SBCI_R29 ? 0x100 * immediate8(next) : 0);
    else if ((word & 0xfe0f) === OUT_SPL && subtracted < 0x8000)
      [total, subtracted] = [total + subtracted, 0];
  }
  const usesHelper = program
    .mentionsOf(routine)
    ?.some(({ kind, value }) => kind === "jump" && program.routineAt(value)?.name === "__prologue_saves__");
  return usesHelper ? undefined : total;
}

/** The routines that it calls, jumps to or may run into. A long call on Thumb loads its target as a constant. */
function successorsOf(program: Program, routine: Routine): Routine[] {
  const successors = routine.isFunction ? [] : [program.routineAt(routine.end)];
  for (const { kind, value } of program.mentionsOf(routine) ?? []) {
    const isLong = program.isa.registerBits === 32 && value % 2 === 1;
    if (kind === "call" || kind === "jump" || isLong) successors.push(program.routineAt(value));
  }
  return successors.filter((successor) => successor !== undefined);
}

/** Gives the estimate for the function at an address. A recursion counts once. */
export function estimator(frames: Frames, given: ReadonlyMap<number, number>): (entry: number) => number {
  const { program } = frames;
  const known = new Map<Routine, number>();
  const estimate = (routine: Routine, chain: number): number => {
    let total = known.get(routine);
    if (total !== undefined || chain > LONGEST_CHAIN) return total ?? Infinity;
    known.set(routine, 0);
    const own = frames.isAvr ? avrFrame(program, routine) : thumbFrame(program.codeOf(routine))?.bytes;
    total = successorsOf(program, routine).reduce(
      (most, next) => Math.max(most, estimate(next, chain + 1)),
      0,
    );
    total += given.get(routine.start) ?? own ?? frames.alone(routine.start).bytes;
    known.set(routine, total);
    return total;
  };
  return (entry) => {
    const routine = program.routineAt(entry);
    return routine ? estimate(routine, 0) : 0;
  };
}
