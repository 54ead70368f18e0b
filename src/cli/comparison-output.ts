// What `compare` and `sweep` share: the options for a comparison, and its output in each format.
import type { Command } from "commander";
import {
  COMPARISON_CHARTS,
  type ComparisonChartOptions,
  renderComparisonChart,
} from "../render/charts/charts.js";
import { renderComment } from "../render/comment.js";
import { renderCsv } from "../render/csv.js";
import { renderComparisonPage } from "../render/html/pages.js";
import { renderJson } from "../render/json.js";
import { renderTerminal } from "../render/terminal.js";
import { comparisonBlocks, comparisonCsv } from "../render/views/compare.js";
import type { Comparison } from "../results/compare/types.js";
import { addFailOnOption } from "./fail-on.js";
import { regionLimit } from "./options.js";
import { emit, printWarnings } from "./output.js";
import { addTopOption, type SeveralBuildsFlags } from "./several-builds.js";
import { addVisualOptions, writeVisuals } from "./visuals.js";

const ROWS_SHOWN = 12;

export interface ComparisonFlags extends SeveralBuildsFlags {
  chartKind?: ComparisonChartOptions["kind"];
}

export function addComparisonOptions(command: Command): void {
  command.option(
    "--budget <region=limit>",
    "the most that a region may take: 60K, 90% (repeatable)",
    regionLimit,
  );
  addFailOnOption(command);
  addVisualOptions(command, COMPARISON_CHARTS);
  addTopOption(command);
}

export function showComparison(comparison: Comparison, flags: ComparisonFlags): void {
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
