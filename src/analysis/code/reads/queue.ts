import { lastAtOrBefore } from "../../../util/collections.js";
import type { Routine } from "../program.js";

/**
 * The functions that wait to be run. What is learnt from one makes its callers run again, and callers tend to be
 * larger, so the small ones go first.
 */
export class SmallestFirst {
  /** The next one is last. */
  private readonly routines: Routine[] = [];
  private readonly waiting = new Set<Routine>();

  add(routine: Routine): void {
    if (this.waiting.has(routine)) return;
    this.waiting.add(routine);
    this.routines.splice(lastAtOrBefore(this.routines, rankOf(routine), rankOf) + 1, 0, routine);
  }

  take(): Routine | undefined {
    const routine = this.routines.pop();
    if (routine) this.waiting.delete(routine);
    return routine;
  }
}

function rankOf({ start, end }: Routine): number {
  return start - end;
}
