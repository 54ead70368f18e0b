import type { Command } from "commander";
import {
  COMPARISON_CHARTS,
  type ComparisonChartOptions,
  renderComparisonChart,
} from "../../render/charts/charts.js";
import { renderComment } from "../../render/comment.js";
import { renderCsv } from "../../render/csv.js";
import { renderComparisonPage } from "../../render/html/pages.js";
import { renderJson } from "../../render/json.js";
import { renderTerminal } from "../../render/terminal.js";
import { comparisonBlocks, comparisonCsv } from "../../render/views/compare.js";
import { compareSnapshots } from "../../results/compare/comparison.js";
import { addExamples, regionLimit } from "../options.js";
import { emit, printWarnings } from "../output.js";
import {
  addSeveralBuildsOptions,
  BUILD_OR_SNAPSHOT,
  openBuilds,
  type SeveralBuildsFlags,
} from "../several-builds.js";
import { addVisualOptions, type VisualFlags, writeVisuals } from "../visuals.js";

const ROWS_SHOWN = 12;

interface CompareFlags extends SeveralBuildsFlags, VisualFlags<ComparisonChartOptions["kind"]> {
  budget?: Record<string, string>;
}

function run(args: string[], flags: CompareFlags): void {
  const { builds, options } = openBuilds(args, flags, [flags.output, flags.chart, flags.html]);
  const kind = builds.length > 1 && builds.every(({ wasSaved }) => wasSaved) ? "history" : "variants";
  const comparison = compareSnapshots(builds, { ...options, budgets: flags.budget, kind });
  const largest = { ...comparison, symbols: comparison.symbols.slice(0, flags.top) };
  const rows = flags.top ?? ROWS_SHOWN;
  printWarnings(comparison.warnings);
  emit(flags, {
    table: (terminal) => renderTerminal(comparisonBlocks(comparison, rows, terminal.width), terminal),
    json: () => renderJson(largest),
    markdown: () => renderComment((most) => comparisonBlocks(comparison, most), rows),
    csv: () => renderCsv(comparisonCsv(largest)),
  });
  writeVisuals(flags, {
    chart: () => renderComparisonChart(comparison, { kind: flags.chartKind }),
    html: () => renderComparisonPage(comparison),
  });
}

export function addCompareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description("any number of builds side by side, and the smallest that passes the checks")
    .argument("<[label=]build...>", BUILD_OR_SNAPSHOT)
    .option("--budget <region=limit>", "the most that a region may take: 60K, 90% (repeatable)", regionLimit)
    .action(run);
  addVisualOptions(command, COMPARISON_CHARTS);
  addSeveralBuildsOptions(command);
  addExamples(
    command,
    "fwlens compare Os=build/Os O2=build/O2 lto=build/Os-lto",
    "fwlens compare sizes/v1.json sizes/v2.json sizes/v3.json",
  );
}
