import type { MapSyntax } from "../../grammars/map/syntax.js";
import { readDebugInfo } from "../formats/debug/read-debug-info.js";
import { ElfFile } from "../formats/elf/elf-file.js";
import { isElf } from "../formats/elf/headers.js";
import { ElfType } from "../formats/elf/records.js";
import { buildFirmware } from "../model/build-firmware.js";
import type { Firmware } from "../model/firmware.js";
import { NO_OBJECT_FILES } from "../model/object-files.js";
import { InputError } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import { LIMITS } from "../util/limits.js";
import { bareName } from "../util/paths.js";
import { buildFileIn, type Candidates, elfFilesBeside, mapFilesBeside } from "./find-files.js";
import { findScript, type LinkedFiles, loadGivenScript } from "./load-script.js";
import { openObjectFiles } from "./objects.js";
import { diskFile } from "./objects/disk-file.js";
import { displayPath, isFolder, MAP_FLAG_HELP, readBytes, STANDARD_INPUT } from "./read-file.js";
import { readMap } from "./read-map.js";
import { elfDifference } from "./same-build.js";
import { readSource } from "./source-files.js";

export interface LoadOptions {
  /** The build's ELF file, or false for none. By default, the one beside the map. */
  elf?: string | false;
  /** The build's linker script, or false for none. By default, one near the map that fits it. */
  script?: string | false;
  /** Folders to search for files that the script includes. */
  searchPaths?: string[];
  /** Folders that hold the object files and archives, when they have moved since the link. */
  objects?: string[];
  /** The AVR chip, where the inputs do not name it. */
  mcu?: string;
  /** The code page of a text file that is neither UTF-8 nor UTF-16. */
  encoding?: string;
}

/** A build's main file, already read. */
export interface BuildFile {
  path: string;
  /** @internal */
  bytes: Buffer;
}

/** @param build a file, a folder that holds one build, or `-` for standard input */
export function readBuildFile(build: string): BuildFile {
  const path = isFolder(build) ? buildFileIn(build) : build;
  const file = diskFile(path);
  const isLargeElf = !!file && file.size > LIMITS.textFileBytes && isElf(file.read(0, 4));
  return { path, bytes: readBytes(path, isLargeElf ? LIMITS.binaryFileBytes : LIMITS.textFileBytes) };
}

function readElf({ path, bytes }: BuildFile): ElfFile {
  const elf = new ElfFile(bytes, displayPath(path));
  if (elf.header.type === ElfType.relocatable) {
    throw new InputError(
      `${elf.path} is an object file, not a linked build`,
      "give the map or the ELF file of the program",
    );
  }
  if (elf.sections.length === 0)
    throw new InputError(
      `${elf.path} has no section headers`,
      "give the ELF file as the linker wrote it, or the map",
    );
  elf.namedSymbols();
  return elf;
}

/** The first candidate that `accept` does not refuse. If there is none, says why the likeliest was left out. */
function firstFitting<T>(
  { named, others }: Candidates,
  accept: (file: BuildFile) => T,
  warnings: string[],
): T | undefined {
  let refusal: string | undefined;
  for (const path of [...named, ...others]) {
    try {
      return accept(readBuildFile(path));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (named.includes(path)) refusal ??= error.message;
    }
  }
  if (refusal !== undefined) warnings.push(`${refusal}; it was left out`);
  return undefined;
}

function requireSameBuild(map: MapSyntax, elf: ElfFile, stale: string, other: string): void {
  const difference = elfDifference(map, elf);
  if (difference === undefined) return;
  throw new InputError(
    `${stale} is stale: it is not from the same link as ${other} (${difference})`,
    "link again, so that both files are new",
  );
}

function startingFromMap({ path, bytes }: BuildFile, options: LoadOptions, warnings: string[]): LinkedFiles {
  const read = readMap(bytes, path, options.encoding);
  const { map } = read;
  warnings.push(...read.warnings);
  const accept = (file: BuildFile): ElfFile => {
    const elf = readElf(file);
    requireSameBuild(map, elf, elf.path, displayPath(path));
    return elf;
  };
  if (typeof options.elf === "string") return { path, map, elf: accept(readBuildFile(options.elf)) };
  if (options.elf === false || path === STANDARD_INPUT) return { path, map };
  return { path, map, elf: firstFitting(elfFilesBeside(path, map), accept, warnings) };
}

function startingFromElf(file: BuildFile, options: LoadOptions, warnings: string[]): LinkedFiles {
  const elf = readElf(file);
  const accept = ({ path, bytes }: BuildFile): LinkedFiles => {
    const read = readMap(bytes, path, options.encoding);
    requireSameBuild(read.map, elf, path, elf.path);
    warnings.push(...read.warnings);
    return { path, map: read.map, elf: options.elf === false ? undefined : elf };
  };
  const withMap =
    file.path === STANDARD_INPUT ? undefined : firstFitting(mapFilesBeside(file.path), accept, warnings);
  if (withMap) return withMap;
  if (options.elf === false)
    throw new InputError(`--no-elf needs a map, and there is none beside ${elf.path}`, MAP_FLAG_HELP);
  return { path: file.path, elf };
}

/** A failed link leaves no ELF. One that we found under another name may be a fixed sibling with the same layout. */
function provesSuccess({ path, map, elf }: LinkedFiles, options: LoadOptions): boolean {
  if (!elf) return false;
  const names = [path, map?.output?.file ?? ""].map(bareName);
  return typeof options.elf === "string" || names.includes(bareName(elf.path));
}

export function firmwareOf(file: BuildFile, options: LoadOptions): Firmware {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const files = (isElf(file.bytes) ? startingFromElf : startingFromMap)(file, options, warnings);
  const { path, map, elf } = files;
  if (elf?.namedSymbols().length === 0)
    warn(`${elf.path} is stripped: it gives the sections, but no symbols`);
  const missingFolder = options.objects?.find((folder) => !isFolder(folder));
  if (missingFolder !== undefined) throw new InputError(`--objects ${missingFolder} is not a folder`);

  const givenScript = typeof options.script === "string" ? options.script : undefined;
  const inputs: Firmware["inputs"] = { map: map && displayPath(path), elf: elf?.path, script: givenScript };
  const script = lazy(() => {
    const scriptOptions = { searchPaths: options.searchPaths, encoding: options.encoding };
    if (givenScript !== undefined) return loadGivenScript(givenScript, files, scriptOptions);
    const found =
      options.script === false || path === STANDARD_INPUT ? undefined : findScript(files, scriptOptions);
    inputs.script = found?.path;
    return found;
  });
  const debug = lazy(() => elf && readDebugInfo(elf, warn));
  const objects = map
    ? openObjectFiles({ map, mapPath: path, searchFolders: options.objects ?? [], warn })
    : NO_OBJECT_FILES;
  const source = (named: string): string | undefined => elf && readSource(named, elf.path);
  const hasLinked = provesSuccess(files, options);
  return buildFirmware(
    { inputs, hasLinked, map, elf, debug, script, objects, source, warnings },
    options.mcu,
  );
}

/**
 * Reads a build, with whichever of its other files lie beside it. Throws an InputError for unusable input.
 * @param build a map, an ELF file, a folder that holds one build, or `-` for standard input
 */
export function loadFirmware(build: string, options: LoadOptions = {}): Firmware {
  return firmwareOf(readBuildFile(build), options);
}
