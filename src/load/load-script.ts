import type { MapSyntax } from "../../grammars/map/syntax.js";
import type { ElfFile } from "../formats/elf/elf-file.js";
import { type LinkerScript, readLinkerScript, type ScriptOptions } from "../formats/script/linker-script.js";
import { contains, type Placement, placementsOfElf, placementsOfMap } from "../model/layout/placement.js";
import { scriptSectionFor } from "../model/layout/script-section.js";
import { isOrphan, scriptSymbolsOf } from "../model/map-queries.js";
import { InputError, unlessBadInput } from "../util/errors.js";
import { oncePerValue } from "../util/lazy.js";
import { hex } from "../util/numbers.js";
import { readText } from "./decode-text.js";
import { scriptsBeside } from "./find-files.js";
import { notAScript } from "./foreign-files.js";
import { statOf } from "./read-file.js";

export interface LinkedFiles {
  /** The map's, or else the ELF's. */
  path: string;
  /** @internal */
  map?: MapSyntax;
  /** @internal */
  elf?: ElfFile;
}

export type LoadScriptOptions = Omit<ScriptOptions, "readText"> & { encoding?: string };

const MOST_SCRIPTS_TRIED = 16;
/** Checking out or copying a project gives its files slightly different times. */
const COPY_SLACK_MS = 60_000;

/** Reads a GNU ld script and the files that it includes. */
export function loadScript(path: string, { encoding, ...options }: LoadScriptOptions = {}): LinkerScript {
  const textOf = oncePerValue((file: string) => readText(file, encoding));
  try {
    return readLinkerScript(path, { ...options, readText: textOf });
  } catch (error) {
    throw notAScript(textOf(path), path) ?? error;
  }
}

function filledSections({ map, elf }: LinkedFiles): Placement[] {
  return (map ? placementsOfMap(map, elf) : elf ? placementsOfElf(elf) : []).filter(({ size }) => size > 0);
}

/** The first sign that the build was not linked with this script. */
function differenceOf(script: LinkerScript, files: LinkedFiles): string | undefined {
  const { map } = files;
  const regions = new Map((map?.regions ?? script.regions).map((region) => [region.name, region]));
  // With DEFINED, an object or an option may have given the link other sizes.
  for (const { name, origin, length } of script.assumedUndefined.length > 0 ? [] : script.regions) {
    const linked = regions.get(name);
    if (linked?.origin !== origin || linked.length !== length)
      return `its region ${name} differs from the one in the map`;
  }
  for (const { name, address, map: listed } of filledSections(files)) {
    const declared = scriptSectionFor(script, name);
    if (listed && declared?.inputs.length && isOrphan(listed))
      return `it places ${name}, but the script of the link did not`;
    const region = regions.get(declared?.region ?? "");
    if (!region || contains(region, address)) continue;
    const overflows =
      map && address >= region.origin && !map.regions.some(({ origin }) => origin === address);
    if (!overflows) return `it puts ${name} in ${region.name}, but the link put it at ${hex(address)}`;
  }
  return undefined;
}

/** A script that was not named must account for the whole build, and not merely fail to contradict it. */
function explains(script: LinkerScript, files: LinkedFiles): boolean {
  const sections = filledSections(files).filter(({ map }) => !map || !isOrphan(map));
  const declared = sections.filter(({ name }) => scriptSectionFor(script, name)).length;
  // An ELF alone does not show which sections are orphans.
  const isWhole = files.map ? declared === sections.length : declared > 0.75 * sections.length;
  return isWhole && declared > 0 && differenceOf(script, files) === undefined;
}

function loadFor(path: string, { map }: LinkedFiles, options: LoadScriptOptions): LinkerScript {
  const script = loadScript(path, options);
  if (!map || script.unknownRegions.length === 0) return script;
  // The map shows what --defsym gave the link.
  const symbols = Object.fromEntries(
    [...scriptSymbolsOf(map)].filter(([, value]) => Number.isSafeInteger(value)),
  );
  return loadScript(path, { ...options, symbols });
}

export function loadGivenScript(path: string, files: LinkedFiles, options: LoadScriptOptions): LinkerScript {
  const script = loadFor(path, files, options);
  const difference = differenceOf(script, files);
  if (difference === undefined) return script;
  throw new InputError(
    `${path} is not the script that ${files.path} was linked with: ${difference}`,
    "link again, or leave out --script",
  );
}

/** The one script near the build that explains it, and has not been edited since the link. */
export function findScript(files: LinkedFiles, options: LoadScriptOptions): LinkerScript | undefined {
  const linkedAt = statOf(files.path)?.mtimeMs ?? Infinity;
  const fitting = (paths: readonly string[]): LinkerScript[] =>
    paths
      .filter((path) => (statOf(path)?.mtimeMs ?? 0) < linkedAt + COPY_SLACK_MS)
      .flatMap((path) => unlessBadInput(() => loadFor(path, files, options)) ?? [])
      .filter((script) => explains(script, files));
  const { named, others } = scriptsBeside(files.path);
  const [own] = fitting(named);
  if (own ?? others.length > MOST_SCRIPTS_TRIED) return own;
  const scripts = fitting(others);
  const outermost = scripts.filter(({ path }) => !scripts.some((other) => other.files.includes(path, 1)));
  return outermost.length === 1 ? outermost[0] : undefined;
}
