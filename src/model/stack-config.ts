// The `stack` section of the config: what the user knows and the code does not show.
import * as v from "valibot";

/** Each key is the name of a function, or a glob. */
export interface StackConfig {
  /** The functions that its calls through pointers can reach. */
  calls?: Record<string, string[]>;
  /** How many calls of it can be active at once. */
  recursion?: Record<string, number>;
  /** The most stack that it uses itself, in bytes. */
  frames?: Record<string, number>;
  /** The entry functions of tasks, each with the size of its stack in bytes. */
  tasks?: Record<string, number>;
  /** The handlers' priorities. Handlers with the same priority cannot interrupt each other. */
  priorities?: Record<string, number>;
}

const DEEPEST_RECURSION = 10_000;

function byFunction<T>(
  entry: v.GenericSchema<T>,
  description: string,
): v.GenericSchema<Record<string, T> | undefined> {
  const message = "must be an object whose keys are names of functions";
  return v.optional(v.pipe(v.record(v.string(), entry, message), v.description(description)));
}

function wholeNumber(least: number, most: number): v.GenericSchema<number> {
  const message = `must be a whole number from ${least} to ${most}`;
  return v.pipe(v.number(message), v.integer(message), v.minValue(least, message), v.maxValue(most, message));
}

export function stackConfigSchema(): v.GenericSchema<StackConfig> {
  const size = wholeNumber(0, 2 ** 30);
  return v.strictObject({
    calls: byFunction(
      v.array(v.string("must be a text"), "must be a list of functions"),
      "For a function, the functions that its calls through pointers can reach.",
    ),
    recursion: byFunction(
      wholeNumber(1, DEEPEST_RECURSION),
      "For a function, how many calls of it can be active at once.",
    ),
    frames: byFunction(size, "For a function, the most stack that it uses itself, in bytes."),
    tasks: byFunction(size, "For the entry function of a task, the size of its stack in bytes."),
    priorities: byFunction(wholeNumber(0, 255), "For an interrupt handler, its preemption priority."),
  });
}
