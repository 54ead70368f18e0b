// A finding goes in, and its place as a path from the repository's root comes out.
import { dirname, isAbsolute, relative, resolve } from "node:path";
import type { SourceLocation } from "../../formats/debug/debug-info.js";
import { repositoryRoot } from "../../load/repository.js";
import { sourceLocator } from "../../load/source-files.js";
import type { Finding } from "../../model/findings.js";
import type { Check } from "./types.js";

/**
 * A finding without a place in the source gets the build's file.
 * @param fallbackRoot for a checkout without `.git`
 */
export function repositoryPlaces(
  { inputs }: Check,
  fallbackRoot: string,
): (finding: Finding) => SourceLocation {
  const buildFile = inputs.map ?? inputs.elf ?? "";
  const root = repositoryRoot(".") ?? repositoryRoot(dirname(buildFile)) ?? fallbackRoot;
  const locate = sourceLocator(buildFile);
  return ({ location }) => {
    const { file, line } = location ?? { file: resolve(buildFile) };
    const path = locate(file) ?? file;
    const inside = isAbsolute(path) ? relative(root, path) : path;
    return { file: (inside.startsWith("..") ? path : inside).replaceAll("\\", "/"), line };
  };
}
