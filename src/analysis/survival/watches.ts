// Which variables a watch names.
import { plainName } from "../../formats/demangle/demangle.js";
import type { Watch } from "../../model/config.js";
import { groupBy } from "../../util/collections.js";
import { globMatcher, isGlob } from "../../util/glob.js";
import { oncePer } from "../../util/lazy.js";
import type { Variable } from "./profile.js";

export type Names = Pick<Variable, "name" | "symbols" | "section" | "inputSection">;

const matcherOf = oncePer(({ name }: Watch) => globMatcher(name));

export function watchesByName(watch: Watch, { name, symbols }: Names): boolean {
  return [name, plainName(name), ...symbols].some(matcherOf(watch));
}

export function watchesSection(watch: Watch, { section, inputSection }: Partial<Names>): boolean {
  return [section, inputSection].some((each) => each !== undefined && matcherOf(watch)(each));
}

export function isWatchedBy(watch: Watch, names: Names): boolean {
  return watchesByName(watch, names) || watchesSection(watch, names);
}

/** The longest run of plain characters, which every name that the glob matches must contain. */
function longestLiteral(glob: string): string {
  const [plain = ""] = glob.split(/[[\\]/);
  return plain.split(/[*?]/).reduce((longest, each) => (each.length > longest.length ? each : longest));
}

/** Finds the watches that name a variable, in their order, without trying each on each. */
export const watchFinder: (watches: readonly Watch[]) => (names: Names) => Watch[] = oncePer(
  (watches: readonly Watch[]) => {
    const order = new Map(watches.map((watch, index) => [watch, index]));
    const exact = groupBy(watches, ({ name }) => name);
    const globs = [
      ...groupBy(
        watches.filter(({ name }) => isGlob(name)),
        ({ name }) => longestLiteral(name),
      ),
    ];
    return (names: Names): Watch[] => {
      if (watches.length === 0) return [];
      const { name, symbols, section = "", inputSection = "" } = names;
      const spellings = [name, plainName(name), ...symbols, section, inputSection];
      const text = spellings.join(" ");
      const found = new Set(spellings.flatMap((spelling) => exact.get(spelling) ?? []));
      for (const [literal, candidates] of globs) {
        if (!text.includes(literal)) continue;
        for (const watch of candidates) if (isWatchedBy(watch, names)) found.add(watch);
      }
      return [...found].sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));
    };
  },
);
