// What the stack analysis gives. Names are the linker's, and nothing is put into words yet.
import type { InterruptCost } from "./nesting.js";
import type { Obstacle } from "./frames/frame.js";

export interface StackUse {
  /** The main stack, with nested interrupts. */
  bytes: number;
  bounded: boolean;
  /** The first address above the main stack, in the ELF's address space. */
  top: number | undefined;
  available: number | undefined;
  interrupts: InterruptCost;
  /** The start-up code comes first. Then come the handlers and the tasks, each deepest first. */
  roots: RootUse[];
  indirectCalls: IndirectCallUse[];
  /** What the figures rest on, as sentences. */
  notes: string[];
  /** Problems with the config. */
  warnings: string[];
}

export interface RootUse {
  symbol: string;
  address: number;
  kind: "main" | "interrupt" | "task";
  /** The sum of the path's frames. */
  bytes: number;
  path: Step[];
  /** Why it has no bound; none if it has one. */
  reasons: Reason[];
  /** The size of a task's own stack, where it is known. */
  available: number | undefined;
  /** For a handler, the slots of the vector table that name it. */
  vectors: number[];
}

export interface Step {
  symbol: string;
  /** Absent for a task's saved context. */
  address?: number;
  frame: number;
}

export type Reason = { symbol: string; address: number } & (
  | { kind: Obstacle["kind"] | "supervisor" | "secure" }
  | { kind: "recursion"; cycle: string[]; isDirect: boolean }
);

/**
 * Where a call's targets come from. `escaping`: its pointer was not followed for sure, so they include functions whose
 * address is taken. `unfinished`: the search did not end, so there may be more.
 */
export type Basis = "code" | "config" | "escaping" | "unfinished";

export interface IndirectCallUse {
  symbol: string;
  address: number;
  basis: Basis;
  targets: string[];
}
