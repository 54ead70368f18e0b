// Options that several commands share.
import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { CONFIG_FILE, findConfig, loadConfig } from "../load/load-config.js";
import type { LoadOptions } from "../load/load-firmware.js";
import type { Config } from "../model/config.js";
import { AMOUNT_EXAMPLES, parseAmount } from "../util/amount.js";
import { InputError } from "../util/errors.js";

export interface BuildFlags extends Omit<LoadOptions, "searchPaths"> {
  libraryPath?: string[];
}

export interface ConfigFlags {
  survive?: string[];
  config?: string | false;
}

export const BUILD_ARGUMENT = "a map, an ELF file, a folder that holds one build, or - for standard input";

/** For an option that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Also takes `a,b`. A comma inside brackets is part of a C++ name or of a glob. */
function collectNames(text: string, earlier: string[] = []): string[] {
  const names = [""];
  let depth = 0;
  for (const character of text) {
    if ("<([".includes(character)) depth++;
    else if (">)]".includes(character)) depth--;
    names.push(...(character === "," && depth === 0 ? [""] : [`${names.pop() ?? ""}${character}`]));
  }
  const given = names.map((name) => name.trim()).filter(Boolean);
  if (given.length === 0) throw new InvalidArgumentError("It must name a symbol or a section.");
  return [...earlier, ...given];
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(text);
}

/** For a repeatable `REGION=LIMIT` option, which also takes `FLASH=60K,RAM=8K`. */
export function regionLimit(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const limits = text.split(/,\s*(?=[^,=]+=)/).map((part): [string, string] => {
    const [, region, limit] = /^([^=]+)=(.*)$/.exec(part) ?? [];
    if (region === undefined || limit === undefined || !parseAmount(limit))
      throw new InvalidArgumentError(`It must be REGION=LIMIT, where LIMIT is ${AMOUNT_EXAMPLES}.`);
    return [region.trim(), limit.trim()];
  });
  return { ...earlier, ...Object.fromEntries(limits) };
}

/** The config that `--config` names, or else the one nearest to the build. */
export function configFor({ config }: ConfigFlags, buildFile: string | undefined): Config | undefined {
  const path = config === false ? undefined : (config ?? findConfig(buildFile ?? "."));
  return path === undefined ? undefined : loadConfig(path);
}

export function addConfigOptions(command: Command): void {
  command
    .option(
      "--survive <glob>",
      "these symbols or sections must be read from flash (a,b or repeated)",
      collectNames,
    )
    .option("--config <file>", `the config (default: the nearest ${CONFIG_FILE})`)
    .option("--no-config", "do not look for a config");
}

export function addScriptOptions(command: Command): void {
  command
    .option("-L, --library-path <dir>", "look here for files that the script includes (repeatable)", collect)
    .option("--encoding <name>", "the code page of maps and scripts, if they are not Unicode");
}

export function addBuildOptions(command: Command): void {
  command
    .option("--elf <file>", "the build's ELF file (default: the one beside the map)")
    .option("--no-elf", "use the map alone")
    .option("--script <file>", "the build's linker script (default: one near the map that fits it)")
    .option("--no-script", "do not look for a linker script")
    .option("--objects <dir>", "where the object files are, if they have moved (repeatable)", collect)
    .option("--mcu <name>", "the AVR chip, where the inputs do not name it");
  addScriptOptions(command);
}

export function loadOptionsOf({ elf, script, objects, mcu, encoding, libraryPath }: BuildFlags): LoadOptions {
  return { elf, script, objects, mcu, encoding, searchPaths: libraryPath };
}

/** For inputs of any name and contents. Files that this run does not read are protected by output-files.ts. */
export function refuseToOverwrite(
  inputs: readonly (string | undefined)[],
  outputs: readonly (string | undefined)[],
): void {
  const read = new Set(inputs.flatMap((path) => (path === undefined ? [] : [resolve(path)])));
  const clash = outputs.find((path) => path !== undefined && path !== "-" && read.has(resolve(path)));
  if (clash !== undefined)
    throw new InputError(`${clash} is an input, and would be overwritten`, "write to another file");
}

export function addExamples(command: Command, ...examples: string[]): void {
  command.addHelpText(
    "after",
    `\nExample${examples.length > 1 ? "s" : ""}:\n${examples.map((line) => `  ${line}`).join("\n")}`,
  );
}
