// What a register may hold while a function is walked: enough to follow the stack pointer, and pointers to code.
import { keepUnboxed } from "../../../util/unboxed.js";
import { commonDivisor, modulo } from "../../code/flow/span.js";
import type { Register, Space } from "../../code/instruction.js";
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

/** All terms are made here, so that they have one shape and the engine can reach their fields quickly. */
export function termOf(base: Term["base"], { offset, stride, falls }: Offsets, from?: Term): Term {
  return { base, offset, stride, falls, from };
}

export const exactly = (base: Term["base"], offset = 0): Value => [
  termOf(base, { offset, stride: 0, falls: false }),
];
export const multipleOf = (stride: number): Value => [termOf("number", { offset: 0, stride, falls: false })];
export const ANY_NUMBER = multipleOf(1);
export const HIGH_BYTE = exactly("high");
export const RETURN_ADDRESS = exactly("return");

/** From here up, a constant is an address wherever it is added. Below, it may as well be a member's offset. */
export const LEAST_SURE_ADDRESS = 0x10000;
const MOST_STEPS = 12;

function only(value: Value): Term | undefined {
  const term = value[0];
  return value.length === 1 && term?.stride === 0 ? term : undefined;
}

export function isConstantBase(base: Term["base"]): boolean {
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
export function widened(a: Offsets, b: Offsets): Offsets {
  const stride = commonDivisor(commonDivisor(a.stride, b.stride), a.offset - b.offset);
  if (a.stride === 0 && b.offset < a.offset) return { offset: b.offset, stride, falls: b.falls };
  const falls = a.falls || b.falls || b.offset < a.offset;
  return stride === a.stride && falls === a.falls ? a : { offset: a.offset, stride, falls };
}

/** A number that counts down is an index, so it stops at 0. */
function widenedNumber(a: Offsets, b: Offsets): Offsets {
  const wider = widened(a, b);
  if (!wider.falls || a.falls || b.falls) return wider;
  const { stride } = wider;
  const offset = Math.min(a.offset, modulo(a.offset, stride));
  return offset === a.offset && stride === a.stride ? a : { offset, stride, falls: false };
}

export function moved(a: Offsets, by: Offsets): Offsets {
  if (by.offset === 0 && by.stride === 0) return a;
  const stride = commonDivisor(a.stride, by.stride);
  return { offset: a.offset + by.offset, stride, falls: a.falls || by.falls };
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

export function stepped(term: Term, by: Offsets, width: number): Term {
  const offsets = moved(term, by);
  const next = wrapped(offsets === term ? term : termOf(term.base, offsets, term.from), width);
  return typeof term.base !== "string" && next !== term ? termOf(term.base, next, term) : next;
}

/** Either value; `a` itself where it includes `b`. */
export function either(a: Value, b: Value): Value {
  if (a === b) return a;
  let result = a;
  for (const term of b) {
    let index = 0;
    while (index < result.length && !isSameOrStep(result[index] as Term, term)) index++;
    const known = index < result.length ? result[index] : undefined;
    if (known === term) continue;
    const wider = known && (term.base === "number" ? widenedNumber : widened)(known, term);
    if (!known || !wider) result = [...result, term];
    else if (wider !== known) result = result.with(index, termOf(known.base, wider, known.from));
  }
  return result;
}

/** `width` is that of a pointer, in bits. */
export function plus(value: Value, amount: number, width: number): Value {
  if (amount === 0) return value;
  return value.map((term) => stepped(term, { offset: amount, stride: 0, falls: false }, width));
}

/** Addresses are unsigned, and offsets are signed. */
export function wrapped(term: Term, width: number): Term {
  const high = term.offset << (32 - width);
  const offset = typeof term.base === "number" ? high >>> (32 - width) : high >> (32 - width);
  return offset === term.offset
    ? term
    : termOf(term.base, { offset, stride: term.stride, falls: term.falls }, term.from);
}

keepUnboxed({ offset: 0, stride: 0, falls: false } satisfies Offsets);
keepUnboxed(termOf(0, { offset: 0, stride: 0, falls: false }));
