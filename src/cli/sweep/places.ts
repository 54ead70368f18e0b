// From the build command and the current folder to the files that a sweep must copy.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { isFile, isFolder } from "../../load/read-file.js";
import { isBulk, type Listing, listInto, namesIn } from "./listing.js";
import { isWithin, realPathOf } from "./paths.js";

export interface Project {
  /** Real paths, none inside another. One may be a file, or a build folder that does not exist yet. */
  places: string[];
  /** Other names of the places, through symbolic links, each with its real path. */
  aliases: Map<string, string>;
  /** Everything in the places, but for the contents of `bulk`. */
  entries: Listing;
  /** Large folders in the places, which the build gets read-only where that is possible. */
  bulk: Set<string>;
  /** A makefile has a variable of its own by the name of GCC's COMPILER_PATH, so the sweep must not set that. */
  usesCompilerPath?: boolean;
}

const SYSTEM = /^\/(?:usr(?!\/(?:local\/)?src\/)|s?bin|lib\w*|etc|dev|proc|sys|nix|snap)(?:\/|$)/;
const BUILD_FILE =
  /^(?:(?:GNU)?makefile.*|CMake(?:Lists|Cache)\.txt|SConstruct)$|\.(?:mk|mak|cmake|ninja|sh|ini)$/i;
const BUILD_OUTPUT = /^(?:CMakeCache\.txt|build\.options\.json)$|\.(?:o|obj|elf|hex)$/;
const UPWARD_PATH = /(?<![\w.])\.\.(?:\/[\w.+-]+)*(?![\w.])/g;
const ABSOLUTE_PATH = /(?<=[\s="'])(?:\/[\w.+-]+){2,}/g;
/** After `cd build`, `..` is the project itself. */
const COMMENT_OR_CD = /(?:#|\bcd |\bcmake ).*/g;

function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

function holds(folder: string, ...kinds: RegExp[]): boolean {
  return namesIn(folder).some((name) => kinds.some((kind) => kind.test(name)));
}

/** Too wide to be one project's, or a part of the system or a toolchain, which a build only reads. */
function isShared(path: string): boolean {
  const isWide = [homedir(), tmpdir(), "/tmp"].some((folder) => isWithin(realPathOf(folder), path));
  return isWide || SYSTEM.test(path) || existsSync(join(path, "lib/gcc"));
}

function repositoryOf(folder: string): string | undefined {
  if (isShared(folder)) return undefined;
  return existsSync(join(folder, ".git")) ? folder : repositoryOf(dirname(folder));
}

/** The parts of the command that may be paths: `build`, `-Bbuild`, `OUT=build`, and the words of `sh -c`. */
function pathsIn(command: readonly string[]): string[] {
  const words = command.flatMap((word, index) =>
    /^-\w*c$/.test(command[index - 1] ?? "")
      ? (word.match(/(?:"[^"]*"|'[^']*'|[^\s;&|])+/g) ?? []).map((part) => part.replace(/["']/g, ""))
      : [word],
  );
  return words.map((word) => word.replace(/^[^/]*=|^-[BCS](?=.)/, "")).filter((word) => /^[^-]/.test(word));
}

class PlaceFinder {
  readonly project: Project = { places: [], aliases: new Map(), entries: new Map(), bulk: new Set() };
  /** The folders that the build may start in. */
  private readonly starts = new Set<string>();

  /** @param wanted folders that are copied in any case */
  constructor(
    private readonly cwd: string,
    private readonly wanted: readonly string[],
  ) {}

  add(spelling: string): void {
    const path = realPathOf(spelling);
    const { places, aliases, entries } = this.project;
    if (path !== spelling) aliases.set(spelling, path);
    if (places.some((place) => isWithin(path, place))) return;
    this.project.places = [...places.filter((place) => !isWithin(place, path)), path];
    for (const each of listInto(entries, path, this.setsAside)) {
      if (entries.get(each)?.isSymbolicLink()) this.addLinkTarget(each);
      else if (BUILD_FILE.test(basename(each))) this.addNeighbours(each, false);
    }
  }

  addStart(spelling: string): void {
    const folder = realPathOf(spelling);
    this.add(spelling);
    if (this.starts.has(folder)) return;
    this.starts.add(folder);
    for (const name of namesIn(folder).filter((each) => BUILD_FILE.test(each))) {
      this.addNeighbours(join(folder, name), true);
      const text = textOf(join(folder, name));
      const source = /^CMAKE_HOME_DIRECTORY:INTERNAL=(.+)$/m.exec(text)?.[1];
      if (source !== undefined && isFolder(source)) this.addStart(source);
      for (const path of new Set(text.match(ABSOLUTE_PATH)))
        if (holds(path, BUILD_OUTPUT) && !isShared(path)) this.add(path);
    }
  }

  addArgument(word: string): void {
    const path = resolve(this.cwd, word);
    const folder = isFile(path) && BUILD_FILE.test(basename(path)) ? dirname(path) : path;
    if (isShared(realPathOf(folder))) return;
    const isUnused = isFolder(path) ? namesIn(path).length === 0 : !existsSync(path);
    // Such as the folder where Arduino keeps its compiled cores.
    const isCache = namesIn(path).some((name) => holds(join(path, name), BUILD_OUTPUT, /\.a$/));
    if (holds(folder, BUILD_FILE, BUILD_OUTPUT, /\.ino$/)) this.addStart(folder);
    else if (isAbsolute(word) ? isUnused || isCache : !isUnused) this.add(path);
  }

  private readonly setsAside = (folder: string): boolean => {
    const isSetAside = isBulk(folder) && ![this.cwd, ...this.wanted].some((path) => isWithin(path, folder));
    if (isSetAside) this.project.bulk.add(folder);
    return isSetAside;
  };

  private addLinkTarget(link: string): void {
    const target = existsSync(link) ? realpathSync(link) : undefined;
    if (target !== undefined && !isShared(target)) this.add(target);
  }

  /** What a build file names as `../x`. Only the files that the build starts with may bring in a whole parent. */
  private addNeighbours(file: string, isStart: boolean): void {
    const text = textOf(file);
    if (text.includes("$(COMPILER_PATH)")) this.project.usesCompilerPath = true;
    for (const path of new Set(text.replace(COMMENT_OR_CD, "").match(UPWARD_PATH))) {
      const [, ups = "", name = ""] = /^((?:\.\.(?:\/|$))+)([^/]*)/.exec(path) ?? [];
      for (const base of new Set([dirname(file), this.cwd])) {
        const [parent, neighbour] = [resolve(base, ups), resolve(base, ups, name)];
        if (!existsSync(resolve(base, path))) continue;
        const needsParent = neighbour === parent || isFile(neighbour);
        if (needsParent && isStart && !isShared(parent)) this.add(parent);
        else if (!isWithin(base, neighbour) && !isShared(neighbour)) this.add(neighbour);
      }
    }
  }
}

/** @param folders from `--copy`; they are copied instead of the repository */
export function findProject(command: readonly string[], cwd: string, folders: readonly string[]): Project {
  const finder = new PlaceFinder(cwd, folders.map(realPathOf));
  const repository = folders.length === 0 ? repositoryOf(cwd) : undefined;
  if (repository !== undefined) finder.add(repository);
  for (const folder of folders) finder.add(resolve(folder));
  if (!isShared(cwd) || holds(cwd, /^(?:(?:GNU)?makefile|CMakeLists\.txt)$/i)) {
    finder.addStart(cwd);
    // The shell's name for it, which CMake writes into its cache.
    const { PWD = cwd } = process.env;
    if (realPathOf(PWD) === cwd) finder.add(PWD);
  }
  for (const word of pathsIn(command)) finder.addArgument(word);
  return finder.project;
}
