// V8 compiles and collects on four helper threads. On a machine with few cores they take turns with the main thread,
// which is the one that the user waits for.
import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism, constants, getPriority, setPriority } from "node:os";

/** The main thread waits for a helper now and then, so they must not starve. */
const NICER_BY = 10;

/** On a busy machine, the helpers would lose to other programs. */
export function hasFreeCore(loadAverage: string, cores: number): boolean {
  const running = / (\d+)\//.exec(loadAverage)?.[1];
  return Number(running) <= cores;
}

/** On Linux, each thread has a priority of its own. What the main thread starts later inherits the main thread's. */
export function lowerHelpers(): void {
  const priority = Math.min(getPriority() + NICER_BY, constants.priority.PRIORITY_LOW);
  for (const thread of readdirSync("/proc/self/task").map(Number))
    if (thread !== process.pid) setPriority(thread, priority);
}

export function favourMainThread(): void {
  if (process.platform !== "linux") return;
  try {
    if (hasFreeCore(readFileSync("/proc/loadavg", "latin1"), availableParallelism())) lowerHelpers();
  } catch {
    // A sandbox may forbid it, which costs only time.
  }
}
