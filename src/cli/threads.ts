// V8 compiles and collects on four helper threads. On a machine with few cores they take turns with the main thread,
// which is the one that the user waits for.
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism, constants, getPriority, setPriority } from "node:os";

/** The main thread waits for a helper now and then, so they must not starve. */
const NICER_BY = 5;

/** On Linux, where each thread has a priority of its own. On a busy machine, helpers would lose to other programs. */
export function favourMainThread(): void {
  if (process.platform !== "linux") return;
  try {
    const running = Number(/ (\d+)\//.exec(readFileSync("/proc/loadavg", "latin1"))?.[1]);
    if (!(running <= availableParallelism())) return;
    const priority = Math.min(getPriority() + NICER_BY, constants.priority.PRIORITY_LOW);
    for (const thread of readdirSync("/proc/self/task").map(Number))
      if (thread !== process.pid) setPriority(thread, priority);
  } catch {
    // A sandbox may forbid it, which costs only time.
  }
}
