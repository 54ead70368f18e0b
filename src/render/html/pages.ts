// One-file HTML pages. This file gathers what they show; client/ draws it in the browser.
import type { Firmware } from "../../model/firmware.js";
import type { Check } from "../../results/check/types.js";
import type { Comparison, Diff } from "../../results/compare/types.js";
import { comparisonTitle, diffTitle, reportTitle } from "../figures/captions.js";
import { reportData, type ReportPageOptions } from "./report-data.js";
import { renderPage } from "./shell.js";
import { shownFinding } from "./shown-finding.js";

export type { ReportPageOptions };

/** A page that shows a build, with the result of `checkFirmware` on it. */
export function renderReportPage(firmware: Firmware, check: Check, options: ReportPageOptions = {}): string {
  const data = reportData(firmware, check, options);
  return renderPage(reportTitle(data.summary), data);
}

export function renderDiffPage({ findings, ...diff }: Diff): string {
  return renderPage(diffTitle(diff), {
    kind: "diff",
    diff,
    added: findings.added.map(shownFinding),
    resolved: findings.resolved.map(shownFinding),
  });
}

export function renderComparisonPage(comparison: Comparison): string {
  return renderPage(comparisonTitle(comparison), {
    kind: "comparison",
    comparison: { ...comparison, builds: comparison.builds.map((build) => ({ ...build, findings: [] })) },
    findings: comparison.builds.map(({ findings }) => findings.map(shownFinding)),
  });
}
