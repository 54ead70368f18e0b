// What the operations of an instruction make of values.
import type { Operator } from "../../code/instruction.js";
import {
  ANY_NUMBER,
  constantOf,
  either,
  exactly,
  isConstantBase,
  isPart,
  LEAST_SURE_ADDRESS,
  mayBePointer,
  moved,
  multipleOf,
  type Offsets,
  plus,
  stackOffsetOf,
  stepped,
  type Term,
  termOf,
  type Value,
  wrapped,
} from "./value.js";

const LEAST_TABLE_ADDRESS = 0x20;

/** The term as an index: what comes from outside may be any number. */
function asIndex(term: Term, width: number): Offsets {
  const { base, offset, falls } = term;
  if (isConstantBase(base)) return term;
  // A vtable has the offsets of virtual bases before its slots.
  const [address] = typeof base === "object" && base.kind === "load" ? base.address : [];
  const isBaseOffset =
    typeof address?.base === "object" && address.offset < -width / 4 && address.stride === 0;
  return isBaseOffset ? { offset, stride: width === 32 ? 4 : 1, falls: true } : { offset, stride: 1, falls };
}

/** Of two terms that are added, those that may be the pointer. */
function pointersIn(a: Term, b: Term, width: number): Term[] {
  if (!mayBePointer(a) && !mayBePointer(b))
    return [wrapped(termOf("number", moved(asIndex(a, width), asIndex(b, width))), width)];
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
    const stride = isConstantBase(term.base) ? term.stride : 1;
    const step = Math.abs(stride * factor);
    const product = {
      offset: Math.imul(term.offset, factor),
      stride: step > LEAST_SURE_ADDRESS ? 1 : step,
      falls: term.falls || (stride > 0 && factor < 0),
    };
    return [wrapped(termOf("number", product), width)];
  });
  const result = terms.reduce(either);
  multiples.set(result, { unit: value, factor });
  return result;
}

export function doubled(value: Value, width: number): Value {
  return scaled(value, 2, width);
}

function atAnyOffset({ base, offset, from }: Term, falls: boolean): Term {
  return termOf(base, { offset, stride: 1, falls }, from);
}

/** What is left of pointers after arithmetic that is not followed: they still point into the same thing. */
export function blurred(terms: Value): Value {
  return terms.length === 0 ? multipleOf(1) : terms.map((term) => atAnyOffset(term, true));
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
  return mask < 0 ? kept.map((term) => atAnyOffset(term, term.falls)) : kept;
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
      // Thumb-1 moves a register by adding 0, and it may hold one byte of a pointer.
      if (b === 0 && right[0]?.base === "number" && left.some(isPart)) return left;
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
