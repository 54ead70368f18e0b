// What `diff` and `compare` share: their options, and reading their builds.
import type { Command } from "commander";
import { buildFileIn } from "../load/find-files.js";
import { isFolder, STANDARD_INPUT } from "../load/read-file.js";
import type { Finding } from "../model/findings.js";
import { printable } from "../render/escape.js";
import { findingCounts } from "../render/figures/captions.js";
import { mergedConfig } from "../results/check/check.js";
import type { AssessOptions } from "../results/compare/assess.js";
import type { LabelledSnapshot } from "../results/compare/identity.js";
import { type OpenedSnapshot, openSnapshot } from "../results/snapshot/load-snapshot.js";
import { InputError } from "../util/errors.js";
import { listed } from "../util/lists.js";
import { failingFindings, type FailOnFlags } from "./fail-on.js";
import type { LabelledBuild } from "./labels.js";
import { freeMemory } from "./memory.js";
import {
  addBuildOptions,
  addConfigOptions,
  type BuildFlags,
  type ConfigFlags,
  configFor,
  loadOptionsOf,
  positiveInteger,
  refuseToOverwrite,
} from "./options.js";
import { addOutputOptions, type OutputFlags } from "./output.js";
import { printMessage, showProgress } from "./streams.js";
import type { VisualFlags } from "./visuals.js";

export interface SeveralBuildsFlags
  extends BuildFlags, ConfigFlags, FailOnFlags, OutputFlags, VisualFlags<unknown> {
  top?: number;
  budget?: Record<string, string>;
  maxGrowth?: Record<string, string>;
}

type OpenedBuild = LabelledBuild & LabelledSnapshot & OpenedSnapshot;

export const BUILD_OR_SNAPSHOT = "a map, an ELF file, a folder that holds one build, or a snapshot";

export function addTopOption(command: Command): void {
  command.option("--top <n>", "show the n largest rows of each list", positiveInteger);
}

export function addSeveralBuildsOptions(command: Command): void {
  addConfigOptions(command);
  addOutputOptions(command);
  addBuildOptions(command);
  command.addHelpText(
    "after",
    "\n--elf and --objects are for the last build; the other options are for all.",
  );
}

/** Sets the exit status by `--fail-on`, and says why. */
export function failOnFindings(findings: readonly Finding[], { failOn }: FailOnFlags, whoHas: string): void {
  const failing = failingFindings(findings, failOn);
  if (failing.length === 0) return;
  const rules = listed(failing.map(({ rule }) => rule));
  printMessage("error", `${printable(whoHas)} ${findingCounts(failing)}: ${rules}`);
  process.exitCode = 1;
}

export async function openBuilds(
  purpose: "diff" | "compare",
  given: readonly LabelledBuild[],
  flags: SeveralBuildsFlags,
): Promise<{ builds: OpenedBuild[]; options: AssessOptions }> {
  if (given.filter(({ build }) => build === STANDARD_INPUT).length > 1)
    throw new InputError("only one build can come from standard input");
  const last = given.at(-1)?.build ?? ".";
  const options = {
    config: configFor(flags, isFolder(last) ? buildFileIn(last) : last),
    survive: flags.survive,
  };
  const { watch = [], stack, budgets = [] } = mergedConfig(options);
  const limited = Object.keys({ ...flags.budget, ...flags.maxGrowth }).map((region) => ({ region }));
  const config = { stack, budgets: [...budgets, ...limited] };
  const forLast = { ...loadOptionsOf(flags), config };
  const forOthers = { ...forLast, elf: flags.elf === false ? flags.elf : undefined, objects: undefined };
  const builds: OpenedBuild[] = [];
  for (const each of given) {
    await freeMemory();
    showProgress(`Reading ${each.label}`);
    const needs = { watches: watch, since: purpose === "diff" ? builds[0]?.snapshot.report : undefined };
    builds.push({ ...each, ...openSnapshot(each.build, each === given.at(-1) ? forLast : forOthers, needs) });
  }
  const inputs = builds.flatMap(({ path, wasSaved, snapshot }) =>
    wasSaved ? [path] : Object.values(snapshot.report.inputs),
  );
  refuseToOverwrite([...inputs, flags.config || undefined], [flags.output, flags.chart, flags.html]);
  return { builds, options };
}
