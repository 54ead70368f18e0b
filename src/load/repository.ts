// Finds the root of the Git repository that holds a folder.
import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { statOf } from "./read-file.js";

/** The folder and those above it, the nearest first. */
export function foldersUpFrom(start: string): string[] {
  const folder = resolve(start);
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** In a worktree and in a submodule `.git` is a file. A submodule's files belong to the repository around it. */
function isRoot(folder: string): boolean {
  const git = join(folder, ".git");
  const stats = statOf(git);
  if (!stats?.isFile()) return stats?.isDirectory() ?? false;
  try {
    return !/[\\/]modules[\\/]/.test(readFileSync(git, "utf8"));
  } catch {
    return false;
  }
}

export function repositoryRoot(start: string): string | undefined {
  return foldersUpFrom(start).find(isRoot);
}
