// What `diff` and `compare` share: their options, and reading their builds.
import type { Command } from "commander";
import { STANDARD_INPUT } from "../load/read-file.js";
import type { AssessOptions } from "../results/compare/assess.js";
import type { LabelledSnapshot } from "../results/compare/identity.js";
import { type OpenedSnapshot, openSnapshot } from "../results/snapshot/load-snapshot.js";
import { InputError } from "../util/errors.js";
import { labelledBuilds } from "./labels.js";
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
import { showProgress } from "./streams.js";

export interface SeveralBuildsFlags extends BuildFlags, ConfigFlags, OutputFlags {
  top?: number;
}

type OpenedBuild = LabelledSnapshot & OpenedSnapshot;

export const BUILD_OR_SNAPSHOT = "a map, an ELF file, a folder that holds one build, or a snapshot";

export function addSeveralBuildsOptions(command: Command): void {
  command.option("--top <n>", "show the n largest rows of each list", positiveInteger);
  addConfigOptions(command);
  addOutputOptions(command);
  addBuildOptions(command);
  command.addHelpText(
    "after",
    "\n--elf and --objects are for the last build; the other options are for all.",
  );
}

/** @param outputs the files that the command will write */
export function openBuilds(
  args: readonly string[],
  flags: SeveralBuildsFlags,
  outputs: readonly (string | undefined)[],
): { builds: OpenedBuild[]; options: AssessOptions } {
  const given = labelledBuilds(args);
  if (given.filter(({ build }) => build === STANDARD_INPUT).length > 1)
    throw new InputError("only one build can come from standard input");
  const forLast = loadOptionsOf(flags);
  const forOthers = { ...forLast, elf: flags.elf === false ? flags.elf : undefined, objects: undefined };
  const builds = given.map(({ label, build }, index) => {
    showProgress(`Reading ${label}`);
    return { label, ...openSnapshot(build, index === given.length - 1 ? forLast : forOthers) };
  });
  const inputs = builds.flatMap(({ path, wasSaved, snapshot }) =>
    wasSaved ? [path] : Object.values(snapshot.report.inputs),
  );
  refuseToOverwrite([...inputs, flags.config || undefined], outputs);
  return { builds, options: { config: configFor(flags, builds.at(-1)?.path), survive: flags.survive } };
}
