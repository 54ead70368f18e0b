import type { Command } from "commander";
import { renderDiffChart } from "../../render/charts/charts.js";
import { renderComment } from "../../render/comment.js";
import { renderCsv } from "../../render/csv.js";
import { renderDiffPage } from "../../render/html/pages.js";
import { renderJson } from "../../render/json.js";
import { renderTerminal } from "../../render/terminal.js";
import { diffBlocks, diffCsv, limitText } from "../../render/views/diff.js";
import { diffSnapshots } from "../../results/compare/diff.js";
import type { LabelledSnapshot } from "../../results/compare/identity.js";
import { addFailOnOption } from "../fail-on.js";
import { labelledBuilds } from "../labels.js";
import { addExamples, regionLimit } from "../options.js";
import { emit, printWarnings } from "../output.js";
import {
  addSeveralBuildsOptions,
  addTopOption,
  BUILD_OR_SNAPSHOT,
  failOnFindings,
  openBuilds,
  type SeveralBuildsFlags,
} from "../several-builds.js";
import { printMessage } from "../streams.js";
import { addVisualOptions, writeVisuals } from "../visuals.js";

const ROWS_SHOWN = 20;

async function run(old: string, current: string, flags: SeveralBuildsFlags): Promise<void> {
  const { top, maxGrowth } = flags;
  const { builds, options } = await openBuilds("diff", labelledBuilds([old, current]), flags);
  const [before, after] = builds as LabelledSnapshot[] as [LabelledSnapshot, LabelledSnapshot];
  const diff = diffSnapshots(before.snapshot, after.snapshot, {
    ...options,
    labels: [before.label, after.label],
    maxGrowth,
  });
  const largest = {
    ...diff,
    components: diff.components.slice(0, top),
    symbols: diff.symbols.slice(0, top),
    strings: diff.strings?.slice(0, top),
  };
  printWarnings(diff.warnings);
  emit(flags, {
    table: (terminal) => renderTerminal(diffBlocks(diff, top ?? ROWS_SHOWN, terminal.width), terminal),
    json: () => renderJson(largest),
    markdown: () => renderComment((rows) => diffBlocks(diff, rows), top ?? ROWS_SHOWN),
    csv: () => renderCsv(diffCsv(largest)),
  });
  writeVisuals(flags, { chart: () => renderDiffChart(diff), html: () => renderDiffPage(diff) });
  const exceeded = diff.limits.filter((limit) => limit.exceeded);
  for (const limit of exceeded) printMessage("error", limitText(limit));
  if (exceeded.length > 0) process.exitCode = 1;
  failOnFindings(diff.findings.added, flags, `${after.label} adds`);
}

export function addDiffCommand(program: Command): void {
  const command = program
    .command("diff")
    .description("show what grew, shrank, came, went or moved between two builds")
    .argument("<old>", BUILD_OR_SNAPSHOT)
    .argument("<new>", "the newer build; each of the two can be written as LABEL=BUILD")
    .option(
      "--max-growth <region=limit>",
      "fail if a region, flash, ram or stack grew by more: 512, 1K, 2% (repeatable)",
      regionLimit,
    )
    .action(run);
  addFailOnOption(command);
  addVisualOptions(command);
  addTopOption(command);
  addSeveralBuildsOptions(command);
  addExamples(
    command,
    "fwlens diff old/firmware.map new/firmware.map",
    "fwlens diff main.json build/ --max-growth FLASH=1K --format markdown",
  );
}
