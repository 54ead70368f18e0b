import type { Command } from "commander";
import manifest from "../../../package.json" with { type: "json" };
import { loadFirmware } from "../../load/load-firmware.js";
import type { Config } from "../../model/config.js";
import { renderCheckMarkdown } from "../../render/check-markdown.js";
import type { PlaceOf } from "../../render/ci-finding.js";
import { renderCsv } from "../../render/csv.js";
import { renderDiagnostics } from "../../render/diagnostics.js";
import { renderGithub } from "../../render/github.js";
import { renderJson } from "../../render/json.js";
import { renderJunit } from "../../render/junit.js";
import { renderSarif } from "../../render/sarif.js";
import { renderTerminal } from "../../render/terminal.js";
import { checkCsv, checkFooter } from "../../render/views/check.js";
import { checkFirmware } from "../../results/check/check.js";
import { repositoryPlaces } from "../../results/check/repository-places.js";
import { loadBaseline } from "../../results/snapshot/load-snapshot.js";
import type { Baseline } from "../../rules/rule.js";
import { addFailOnOption, failingFindings, type FailOnFlags } from "../fail-on.js";
import {
  addBuildOptions,
  addConfigOptions,
  addExamples,
  BUILD_ARGUMENT,
  type BuildFlags,
  type ConfigFlags,
  configFor,
  loadOptionsOf,
  refuseToOverwrite,
  regionLimit,
} from "../options.js";
import { addOutputOptions, type CommonFormat, emit, type OutputFlags, printWarnings } from "../output.js";
import { showProgress } from "../streams.js";

const CI_FORMATS = ["sarif", "junit", "github"] as const;

interface CheckFlags
  extends BuildFlags, ConfigFlags, FailOnFlags, OutputFlags<CommonFormat | (typeof CI_FORMATS)[number]> {
  baseline?: string;
  budget?: Record<string, string>;
  all?: boolean;
  quiet?: boolean;
}

function baselineOf(
  { baseline, elf, mcu, encoding, survive = [] }: CheckFlags,
  config: Config | undefined,
): Baseline | undefined {
  if (baseline === undefined) return undefined;
  showProgress("Reading the baseline");
  const watch = [...(config?.watch ?? []), ...survive.map((name) => ({ name }))];
  return loadBaseline(
    baseline,
    { mcu, encoding, elf: elf === false ? false : undefined },
    { ...config, watch },
  );
}

function run(build: string, flags: CheckFlags): void {
  const firmware = loadFirmware(build, loadOptionsOf(flags));
  const config = configFor(flags, firmware.inputs.map ?? firmware.inputs.elf);
  const baseline = baselineOf(flags, config);
  const baselineFiles = Object.values(baseline?.report.inputs ?? {});
  refuseToOverwrite(
    [...Object.values(firmware.inputs), ...baselineFiles, flags.baseline, flags.config || undefined],
    [flags.output],
  );
  const onProgress = (rule: string): void => showProgress(`Checking ${rule}`);
  const check = checkFirmware(firmware, {
    config,
    baseline,
    survive: flags.survive,
    budgets: flags.budget,
    onProgress,
  });
  const showAll = flags.all ?? false;
  const placeOf = (): PlaceOf => repositoryPlaces(check, process.env.GITHUB_WORKSPACE ?? process.cwd());
  printWarnings([...(baseline?.report.warnings ?? []), ...check.warnings]);
  emit(flags, {
    table: (terminal) =>
      flags.quiet
        ? renderDiagnostics(failingFindings(check.findings, ["warning"]), showAll, terminal)
        : renderDiagnostics(check.findings, showAll, terminal) +
          renderTerminal(checkFooter(check, showAll), terminal),
    json: () => renderJson(check),
    markdown: () => renderCheckMarkdown(check, showAll),
    csv: () => renderCsv(checkCsv(check)),
    sarif: () => renderSarif(check, manifest.version, placeOf()),
    junit: () => renderJunit(check, placeOf()),
    github: () => renderGithub(check, placeOf()),
  });
  if (failingFindings(check.findings, flags.failOn ?? ["error"]).length > 0) process.exitCode = 1;
}

export function addCheckCommand(program: Command): void {
  const command = program
    .command("check")
    .description("run the rules: flash variables, duplicates, dropped and retained code, placement, budgets")
    .argument("<build>", BUILD_ARGUMENT)
    .option("--baseline <build>", "a build or snapshot to compare with, usually the same source without LTO")
    .option(
      "--budget <region=limit>",
      "the most that a region, or flash, ram or stack, may take: 60K, 90% (repeatable)",
      regionLimit,
    )
    .option("--all", "show every finding and variable in full")
    .option("-q, --quiet", "print only errors and warnings, and nothing if there are none")
    .action(run);
  addFailOnOption(command);
  addConfigOptions(command);
  addOutputOptions(command, CI_FORMATS);
  addBuildOptions(command);
  addExamples(
    command,
    "fwlens check build/lto --baseline build/no-lto --survive .params",
    "fwlens check firmware.map --budget FLASH=90% --format sarif -o fwlens.sarif",
  );
}
