// Paths on this machine, as the parts of a sweep need them.
import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

/** `path` is `folder`, or lies in it. */
export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith("/") ? folder : `${folder}/`);
}

/** Without symbolic links. The end of the path need not exist. */
export function realPathOf(path: string): string {
  const absolute = resolve(path);
  try {
    return realpathSync(absolute);
  } catch {
    return join(realPathOf(dirname(absolute)), basename(absolute));
  }
}

/** One word for `sh`. */
export function quoted(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}
