/** The most stack that a build can use, as `fwlens stack --format json` prints it. */
export interface Stack {
  schemaVersion: 1;
  inputs: { map?: string; elf?: string; script?: string };
  /** The main stack, from its initial top, with interrupts. Without a bound, `bytes` covers only what is known. */
  worst: { bytes: number; bounded: boolean; withOneHandler: number };
  /** From the initial top down to the first byte that holds something else. */
  available?: number;
  /** The first address above the main stack. */
  top?: number;
  /** What interrupts add to the main root: `nested` with `handlers` of them active, and `single` with one. */
  interrupts: { nested: number; handlers: number; single: number };
  /** The main root comes first. Then come the handlers and the tasks, each deepest first. */
  roots: StackRoot[];
  indirectCalls: StackIndirectCall[];
  /** What the figures rest on. */
  notes: string[];
  warnings: string[];
}

export interface StackRoot {
  name: string;
  kind: "main" | "interrupt" | "task";
  /** The sum of the path's frames. */
  bytes: number;
  bounded: boolean;
  /** The size of a task's own stack, where it is known. */
  available?: number;
  /** The slots of the vector table that name a handler. */
  vectors?: number[];
  /** A task's path ends with `[saved context]`, which has no address. */
  path: { symbol: string; frame: number; mangled?: string; address?: number }[];
  /** Why it is not bounded. */
  reasons: string[];
}

export interface StackIndirectCall {
  /** The function that makes the call, and the address of the instruction. */
  symbol: string;
  address: number;
  /** `escaping`: the targets are functions whose address is taken. `unfinished`: there may be more. */
  basis: "code" | "config" | "escaping" | "unfinished";
  targets: string[];
}
