// One-file HTML pages. This file gathers what they show; client/ draws it in the browser.
import { createSummary } from "../../analysis/sizes/sizes.js";
import type { Finding } from "../../model/findings.js";
import type { Firmware } from "../../model/firmware.js";
import { savingText } from "../../model/savings.js";
import type { Check } from "../../results/check/types.js";
import type { Comparison, Diff } from "../../results/compare/types.js";
import { locationText } from "../diagnostics.js";
import { comparisonTitle, diffTitle, reportTitle } from "../figures/captions.js";
import { chargedSymbols } from "../figures/charged-symbols.js";
import { STATUS_TONES } from "../views/check.js";
import { regionsWorthShowing } from "../views/summary.js";
import { pack } from "./packing.js";
import type { ShownFinding } from "./page-data.js";
import { renderPage } from "./shell.js";

export interface ReportPageOptions {
  /** A glob, as in a report: it narrows the treemap and the symbols. */
  filter?: string;
}

/** The worst first. */
const STATUSES = Object.keys(STATUS_TONES);

function shown({ location, saves, ...finding }: Finding): ShownFinding {
  return { ...finding, where: location && locationText(location), saving: savingText(saves) };
}

/** A page that shows a build, with the result of `checkFirmware` on it. */
export function renderReportPage(
  firmware: Firmware,
  check: Check,
  { filter }: ReportPageOptions = {},
): string {
  const symbols = pack(chargedSymbols(firmware, filter));
  // After the symbols, since reading debug data may add warnings.
  const summary = createSummary(firmware);
  return renderPage(reportTitle(summary), {
    kind: "report",
    summary,
    regions: regionsWorthShowing(summary.regions),
    symbols,
    filter,
    check: {
      findings: check.findings.map(shown),
      survival: check.survival.toSorted((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status)),
      suppressed: check.suppressed.length,
      saving: savingText(check.savings),
      missingEvidence: check.missingEvidence,
    },
  });
}

export function renderDiffPage({ findings, ...diff }: Diff): string {
  return renderPage(diffTitle(diff), {
    kind: "diff",
    diff,
    added: findings.added.map(shown),
    resolved: findings.resolved.map(shown),
  });
}

export function renderComparisonPage(comparison: Comparison): string {
  return renderPage(comparisonTitle(comparison), {
    kind: "comparison",
    comparison: { ...comparison, builds: comparison.builds.map((build) => ({ ...build, findings: [] })) },
    findings: comparison.builds.map(({ findings }) => findings.map(shown)),
  });
}
