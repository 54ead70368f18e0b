// How much stack interrupts add to the code that they interrupt.
import { groupBy, sumBy } from "../../util/collections.js";
import { EXCEPTION_FRAME, FPU_CONTEXT, type Processor } from "./processor.js";

/** Code that may be interrupted. */
export interface Context {
  bytes: number;
  usesFpu: boolean;
}

/** One slot of a vector table. */
export interface Handler extends Context {
  /** Its priority is fixed, and above all others. */
  isUrgent: boolean;
  /** It only loops, so the program ends there. All such handlers count as one. */
  isTrap: boolean;
  priority: number | undefined;
  enablesInterrupts: boolean;
}

export interface InterruptCost {
  /** With as many handlers active as can be, and how many those are. */
  nested: number;
  handlers: number;
  /** With the deepest handler alone. */
  single: number;
}

/** What the handlers of one level need: as the last to start, and when another interrupts them. */
interface Level {
  last: number;
  interrupted: number;
}

/** What a Cortex-M pushes on top of the code that it interrupts. It first aligns the stack to 8 bytes. */
export function exceptionFrameOver({ bytes, usesFpu }: Context): number {
  return (-bytes & 7) + EXCEPTION_FRAME + (usesFpu ? FPU_CONTEXT : 0);
}

export function interruptCost(
  processor: Processor,
  interrupted: Context,
  handlers: readonly Handler[],
): InterruptCost {
  if (handlers.length === 0) return { nested: 0, handlers: 0, single: 0 };
  const entry = (context: Context): number => (processor.family === "avr" ? 0 : exceptionFrameOver(context));
  const levelOf = (group: readonly Handler[]): Level => ({
    last: Math.max(...group.map(({ bytes }) => bytes)),
    interrupted: Math.max(...group.map((handler) => handler.bytes + entry(handler))),
  });
  const keyOf = (handler: Handler): unknown => {
    if (processor.levels === undefined) return handler.enablesInterrupts ? handler : "blocking";
    return handler.priority ?? handler;
  };
  // On a classic AVR nothing interrupts a trap. Elsewhere it may be that of a fault, above all priorities.
  const isFixed = ({ isUrgent, isTrap }: Handler): boolean =>
    isUrgent || (isTrap && processor.levels !== undefined);
  const levelsOf = (some: Handler[], key: (handler: Handler) => unknown): Level[] =>
    [...groupBy(some, key).values()].map(levelOf);
  const settable = levelsOf(
    handlers.filter((handler) => !isFixed(handler)),
    keyOf,
  ).sort((a, b) => b.interrupted - a.interrupted);
  const urgent = levelsOf(handlers.filter(isFixed), (handler) => handler.isTrap || handler);
  const levels = [...settable.slice(0, processor.levels), ...urgent];
  // Nothing is pushed on top of the last handler. One that was left out for lack of levels may be that one.
  const saved = Math.min(...[...settable, ...urgent].map(({ last, interrupted: more }) => more - last));
  return {
    nested: entry(interrupted) + sumBy(levels, (level) => level.interrupted) - saved,
    handlers: levels.length,
    single: entry(interrupted) + levelOf(handlers).last,
  };
}
