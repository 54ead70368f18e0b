// Finds and reads the source files that a build names. They may have moved since the link, or changed.
import { dirname, isAbsolute, join, resolve } from "node:path";
import { isToolchainSource } from "../model/places.js";
import { unlessBadInput } from "../util/errors.js";
import { lazy, oncePerValue } from "../util/lazy.js";
import { LIMITS } from "../util/limits.js";
import { isAbsoluteAnywhere } from "../util/paths.js";
import { decodeText } from "./decode-text.js";
import { isFile, readBytes, statOf } from "./read-file.js";
import { foldersUpFrom, repositoryRoot } from "./repository.js";

const C_SOURCE = /\.(?:c|cc|cpp|cxx|h|hh|hpp|ino)$/i;
/** A build must not make us print any other kind of file. */
const QUOTABLE = /\.(?:c|cc|cpp|cxx|h|hh|hpp|hxx|inc|ino|s|sx|asm|rs|ld|lds|x)$/i;
/** Debug data must not make us contact a Windows share. */
const NETWORK_PATH = /^[\\/]{2}/;
/** How far above the build's folder its sources are looked for, outside a repository. */
const LEVELS_UP = 4;

function isUnchanged(path: string, buildFile: string): boolean {
  return (statOf(path)?.mtimeMs ?? Infinity) <= (statOf(buildFile)?.mtimeMs ?? 0);
}

/** The text of a file that an ELF's debug data names in full, unless it is absent or has changed since the link. */
export function readSource(path: string, elfPath: string): string | undefined {
  const isAtHand = isAbsolute(path) && C_SOURCE.test(path) && !NETWORK_PATH.test(path) && isFile(path);
  if (!isAtHand || !isUnchanged(path, elfPath)) return undefined;
  return unlessBadInput(() => readBytes(path, LIMITS.textFileBytes).toString("latin1"));
}

function searchFolders(buildFile: string): string[] {
  const above = foldersUpFrom(dirname(buildFile));
  const root = repositoryRoot(dirname(buildFile));
  const levels = root === undefined ? LEVELS_UP : above.indexOf(root);
  return [...above.slice(0, levels + 1), resolve("."), repositoryRoot(".") ?? resolve(".")];
}

/**
 * Gives the full path, on this machine, of a file that the build names. The name may be relative to a folder that
 * is not known, or come from a container, so the longest end of it that exists near the build counts.
 */
export function sourceLocator(buildFile: string): (named: string) => string | undefined {
  const folders = lazy(() => searchFolders(buildFile));
  return oncePerValue((named: string) => {
    if (isAbsolute(named) && !NETWORK_PATH.test(named) && isFile(named)) return named;
    if (isToolchainSource(named)) return undefined;
    const steps = named.split(/[\\/]+/);
    for (let first = isAbsoluteAnywhere(named) ? 1 : 0; first < steps.length; first++) {
      const found = folders()
        .map((folder) => join(folder, ...steps.slice(first)))
        .find(isFile);
      if (found !== undefined) return found;
    }
    return undefined;
  });
}

/**
 * Gives a line of a file that the build names. Where the file may not be the one that was compiled, the line must
 * hold a name from `subject`: no line is better than a wrong one.
 */
export function lineReader(
  buildFile: string,
): (file: string, line: number, subject: string) => string | undefined {
  const locate = sourceLocator(buildFile);
  const linesOf = oncePerValue((path: string) =>
    unlessBadInput(() => decodeText(readBytes(path, LIMITS.textFileBytes), path).text.split(/\r\n?|\n/)),
  );
  const namesIn = (text: string): string[] => text.match(/[A-Za-z_]\w*/g) ?? [];
  return (file, line, subject) => {
    const path = QUOTABLE.test(file) ? locate(file) : undefined;
    if (path === undefined) return undefined;
    const text = linesOf(path)?.[line - 1]?.replace(/\s+/g, " ").trim();
    if (!text) return undefined;
    const isSure = path === resolve(file) && isUnchanged(path, buildFile);
    // Parameter types and template arguments, such as `int`, are on too many lines.
    const wanted = namesIn(subject.replace(/(?<=\w)[(<].*/, ""));
    return isSure || namesIn(text).some((name) => wanted.includes(name)) ? text : undefined;
  };
}
