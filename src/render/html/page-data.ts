// What a page is given to show. It travels as JSON in the element with the id `DATA_ID`.
import type { Summary } from "../../analysis/sizes/types.js";
import type { Finding } from "../../model/findings.js";
import type { Region } from "../../model/firmware.js";
import type { Check } from "../../results/check/types.js";
import type { Comparison, Diff } from "../../results/compare/types.js";
import type { ChargedSymbol } from "../figures/size-tree.js";
import type { Packed } from "./packing.js";

export const DATA_ID = "fwlens-data";

export interface ShownFinding extends Omit<Finding, "location" | "saves"> {
  /** `main.c:12`. */
  where?: string;
  /** `120 B of flash`, or empty. */
  saving: string;
}

export interface ShownCheck extends Pick<Check, "survival" | "missingEvidence"> {
  findings: ShownFinding[];
  suppressed: number;
  saving: string;
}

export interface ReportPage {
  kind: "report";
  summary: Summary;
  /** The regions that are worth a gauge. */
  regions: Region[];
  symbols: Packed<ChargedSymbol>;
  filter?: string;
  check: ShownCheck;
}

export interface DiffPage {
  kind: "diff";
  diff: Omit<Diff, "findings">;
  added: ShownFinding[];
  resolved: ShownFinding[];
}

export interface ComparisonPage {
  kind: "comparison";
  comparison: Comparison;
  /** One list for each build. */
  findings: ShownFinding[][];
}

export type PageData = ReportPage | DiffPage | ComparisonPage;
