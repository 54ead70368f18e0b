// What the interpreter is given besides the function to run.
import type { Register } from "../instruction.js";
import type { Program, Routine } from "../program.js";
import type { Block } from "./graph.js";
import type { Memory, Site } from "./memory.js";
import type { Span } from "./span.js";
import type { State } from "./state.js";
import type { Value } from "./value.js";

/** What a search knows of its question, so that the interpreter can leave out the rest. */
export interface Focus {
  /**
   * Whether a loop's counters matter. Any other loop starts with them unknown, and so takes one pass as a rule.
   * @param values those in the registers that the loop reads, as it starts
   */
  isCounted(head: Block, values: readonly Value[]): boolean;
  /** Whether the outermost function can find nothing more from this block on. Without a state, nothing is known. */
  isFruitless(block: Block, state?: State): boolean;
  /** Whether code may get from this pointer to something whose reads are wanted. */
  isNear(pointer: Span): boolean;
  /** Whether a pointer that matters is still no reason to follow the callee that gets it in, or by way of, this register. */
  isOfNoUse(pointer: Span, callee: Routine, register: Register, isOnStack: boolean): boolean;
  /**
   * Whether a call is followed whatever its arguments: the callee returns an address, or indexes by an argument.
   * @param next where it returns to, if that is in the caller
   */
  isAlwaysFollowed(callee: Routine, state: State, site: Site, next: Block | undefined): boolean;
  /** Whether it points into a long array, such as an image, whose single elements are of no interest. */
  isBulk(pointer: Span): boolean;
  /** The callees that have proved too costly to follow, with the steps that were not enough. The interpreter adds to them. */
  costly: Map<Routine, number>;
  /** Hears of a call that is not followed although it always should be. */
  refuse(callee: Routine): void;
}

export interface Surroundings {
  program: Program;
  memory: Memory;
  focus?: Focus;
  /** It gives up after this many, if that is fewer than usual. */
  stepsLeft?: number;
  /** For a quick look: it unrolls no loop, assumes nothing of library functions, and follows calls only this deep. */
  quickDepth?: number;
}
