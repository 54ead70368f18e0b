// The coprocessor encodings: floating point, Armv8.1-M's vectors (MVE), and a chip's own coprocessors. Their registers
// are not followed. What counts is the memory that they reach, and the core registers that they read and write.
import { bits, isSet } from "../bits.js";
import {
  compute,
  does,
  type Effect,
  load,
  NOT_KNOWN,
  opaque,
  type Operand,
  type Operation,
  type Register,
  SCRATCH,
  store,
} from "../instruction.js";
import { PC, SECOND_SCRATCH, SP } from "./registers.js";
import { indexed, type Wide, wordIndexing } from "./wide-transfers.js";

const VECTOR_BYTES = 16;
/** Coprocessors below this number belong to the chip. The others are floating point and vectors. */
const FIRST_OF_ARM = 8;

export function coprocessor(wide: Wide): Effect {
  const { first, second } = wide;
  if (bits(first, 8, 2) === 3) return does(); // vectors only
  const isVector = bits(second, 9, 3) === 7;
  if (isSet(first, 9)) {
    if (isSet(second, 4)) return exchange(isSet(first, 4), bits(second, 12, 4));
    return isVector ? vectorArithmetic(wide) : arithmetic(wide);
  }
  if (bits(first, 5, 4) === 0b0010) return exchange(isSet(first, 4), bits(second, 12, 4), bits(first, 0, 4));
  return isVector ? vectorTransfer(wide) : transferWords(wide);
}

/** `vmov`, `vdup`, `vmrs`, `mrc` and their opposites. A read into the program counter sets the flags. */
function exchange(toCore: boolean, ...registers: Register[]): Effect {
  if (!toCore) return does(opaque([], registers));
  return does(registers[0] === PC ? opaque([], [], true) : opaque(registers, []));
}

/** As an operand of a vector instruction, 13 and 15 stand for no register. */
function general(...registers: Register[]): Register[] {
  return registers.filter((register) => register !== SP && register !== PC);
}

function changes(...registers: Register[]): Effect {
  return does(opaque(general(...registers), general(...registers)));
}

/** A custom instruction (`cx1` to `cx3`) has the bits of a `cdp`, but it may write a core register. */
function arithmetic({ first, second }: Wide): Effect {
  if (bits(second, 8, 4) >= FIRST_OF_ARM) return does();
  return changes(bits(second, isSet(first, 7) ? 0 : 12, 4));
}

function vectorArithmetic({ first, second }: Wide): Effect {
  const scalar = bits(second, 0, 4);
  if (!isSet(first, 7)) {
    if (!isSet(second, 6)) return does();
    const counts = (first & 0xff81) === 0xee01 && bits(first, 4, 2) !== 3 && (second & 0x0160) === 0x0160;
    return counts ? changes(first & 0xe) : does(opaque([], general(scalar))); // vidup and vddup, or one scalar
  }
  if (isSet(second, 6))
    return (first & 0xffa0) === 0xeea0 && (second & 0x1ff0) === 0x0fc0 ? changes(scalar) : does(); // vshlc
  // The lanes are reduced to one number. `vabav`, `vminv` and `vmaxv` take any register, and a sum takes an even one.
  const high = 2 * bits(first, 4, 3) + 1;
  if (high === SP || (second & 0x0101) === 0x0101) return changes(bits(second, 12, 4));
  return changes(2 * bits(second, 13, 3), high);
}

function vectorTransfer(wide: Wide): Effect {
  const { first, second } = wide;
  const [before, adds, writeBack] = [isSet(first, 8), isSet(first, 7), isSet(first, 5)];
  const [isLoad, isWhole, lane] = [isSet(first, 4), isSet(second, 12), bits(second, 7, 2)];
  const lanes = (base: Operand, offset: number, size: number): Operation =>
    isLoad
      ? Object.assign(load(SECOND_SCRATCH, base, offset, size), { isVector: true })
      : store(SECOND_SCRATCH, base, offset, size);
  const transfer = (from: Wide, size: number, offset: number): Effect =>
    does(
      opaque([SECOND_SCRATCH], []),
      ...indexed(from, { before, offset, writeBack }, (base, at) => [lanes(base, at, size)]),
    );
  const scaled = (unit: number): number => (adds ? unit : -unit) * (second & 0x7f);

  if (first >= 0xfc00 && isWhole) {
    if (before) return does(); // the addresses are in a vector
    const size = (isSet(second, 0) ? 4 : 2) * VECTOR_BYTES; // vld2 and vld4
    return adds ? transfer(wide, size, size) : NOT_KNOWN;
  }
  if (!before && !writeBack) {
    if (isWhole) return NOT_KNOWN;
    if (!adds) return exchange(!isLoad, bits(second, 0, 4), bits(first, 0, 4)); // two lanes
    // A vector of offsets from one base.
    const size = 1 << ((bits(second, 6, 1) << 1) | bits(second, 4, 1));
    const address = compute("add", SCRATCH, bits(first, 0, 4), SECOND_SCRATCH);
    return does(opaque([SECOND_SCRATCH], []), address, lanes(SCRATCH, 0, size));
  }
  if (lane === 3) return isWhole ? NOT_KNOWN : transfer(wide, 4, scaled(4)); // a system register
  if (isWhole) return transfer(wide, VECTOR_BYTES, scaled(1 << lane));
  // Bytes or halfwords that fill wider lanes. The bit that tells which is taken from the base's number.
  const element = isSet(first, 3) ? 2 : 1;
  return transfer({ ...wide, first: first & ~8 }, element * (VECTOR_BYTES >> lane), scaled(element));
}

/** `vldr`, `vldm`, `vpop`, `ldc`, and the stores that match them. */
function transferWords(wide: Wide): Effect {
  const { first, second } = wide;
  const [unit, isLoad] = [bits(second, 8, 4), isSet(first, 4)];
  const indexing = wordIndexing(wide);
  if (unit === FIRST_OF_ARM && first >= 0xfc00) return does(); // vcadd, vcmla
  // Only the coprocessor knows how many words it takes.
  if (unit <= FIRST_OF_ARM || unit > 11 || first >= 0xfc00) return NOT_KNOWN;
  const isSingle = indexing.before && !indexing.writeBack;
  // vlstm, vlldm and vscclrm guard the registers at a call between the secure and the non-secure world.
  if (!isSingle && (bits(first, 7, 2) === 0 || bits(first, 0, 4) === PC)) return does();

  const isHalf = unit === 9;
  const words = isSingle ? (unit === 11 ? 2 : 1) : second & 0xff;
  const transfers = (base: Operand, offset: number): Operation[] =>
    Array.from({ length: words }, (_, index) =>
      (isLoad ? load : store)(SECOND_SCRATCH, base, isHalf ? offset / 2 : offset + 4 * index, isHalf ? 2 : 4),
    );
  return does(opaque([SECOND_SCRATCH], []), ...indexed(wide, indexing, transfers));
}
