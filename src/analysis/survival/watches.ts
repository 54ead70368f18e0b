import { plainName } from "../../formats/demangle/demangle.js";
import type { Watch } from "../../model/config.js";
import { globMatcher } from "../../util/glob.js";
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
