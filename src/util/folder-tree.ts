// Items with a folder go in, and the tree of those folders comes out.
import { groupBy } from "./collections.js";
import { oncePerValue } from "./lazy.js";
import { tidyPath } from "./paths.js";

export interface Folder<T> {
  /** From its parent. A chain of folders that hold nothing else is one name, such as `lib/usb/class`. */
  name: string;
  path: string;
  /** Those of its subfolders too. */
  items: T[];
  /** Where it has subfolders, its own items are in one more, which is named `OWN_FILES`. */
  folders: Folder<T>[];
}

export const OWN_FILES = "[own files]";
/** Deeper folders count for the one at this depth. */
const DEEPEST = 64;

interface Branch<T> {
  steps: string[];
  items: T[];
}

export function folderOf(path: string): string {
  return /^[\\/][^\\/]*$/.test(path) ? "/" : tidyPath(`${path}/..`);
}

function pathOf(steps: readonly string[]): string {
  return steps.join("/") || "/";
}

/** The branches share their first `depth` steps, and the one after. */
function folderAt<T>(branches: readonly Branch<T>[], depth: number): Folder<T> {
  const steps = branches[0]?.steps ?? [];
  let end = depth + 1;
  while (end < steps.length && branches.every((branch) => branch.steps[end] === steps[end])) end++;
  return {
    name: pathOf(steps.slice(depth, end)),
    path: pathOf(steps.slice(0, end)),
    items: branches.flatMap(({ items }) => items),
    folders: branches.length > 1 ? foldersBelow(branches, end) : [],
  };
}

function foldersBelow<T>(branches: readonly Branch<T>[], depth: number): Folder<T>[] {
  return [...groupBy(branches, ({ steps }) => steps[depth])].map(([step, same]) =>
    step === undefined ? { ...folderAt(same, depth - 1), name: OWN_FILES } : folderAt(same, depth),
  );
}

/** @param pathFor a tidy path, or a label such as `[fill]` */
export function folderTree<T>(items: readonly T[], pathFor: (item: T) => string): Folder<T>[] {
  const cut = oncePerValue((path: string) => path.replace(/\/$/, "").split("/", DEEPEST).join("/"));
  const branches = [...groupBy(items, (item) => cut(pathFor(item)))].map(([path, same]) => ({
    steps: path.split("/"),
    items: same,
  }));
  // All absolute paths share `/`, which would only indent them.
  return foldersBelow(branches, 0).flatMap((folder) =>
    folder.path === "/" && folder.folders.length > 0
      ? folder.folders.map((each) => ({ ...each, name: each.path }))
      : [folder],
  );
}
