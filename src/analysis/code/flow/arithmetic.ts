// An operator and two values go in. Out comes what the result may be.
import { twoTo } from "../bits.js";
import type { Operator } from "../instruction.js";
import { resultOf } from "../operators.js";
import {
  altered,
  ANY,
  between,
  centred,
  commonDivisor,
  fixed,
  hull,
  isSingle,
  isWithin,
  modulo,
  shifted,
  type Span,
  wrapped,
} from "./span.js";
import {
  exactly,
  isUnknown,
  joined,
  numberOf,
  oneOf,
  singleSpan,
  tieOf,
  unknown,
  type Value,
  valueFrom,
} from "./value.js";

type Arithmetic = Exclude<Operator, "either">;

/** Beyond this many pairs of alternatives, the plain numbers are merged first. */
const MOST_PAIRS = 64;

/** `left operator right`, in a register of `width` bits. */
export function calculate(operator: Operator, left: Value, right: Value, width: number): Value {
  if (operator === "either") return joined(left, right);
  const modulus = twoTo(width);
  const amount = singleSpan(right);
  const isSum = operator === "add" || operator === "subtract";
  const unit = left.multiple?.of ?? left;
  if (isSum && !amount && unit === (right.multiple?.of ?? right)) {
    const factor = factorOf(left) + (operator === "add" ? factorOf(right) : -factorOf(right));
    return calculate("multiply", unit, exactly(modulo(factor, modulus)), width);
  }
  if (operator === "add" && !amount && singleSpan(left)?.base === "number")
    return calculate("add", right, left, width);
  if (amount && isIdentity(operator, left, amount.low, modulus)) return left;
  if (isSum && amount?.base === "number")
    return offsetBy(left, operator === "add" ? amount.low : -amount.low, modulus);
  if (isUnknown(left) && isUnknown(right)) return unknown();
  const result = ofAllPairs(operator, left, right, modulus);
  if (!amount || (operator !== "multiply" && operator !== "shiftLeft") || amount.low >= modulus / 2)
    return result;
  const factor = factorOf(left) * (operator === "multiply" ? amount.low : twoTo(amount.low));
  return factor < modulus ? valueFrom(result.spans, undefined, undefined, { of: unit, factor }) : result;
}

function factorOf({ multiple }: Value): number {
  return multiple?.factor ?? 1;
}

function ofAllPairs(operator: Arithmetic, left: Value, right: Value, modulus: number): Value {
  const a = left.spans[0];
  const b = right.spans[0];
  if (a && b && left.spans.length + right.spans.length === 2)
    return oneOf([wrapped(apply(operator, a, b, modulus), modulus)]);
  const isMany = left.spans.length * right.spans.length > MOST_PAIRS;
  const [lefts, rights] = isMany ? [merged(left), merged(right)] : [left.spans, right.spans];
  return oneOf(lefts.flatMap((a) => rights.map((b) => wrapped(apply(operator, a, b, modulus), modulus))));
}

export function offsetBy(value: Value, amount: number, modulus: number): Value {
  if (amount === 0) return value;
  const { to, offset } = tieOf(value);
  const spans = value.spans.map((span) => wrapped(shifted(span, amount), modulus));
  return valueFrom(spans, { to, offset: modulo(offset + amount, modulus) });
}

/** The 16-bit value of two bytes that are not known to be parts of one. */
export function concatenated(low: Value, high: Value): Value {
  const top = numberOf(high);
  if (top === undefined) return unknown();
  return oneOf(low.spans.map((span) => shifted(masked(span, 0xff, 0x100), top * 0x100)));
}

function isIdentity(operator: Operator, left: Value, amount: number, modulus: number): boolean {
  if (operator === "and") {
    const isLowMask = (amount & (amount + 1)) === 0;
    return amount === modulus - 1 || (isLowMask && left.spans.every((span) => isWithin(span, 0, amount)));
  }
  return amount === 0 && operator !== "multiply" && operator !== "divide" && operator !== "setTop";
}

function merged({ spans }: Value): Span[] {
  const numbers = spans.filter(({ base }) => base === "number");
  return [
    ...spans.filter(({ base }) => base !== "number"),
    ...(numbers.length > 0 ? [numbers.reduce(hull)] : []),
  ];
}

function apply(operator: Arithmetic, a: Span, b: Span, modulus: number): Span {
  if (operator === "add") return sum(asIndexOf(b, a, modulus), asIndexOf(a, b, modulus));
  if (operator === "subtract") return difference(a, b, modulus);
  // A shift takes the low byte of its register.
  if (b.low > 0xff && isSingle(b) && operator.startsWith("shift"))
    return apply(operator, a, fixed(b.low & 0xff), modulus);
  if (!isSingle(b)) {
    const commutes = operator === "and" || operator === "or" || operator === "multiply";
    if (commutes && isSingle(a)) return apply(operator, b, a, modulus);
    const bound = operator === "and" ? [a, b].find((span) => isWithin(span, 0, modulus - 1)) : undefined;
    return bound ? between(0, bound.high) : ANY;
  }
  // Aligning a pointer leaves it in the same variable.
  const aligns = operator === "and" && a.base !== "number" && b.low >= modulus - 0x40;
  if (a.base === "stack" && !aligns) return ANY;
  if (!isSingle(a)) return aligns ? a : withConstant(operator, a, b.low, modulus);
  const result = modulo(resultOf(operator, a.low, b.low, Math.log2(modulus)), modulus);
  return aligns ? shifted(a, result - a.low) : fixed(result);
}

/** In `t[i - 3]` the index is not negative, however it was made, so the sum starts at `t`. */
function asIndexOf({ base }: Span, span: Span, modulus: number): Span {
  if (base !== "address" || span.base !== "number" || !span.indexed || span.falling || isSingle(span))
    return span;
  const origin = modulo(span.origin + modulus / 2, modulus) - modulus / 2;
  return origin < 0 ? altered(span, { origin: span.origin - origin + modulo(origin, span.stride) }) : span;
}

function sum(a: Span, b: Span): Span {
  const leader =
    a.base === "stack" || (b.base !== "stack" && (a.base === "address" || b.base === "number")) ? a : b;
  if (isSingle(b) && !b.indexed && !b.walking && leader === a) return shifted(a, b.low);
  const mover = isSingle(a) ? b : a;
  return {
    low: a.low + b.low,
    high: a.high + b.high,
    stride: commonDivisor(a.stride, b.stride),
    origin: a.origin + b.origin,
    base: leader.base,
    indexed: a.indexed || b.indexed,
    walking: a.walking || b.walking,
    falling: mover.falling,
    root: leader.root,
    limit: undefined,
    holder: leader.holder,
  };
}

function difference(a: Span, b: Span, modulus: number): Span {
  if (b.base === "stack" && a.base !== "stack") return ANY;
  // `x - x / n * n` is a remainder, in which an offset that `x` had means nothing.
  if (a.base === "number" && !isSingle(a) && !Number.isFinite(b.high - b.low)) return ANY;
  const result = sum(a, scaled(centred(b, modulus), -1));
  return b.base === a.base && a.base !== "number" ? altered(result, { base: "number" }) : result;
}

function scaled(span: Span, factor: number): Span {
  if (factor === 0) return fixed(0);
  return {
    low: (factor > 0 ? span.low : span.high) * factor,
    high: (factor > 0 ? span.high : span.low) * factor,
    stride: span.stride * Math.abs(factor),
    origin: span.origin * factor,
    base: "number",
    indexed: span.indexed,
    walking: span.walking,
    falling: span.falling !== factor < 0,
    root: span.root,
    limit: undefined,
    holder: span.holder,
  };
}

function withConstant(operator: Operator, a: Span, amount: number, modulus: number): Span {
  switch (operator) {
    case "and":
      return masked(a, amount, modulus);
    case "multiply":
      return multiplied(a, amount >= modulus / 2 ? amount - modulus : amount, modulus);
    case "shiftLeft":
      return multiplied(a, twoTo(amount), modulus);
    case "shiftRight":
      return divided(a, twoTo(amount), modulus);
    case "shiftRightSigned":
    case "divide":
      return isWithin(a, 0, modulus / 2 - 1)
        ? divided(a, operator === "divide" ? amount : twoTo(amount), modulus)
        : ANY;
    case "signExtend":
      return isWithin(a, 0, 2 ** (amount - 1) - 1) ? a : ANY;
    case "or":
    case "xor":
      if (operator === "xor" && amount === modulus - 1) return shifted(scaled(centred(a, modulus), -1), -1);
      return isWithin(a, 0, modulus - 1) ? between(0, 2 ** (32 - Math.clz32(a.high | amount)) - 1) : ANY;
    default:
      return ANY;
  }
}

function multiplied(span: Span, factor: number, modulus: number): Span {
  if (Math.abs(factor) >= modulus) return ANY;
  const product = scaled(centred(span, modulus), factor);
  const isExact = [product.origin, product.low, product.high].every(
    (end) => !Number.isFinite(end) || Number.isSafeInteger(end),
  );
  return isExact && product.stride < modulus ? product : ANY;
}

function divided(span: Span, divisor: number, modulus: number): Span {
  if (divisor === 0) return ANY;
  // Shifting left and back is how Thumb-1 masks, so the stride is kept.
  const stride =
    span.stride % divisor === 0 && modulo(span.origin, span.stride) === 0 ? span.stride / divisor : 1;
  if (!isWithin(span, 0, modulus - 1))
    return between(0, Math.floor((modulus - 1) / divisor / stride) * stride, stride);
  const quotient = between(Math.floor(span.low / divisor), Math.floor(span.high / divisor), stride);
  return altered(quotient, { walking: span.walking });
}

function masked(span: Span, mask: number, modulus: number): Span {
  const isLowMask = (mask & (mask + 1)) === 0;
  if (isLowMask && isWithin(span, 0, mask)) return span;
  if (mask === 0) return fixed(0);
  const step = (mask & -mask) >>> 0;
  const high = isWithin(span, 0, modulus - 1) ? Math.min(mask, span.high - (span.high % step)) : mask;
  // A counter in a narrow type still starts where it did.
  const origin = span.indexed ? 0 : (modulo(span.origin, modulus) & mask) >>> 0;
  return altered(between(0, high, step, origin), { indexed: span.indexed, walking: span.walking });
}
