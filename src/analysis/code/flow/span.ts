import { keepUnboxed } from "../../../util/unboxed.js";

/**
 * The numbers from `low` to `high` in steps of `stride`. Either end may be infinite. The ends are not wrapped to
 * the register's width: `i - 1` for a two-bit `i` runs from 2^32 - 1 to 2^32 + 2.
 */
export interface Span {
  readonly low: number;
  readonly high: number;
  /** 0 for one number. */
  readonly stride: number;
  /** The value when every unknown index is zero and every loop is at its start. It tells whose bytes these are. */
  readonly origin: number;
  /** `address`: made from a constant that points into the image. `stack`: an offset in the stack. */
  readonly base: "number" | "address" | "stack";
  /** An unknown number went into it. */
  readonly indexed: boolean;
  /** A loop steps it. */
  readonly walking: boolean;
  /** Its index is subtracted, so it reaches down from its origin. */
  readonly falling: boolean;
  /** The constant that it was made from. A loop's step keeps it; a jump to another variable does not. */
  readonly root: number;
  /** The first value past those that the loop's exit test lets through. */
  readonly limit: number | undefined;
  /** The variable that it was loaded from. */
  readonly holder: string | undefined;
}

export function fixed(value: number, base: Span["base"] = "number", root = value): Span {
  return {
    low: value,
    high: value,
    stride: 0,
    origin: value,
    base,
    indexed: false,
    walking: false,
    falling: false,
    root,
    limit: undefined,
    holder: undefined,
  };
}

/** Some unknown number within the bounds. */
export function between(low: number, high: number, stride = 1, origin = 0): Span {
  if (low === high) return fixed(low);
  return {
    low,
    high,
    stride,
    origin,
    base: "number",
    indexed: true,
    walking: false,
    falling: false,
    root: 0,
    limit: undefined,
    holder: undefined,
  };
}

export const ANY: Span = between(-Infinity, Infinity);

export function isSingle({ low, high }: Span): boolean {
  return low === high;
}

export function modulo(value: number, modulus: number): number {
  return value - Math.floor(value / modulus) * modulus;
}

export function commonDivisor(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : commonDivisor(b, a % b);
}

/** The span with other bounds. */
export function moved(span: Span, low: number, high: number, origin = span.origin, limit = span.limit): Span {
  const { stride, base, indexed, walking, falling, root, holder } = span;
  return { low, high, stride, origin, base, indexed, walking, falling, root, limit, holder };
}

/** A spread would give the copy another hidden class, which slows down all code that reads spans. */
export function altered(span: Span, changes: Partial<Span>): Span {
  return Object.assign(moved(span, span.low, span.high), changes);
}

export function shifted(span: Span, amount: number): Span {
  if (amount === 0) return span;
  const limit = span.limit === undefined ? undefined : span.limit + amount;
  return moved(span, span.low + amount, span.high + amount, span.origin + amount, limit);
}

/** A finite point of the span, to align it by. */
function foothold({ low, high, origin }: Span): number {
  return Number.isFinite(low) ? low : Number.isFinite(high) ? high : origin;
}

/** The same bit patterns, starting in 0 to `modulus`. */
export function wrapped(span: Span, modulus: number): Span {
  if (span.low >= 0 && span.high < modulus) return span;
  const isTooWide = Number.isFinite(span.high - span.low) && span.high - span.low >= modulus;
  const open = isTooWide ? moved(span, -Infinity, Infinity) : span;
  return shifted(open, -Math.floor(foothold(open) / modulus) * modulus);
}

/** The same bit patterns, with the upper half as negative numbers. */
export function centred(span: Span, modulus: number): Span {
  return shifted(span, -Math.floor(foothold(span) / modulus + 0.5) * modulus);
}

export function isWithin({ low, high }: Span, first: number, last: number): boolean {
  return low >= first && high <= last;
}

/** The part from `first` to `last`, if there is any. */
export function clipped(span: Span, first: number, last: number): Span | undefined {
  if (isWithin(span, first, last)) return span;
  const step = span.stride || 1;
  const point = foothold(span);
  const low = first > span.low ? first + modulo(point - first, step) : span.low;
  const high = last < span.high ? last - modulo(last - point, step) : span.high;
  return low <= high ? moved(span, low, high) : undefined;
}

export function includes(outer: Span, inner: Span): boolean {
  if (outer.base !== inner.base || !isWithin(inner, outer.low, outer.high)) return false;
  if (isSingle(outer)) return true;
  const offset = foothold(inner) - foothold(outer);
  return offset % outer.stride === 0 && (isSingle(inner) || inner.stride % outer.stride === 0);
}

/** The least span that includes both. It keeps the first one's history. */
export function hull(a: Span, b: Span): Span {
  return {
    low: Math.min(a.low, b.low),
    high: Math.max(a.high, b.high),
    stride: commonDivisor(commonDivisor(a.stride, b.stride), foothold(a) - foothold(b)),
    origin: a.origin,
    base: a.base,
    indexed: a.indexed || b.indexed,
    walking: a.walking || b.walking,
    falling: a.falling,
    root: a.root,
    limit: a.limit,
    holder: a.holder,
  };
}

keepUnboxed(fixed(0));
