// Folders go in, and out comes everything in them, with its size and time.
import { existsSync, lstatSync, readdirSync, type Stats } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../util/errors.js";
import { grouped } from "../../util/numbers.js";

/** By path, a folder before its contents. */
export type Listing = Map<string, Stats>;

const MOST_FILES = 300_000;
const PACKAGES_OR_HISTORY = /\/(?:node_modules|\.git\/(?:modules\/.+\/)?objects)$/;

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function lstatOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

/** Large, and only read by a build: npm's packages, Git's history, a Python environment or a toolchain. */
export function isBulk(folder: string): boolean {
  return (
    PACKAGES_OR_HISTORY.test(folder) ||
    ["pyvenv.cfg", "lib/gcc"].some((sign) => existsSync(join(folder, sign)))
  );
}

/** Adds what is at `path` to `entries`, without following links. Returns the paths that were new. */
export function listInto(
  entries: Listing,
  path: string,
  skipsContents?: (folder: string) => boolean,
): string[] {
  const added: string[] = [];
  const waiting = [path];
  for (const each of waiting) {
    const stats = entries.has(each) ? undefined : lstatOf(each);
    if (!stats) continue;
    entries.set(each, stats);
    added.push(each);
    if (stats.isDirectory() && !skipsContents?.(each))
      for (const name of namesIn(each)) waiting.push(join(each, name));
    if (waiting.length > MOST_FILES) {
      throw new InputError(
        `${path} holds more than ${grouped(MOST_FILES)} files, which is too many to copy`,
        "run the sweep in the project's own folder, and name each folder that the build needs with --copy",
      );
    }
  }
  return added;
}

export function listingOf(paths: readonly string[], skipped?: ReadonlySet<string>): Listing {
  const entries: Listing = new Map();
  for (const path of paths) listInto(entries, path, (folder) => skipped?.has(folder) ?? false);
  return entries;
}
