// What the walk of one function finds: its frame, its calls, and what it does with pointers.
import type { State } from "./state.js";
import type { Value } from "./value.js";

export interface Frame {
  /** Where the function is entered. */
  entry: number;
  /** The linker's name. */
  symbol: string;
  /** The most stack that it uses itself. On AVR this includes its return address. */
  bytes: number;
  calls: Call[];
  /** What the walk could not follow. */
  obstacles: Obstacle[];
  /** The registers when it returns. Absent if it never does. */
  exit?: Value[];
  /** The stores that other code can see. */
  stores: Store[];
  /** How far it reads into its caller's frame. */
  argumentBytes: number;
  features: Set<Feature>;
  /** The address that it loads into the stack pointer, as the first one above the stack. */
  stackTop?: number;
}

export type Feature =
  | "fpu"
  | "variable-arguments"
  | "enables-interrupts"
  | "supervisor-call"
  | "sets-process-stack"
  | "selects-stack";

export interface Call {
  /** Of the instruction. */
  address: number;
  /** The caller's bytes on the stack while the callee runs: 0 for a tail call. */
  depth: number;
  /** Absent for a call through `pointer`. */
  target?: number;
  pointer: Value;
  /** It holds the arguments. */
  state: State;
}

export interface Store {
  address: Value;
  value: Value;
  /** Less than a pointer is stored. */
  isPart: boolean;
}

export interface Obstacle {
  kind: "dynamic" | "growing" | "stack-pointer" | "unbalanced" | "instruction" | "outside" | "tangled";
  /** Of the instruction. */
  address: number;
}
