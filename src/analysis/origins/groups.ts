// Sorts a build's files into the groups that the config names, such as application, SDK and RTOS.
import { globMatcher } from "../../util/glob.js";
import { oncePerValue } from "../../util/lazy.js";
import { baseName, tidyPath } from "../../util/paths.js";
import { isRuntimeLibrary } from "../../model/input-files.js";
import type { Origin } from "../../model/origin.js";

/** For each group's name, globs over the paths of objects, archives and source files. */
export type Groups = Readonly<Record<string, readonly string[]>>;

export const NO_GROUP = "[no group]";

/** A glob may start at any folder of a path, so `drivers/*` matches `/home/me/app/drivers/uart.c`. */
function pathMatcher(glob: string, startsAnywhere: boolean): (path: string) => boolean {
  const slashed = glob.replace(/^\.\//, "");
  const [whole, end] = [globMatcher(slashed), globMatcher(`*/${slashed}`)];
  return (path) => whole(path) || (startsAnywhere ? end(path) : whole(baseName(path)));
}

/** Returns the name of the first group that matches a symbol's object, archive or source; else `NO_GROUP`. */
export function groupFinder(groups: Groups): (origin: Origin) => string {
  const names = Object.keys(groups);
  const ranker = (startsAnywhere: boolean): ((path: string) => number) => {
    const matchers = Object.values(groups).map((globs) =>
      globs.map((glob) => pathMatcher(glob, startsAnywhere)),
    );
    return oncePerValue((path: string) => {
      const tidy = tidyPath(path);
      const rank = matchers.findIndex((each) => each.some((matches) => matches(tidy)));
      return rank < 0 ? Infinity : rank;
    });
  };
  // The toolchain's paths have `src` and `lib` folders too, which a project's `src/*` does not mean.
  const [inProject, inToolchain] = [ranker(true), ranker(false)];
  return ({ object, archive, source }) => {
    const rankOf = isRuntimeLibrary(`${archive ?? ""}(${object ?? ""})`) ? inToolchain : inProject;
    const ranks = [object, archive, source].map((path) => (path === undefined ? Infinity : rankOf(path)));
    return names[Math.min(...ranks)] ?? NO_GROUP;
  };
}
