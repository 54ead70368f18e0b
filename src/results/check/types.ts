import type { BudgetUse } from "../../analysis/sizes/types.js";
import type { Survival } from "../../analysis/survival/survival.js";
import type { Finding } from "../../model/findings.js";
import type { Firmware } from "../../model/firmware.js";

/** What `fwlens check --format json` prints. */
export interface Check {
  schemaVersion: 1;
  inputs: Firmware["inputs"];
  /** The worst first. */
  findings: Finding[];
  survival: Survival[];
  /** Each budget that could be checked, whether it holds or not. */
  budgets?: BudgetUse[];
  /** Findings that the config accepts. */
  suppressed: (Finding & { reason: string })[];
  /** What all the fixes together would free, no byte counted twice. */
  savings: { flash: number; ram: number };
  /** The evidence that the rules had to do without, and how to supply it. */
  missingEvidence: string[];
  warnings: string[];
}
