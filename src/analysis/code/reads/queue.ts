// The order in which a search runs functions.
import { lastAtOrBefore } from "../../../util/collections.js";
import type { Routine } from "../program.js";

/**
 * The functions that wait to be run. What is learnt from one makes its callers run again, and callers tend to be
 * larger. So the smallest go first, and each run that a function has had counts as its size again.
 */
export class Queue {
  /** The next one is last. */
  private readonly entries: { routine: Routine; rank: number }[] = [];
  private readonly waiting = new Set<Routine>();
  private readonly runs = new Map<Routine, number>();

  add(routine: Routine): void {
    if (this.waiting.has(routine)) return;
    this.waiting.add(routine);
    const rank = -(routine.end - routine.start) * ((this.runs.get(routine) ?? 0) + 1);
    this.entries.splice(lastAtOrBefore(this.entries, rank, (entry) => entry.rank) + 1, 0, { routine, rank });
  }

  isEmpty(): boolean {
    return this.entries.length === 0;
  }

  take(): Routine | undefined {
    const routine = this.entries.pop()?.routine;
    if (!routine) return undefined;
    this.waiting.delete(routine);
    this.runs.set(routine, (this.runs.get(routine) ?? 0) + 1);
    return routine;
  }
}
