// What the config and the known libraries say of functions, by their addresses.
import { sourceName } from "../../model/link/names.js";
import type { StackConfig } from "../../model/stack-config.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { unique } from "../../util/collections.js";
import { globMatcher } from "../../util/glob.js";
import { lazy } from "../../util/lazy.js";
import type { Frames } from "./frames/frames.js";

export interface Hints {
  calls: Map<number, number[]>;
  recursion: Map<number, number>;
  frames: Map<number, number>;
  tasks: Map<number, number>;
  priorities: Map<number, number>;
  /** The names in the config that no function has. */
  warnings: string[];
}

/**
 * Newlib's recursion that a flag ends. `__sbprintf` prints to a stream that it has just given a buffer, and
 * `__sinit` marks the global streams as ready before it comes round to them. A failed `assert` in the printing of
 * a float prints a message that has none.
 */
const LIBRARY_RECURSION = new Map([
  ["__sbprintf", 1],
  ["__sinit", 2],
  ["__assert_func", 1],
]);

export function hintsFor({ program }: Frames, config: StackConfig): Hints {
  const warnings: string[] = [];
  const functions = lazy(() =>
    program.image.elf.symbols().flatMap(({ name, address, type, section }) => {
      if (!section || type === "object" || !program.routineAt(address) || name.startsWith("$")) return [];
      const { full, qualified } = sourceName(withoutCloneSuffix(name));
      return [{ address, names: [name, withoutCloneSuffix(name), full, qualified] }];
    }),
  );
  const named = (field: keyof StackConfig, pattern: string): number[] => {
    const matches = globMatcher(pattern);
    const found = functions().filter(({ names }) => names.some((name) => matches(name)));
    if (found.length === 0)
      warnings.push(
        `stack.${field} in the config names ${pattern}, but the image has no such function; it may have been inlined`,
      );
    return unique(found.map(({ address }) => address));
  };
  const byAddress = <T>(field: keyof StackConfig, entries: Record<string, T> = {}): Map<number, T> =>
    new Map(
      Object.entries(entries).flatMap(([pattern, value]) =>
        named(field, pattern).map((address) => [address, value] as const),
      ),
    );

  const calls = new Map<number, number[]>();
  for (const [caller, patterns] of Object.entries(config.calls ?? {})) {
    const targets = patterns.flatMap((pattern) => named("calls", pattern));
    for (const address of named("calls", caller))
      calls.set(address, [...(calls.get(address) ?? []), ...targets]);
  }
  const recursion = byAddress("recursion", config.recursion);
  for (const { name, start } of program.routines) {
    const depth = name.startsWith("__") ? LIBRARY_RECURSION.get(withoutCloneSuffix(name)) : undefined;
    if (depth !== undefined && !recursion.has(start)) recursion.set(start, depth);
  }
  return {
    calls,
    recursion,
    frames: byAddress("frames", config.frames),
    tasks: byAddress("tasks", config.tasks),
    priorities: byAddress("priorities", config.priorities),
    warnings,
  };
}
