import { type Dirent, readdirSync } from "node:fs";
import { dirname, join, posix, resolve } from "node:path";
import { appendTo, groupBy, unique } from "../../util/collections.js";
import { causeOf } from "../../util/errors.js";
import { lazy, oncePerValue } from "../../util/lazy.js";
import { LIMITS } from "../../util/limits.js";
import { baseName, isAbsoluteAnywhere, tidyPath } from "../../util/paths.js";
import { type DiskFile, diskFile } from "./disk-file.js";

export interface LinkPlace {
  /** The files of the LOAD lines. */
  loads: readonly string[];
  mapPath: string;
  /** The file of the OUTPUT line. */
  outputFile?: string;
  searchFolders: readonly string[];
  warn: (message: string) => void;
}

/** How many of the link's files are tried in each folder that it may have run in. */
const PROBES = 16;

/** Finds the files that a map names, although the map does not say which folder the linker ran in. */
export class Locator {
  constructor(private readonly link: LinkPlace) {}

  find(file: string): DiskFile | "missing" | "ambiguous" {
    const path = tidyPath(file);
    const results = this.searchResults(path);
    const found = results[0] !== undefined && results.length === 1 ? diskFile(results[0]) : undefined;
    return found ?? this.inPlace(path) ?? (results.length > 1 ? "ambiguous" : "missing");
  }

  private readonly mapFolder = lazy(() => dirname(resolve(this.link.mapPath)));
  private readonly loads = lazy(() => unique(this.link.loads.map(tidyPath)));
  private readonly loadsByName = lazy(() => groupBy(this.loads(), baseName));

  /** Of the map's folder, its parents and the current folder, the one from which most paths lead to a file. */
  private readonly workingFolder = lazy(() => {
    const output = tidyPath(this.link.outputFile ?? "");
    const relative = [output, ...this.loads()].filter((path) => !isAbsoluteAnywhere(path)).slice(0, PROBES);
    const score = (folder: string): number =>
      relative.filter((path) => diskFile(resolve(folder, path))).length +
      (resolve(folder, posix.dirname(output)) === this.mapFolder() ? 0.5 : 0);
    const scored = [...withParents(this.mapFolder()), resolve()].map((folder) => ({
      folder,
      score: score(folder),
    }));
    return scored.reduce((best, next) => (next.score > best.score ? next : best)).folder;
  });

  private readonly searchedFiles = lazy(() => {
    const files = new Map<string, string[]>();
    for (const path of unique(
      this.link.searchFolders.flatMap((folder) => filesUnder(folder, this.link.warn)),
    )) {
      appendTo(files, baseName(path), path);
    }
    return files;
  });

  private inPlace(path: string): DiskFile | undefined {
    if (!isAbsoluteAnywhere(path)) return diskFile(resolve(this.workingFolder(), path));
    const output = tidyPath(this.link.outputFile ?? "");
    if (!isAbsoluteAnywhere(output)) return diskFile(path);
    // A build folder that was moved or copied has its own objects, at the same distance from the output.
    const fromOutput = posix.relative(`/${posix.dirname(output)}`, `/${path}`);
    return diskFile(resolve(this.mapFolder(), fromOutput)) ?? diskFile(path);
  }

  /** The files that share the longest ending with `path`, unless another input of the link has as good a claim. */
  private searchResults(path: string): readonly string[] {
    const name = baseName(path);
    if (!this.searchedFiles().has(name)) return [];
    const { files, loads } = this.endingsOfName(name);
    const ending = endingsOf(path).findLast((each) => files.has(each)) ?? "";
    return loads.get(ending)?.some((load) => load !== path) ? [] : (files.get(ending) ?? []);
  }

  private readonly endingsOfName = oncePerValue((name: string) => ({
    files: byEnding(this.searchedFiles().get(name) ?? []),
    loads: byEnding(this.loadsByName().get(name) ?? []),
  }));
}

function withParents(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...withParents(parent)];
}

/** `c.o`, `b/c.o` and `a/b/c.o`, for `a/b/c.o`. */
function endingsOf(path: string): string[] {
  const steps = path.split(/[\\/]/);
  return steps.map((_, count) => steps.slice(-count - 1).join("/"));
}

function byEnding(paths: readonly string[]): Map<string, string[]> {
  const index = new Map<string, string[]>();
  for (const path of paths) for (const ending of endingsOf(path)) appendTo(index, ending, path);
  return index;
}

/** Links to folders are not followed, so that a loop cannot trap the search. */
function filesUnder(root: string, warn: LinkPlace["warn"]): string[] {
  const files: string[] = [];
  const folders = [resolve(root)];
  for (const folder of folders) {
    if (files.length + folders.length > LIMITS.searchedFiles) {
      warn(`${root} holds more than ${LIMITS.searchedFiles} files, so it was not searched for objects.`);
      return [];
    }
    for (const entry of entriesOf(folder, warn))
      (entry.isDirectory() ? folders : files).push(join(folder, entry.name));
  }
  return files;
}

function entriesOf(folder: string, warn: LinkPlace["warn"]): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    warn(`${folder} cannot be searched for objects: ${causeOf(error)}.`);
    return [];
  }
}
