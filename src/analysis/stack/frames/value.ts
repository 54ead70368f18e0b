// What a register may hold while a function is walked: enough to follow the stack pointer, and pointers to code.
import { commonDivisor, modulo } from "../../code/flow/span.js";
import type { Operator, Register, Space } from "../../code/instruction.js";
import type { Call } from "./frame.js";

/** A value that comes from outside the function. */
export type Source =
  | { kind: "argument"; register: Register }
  /** `isPart`: less than a pointer was loaded, so only a copy of bytes can carry a pointer on. */
  | { kind: "load"; address: Value; space: Space; isPart: boolean }
  | { kind: "result"; call: Call; register: Register }
  | Merge;

/** What several paths bring to one register or slot. */
export interface Merge {
  kind: "merge";
  value: Value;
}

/** An offset, or many: `offset` plus any multiple of `stride`. */
export interface Offsets {
  readonly offset: number;
  /** 0 for one offset. */
  readonly stride: number;
  /** They may also lie below `offset`. */
  readonly falls: boolean;
}

export interface Term extends Offsets {
  /**
   * What the offsets are added to. `stack` is the caller's stack pointer, `return` the return address, and `high`
   * the upper byte of an AVR pair. For a constant that may be an address, the offset is the address, and the base
   * is the constant that it was made from.
   */
  readonly base: Source | number | "number" | "stack" | "return" | "high";
  /** The address that this one was stepped from. */
  readonly from?: Term;
}

/** The alternatives. */
export type Value = readonly Term[];

export const exactly = (base: Term["base"], offset = 0): Value => [{ base, offset, stride: 0, falls: false }];
export const multipleOf = (stride: number): Value => [{ base: "number", offset: 0, stride, falls: false }];
export const ANY_NUMBER = multipleOf(1);
export const HIGH_BYTE = exactly("high");
export const RETURN_ADDRESS = exactly("return");

/** From here up, a constant is an address wherever it is added. Below, it may as well be a member's offset. */
export const LEAST_SURE_ADDRESS = 0x10000;
const LEAST_TABLE_ADDRESS = 0x20;
const MOST_STEPS = 12;

function only(value: Value): Term | undefined {
  const term = value[0];
  return value.length === 1 && term?.stride === 0 ? term : undefined;
}

function isConstantBase(base: Term["base"]): boolean {
  return base === "number" || typeof base === "number";
}

export function constantOf(value: Value): number | undefined {
  const term = only(value);
  return term && isConstantBase(term.base) ? term.offset >>> 0 : undefined;
}

export function stackOffsetOf(value: Value): number | undefined {
  const term = only(value);
  return term?.base === "stack" ? term.offset : undefined;
}

export function sourceOf(value: Value): Source | undefined {
  const base = value.length === 1 ? value[0]?.base : undefined;
  return typeof base === "object" ? base : undefined;
}

export function isPart({ base }: Term): boolean {
  return typeof base === "object" && base.kind === "load" && base.isPart;
}

export function mayBePointer(term: Term): boolean {
  return term.base === "stack" || (typeof term.base !== "string" && !isPart(term));
}

/** The least offsets that include both; `a` itself where it does. */
export function widened<T extends Offsets>(a: T, b: Offsets): T {
  const stride = commonDivisor(commonDivisor(a.stride, b.stride), a.offset - b.offset);
  if (a.stride === 0 && b.offset < a.offset) return { ...a, offset: b.offset, stride, falls: b.falls };
  const falls = a.falls || b.falls || b.offset < a.offset;
  return stride === a.stride && falls === a.falls ? a : { ...a, stride, falls };
}

/** A number that counts down is an index, so it stops at 0. */
function widenedNumber(a: Term, b: Term): Term {
  const wider = widened(a, b);
  if (!wider.falls || a.falls || b.falls) return wider;
  const offset = Math.min(a.offset, modulo(a.offset, wider.stride));
  return offset === a.offset && wider.stride === a.stride ? a : { ...wider, offset, falls: false };
}

export function moved<T extends Offsets>(a: T, by: Offsets): T {
  if (by.offset === 0 && by.stride === 0) return a;
  const stride = commonDivisor(a.stride, by.stride);
  return { ...a, offset: a.offset + by.offset, stride, falls: a.falls || by.falls };
}

/**
 * Two members of one struct, or two variables after one section anchor, must stay apart. The steps of a loop must not, or
 * there would be no end to them.
 */
function isSameOrStep(known: Term, term: Term): boolean {
  if (known.base !== term.base) return false;
  if (typeof term.base === "string") return true;
  let earlier: Term | undefined = term;
  for (let steps = 0; earlier && earlier.offset !== known.offset && steps < MOST_STEPS; steps++)
    earlier = earlier.from;
  return earlier?.offset === known.offset || (earlier !== undefined && typeof term.base === "number");
}

function stepped(term: Term, by: Offsets, width: number): Term {
  const next = wrapped(moved(term, by), width);
  return typeof term.base !== "string" && next !== term ? { ...next, from: term } : next;
}

/** Either value; `a` itself where it includes `b`. */
export function either(a: Value, b: Value): Value {
  if (a === b) return a;
  let result = a;
  for (const term of b) {
    const index = result.findIndex((known) => isSameOrStep(known, term));
    const known = result[index];
    const wider = known && (term.base === "number" ? widenedNumber : widened)(known, term);
    if (!wider) result = [...result, term];
    else if (wider !== known) result = result.with(index, wider);
  }
  return result;
}

/** `width` is that of a pointer, in bits. */
export function plus(value: Value, amount: number, width: number): Value {
  if (amount === 0) return value;
  return value.map((term) => stepped(term, { offset: amount, stride: 0, falls: false }, width));
}

/** Addresses are unsigned, and offsets are signed. */
function wrapped(term: Term, width: number): Term {
  const high = term.offset << (32 - width);
  const offset = typeof term.base === "number" ? high >>> (32 - width) : high >> (32 - width);
  return offset === term.offset ? term : { ...term, offset };
}

/** The term as an index: what comes from outside may be any number. */
function asIndex(term: Term, width: number): Offsets {
  const { base, offset, falls } = term;
  if (isConstantBase(base)) return term;
  // A vtable has the offsets of virtual bases before its slots.
  const [address] = typeof base === "object" && base.kind === "load" ? base.address : [];
  const isBaseOffset =
    width === 32 && typeof address?.base === "object" && address.offset < -8 && address.stride === 0;
  return isBaseOffset ? { offset, stride: 4, falls: true } : { offset, stride: 1, falls };
}

/** Of two terms that are added, those that may be the pointer. */
function pointersIn(a: Term, b: Term, width: number): Term[] {
  if (!mayBePointer(a) && !mayBePointer(b))
    return [wrapped({ ...moved(asIndex(a, width), asIndex(b, width)), base: "number" }, width)];
  const isFirst = (one: Term, other: Term): boolean => {
    if (!mayBePointer(one)) return false;
    if (one.base === "stack" || !mayBePointer(other)) return true;
    if (other.base === "stack") return false;
    if (typeof one.base !== "number")
      return typeof other.base !== "number" || other.base < LEAST_SURE_ADDRESS;
    if (typeof other.base === "number") return one.base >= other.base || one.base >= LEAST_TABLE_ADDRESS;
    return one.offset >= LEAST_TABLE_ADDRESS;
  };
  return [
    ...(isFirst(a, b) ? [stepped(a, asIndex(b, width), width)] : []),
    ...(isFirst(b, a) ? [stepped(b, asIndex(a, width), width)] : []),
  ];
}

function sum(left: Value, right: Value, width: number): Value {
  let result: Value = [];
  for (const a of left) {
    for (const b of right) result = either(result, pointersIn(a, b, width));
  }
  return result;
}

/** A compiler multiplies an index by shifts and sums. These are the values that are multiples of another. */
const multiples = new WeakMap<Value, { unit: Value; factor: number }>();

function multipleSum(left: Value, right: Value, sign: number, width: number): Value | undefined {
  const [a, b] = [multiples.get(left), multiples.get(right)];
  const unit = a?.unit ?? left;
  if ((!a && !b) || unit !== (b?.unit ?? right) || unit === ANY_NUMBER) return undefined;
  return scaled(unit, (a?.factor ?? 1) + sign * (b?.factor ?? 1), width);
}

function scaled(value: Value, factor: number, width: number): Value {
  const known = multiples.get(value);
  if (known) return scaled(known.unit, Math.imul(known.factor, factor), width);
  const terms = value.map((term): Value => {
    const { offset, stride, falls } = isConstantBase(term.base) ? term : { ...term, stride: 1 };
    const step = Math.abs(stride * factor);
    const product = { offset: Math.imul(offset, factor), stride: step > LEAST_SURE_ADDRESS ? 1 : step };
    return [wrapped({ base: "number", ...product, falls: falls || (stride > 0 && factor < 0) }, width)];
  });
  const result = terms.reduce(either);
  multiples.set(result, { unit: value, factor });
  return result;
}

export function doubled(value: Value, width: number): Value {
  return scaled(value, 2, width);
}

/** What is left of pointers after arithmetic that is not followed: they still point into the same thing. */
export function blurred(terms: Value): Value {
  return terms.length === 0 ? multipleOf(1) : terms.map((term) => ({ ...term, stride: 1, falls: true }));
}

export function inStack(value: Value): Value {
  return value.filter(({ base }) => base === "stack");
}

export function addressOrNumber(value: number, isAddress = false): Value {
  const unsigned = value >>> 0;
  const isLarge = unsigned >= LEAST_SURE_ADDRESS;
  return (isAddress || isLarge) && unsigned < 2 ** 32 - LEAST_SURE_ADDRESS
    ? exactly(unsigned, unsigned)
    : exactly("number", value | 0);
}

function masked(value: Value, mask: number): Value {
  const step = mask & -mask;
  const offset = stackOffsetOf(value);
  // Aligning the stack pointer loses up to a step, less the word that it was aligned to before.
  if (offset !== undefined && mask === -step) return exactly("stack", offset - Math.max(step - 4, 0));
  const kept = value.filter(mask < 0 ? mayBePointer : isPart);
  if (kept.length === 0) return multipleOf(Math.abs(step));
  return mask < 0 ? kept.map((term) => ({ ...term, stride: 1 })) : kept;
}

const FOLDS: Partial<Record<Operator, (a: number, b: number) => Value>> = {
  and: (a, b) => exactly("number", a & b),
  or: (a, b) => exactly("number", a | b),
  xor: (a, b) => exactly("number", a ^ b),
  shiftRight: (a, b) => exactly("number", b < 32 ? (a >>> b) | 0 : 0),
  shiftLeft: (a, b) => addressOrNumber(b < 32 && a < LEAST_SURE_ADDRESS ? a << b : 0),
  setTop: (a, b) => addressOrNumber((b << 16) | (a & 0xffff), true),
};

export function calculate(operator: Operator, left: Value, right: Value, width: number): Value {
  const [a, b] = [constantOf(left), constantOf(right)];
  const isPlain = left[0]?.base === "number" || operator === "setTop";
  const fold = FOLDS[operator];
  if (
    fold &&
    a !== undefined &&
    b !== undefined &&
    isPlain &&
    (operator !== "shiftLeft" || a < LEAST_SURE_ADDRESS)
  )
    return fold(a, b);
  switch (operator) {
    case "add":
      if (b !== undefined && right[0]?.base === "number" && left.every(mayBePointer))
        return plus(left, b, width);
      return multipleSum(left, right, 1, width) ?? sum(left, right, width);
    case "subtract": {
      const difference = multipleSum(left, right, -1, width);
      if (difference) return difference;
      // The distance between two pointers is a number.
      if (right.some(mayBePointer) && b === undefined)
        return blurred(inStack(right).length > 0 ? [] : inStack(left));
      return sum(left, b === undefined || width === 32 ? scaled(right, -1, width) : negated(b), width);
    }
    case "either":
      return either(left, right);
    case "multiply":
      if (b !== undefined) return scaled(left, b | 0, width);
      return a === undefined ? ANY_NUMBER : scaled(right, a | 0, width);
    case "and":
      if (b !== undefined) return masked(left, b | 0);
      return a === undefined ? blurred(left.filter((term) => term.base === "stack")) : masked(right, a | 0);
    case "or":
      // It sets the Thumb bit, or a flag in the low bits of a pointer.
      if (a !== undefined && b === 1) return plus(left, 1 - (a % 2), width);
      if (b !== undefined && b < 4 && left.some(mayBePointer)) return left;
      return blurred(inStack(left));
    case "shiftLeft":
      if (b !== undefined && b < 32 && inStack(left).length === 0) return scaled(left, 1 << b, width);
      return blurred(inStack(left));
    default:
      return blurred(inStack(left));
  }
}

/** AVR has no addition of a constant, so it subtracts the negative of a table's address. */
function negated(value: number): Value {
  return value < 0x100 ? exactly("number", -value) : exactly(-value & 0xffff, -value & 0xffff);
}
