// What a branch tells of the values that were compared.
import { twoTo } from "../bits.js";
import type { Condition } from "../instruction.js";
import { centred, clipped, hull, isSingle, isWithin, modulo, moved, type Span, wrapped } from "./span.js";
import { type Flags, rewrite, type State } from "./state.js";
import { exactly, holdsPointer, isUnknown, numberOf, tieOf, type Value, valueFrom } from "./value.js";

const OPPOSITES: Record<Condition, Condition> = {
  eq: "ne",
  ne: "eq",
  hs: "lo",
  lo: "hs",
  hi: "ls",
  ls: "hi",
  ge: "lt",
  lt: "ge",
  gt: "le",
  le: "gt",
  mi: "pl",
  pl: "mi",
  other: "other",
};
const SWAPPED: Partial<Record<Condition, Condition>> = {
  hs: "ls",
  ls: "hs",
  hi: "lo",
  lo: "hi",
  ge: "le",
  le: "ge",
  gt: "lt",
  lt: "gt",
};
const UNSIGNED: Condition[] = ["hs", "lo", "hi", "ls"];
const BELOW: Condition[] = ["lo", "ls", "lt", "le"];
const STRICT: Condition[] = ["lo", "lt", "hi", "gt"];

export function opposite(condition: Condition): Condition {
  return OPPOSITES[condition];
}

interface Comparison {
  left: Value;
  right: Value;
  condition: Condition;
}

/** What a span becomes under a constraint, given its distance from the value that was tested. */
type Constraint = (span: Span, distance: number) => Span | undefined;

/**
 * Narrows the state by what `condition` tells of the values, and returns it; undefined if the condition cannot hold.
 * `continuesLoop`: the other way leaves a loop.
 */
export function assume(
  state: State,
  flags: Flags | undefined,
  condition: Condition,
  continuesLoop: boolean,
): State | undefined {
  const comparison = flags && comparisonOf(flags, condition);
  if (!comparison || (isUnknown(comparison.left) && isUnknown(comparison.right))) return state;
  const { left, right } = comparison;
  const modulus = twoTo(flags.width);
  const swapped = {
    left: right,
    right: left,
    condition: SWAPPED[comparison.condition] ?? comparison.condition,
  };
  const canHold =
    narrow(state, comparison, modulus, continuesLoop) && narrow(state, swapped, modulus, continuesLoop);
  return canHold ? state : undefined;
}

/** Narrows the comparison's left side. Returns whether anything is left of it. */
function narrow(state: State, comparison: Comparison, modulus: number, continuesLoop: boolean): boolean {
  const constraint = constraintOf(comparison, modulus, continuesLoop);
  if (!constraint) return true;
  const { left, right } = comparison;
  let canHold = false;
  let isNarrowed = false;
  for (let index = 0; index < left.spans.length; index++) {
    const span = left.spans[index] as Span;
    const inside = constraint(span, 0);
    canHold ||= inside !== undefined;
    isNarrowed ||= inside !== span;
  }
  // A walking pointer and its end may both be made from the start. Neither's limit is then the other's.
  const areTied = tieOf(left).to === tieOf(right).to;
  const alone: Constraint = (span, distance) => (distance === 0 ? constraint(span, 0) : span);
  if (canHold && isNarrowed) constrain(state, left, areTied ? alone : constraint, modulus);
  return canHold;
}

function isOnStack({ base }: Span): boolean {
  return base === "stack";
}

function comparisonOf(
  { operator, left, right, result, width, overflow }: Flags,
  condition: Condition,
): Comparison | undefined {
  if (condition === "other" || (overflow && !overflow.changesNothing)) return undefined;
  if (overflow && !UNSIGNED.includes(condition) && condition !== "eq" && condition !== "ne") {
    // The sign is in the upper bytes.
    return { left, right, condition: condition === "lt" || condition === "mi" ? "lo" : "hs" };
  }
  if (condition === "mi" || condition === "pl")
    return { left: result, right: exactly(0), condition: condition === "mi" ? "lt" : "ge" };
  if (operator === "subtract") return { left, right, condition };
  const addend = operator === "add" ? numberOf(right) : undefined;
  if (addend && width === 32) return { left, right: exactly(2 ** width - addend), condition };
  const isKnown =
    condition === "eq" || condition === "ne" || (operator === "or" && !UNSIGNED.includes(condition));
  return isKnown ? { left: result, right: exactly(0), condition } : undefined;
}

function constraintOf(
  { left, right, condition }: Comparison,
  modulus: number,
  continuesLoop: boolean,
): Constraint | undefined {
  if (isUnknown(right)) return undefined;
  // Where the stack lies is not known.
  if (left.spans.some(isOnStack) !== right.spans.some(isOnStack)) return undefined;
  const isSigned = !UNSIGNED.includes(condition) && condition !== "eq" && condition !== "ne";
  const least = isSigned ? -modulus / 2 : 0;
  const most = least + modulus - 1;
  const all = (isSigned ? right.spans.map((span) => centred(span, modulus)) : right.spans).reduce(hull);
  if (!isWithin(all, least, most) || (condition === "ne" && !isSingle(all))) return undefined;

  const hasLimit = continuesLoop && isSingle(all);
  if (condition === "ne") {
    return (span, distance) =>
      limited(without(span, all.low + distance, modulus), hasLimit, all.low + distance, modulus);
  }
  const isBelow = BELOW.includes(condition);
  const gap = STRICT.includes(condition) ? 1 : 0;
  const first = isBelow ? least : all.low + gap;
  const last = isBelow || condition === "eq" ? all.high - gap : most;
  if (first > last) return () => undefined;
  const limit = isBelow ? last + 1 : first - 1;
  return (span, distance) => {
    const open = { below: isSigned && isBelow, above: condition !== "eq" && !isBelow };
    const inside = restricted(span, first + distance, last + distance, open, modulus);
    return limited(inside, hasLimit && condition !== "eq", limit + distance, modulus);
  };
}

function limited(
  span: Span | undefined,
  hasLimit: boolean,
  limit: number,
  modulus: number,
): Span | undefined {
  if (!span || !hasLimit || !isSingle(span)) return span;
  return moved(
    span,
    span.low,
    span.high,
    span.origin,
    span.low + modulo(limit - span.low + modulus / 2, modulus) - modulus / 2,
  );
}

function without(span: Span, value: number, modulus: number): Span | undefined {
  if (modulo(span.low - value, modulus) === 0) return clipped(span, span.low + 1, Infinity);
  if (modulo(span.high - value, modulus) === 0) return clipped(span, -Infinity, span.high - 1);
  return span;
}

/** `open`: that end is only the type's own, and says nothing of an index. */
function restricted(
  span: Span,
  first: number,
  last: number,
  open: { below: boolean; above: boolean },
  modulus: number,
): Span | undefined {
  const hasLow = Number.isFinite(span.low);
  const hasHigh = Number.isFinite(span.high);
  const point = hasLow ? span.low : hasHigh ? span.high : span.origin;
  if (!hasLow && !hasHigh) {
    const near = open.below ? last : first;
    const turn = Math.round((point - near) / modulus) * modulus;
    return clipped(span, open.below ? -Infinity : first + turn, open.above ? Infinity : last + turn) ?? span;
  }
  const turn = Math.floor((point - first) / modulus) * modulus;
  const here = clipped(span, first + turn, last + turn);
  const next = hasLow ? clipped(span, first + turn + modulus, last + turn + modulus) : undefined;
  if (hasLow && hasHigh) return here && next ? span : (here ?? next);
  const part = here ?? next;
  if (!part) return span;
  return moved(
    part,
    open.below && !hasLow ? -Infinity : part.low,
    open.above && !hasHigh ? Infinity : part.high,
  );
}

/** Applies a constraint to a value, and to all that are a constant away from it. */
function constrain(state: State, tested: Value, constraint: Constraint, modulus: number): void {
  const anchor = tieOf(tested);
  rewrite(state, anchor.to, (value) => {
    const tie = tieOf(value);
    const spans: Span[] = [];
    for (const span of value.spans) {
      const left = constraint(span, tie.offset - anchor.offset);
      if (left) spans.push(wrapped(left, modulus));
    }
    return spans.length === 0 ? value : valueFrom(spans, tie, holdsPointer(value) ? value.part : undefined);
  });
}
