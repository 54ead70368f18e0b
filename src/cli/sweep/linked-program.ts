// From the calls that one build made to its program, loaded and confirmed to have the variant's flags.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { basename, join, parse, resolve } from "node:path";
import { firmwareOf } from "../../load/load-firmware.js";
import { statOf } from "../../load/read-file.js";
import type { Firmware } from "../../model/firmware.js";
import { isDriverTemporary, isLtoTemporary, isRuntimeLibrary } from "../../model/input-files.js";
import { unique } from "../../util/collections.js";
import { InputError, unlessBadInput } from "../../util/errors.js";
import { listed } from "../../util/lists.js";
import type { Call, Job, Link } from "./job.js";
import { isWithin, realPathOf } from "./paths.js";

export interface Program extends Link {
  /** The linker's output, in the copy. */
  path: string;
}

/** Zephyr links in passes. */
const TRIAL_LINK = /_pre(?:built|\d)\.elf$/;

const OF_TOOLCHAIN = /\/lib\/(?:gcc|clang)\/|\/crt\w*\.o$/;

/** The last link of each program. */
export function programsOf(calls: readonly Call[]): Program[] {
  const programs = calls.flatMap(({ link, outputs: [path = ""] }) => (link ? [{ ...link, path }] : []));
  return [...new Map(programs.map((program) => [program.path, program])).values()];
}

/** @param name the file's name, with or without its extension and the folders before it */
export function programsNamed(programs: readonly Program[], name: string | undefined): Program[] {
  if (name === undefined) return programs.filter(({ path }) => !TRIAL_LINK.test(path));
  const end = join("/", name);
  return programs.filter(
    ({ path }) => path.endsWith(end) || join(parse(path).dir, parse(path).name).endsWith(end),
  );
}

/** Undefined where a failed link left no map that can be read. */
export function loadProgram(program: Program, mcu: string | undefined, { work }: Job): Firmware | undefined {
  const { cwd, path, map, elf, scripts, searchPaths, succeeded } = program;
  if (!existsSync(map)) return undefined;
  // As if the map were where the linker ran, since its paths start there.
  const file = { path: join(cwd, `${parse(path).name}.map`), bytes: readFileSync(map) };
  // Beside the date of an old map there, every object would seem to have changed since the link.
  if (isWithin(file.path, work)) rmSync(file.path, { force: true });
  const load = (elfFile: string | false): Firmware => {
    const withScript = (script: string | undefined): Firmware => {
      const firmware = firmwareOf(file, { elf: elfFile, script, searchPaths, mcu });
      firmware.script();
      return firmware;
    };
    return (scripts.length === 1 && unlessBadInput(() => withScript(scripts[0]))) || withScript(undefined);
  };
  if (succeeded) return load(elf);
  const failed = unlessBadInput(() => load(false));
  return (failed && overflows(failed) && unlessBadInput(() => load(elf))) || failed;
}

export function overflows({ regions }: Firmware): boolean {
  return regions.some(({ free }) => free < 0);
}

/** Why the program is not one of this variant. The compiler records its level in the debug data. */
export function missedFlags(
  firmware: Firmware,
  calls: readonly Call[],
  { variant }: Job,
): string | undefined {
  if (!calls.some(({ noLtoCount }) => noLtoCount !== undefined))
    return "the build compiled no C or C++ file with the variant's flags";
  if (firmware.lto !== variant.lto)
    return variant.lto
      ? "the link did not use LTO"
      : "the link used LTO, for objects that were not built again";
  const producers = [...(firmware.debug()?.producers().values() ?? [])];
  const levels = producers.flatMap((producer) => producer.match(/(?<= -)O\w*/g)?.at(-1) ?? []);
  return levels.length === 0 || levels.includes(variant.level)
    ? undefined
    : `no file of the program was compiled with -${variant.level}`;
}

/** Names the project's objects and libraries that are the same in every variant. */
export function prebuiltNotes(
  { map }: Firmware,
  { cwd }: Program,
  calls: readonly Call[],
  job: Job,
): string[] {
  const compiled = new Set(calls.flatMap(({ outputs }) => outputs));
  const startTime = statOf(join(job.folder, "job.json"))?.mtimeMs ?? 0;
  const used = new Set(map?.archiveMembers.map(({ file }) => file.replace(/\([^()]*\)$/, "")));
  const isPrebuilt = (file: string): boolean => {
    const path = realPathOf(resolve(cwd, file));
    if (OF_TOOLCHAIN.test(file) || isRuntimeLibrary(`${file}()`)) return false;
    if (used.has(file)) return (statOf(path)?.mtimeMs ?? Infinity) < startTime;
    return (
      /\.o(?:bj)?$/.test(file) && !isLtoTemporary(file) && !isDriverTemporary(file) && !compiled.has(path)
    );
  };
  const names = unique(map?.loads ?? []).filter(isPrebuilt);
  return names.length > 0
    ? [
        `The build did not compile these, so they do not have the variants' flags: ${listed(names.map((name) => basename(name)))}.`,
      ]
    : [];
}

export function severalPrograms(
  programs: readonly Program[],
  name: string | undefined,
  { mirror }: Job,
): InputError {
  const names = programs.map(({ path }) => basename(path));
  const shown =
    unique(names).length === names.length ? names : programs.map(({ path }) => path.slice(mirror.length));
  return new InputError(
    name === undefined
      ? `the build links ${programs.length} programs: ${listed(shown, 20)}`
      : `--program ${name} must name exactly one of the programs that the build links: ${listed(shown, 20)}`,
    `name one, such as --program ${shown.at(-1) ?? ""}`,
  );
}
