import { type Command, InvalidArgumentError } from "commander";
import { loadScript } from "../../load/load-script.js";
import { scriptBlocks, scriptCsv } from "../../render/views/script.js";
import { createScriptReport } from "../../results/report/script-report.js";
import { InputError } from "../../util/errors.js";
import { addExamples, addScriptOptions, refuseToOverwrite } from "../options.js";
import { addOutputOptions, commonRenderers, emit, type OutputFlags, printWarnings } from "../output.js";

interface ScriptFlags extends OutputFlags {
  libraryPath?: string[];
  defsym?: Record<string, string>;
  encoding?: string;
}

function definition(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError("It must be NAME=VALUE.");
  return { ...earlier, [name]: value };
}

function run(path: string, flags: ScriptFlags): void {
  const script = loadScript(path, {
    searchPaths: flags.libraryPath,
    symbols: flags.defsym,
    encoding: flags.encoding,
  });
  if (script.unknownRegions.length > 0) throw new InputError(script.warnings.join("\n"));
  refuseToOverwrite(script.files, [flags.output]);
  emit(
    flags,
    commonRenderers({
      json: () => createScriptReport(script),
      blocks: () => scriptBlocks(script),
      csv: () => scriptCsv(script),
    }),
  );
  printWarnings(script.warnings);
}

export function addScriptCommand(program: Command): void {
  const command = program
    .command("script")
    .description("a linker script's regions, and where it places each section")
    .argument("<file>", "a GNU ld script, or - for standard input")
    .option("--defsym <name=value>", "define a symbol, as ld does (repeatable)", definition)
    .action(run);
  addScriptOptions(command);
  addOutputOptions(command);
  addExamples(command, "fwlens script stm32.ld -L scripts --defsym FLASH_SIZE=256K");
}
