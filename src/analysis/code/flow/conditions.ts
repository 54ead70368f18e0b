import type { Condition } from "../instruction.js";
import { centred, clipped, hull, isSingle, isWithin, modulo, type Span, wrapped } from "./span.js";
import { copyOf, type Flags, rewrite, type State } from "./state.js";
import { exactly, holdsPointer, numberOf, tieOf, type Value } from "./value.js";

const PAIRS: [Condition, Condition][] = [
  ["eq", "ne"],
  ["hs", "lo"],
  ["hi", "ls"],
  ["ge", "lt"],
  ["gt", "le"],
  ["mi", "pl"],
];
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

export function opposite(condition: Condition): Condition {
  return PAIRS.find((pair) => pair.includes(condition))?.find((other) => other !== condition) ?? "other";
}

interface Comparison {
  left: Value;
  right: Value;
  condition: Condition;
}

/** What a span becomes under a constraint, given its distance from the value that was tested. */
type Constraint = (span: Span, distance: number) => Span | undefined;

/**
 * The state in which `condition` holds, with what that tells of the values; undefined if it cannot hold.
 * `continuesLoop`: the other way leaves a loop.
 */
export function assume(
  state: State,
  flags: Flags | undefined,
  condition: Condition,
  continuesLoop: boolean,
): State | undefined {
  const comparison = flags && comparisonOf(flags, condition);
  if (!comparison) return copyOf(state);
  const { left, right } = comparison;
  const modulus = 2 ** flags.width;
  const sides = [
    comparison,
    { left: right, right: left, condition: SWAPPED[comparison.condition] ?? comparison.condition },
  ];
  const bounded: [Value, Constraint][] = [];
  for (const side of sides) {
    const constraint = constraintOf(side, modulus, continuesLoop);
    if (!constraint) continue;
    const spans = side.left.spans.map((span) => constraint(span, 0));
    if (spans.every((span) => !span)) return undefined;
    if (spans.some((span, index) => span !== side.left.spans[index])) bounded.push([side.left, constraint]);
  }
  const result = copyOf(state);
  for (const [value, constraint] of bounded) constrain(result, value, constraint, modulus);
  return result;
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
  // Where the stack lies is not known.
  const onStack = ({ spans }: Value): boolean => spans.some(({ base }) => base === "stack");
  if (onStack(left) !== onStack(right)) return undefined;
  const isSigned = !UNSIGNED.includes(condition) && condition !== "eq" && condition !== "ne";
  const [least, most] = isSigned ? [-modulus / 2, modulus / 2 - 1] : [0, modulus - 1];
  const all = right.spans.map((span) => (isSigned ? centred(span, modulus) : span)).reduce(hull);
  if (!isWithin(all, least, most) || (condition === "ne" && !isSingle(all))) return undefined;

  const hasLimit = continuesLoop && isSingle(all);
  if (condition === "ne") {
    return (span, distance) =>
      limited(without(span, all.low + distance, modulus), hasLimit, all.low + distance, modulus);
  }
  const isBelow = ["lo", "ls", "lt", "le"].includes(condition);
  const gap = ["lo", "lt", "hi", "gt"].includes(condition) ? 1 : 0;
  const [first, last] =
    condition === "eq" ? [all.low, all.high] : isBelow ? [least, all.high - gap] : [all.low + gap, most];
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
  return { ...span, limit: span.low + modulo(limit - span.low + modulus / 2, modulus) - modulus / 2 };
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
  const [hasLow, hasHigh] = [Number.isFinite(span.low), Number.isFinite(span.high)];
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
  return {
    ...part,
    low: open.below && !hasLow ? -Infinity : part.low,
    high: open.above && !hasHigh ? Infinity : part.high,
  };
}

/** Applies a constraint to a value, and to all that are a constant away from it. */
function constrain(state: State, tested: Value, constraint: Constraint, modulus: number): void {
  const anchor = tieOf(tested);
  rewrite(state, (value) => {
    if ((value.tie?.to ?? value) !== anchor.to) return value;
    const tie = tieOf(value);
    const spans = value.spans.flatMap((span) => constraint(span, tie.offset - anchor.offset) ?? []);
    return spans.length === 0
      ? value
      : {
          spans: spans.map((span) => wrapped(span, modulus)),
          tie,
          part: holdsPointer(value) ? value.part : undefined,
        };
  });
}
