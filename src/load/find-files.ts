// Where a build's other files may be. Whether one belongs to the build is checked after it is read.
import { basename, dirname, extname, join } from "node:path";
import type { MapSyntax } from "../../grammars/map/syntax.js";
import { isElf } from "../formats/elf/headers.js";
import { unique } from "../util/collections.js";
import { InputError, unlessBadInput } from "../util/errors.js";
import { baseName, isAbsoluteAnywhere, tidyPath } from "../util/paths.js";
import { isMapOfOtherLinker } from "./foreign-files.js";
import { diskFile } from "./objects/disk-file.js";
import { entriesOf, isFile, MAP_FLAG_HELP, subfoldersOf } from "./read-file.js";

const ELF_EXTENSIONS = [".elf", ".axf", ".out"];
const SCRIPT_NAME = /\.(?:ld|lds|x)$|^linker\.cmd$/i;
const FOLDER_DEPTH = 8;
/** Keeps the search short in a folder that is no project, such as a home folder. */
const MOST_FOLDERS_PER_LEVEL = 20_000;
const SKIPPED_FOLDER = /^(?:\.git|node_modules|CMakeFiles)$/;
const WEB_SOURCE_MAP = /\.(?:[cm]?js|css|d\.ts)\.map$/;
const NAMES_SHOWN = 8;
/** Enough of a file to tell its format. */
const START_BYTES = 4096;

/** `named`: by their names they should be the build's. `others`: they only lie near it. */
export interface Candidates {
  named: string[];
  others: string[];
}

function withoutExtension(path: string): string {
  return join(path.slice(0, path.length - extname(path).length));
}

function filesIn(folder: string, extensions: readonly string[]): string[] {
  return entriesOf(folder).filter(
    (path) => extensions.includes(extname(path).toLowerCase()) && !WEB_SOURCE_MAP.test(path) && isFile(path),
  );
}

/** Zephyr links in passes. It leaves `zephyr_pre0.map` of a trial link, and `zephyr_final.map` as a copy of `zephyr.map`. */
function finalOnes(paths: readonly string[]): string[] {
  const isCopy = (path: string): boolean =>
    /_final\.\w+$/.test(path) && paths.includes(path.replace(/_final(?=\.\w+$)/, ""));
  return paths.filter((path) => !/_pre(?:built|\d+)\./.test(basename(path)) && !isCopy(path));
}

function startOf(path: string): Buffer {
  return unlessBadInput(() => diskFile(path)?.read(0, START_BYTES)) ?? Buffer.alloc(0);
}

/** A file for each build in these folders: its map, or else its ELF. The maps of other linkers go to `foreignMaps`. */
function buildsIn(folders: readonly string[], foreignMaps: string[]): string[] {
  const files = folders.flatMap((folder) => filesIn(folder, [".map", ...ELF_EXTENSIONS]));
  const [maps, elfs]: [string[], string[]] = [[], []];
  for (const path of files) {
    if (!/\.map$/i.test(path)) elfs.push(path);
    else (isMapOfOtherLinker(startOf(path).toString("latin1")) ? foreignMaps : maps).push(path);
  }
  // Logs are often named `.out` too.
  const programs = elfs.filter((path) => !/\.out$/i.test(path) || isElf(startOf(path)));
  return [finalOnes(maps), finalOnes(programs), maps, programs].find((found) => found.length > 0) ?? [];
}

/** The map, or failing that the ELF, of the one build in a folder or in its nearest subfolders. */
export function buildFileIn(folder: string): string {
  const foreignMaps: string[] = [];
  let level = [folder];
  for (let depth = 0; depth <= FOLDER_DEPTH && level.length <= MOST_FOLDERS_PER_LEVEL; depth++) {
    const found = buildsIn(level, foreignMaps);
    const [first, ...others] = found;
    if (first !== undefined && others.length === 0) return first;
    if (first !== undefined) {
      const names = found.slice(0, NAMES_SHOWN).join(", ") + (found.length > NAMES_SHOWN ? ", …" : "");
      throw new InputError(`${folder} holds ${found.length} builds: ${names}`, "name the one to read");
    }
    level = level.flatMap(subfoldersOf).filter((path) => !SKIPPED_FOLDER.test(basename(path)));
  }
  // Reading it gives the error that names its linker.
  if (foreignMaps[0] !== undefined) return foreignMaps[0];
  throw new InputError(`${folder} holds no map and no ELF file`, MAP_FLAG_HELP);
}

export function elfFilesBeside(mapPath: string, { output }: MapSyntax): Candidates {
  const folder = dirname(mapPath);
  const stem = withoutExtension(mapPath);
  const written = output ? [baseName(output.file)] : [];
  if (output && !isAbsoluteAnywhere(output.file))
    written.push(tidyPath(output.file), join("..", tidyPath(output.file)));
  const byStem = [...ELF_EXTENSIONS.map((extension) => stem + extension), stem];
  const named = unique([...byStem, ...written.map((path) => join(folder, path))]).filter(isFile);
  // Two builds may have one layout, so an ELF with a map of its own is not this one's.
  const isFree = (path: string): boolean => !named.includes(path) && mapsNamedAfter(path).length === 0;
  return { named, others: filesIn(folder, ELF_EXTENSIONS).filter(isFree) };
}

function mapsNamedAfter(elfPath: string): string[] {
  return [`${withoutExtension(elfPath)}.map`, `${join(elfPath)}.map`].filter(isFile);
}

export function mapFilesBeside(elfPath: string): Candidates {
  const named = mapsNamedAfter(elfPath);
  const others = finalOnes(filesIn(dirname(elfPath), [".map"])).filter((path) => !named.includes(path));
  // Maps are slow to read, so a crowd of them is not tried one by one.
  return { named, others: others.length === 1 ? others : [] };
}

/** In the build's folder and the one above, where IDEs keep them. */
export function scriptsBeside(buildPath: string): Candidates {
  const folder = dirname(buildPath);
  const scripts = [folder, join(folder, "..")]
    .flatMap(entriesOf)
    .filter((path) => SCRIPT_NAME.test(basename(path)) && isFile(path));
  const named = scripts.filter((path) => withoutExtension(path) === withoutExtension(buildPath));
  return { named, others: scripts.filter((path) => !named.includes(path)) };
}
