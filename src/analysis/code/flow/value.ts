// What a register may hold, and how two such values meet where paths join or a loop turns.
import { groupBy } from "../../../util/collections.js";
import { keepUnboxed } from "../../../util/unboxed.js";
import { altered, ANY, fixed, hull, includes, isSingle, isWithin, modulo, type Span } from "./span.js";

/** What a register or a stack slot may hold. Two places with the same object hold the same number. */
export interface Value {
  /** The alternatives; never empty. */
  readonly spans: readonly Span[];
  /** It is another value plus a constant, so that a test of one bounds the other. */
  readonly tie?: { to: Value; offset: number };
  /** On an 8-bit machine: it is one byte of a 16-bit value. */
  readonly part?: { whole: Value; index: number };
  /** It is another value times a constant, so that `2 * i + i` has the stride 3. */
  readonly multiple?: { of: Value; factor: number };
  /** On an 8-bit machine: the 16-bit value that it last formed, as the lower byte. */
  pair?: { high: Value; whole: Value };
}

const ANYTHING = [ANY];
/** More plain numbers than this are merged into one span. */
const MOST_NUMBERS = 6;
/** So are more pointers than this that were made from one constant: they are steps through one buffer. */
const MOST_OFFSETS = 8;

/** All values are made here, so that they have one shape and the engine can reach their fields quickly. */
export function valueFrom(
  spans: readonly Span[],
  tie?: Value["tie"],
  part?: Value["part"],
  multiple?: Value["multiple"],
): Value {
  return { spans, tie, part, multiple, pair: undefined };
}

export function unknown(): Value {
  return valueFrom(ANYTHING);
}

export function isUnknown(value: Value): boolean {
  return value.spans === ANYTHING;
}

export function exactly(value: number, base?: Span["base"]): Value {
  return valueFrom([fixed(value, base)]);
}

export function singleSpan({ spans }: Value): Span | undefined {
  const span = spans[0];
  return spans.length === 1 && span && span.low === span.high ? span : undefined;
}

export function numberOf(value: Value): number | undefined {
  return singleSpan(value)?.low;
}

/** The spans of the pointer that it is, or is a byte of. */
export function pointerSpans(value: Value): readonly Span[] {
  return (value.part?.whole ?? value).spans;
}

function isPointer({ base }: Span): boolean {
  return base !== "number";
}

export function holdsPointer(value: Value): boolean {
  const spans = pointerSpans(value);
  return spans !== ANYTHING && spans.some(isPointer);
}

export function tieOf(value: Value): { to: Value; offset: number } {
  return value.tie ?? { to: value, offset: 0 };
}

/** Byte 0 or 1 of a 16-bit value. */
export function byteOf(whole: Value, index: number): Value {
  const part = { whole, index };
  if (isUnknown(whole)) return valueFrom(ANYTHING, undefined, part);
  const number = numberOf(whole);
  if (number !== undefined) return valueFrom([fixed((number >> (8 * index)) & 0xff)], undefined, part);
  if (!whole.spans.every((span) => span.base === "number" && isWithin(span, 0, 0xff)))
    return valueFrom(ANYTHING, undefined, part);
  return valueFrom(index === 0 ? whole.spans : [fixed(0)], undefined, part);
}

/** An address that merely lies within another's range may belong to another variable, so it is kept. */
function covers(outer: Span, inner: Span): boolean {
  return includes(outer, inner) && (outer.base === "number" || outer.origin === inner.origin);
}

/** The alternatives, without those that others cover. */
export function oneOf(spans: readonly Span[]): Value {
  if (spans.length === 1) return valueFrom(spans[0] === ANY ? ANYTHING : spans);
  let kept: Span[] = [];
  for (const span of spans) {
    if (kept.some((other) => covers(other, span))) continue;
    kept = kept.filter((other) => !covers(span, other));
    const twin =
      span.base === "number"
        ? undefined
        : kept.find(({ base, origin }) => base === span.base && origin === span.origin);
    if (twin) kept[kept.indexOf(twin)] = hull(twin, span);
    else kept.push(span);
  }
  const numbers = kept.filter(({ base }) => base === "number");
  if (numbers.length > MOST_NUMBERS)
    kept = [...kept.filter(({ base }) => base !== "number"), merged(numbers)];
  if (kept.length > MOST_OFFSETS) kept = withMergedOffsets(kept);
  return kept.length === 1 ? oneOf(kept) : valueFrom(kept);
}

function merged(spans: readonly Span[]): Span {
  return altered(spans.reduce(hull), { indexed: true });
}

function withMergedOffsets(spans: Span[]): Span[] {
  const groups = groupBy(spans, ({ base, root }) => (base === "address" ? root : base));
  return [...groups.values()].flatMap((group) => (group.length > MOST_OFFSETS ? merged(group) : group));
}

/** Where two paths meet. */
export function joined(a: Value, b: Value): Value {
  if (isUnknown(a) && !b.spans.some(isPointer)) return unknown();
  if (isUnknown(b) && !a.spans.some(isPointer)) return unknown();
  const addsNothing = a.spans === b.spans || b.spans.every((span) => a.spans.includes(span));
  return addsNothing ? valueFrom(a.spans) : oneOf(a.spans.concat(b.spans));
}

/**
 * At the head of a loop: what `before` becomes if the change to `after` goes on. Undefined where `before` covers
 * `after` already.
 * @param isRough a plain number that changes becomes unknown at once
 */
export function widened(before: Value, after: Value, isRough = false): Value | undefined {
  if (isUnknown(before) && !after.spans.some(isPointer)) return undefined;
  const spans = [...before.spans];
  let changed = false;
  for (const span of after.spans) {
    const index = predecessorIndex(spans, span);
    const earlier = spans[index];
    if (spans.some((other) => covers(other, span))) continue;
    if (earlier?.walking && includes(earlier, span)) continue;
    if (earlier) spans[index] = walk(earlier, span);
    else spans.push(span);
    changed = true;
  }
  if (!changed) return undefined;
  // The byte of a pointer that a loop steps would only wrap around on the next turn.
  const wraps =
    holdsPointer(after) &&
    !after.spans.some(isPointer) &&
    spans.some(({ low, high }) => high - low === Infinity);
  return isRough || wraps ? oneOf([ANY, ...spans.filter(isPointer)]) : oneOf(spans);
}

/** Of the span that `span` is a step from. A fresh address is no step from a walk: it starts another. */
function predecessorIndex(spans: readonly Span[], span: Span): number {
  let best = -1;
  let least = Infinity;
  spans.forEach((other, index) => {
    const isKin = span.base === "number" || (other.root === span.root && (span.walking || !other.walking));
    const distance = Math.abs(other.origin - span.origin);
    if (other.base === span.base && isKin && distance < least) [best, least] = [index, distance];
  });
  return best;
}

function walk(before: Span, after: Span): Span {
  const span = hull(before, after);
  const { stride } = span;
  // The exit test's limit is tried once, so that the widening ends.
  const limit = before.walking && !isSingle(before) ? undefined : after.limit;
  let { low, high } = span;
  if (high > before.high)
    high = limit !== undefined && limit > high ? limit - 1 - modulo(limit - 1 - high, stride) : Infinity;
  if (low < before.low)
    low = limit !== undefined && limit < low ? limit + 1 + modulo(low - limit - 1, stride) : -Infinity;
  return altered(span, { low, high, walking: true, limit: undefined });
}

keepUnboxed(tieOf(unknown()));
