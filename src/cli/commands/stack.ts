import type { Command } from "commander";
import { CONFIG_FILE } from "../../load/load-config.js";
import { loadFirmware } from "../../load/load-firmware.js";
import { stackBlocks, stackCsv } from "../../render/views/stack.js";
import { analyzeStack } from "../../results/stack/stack.js";
import {
  addBuildOptions,
  addExamples,
  BUILD_ARGUMENT,
  type BuildFlags,
  type ConfigFlags,
  configFor,
  loadOptionsOf,
  refuseToOverwrite,
} from "../options.js";
import { addOutputOptions, commonRenderers, emit, type OutputFlags, printWarnings } from "../output.js";

interface StackFlags extends BuildFlags, Pick<ConfigFlags, "config">, OutputFlags {
  all?: boolean;
}

function run(build: string, flags: StackFlags): void {
  const firmware = loadFirmware(build, loadOptionsOf(flags));
  const config = configFor(flags, firmware.inputs.map ?? firmware.inputs.elf);
  refuseToOverwrite([...Object.values(firmware.inputs), flags.config || undefined], [flags.output]);
  const stack = analyzeStack(firmware, { config });
  printWarnings(stack.warnings);
  emit(
    flags,
    commonRenderers({
      json: () => stack,
      blocks: () => stackBlocks(stack, flags.all ?? false),
      csv: () => stackCsv(stack),
    }),
  );
}

export function addStackCommand(program: Command): void {
  const command = program
    .command("stack")
    .description("the most stack that the firmware can use, and the path that uses it")
    .argument("<build>", BUILD_ARGUMENT)
    .option("--all", "show every handler, path and reason")
    .option("--config <file>", `the config (default: the nearest ${CONFIG_FILE})`)
    .option("--no-config", "do not look for a config")
    .action(run);
  addOutputOptions(command);
  addBuildOptions(command);
  addExamples(command, "fwlens stack build/firmware.elf", "fwlens stack build/ --all --format markdown");
}
