import type { Command } from "commander";
import { loadFirmware } from "../../load/load-firmware.js";
import { whyBlocks, whyCsv } from "../../render/views/why.js";
import { explainSymbol } from "../../results/why/why.js";
import {
  addBuildOptions,
  addExamples,
  BUILD_ARGUMENT,
  type BuildFlags,
  loadOptionsOf,
  refuseToOverwrite,
} from "../options.js";
import { addOutputOptions, commonRenderers, emit, type OutputFlags, printWarnings } from "../output.js";

interface WhyFlags extends BuildFlags, OutputFlags {
  all?: boolean;
}

function run(symbol: string, build: string, flags: WhyFlags): void {
  const firmware = loadFirmware(build, loadOptionsOf(flags));
  const why = explainSymbol(firmware, symbol);
  refuseToOverwrite(Object.values(why.inputs), [flags.output]);
  printWarnings(why.warnings);
  emit(
    flags,
    commonRenderers({
      json: () => why,
      blocks: () => whyBlocks(why, flags.all ?? false),
      csv: () => whyCsv(why),
    }),
  );
}

export function addWhyCommand(program: Command): void {
  const command = program
    .command("why")
    .description("why a symbol is in the image, or why it is not")
    .argument("<symbol>", "a mangled or plain name, a glob, or an address such as 0x8001234")
    .argument("<build>", BUILD_ARGUMENT)
    .option("--all", "explain every match in full, however many there are")
    .action(run);
  addOutputOptions(command);
  addBuildOptions(command);
  addExamples(
    command,
    "fwlens why malloc build/firmware.map",
    "fwlens why 'Uart::*' build/",
    "fwlens why 0x08001234 firmware.elf",
  );
}
