// What a register holds on one path through the code: a number, or a sum that tells where a pointer came from.
import { keepUnboxed } from "../../../util/unboxed.js";
import type { Register, Space } from "../../code/instruction.js";

export type Root =
  | { kind: "absolute" }
  | { kind: "stack" }
  | { kind: "argument"; register: Register }
  | { kind: "loaded"; from: Pointer; space: Space };

/** `root + offset + index`. */
export interface Pointer {
  root: Root;
  offset: number;
  /** `small`: a byte, a scaled number or a loop's steps. `any`: it may itself be the address. */
  index: "none" | "small" | "any";
}

/** Undefined where nothing is known. */
export type Word = number | Pointer | undefined;

/** One byte of a pointer, on AVR. */
export interface Half {
  whole: Pointer;
  isHigh: boolean;
}

export type Value = Word | Half;

const ABSOLUTE: Root = { kind: "absolute" };
export const SMALL_INDEX: Pointer = { root: ABSOLUTE, offset: 0, index: "small" };
const ANY_INDEX: Pointer = { root: ABSOLUTE, offset: 0, index: "any" };

export function pointerTo(root: Root, offset = 0): Pointer {
  return { root, offset, index: "none" };
}

export function asPointer(word: Word): Pointer {
  return typeof word === "number" ? pointerTo(ABSOLUTE, word) : (word ?? ANY_INDEX);
}

export function asWord(value: Value): Word {
  return typeof value === "object" && "whole" in value ? undefined : value;
}

export function asNumber(value: Value): number | undefined {
  return typeof value === "number" ? value : undefined;
}

export function wrapped(value: number, bits: number): number {
  return bits === 32 ? value >>> 0 : value & ((1 << bits) - 1);
}

export function sum(a: Word, b: Word, bits: number): Word {
  if (typeof a === "number" && typeof b === "number") return wrapped(a + b, bits);
  if (b === 0) return a;
  const left = asPointer(a);
  const right = asPointer(b);
  const offset = wrapped(left.offset + right.offset, bits);
  if (left.root !== ABSOLUTE && right.root !== ABSOLUTE) return { root: ABSOLUTE, offset, index: "any" };
  const index = left.index === "any" || right.index === "none" ? left.index : right.index;
  return { root: left.root === ABSOLUTE ? right.root : left.root, offset, index };
}

/** What a loop makes of a value that it changes. */
export function stepped(word: Word): Word {
  return word === undefined ? undefined : sum(word, SMALL_INDEX, 32);
}

/** Its place in the stack, if it is exactly one. */
export function stackOffsetOf(word: Word): number | undefined {
  const isExact = typeof word === "object" && word.root.kind === "stack" && word.index === "none";
  return isExact ? word.offset : undefined;
}

/** The constant in an address, and what is added to it. In `table[argument]`, the argument is the index. */
export function constantPart(word: Word): { address: number; index: Pointer["index"] } | undefined {
  const { root, offset, index } = asPointer(word);
  if (word === undefined || root.kind === "stack") return undefined;
  return { address: offset, index: root === ABSOLUTE ? index : "any" };
}

export function halfOf(word: Word, isHigh: boolean): Value {
  if (typeof word === "number") return (isHigh ? word >> 8 : word) & 0xff;
  return word && { whole: word, isHigh };
}

/** The 16-bit value of two bytes. */
export function pairOf(low: Value, high: Value): Word {
  if (typeof high === "number") {
    if (typeof low === "number") return high * 256 + low;
    return high === 0 ? SMALL_INDEX : undefined;
  }
  if (typeof low !== "object" || !("whole" in low) || low.isHigh || !high || !("whole" in high))
    return undefined;
  if (high.isHigh) return low.whole === high.whole ? low.whole : undefined;
  // Each byte was loaded by itself, from one address and the next.
  const [first, second] = [low.whole.root, high.whole.root];
  if (first.kind !== "loaded" || second.kind !== "loaded") return undefined;
  const isNext = first.from.root === second.from.root && second.from.offset === first.from.offset + 1;
  return isNext ? low.whole : undefined;
}

keepUnboxed(pointerTo(ABSOLUTE));
