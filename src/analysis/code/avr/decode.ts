// One AVR instruction, by the opcode patterns of the AVR Instruction Set Manual.
import { bits, isSet, setBits } from "../bits.js";
import { type Code, halfwordAt } from "../image.js";
import {
  compute,
  type Condition,
  constant,
  does,
  type Effect,
  type Flow,
  goes,
  load,
  move,
  NOT_KNOWN,
  opaque,
  type Operand,
  type Operation,
  type Operator,
  type Register,
  SCRATCH,
  type Space,
  store,
} from "../instruction.js";
import {
  branchTarget,
  type Core,
  destination,
  immediate8,
  isLongJumpOrCall,
  longTarget,
  reducedAddress,
  relativeTarget,
  sizeOf,
  source,
  upperRegister,
} from "./encoding.js";

export const [X, Y, Z] = [26, 28, 30];
/** SPL and SPH, as a pair. */
export const SP = SCRATCH + 2;
export const RAMPZ = SCRATCH + 4;

const IO_REGISTERS: Record<number, Register> = { 0x3b: RAMPZ, 0x3d: SP, 0x3e: SP + 1 };
const STATUS_PORT = 0x3f;
/** By status bit: the condition that it is set, and that it is clear. */
const CONDITIONS: Record<number, [Condition, Condition]> = {
  0: ["lo", "hs"],
  1: ["eq", "ne"],
  2: ["mi", "pl"],
  4: ["lt", "ge"],
};
const IMMEDIATE_OPERATORS: Record<number, Operator> = { 4: "subtract", 5: "subtract", 6: "or", 7: "and" };

/** By the low four bits of `ld` and `st`: the pointer, its change, and the space. */
const INDIRECT_MODES: Record<number, [Register, -1 | 0 | 1, Space]> = {
  1: [Z, 1, "data"],
  2: [Z, -1, "data"],
  4: [Z, 0, "program"],
  5: [Z, 1, "program"],
  6: [Z, 0, "far"],
  7: [Z, 1, "far"],
  9: [Y, 1, "data"],
  10: [Y, -1, "data"],
  12: [X, 0, "data"],
  13: [X, 1, "data"],
  14: [X, -1, "data"],
};

export function advance(pointer: Register, amount: number): Operation {
  return compute("add", pointer, pointer, constant(amount), false, "pointer");
}

export function decodeAvr(code: Code, address: number, core: Core): Effect {
  const word = halfwordAt(code, address);
  const second = halfwordAt(code, address + 2);
  const skipIf = (condition: Condition, compares?: [Operand, Operand]): Flow => ({
    kind: "branch",
    target: address + 2 + sizeOf(second),
    condition,
    compares,
  });
  if (word >> 10 === 0b000100) return goes(skipIf("eq", [destination(word), source(word)]));
  if (word < 0x3000) return withRegisters(word);
  if (word < 0x8000 || word >> 12 === 0xe) return withImmediate(word);
  if (word >> 12 === 0xa && core.reduced) {
    return does((isSet(word, 11) ? store : load)(upperRegister(word), constant(reducedAddress(word)), 0, 1));
  }
  if ((word & 0xd000) === 0x8000) {
    const offset = (bits(word, 13, 1) << 5) | (bits(word, 10, 2) << 3) | bits(word, 0, 3);
    return does((isSet(word, 9) ? store : load)(destination(word), isSet(word, 3) ? Y : Z, offset, 1));
  }
  if (word < 0x9400) return transfer(word, second);
  if (isLongJumpOrCall(word))
    return goes({ kind: isSet(word, 1) ? "call" : "jump", target: longTarget(word, second) });
  if (word < 0x9600) return withOneRegister(word);
  if (word < 0x9800) {
    const pair = 24 + 2 * bits(word, 4, 2);
    const amount = constant((bits(word, 6, 2) << 4) | bits(word, 0, 4));
    return does(compute(isSet(word, 8) ? "subtract" : "add", pair, pair, amount, true, "pointer"));
  }
  if (word < 0x9c00) return isSet(word, 8) ? goes(skipIf("other")) : does();
  if (word < 0xa000) return does(compute("multiply", 0, destination(word), source(word), true, "product"));
  if (word < 0xc000) return port(word);
  // `rcall .+0` only makes room on the stack.
  if (word === 0xd000) return does(advance(SP, -core.returnSize));
  if (word < 0xe000)
    return goes({ kind: word < 0xd000 ? "jump" : "call", target: relativeTarget(address, word, core) });
  if (word < 0xf800) {
    const condition = CONDITIONS[bits(word, 0, 3)]?.[bits(word, 10, 1)] ?? "other";
    return goes({ kind: "branch", target: branchTarget(address, word), condition });
  }
  const register = destination(word);
  if (isSet(word, 3)) return NOT_KNOWN;
  if (word < 0xfc00) return does(opaque(isSet(word, 9) ? [] : [register], [register])); // bst, bld
  const test = compute("and", SCRATCH, register, constant(1 << bits(word, 0, 3)));
  return goes(skipIf(isSet(word, 9) ? "ne" : "eq", [SCRATCH, constant(0)]), test);
}

function withRegisters(word: number): Effect {
  const [to, from] = [destination(word), source(word)];
  const apply = (operator: Operator, target: Register, form?: "carry"): Effect =>
    does(compute(operator, target, to, from, true, form));
  const clear = does(compute("and", to, constant(0), constant(0), true));
  switch (word >> 10) {
    case 0:
      return moveOrSignedProduct(word);
    case 1:
      return apply("subtract", SCRATCH, "carry");
    case 2:
      return to === from
        ? does(compute("subtract", to, constant(0), constant(0), true, "carry"))
        : apply("subtract", to, "carry");
    case 3:
      return apply("add", to);
    case 5:
      return apply("subtract", SCRATCH);
    case 6:
      return to === from ? clear : apply("subtract", to);
    case 7:
      return apply("add", to, "carry");
    case 8:
      return to === from ? does(compute("or", SCRATCH, to, constant(0), true)) : apply("and", to);
    case 9:
      return to === from ? clear : apply("xor", to);
    case 10:
      return apply("or", to);
    default:
      return does(move(to, from));
  }
}

function moveOrSignedProduct(word: number): Effect {
  const [to, from] = [bits(word, 4, 4), bits(word, 0, 4)];
  if (word < 0x100) return word === 0 ? does() : NOT_KNOWN;
  if (word < 0x200) return does(move(2 * to, 2 * from), move(2 * to + 1, 2 * from + 1));
  const mask = word < 0x300 ? 15 : 7;
  return does(opaque([0, 1], [16 + (to & mask), 16 + (from & mask)], true));
}

function withImmediate(word: number): Effect {
  const [register, value, group] = [upperRegister(word), constant(immediate8(word)), word >> 12];
  if (group === 0xe) return does(move(register, value));
  const operator = IMMEDIATE_OPERATORS[group];
  if (!operator) return does(compute("subtract", SCRATCH, register, value, true));
  return does(compute(operator, register, register, value, true, group === 4 ? "carry" : undefined));
}

function transfer(word: number, second: number): Effect {
  const [register, isStore, mode] = [destination(word), isSet(word, 9), bits(word, 0, 4)];
  if (mode === 0) return does((isStore ? store : load)(register, constant(second), 0, 1));
  if (mode === 15 && !isStore) return does(advance(SP, 1), load(register, SP, 0, 1));
  if (mode === 15) return does(store(register, SP, 0, 1), advance(SP, -1));
  const [pointer, change, space] = INDIRECT_MODES[mode] ?? [];
  if (pointer === undefined) return NOT_KNOWN;
  // xch, las, lac and lat work on RAM.
  if (isStore && space !== "data") return does(opaque([register], [register]));
  const access = isStore ? store(register, pointer, 0, 1) : load(register, pointer, 0, 1, false, space);
  if (!change) return does(access);
  return change < 0 ? does(advance(pointer, -1), access) : does(access, advance(pointer, 1));
}

function withOneRegister(word: number): Effect {
  const register = destination(word);
  const apply = (operator: Operator, value: number): Effect =>
    does(compute(operator, register, register, constant(value), true));
  switch (bits(word, 0, 4)) {
    case 0:
      return apply("xor", 0xff);
    case 1:
      return does(compute("subtract", register, constant(0), register, true));
    case 3:
      return apply("add", 1);
    case 4:
      return NOT_KNOWN;
    case 5:
      return apply("shiftRightSigned", 1);
    case 6:
      return apply("shiftRight", 1);
    case 8:
      return withoutOperands(word);
    case 9:
      if (bits(word, 5, 3) !== 0) return NOT_KNOWN;
      return goes({ kind: isSet(word, 8) ? "indirect-call" : "indirect-jump", register: Z });
    case 10:
      return apply("subtract", 1);
    case 11: // des
      return isSet(word, 8) ? NOT_KNOWN : does(opaque(setBits(0xffff), setBits(0xffff)));
    default: // swap, ror
      return does(opaque([register], [register], bits(word, 0, 4) !== 2));
  }
}

function withoutOperands(word: number): Effect {
  if (word === 0x9508 || word === 0x9518) return goes({ kind: "return" });
  if (word === 0x95c8 || word === 0x95d8)
    return does(load(0, Z, 0, 1, false, word === 0x95c8 ? "program" : "far"));
  // What is left from 0x9500 on: sleep, break, wdr and spm.
  if (word >= 0x9500 && (word < 0x9588 || word === 0x95b8)) return NOT_KNOWN;
  const changesArithmeticFlag = word < 0x9500 && bits(word, 4, 3) < 5;
  return changesArithmeticFlag ? does(opaque([], [], true)) : does();
}

function port(word: number): Effect {
  const [register, number] = [destination(word), (bits(word, 9, 2) << 4) | bits(word, 0, 4)];
  const special = IO_REGISTERS[number];
  if (!isSet(word, 11)) return does(special ? move(register, special) : opaque([register], []));
  return does(special ? move(special, register) : opaque([], [register], number === STATUS_PORT));
}
