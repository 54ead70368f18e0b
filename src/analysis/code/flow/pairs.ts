// On AVR an address is two bytes in two registers, and a sum is two instructions with a carry between them.
import { lowestBit } from "../bits.js";
import type { Compute, Register } from "../instruction.js";
import { calculate, concatenated } from "./arithmetic.js";
import type { Memory } from "./memory.js";
import { between, isWithin, modulo, type Span } from "./span.js";
import { type Flags, registerOf, type State } from "./state.js";
import {
  byteOf,
  exactly,
  holdsPointer,
  isUnknown,
  numberOf,
  singleSpan,
  tieOf,
  unknown,
  type Value,
  valueFrom,
} from "./value.js";

const PAIR_RANGE = 0x10000;
/** As a mask: r2, r4 and so on. */
const LOWER_BYTES = 0x55555554;

function sharedWhole(low: Value, high: Value): Value | undefined {
  if (low.part?.index !== 0 || high.part?.index !== 1) return undefined;
  const whole = low.part.whole;
  const other = high.part.whole;
  if (whole === other) return whole;
  // Two loads from one table of pointers yield equal values that are not the same object.
  const isEqual = (span: Span, index: number): boolean => span.origin === other.spans[index]?.origin;
  return holdsPointer(whole) && whole.spans.length === other.spans.length && whole.spans.every(isEqual)
    ? whole
    : undefined;
}

export function paired(low: Value, high: Value, memory: Memory): Value {
  const shared = sharedWhole(low, high);
  if (shared) return shared;
  if (low.pair?.high === high) return low.pair.whole;
  const both = concatenated(low, high);
  const number = numberOf(both);
  const whole = number !== undefined && memory.isAddress(number) ? exactly(number, "address") : both;
  low.pair = { high, whole };
  return whole;
}

export function setPair(state: State, register: Register, whole: Value): void {
  state.registers[register] = byteOf(whole, 0);
  state.registers[register + 1] = byteOf(whole, 1);
}

/** Records that two registers form one value, which would be lost where paths meet or the bytes are stored. */
export function link(state: State, register: Register, memory: Memory): void {
  const low = registerOf(state, register);
  const high = registerOf(state, register + 1);
  if (low.part?.whole === high.part?.whole && low.part?.index === 0 && high.part?.index === 1) return;
  attach(state, register, paired(low, high, memory));
}

function attach(state: State, register: Register, whole: Value): void {
  for (let index = 0; index < 2; index++) {
    const byte = registerOf(state, register + index);
    state.registers[register + index] = valueFrom(byte.spans, tieOf(byte), { whole, index });
  }
}

/** Links the pairs that have a register in the mask and a known upper byte. */
export function linkConstants(state: State, memory: Memory, mask: number): void {
  for (let rest = (mask | (mask >>> 1)) & LOWER_BYTES; rest !== 0; rest &= rest - 1) {
    const register = lowestBit(rest);
    const high = registerOf(state, register + 1);
    if (!isUnknown(high) || (high.part && registerOf(state, register).part)) link(state, register, memory);
  }
}

/** `adc`, `sbc`, `sbci` and `cpc`. Returns the result's byte. */
export function continueCarry(
  state: State,
  operation: Compute,
  left: Value,
  right: Value,
  memory: Memory,
): Value {
  const { flags } = state;
  if (flags?.operator !== operation.operator) {
    state.flags = undefined;
    return isPositiveSign(flags, operation) ? exactly(0) : unknown();
  }
  if (flags.width > 8) return upperByte(state, flags, left, right);

  const { operator } = operation;
  const wideLeft = paired(flags.left, left, memory);
  const wideRight =
    flags.left === flags.right && left === right ? wideLeft : paired(flags.right, right, memory);
  const immediate =
    typeof operation.right === "number" || typeof operation.left !== "number"
      ? undefined
      : numberOf(wideRight);
  const result =
    immediate === undefined
      ? calculate(operator, wideLeft, wideRight, 16)
      : minusImmediate(wideLeft, immediate, memory);

  const { left: lowLeft, result: lowResult } = flags.registers ?? {};
  if (
    typeof lowLeft === "number" &&
    operation.left === lowLeft + 1 &&
    state.registers[lowLeft] === flags.left
  ) {
    attach(state, lowLeft, wideLeft);
  }
  if (lowResult !== undefined && tieOf(registerOf(state, lowResult)).to === tieOf(flags.result).to) {
    state.registers[lowResult] = byteOf(result, 0);
  }
  state.flags = {
    operator,
    left: wideLeft,
    right: wideRight,
    result,
    width: 16,
    registers: undefined,
    overflow: undefined,
  };
  return byteOf(result, 1);
}

/** `lsl r0` and `sbc r25, r25` extend the sign of a byte. */
function isPositiveSign(flags: Flags | undefined, { left }: Compute): boolean {
  const isDoubling = flags?.operator === "add" && flags.width === 8 && flags.left === flags.right;
  return isDoubling && typeof left !== "number" && flags.left.spans.every((span) => isWithin(span, 0, 0x7f));
}

/** There is no `addi`: an address is added by subtracting its negative. */
function minusImmediate(left: Value, immediate: number, memory: Memory): Value {
  const addend = modulo(-immediate, PAIR_RANGE);
  const isAddress = !left.spans.some(({ base }) => base === "stack") && memory.isAddress(addend);
  return calculate("add", left, exactly(addend, isAddress ? "address" : "number"), 16);
}

/** Of a sum wider than an address, only the page that it starts in is of use. */
function upperByte(state: State, flags: Flags, left: Value, right: Value): Value {
  const sign = flags.operator === "add" ? 1 : -1;
  const start = (value: Value, modulus: number): number =>
    modulo(numberOf(value) ?? value.spans[0]?.origin ?? 0, modulus);
  const carry =
    flags.overflow?.carry ??
    Math.floor((start(flags.left, PAIR_RANGE) + sign * start(flags.right, PAIR_RANGE)) / PAIR_RANGE);
  const total = start(left, 0x100) + sign * start(right, 0x100) + carry;
  const areEqual = sign < 0 && numberOf(left) !== undefined && numberOf(left) === numberOf(right);
  const isExact =
    (flags.overflow?.isExact ?? true) &&
    isKnown(left) &&
    isKnown(right) &&
    isKnown(flags.left) &&
    isKnown(flags.right);
  const changesNothing = areEqual && (flags.overflow?.changesNothing ?? true);
  const overflow = { carry: Math.floor(total / 0x100), isExact, changesNothing };
  const { operator, result, width, registers } = flags;
  state.flags = { operator, left: flags.left, right: flags.right, result, width, registers, overflow };
  const byte = modulo(total, 0x100);
  return isExact ? exactly(byte) : valueFrom([between(0, 0xff, 1, byte)]);
}

function isKnown(value: Value): boolean {
  return singleSpan(value) !== undefined;
}
