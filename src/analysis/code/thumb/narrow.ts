// The 16-bit encodings, grouped as in section A5.2 of the ARMv7-M Architecture Reference Manual.
import { bits, isSet } from "../bits.js";
import { type Code, wordAt } from "../image.js";
import {
  compute,
  constant,
  does,
  type Effect,
  goes,
  load,
  move,
  NOT_KNOWN,
  opaque,
  type Operand,
  type Operator,
  SCRATCH,
  store,
} from "../instruction.js";
import { literalBase, narrowBranchTarget } from "./encoding.js";
import { addTo, conditionOf, LR, PC, SP, transferMultiple } from "./registers.js";

const SHIFTS = ["shiftLeft", "shiftRight", "shiftRightSigned"] as const;
const REGISTER_OPERATORS: Record<number, Operator> = {
  0: "and",
  1: "xor",
  2: "shiftLeft",
  3: "shiftRight",
  4: "shiftRightSigned",
  12: "or",
  13: "multiply",
};
/** Of str, strh, strb, ldrsb, ldr, ldrh, ldrb and ldrsh with a register offset. */
const INDEXED_SIZES = [4, 2, 1, 1, 4, 2, 1, 2];

/** `setsFlags` is false inside an IT block. */
export function decodeNarrow(code: Code, address: number, word: number, setsFlags: boolean): Effect {
  const high = bits(word, 8, 3);
  const byte = word & 0xff;
  if (word < 0x2000) return shiftOrAdd(word, setsFlags);
  if (word < 0x4000) return withImmediate(word, setsFlags);
  if (word < 0x4400) return withRegister(word, setsFlags);
  if (word < 0x4800) return withHighRegister(address, word);
  if (word < 0x5000) return does(move(high, constant(wordAt(code, literalBase(address) + 4 * byte), true)));
  if (word < 0xa000) return transferSingle(word);
  if (word < 0xa800) return does(move(high, constant(literalBase(address) + 4 * byte, true)));
  if (word < 0xb000) return does(addTo(high, SP, 4 * byte));
  if (word < 0xc000) return miscellaneous(address, word);
  if (word < 0xd000) {
    const isLoad = isSet(word, 11);
    const writeBack = !(isLoad && isSet(byte, high));
    return transferMultiple({ isLoad, base: high, list: byte, descending: false, writeBack });
  }
  if (word >> 8 === 0xde) return goes({ kind: "stop" });
  // The handler of a supervisor call takes arguments like any function.
  if (word >> 8 === 0xdf) return goes({ kind: "indirect-call", register: SCRATCH }, opaque([SCRATCH], []));
  const target = narrowBranchTarget(address, word);
  if (word >= 0xe000) return goes({ kind: "jump", target });
  return goes({ kind: "branch", target, condition: conditionOf(bits(word, 8, 4)) });
}

function shiftOrAdd(word: number, setsFlags: boolean): Effect {
  const [to, from] = [bits(word, 0, 3), bits(word, 3, 3)];
  const shift = SHIFTS[word >> 11];
  if (!shift) {
    const right = isSet(word, 10) ? constant(bits(word, 6, 3)) : bits(word, 6, 3);
    return does(compute(isSet(word, 9) ? "subtract" : "add", to, from, right, setsFlags));
  }
  if (word >> 6 === 0) return moveTesting(to, from, setsFlags);
  return does(compute(shift, to, from, constant(bits(word, 6, 5) || 32), setsFlags));
}

export function moveTesting(to: number, from: Operand, setsFlags: boolean): Effect {
  return setsFlags
    ? does(move(to, from), compute("or", SCRATCH, from, constant(0), true))
    : does(move(to, from));
}

function withImmediate(word: number, setsFlags: boolean): Effect {
  const register = bits(word, 8, 3);
  const value = constant(word & 0xff);
  const opcode = bits(word, 11, 2);
  if (opcode === 0) return moveTesting(register, value, setsFlags);
  if (opcode === 1) return does(compute("subtract", SCRATCH, register, value, true));
  return does(compute(opcode === 2 ? "add" : "subtract", register, register, value, setsFlags));
}

function withRegister(word: number, setsFlags: boolean): Effect {
  const [to, from, opcode] = [bits(word, 0, 3), bits(word, 3, 3), bits(word, 6, 4)];
  const operator = REGISTER_OPERATORS[opcode];
  if (operator) return does(compute(operator, to, to, from, setsFlags));
  switch (opcode) {
    case 8:
      return does(compute("and", SCRATCH, to, from, true));
    case 9:
      return does(compute("subtract", to, constant(0), from, setsFlags));
    case 10:
    case 11:
      return does(compute(opcode === 10 ? "subtract" : "add", SCRATCH, to, from, true));
    case 14:
      return does(compute("xor", SCRATCH, from, constant(-1)), compute("and", to, to, SCRATCH, setsFlags));
    case 15:
      return does(compute("xor", to, from, constant(-1), setsFlags));
    default:
      return does(opaque([to], [to, from], setsFlags));
  }
}

function withHighRegister(address: number, word: number): Effect {
  const to = (bits(word, 7, 1) << 3) | bits(word, 0, 3);
  const register = bits(word, 3, 4);
  const from = register === PC ? constant(address + 4, true) : register;
  const opcode = bits(word, 8, 2);
  if (opcode === 1) return does(compute("subtract", SCRATCH, to, from, true));
  if (opcode === 3 && isSet(word, 7)) return goes({ kind: "indirect-call", register });
  if (opcode === 3) return goes(register === LR ? { kind: "return" } : { kind: "indirect-jump", register });
  if (to === PC) return goes({ kind: register === LR ? "return" : "switch" }, opaque([], [register]));
  if (opcode === 0) return does(compute("add", to, to, from));
  return to === from ? does() : does(move(to, from));
}

function transferSingle(word: number): Effect {
  const [register, base, group] = [bits(word, 0, 3), bits(word, 3, 3), word >> 12];
  if (group === 5) {
    const opcode = bits(word, 9, 3);
    const size = INDEXED_SIZES[opcode] ?? 4;
    const transfer =
      opcode < 3 ? store(register, SCRATCH, 0, size) : load(register, SCRATCH, 0, size, opcode % 4 === 3);
    return does(compute("add", SCRATCH, base, bits(word, 6, 3)), transfer);
  }
  const transfer = isSet(word, 11) ? load : store;
  if (group === 9) return does(transfer(bits(word, 8, 3), SP, 4 * (word & 0xff), 4));
  const size = group === 6 ? 4 : group === 7 ? 1 : 2;
  return does(transfer(register, base, size * bits(word, 6, 5), size));
}

function miscellaneous(address: number, word: number): Effect {
  const [to, from] = [bits(word, 0, 3), bits(word, 3, 3)];
  const group = bits(word, 8, 4);
  if (group === 0) return does(addTo(SP, SP, (isSet(word, 7) ? -4 : 4) * bits(word, 0, 7)));
  if ((group & 0b0101) === 0b0001) {
    const target = address + 4 + 2 * ((bits(word, 9, 1) << 5) | bits(word, 3, 5));
    return goes({
      kind: "branch",
      target,
      condition: isSet(word, 11) ? "ne" : "eq",
      compares: [to, constant(0)],
    });
  }
  if (group === 2) {
    const width = isSet(word, 6) ? 8 : 16;
    if (isSet(word, 7)) return does(compute("and", to, from, constant(2 ** width - 1)));
    return does(compute("signExtend", to, from, constant(width)));
  }
  if ((group & 0b0110) === 0b0100) {
    const isLoad = isSet(word, 11);
    const list = (word & 0xff) | (bits(word, 8, 1) << (isLoad ? PC : LR));
    return transferMultiple({ isLoad, base: SP, list, descending: !isLoad, writeBack: true });
  }
  if (group === 10) return does(opaque([to], [from]));
  if (word === 0xbeab) return goes({ kind: "host-call" });
  return group >= 14 || (word & 0xffe8) === 0xb660 ? does() : NOT_KNOWN; // bkpt, hints, it and cps
}
