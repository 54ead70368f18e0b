// `fwlens init`: writes a first config for a build.
import { dirname, join } from "node:path";
import type { Command } from "commander";
import { CONFIG_FILE } from "../../load/load-config.js";
import { loadFirmware } from "../../load/load-firmware.js";
import { isFile } from "../../load/read-file.js";
import { renderJson } from "../../render/json.js";
import { renderTerminal } from "../../render/terminal.js";
import { initBlocks } from "../../render/views/init.js";
import { errorsUnder, startingConfig } from "../../results/init/starting-config.js";
import { InputError } from "../../util/errors.js";
import { firstLines } from "../../util/lists.js";
import { writeFileAtomically } from "../../util/write-file.js";
import {
  addBuildOptions,
  addExamples,
  BUILD_ARGUMENT,
  type BuildFlags,
  loadOptionsOf,
  refuseToOverwrite,
} from "../options.js";
import { printWarnings } from "../output.js";
import { printResult, terminalFor } from "../streams.js";

const INSTALLED_SCHEMA = "./node_modules/fwlens/schema/fwlens.config.schema.json";
const ERRORS_SHOWN = 20;

interface InitFlags extends BuildFlags {
  output: string;
  force?: boolean;
}

function run(build: string, flags: InitFlags): void {
  const { output, force } = flags;
  if (!force && isFile(output))
    throw new InputError(
      `${output} exists already`,
      "pass --force to replace it, or -o - to see the new one",
    );
  const firmware = loadFirmware(build, loadOptionsOf(flags));
  const config = startingConfig(firmware);
  refuseToOverwrite(Object.values(firmware.inputs), [output]);
  const $schema = isFile(join(dirname(output), INSTALLED_SCHEMA)) ? INSTALLED_SCHEMA : undefined;
  const text = renderJson({ $schema, ...config });
  const errors = errorsUnder(config, firmware);
  printWarnings([
    ...firmware.warnings,
    ...firstLines(errors, (error) => `this build has an error: ${error}`, ERRORS_SHOWN),
  ]);
  if (output === "-") printResult(text);
  else {
    writeFileAtomically(output, text);
    printResult(
      renderTerminal(initBlocks(output, config, firmware.inputs, errors.length), terminalFor("stdout")),
    );
  }
}

export function addInitCommand(program: Command): void {
  const command = program
    .command("init")
    .description("write a first config, which pins this build's flash variables and sets budgets")
    .argument("<build>", BUILD_ARGUMENT)
    .option("-o, --output <file>", "the file to write, or - to print it", CONFIG_FILE)
    .option("--force", "replace the file if it exists")
    .action(run);
  addBuildOptions(command);
  addExamples(command, "fwlens init build/firmware.map");
}
