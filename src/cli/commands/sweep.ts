import { constants } from "node:os";
import { join } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { CONFIG_FILE } from "../../load/load-config.js";
import { isFolder } from "../../load/read-file.js";
import { mergedConfig } from "../../results/check/check.js";
import { compareVariants } from "../../results/sweep/sweep.js";
import {
  DEFAULT_VARIANTS,
  LEVELS,
  parseVariant,
  type Variant,
  withBaselines,
} from "../../results/sweep/variants.js";
import { firstOfEach } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { addComparisonOptions, type ComparisonFlags, showComparison } from "../comparison-output.js";
import { addConfigOptions, addExamples, collect, configFor } from "../options.js";
import { addOutputOptions } from "../output.js";
import { failOnFindings } from "../several-builds.js";
import { printStep } from "../streams.js";

interface SweepFlags extends ComparisonFlags {
  variants?: Variant[];
  out?: string;
  program?: string;
  copy?: string[];
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** A shell gives this plus the signal's number as the status of an interrupted command. */
const INTERRUPTED = 128;

function variantList(text: string, earlier: Variant[] = []): Variant[] {
  const variants = text.split(",").map((name) => {
    const variant = parseVariant(name);
    if (variant) return variant;
    throw new InvalidArgumentError(
      `A variant is a level, with -lto or without. The levels are ${LEVELS.join(", ")}.`,
    );
  });
  return firstOfEach([...earlier, ...variants], ({ name }) => name);
}

/** Resolves to undefined after Ctrl-C, once `work` has cleaned up. */
async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T | undefined> {
  const controller = new AbortController();
  const stop = (signal: (typeof STOP_SIGNALS)[number]): void => {
    process.exitCode = INTERRUPTED + constants.signals[signal];
    controller.abort();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    return await work(controller.signal);
  } catch (error) {
    if (!controller.signal.aborted) throw error;
    printStep("The sweep was stopped, and its copy was removed.");
    return undefined;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}

async function run(command: string[], flags: SweepFlags): Promise<void> {
  if (process.platform === "win32") throw new InputError("sweep does not work on Windows", "run it in WSL");
  const { variants = DEFAULT_VARIANTS, out, program, copy, mcu, survive, budget: budgets } = flags;
  const missing = copy?.find((folder) => !isFolder(folder));
  if (missing !== undefined) throw new InputError(`--copy ${missing} is not a folder`);
  const cwd = process.cwd();
  const config = mergedConfig({ config: configFor(flags, join(cwd, CONFIG_FILE)), survive, budgets });
  const needs = out === undefined ? { watches: config.watch ?? [] } : undefined;
  // Loaded here, since no other command needs Node's modules for processes and hashes.
  const { runSweep } = await import("../sweep/sweep.js");
  const outcomes = await interruptibly((signal) =>
    runSweep(withBaselines(variants), { command, cwd, out, program, copy, mcu, config, needs, signal }),
  );
  if (!outcomes) return;
  const comparison = compareVariants(variants, outcomes, { config });
  showComparison(comparison, flags);
  for (const { label, verdict, findings } of comparison.builds) {
    if (verdict === "fails") process.exitCode = 1;
    else failOnFindings(findings, flags, `${label} has`);
  }
}

export function addSweepCommand(program: Command): void {
  const defaults = DEFAULT_VARIANTS.map(({ name }) => name).join(",");
  const command = program
    .command("sweep")
    .usage("[options] -- <command...>")
    .description("run your build at several levels, with and without LTO, and compare the results")
    .argument("<command...>", "the command that builds your firmware; it runs in a copy of the project")
    .option(
      "--variants <list>",
      `the levels to build, with -lto or without (default: ${defaults})`,
      variantList,
    )
    .option("--program <name>", "the program to measure, if the build links several")
    .option("--out <dir>", "keep each variant's ELF, map, snapshot and log in this folder")
    .option(
      "--copy <dir>",
      "a folder that the build needs, if the sweep does not find it (repeatable)",
      collect,
    )
    .option("--mcu <name>", "the AVR chip, if the build's files do not name it")
    .action(run);
  addComparisonOptions(command);
  addConfigOptions(command);
  addOutputOptions(command);
  addExamples(
    command,
    "fwlens sweep -- make -j4",
    "fwlens sweep --variants Os-lto --survive .params -- cmake --build build",
  );
}
