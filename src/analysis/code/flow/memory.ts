// How the interpreter reports loads, stores and escaping addresses, and learns what memory holds.
import type { Space } from "../instruction.js";
import type { Graph } from "./graph.js";
import type { Span } from "./span.js";
import type { Value } from "./value.js";

/** Where something happened. */
export interface Site {
  /** Of the instruction. */
  address: number;
  /** Tells apart the chains of calls that lead to it. */
  context: number;
  frame?: Frame;
}

/** A hash of the instruction and the chain of calls. It is also the context of a call from there. */
export function keyOf({ context, address }: Site): number {
  return (Math.imul(context, 0x9e3779b1) + address) | 0;
}

/** One run of a function. */
export interface Frame {
  graph: Graph;
  /** Absent for the outermost function. */
  caller?: Site;
}

/** How an address leaves the code that can be followed. */
export interface Escape {
  kind: "argument" | "returned" | "stored" | "computed";
  site: Site;
  /** The function that receives it, where that is known. */
  callee?: string;
  /** The space that the receiver is known to read it in. */
  space?: Space;
  /** The other arguments of the call. */
  companions?: Value[];
}

/** Everything outside the registers and the stack, as the interpreter sees it. */
export interface Memory {
  /** Whether a constant lies in or near data, and so may be its address. */
  isAddress(value: number): boolean;
  /** Whether it may point to something whose reads are wanted. */
  matters(pointer: Span): boolean;
  /** For a far AVR pointer whose top byte is not known: the start of the 64 KiB that it points into. */
  likelyPage(pointer: Span, guess: number): number;
  /** Whether it points to something that holds a pointer which matters. */
  leadsOn(pointer: Span): boolean;
  /** What a load would give: the pointers that may be there, and otherwise an unknown value. */
  contents(pointer: Span, size: number, space: Space): Value;
  /** Records a read, and returns the contents. */
  load(pointer: Span, size: number, space: Space, site: Site): Value;
  /** A library function reads `length` bytes; unknown where undefined. */
  loadBlock(pointer: Span, length: number | undefined, space: Space, site: Site, callee: string): void;
  /** Told of each write outside the stack. */
  store?(pointer: Span, size: number, site: Site, value: Value): void;
  /** `place` is undefined where it is not one known address. */
  storePointer(place: number | undefined, pointer: Span, site: Site): void;
  escape(pointer: Span, escape: Escape): void;
  /** The string that the image holds there. */
  textAt(address: number, space: Space): string | undefined;
}
