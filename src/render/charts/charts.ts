// PNG charts. This file gathers what they show; draw/ holds Chart.js and is loaded on first use.
import { createSummary } from "../../analysis/sizes/sizes.js";
import type { Firmware } from "../../model/firmware.js";
import type { Comparison, Diff } from "../../results/compare/types.js";
import { piecesMatching } from "../../results/report/filter.js";
import { causeOf, InputError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";
import { requireAsset } from "../assets.js";
import { chargedSymbols } from "../figures/charged-symbols.js";
import { regionsWorthShowing } from "../views/summary.js";
import type * as Draw from "./draw/index.js";

export const REPORT_CHARTS = ["all", "regions", "treemap"] as const;

export interface ReportChartOptions {
  /** By default `all`: the regions above the treemaps. */
  kind?: (typeof REPORT_CHARTS)[number];
  /** A glob, as in a report: it narrows the treemaps. */
  filter?: string;
}

export const COMPARISON_CHARTS = ["bars", "history"] as const;

export interface ComparisonChartOptions {
  /** By default `history` for a series of snapshots, and otherwise `bars`. */
  kind?: (typeof COMPARISON_CHARTS)[number];
}

const draw = lazy(() => {
  try {
    return requireAsset("charts.cjs") as typeof Draw;
  } catch (error) {
    throw new InputError(
      `cannot load the chart library: ${causeOf(error).split("\n", 1).join("")}`,
      "install fwlens again on this machine, with its optional dependencies",
    );
  }
});

/** A PNG image of how full each region is, and of what fills flash and RAM. */
export function renderReportChart(
  firmware: Firmware,
  { kind = "all", filter }: ReportChartOptions = {},
): Uint8Array {
  return draw().drawReport({
    summary: createSummary(firmware),
    regions: kind === "treemap" ? undefined : regionsWorthShowing(firmware.regions),
    symbols: kind === "regions" ? undefined : chargedSymbols(firmware, piecesMatching(firmware, filter)),
    filter,
  });
}

/** A PNG image of what grew and what shrank. */
export function renderDiffChart(diff: Diff): Uint8Array {
  return draw().drawDiff(diff);
}

/** A PNG image of the builds' flash and RAM, side by side or over time. */
export function renderComparisonChart(
  comparison: Comparison,
  { kind }: ComparisonChartOptions = {},
): Uint8Array {
  return (kind ?? comparison.kind) === "history"
    ? draw().drawHistory(comparison)
    : draw().drawComparison(comparison);
}
