// What a page is given to show. It travels as JSON in the element with the id `DATA_ID`.
import type { Summary } from "../../analysis/sizes/types.js";
import type { StringKind } from "../../analysis/strings/kinds.js";
import type { Finding } from "../../model/findings.js";
import type { Region } from "../../model/firmware.js";
import type { Check } from "../../results/check/types.js";
import type { Comparison, Diff } from "../../results/compare/types.js";
import type { ChainStep, Links, SymbolLinks } from "../../results/page/links.js";
import type { ShownStack } from "../../results/page/stack-paths.js";
import type { SymbolPlace } from "../../results/page/symbol-details.js";
import type { ChargedSymbol } from "../figures/size-node.js";
import type { Packed } from "./packing.js";

export const DATA_ID = "fwlens-data";

export interface ShownFinding extends Omit<Finding, "location" | "saves"> {
  /** `main.c:12`. */
  where?: string;
  /** `120 B of flash`, or empty. */
  saving: string;
  /** In a report: the indices of the symbols that it is about. */
  symbols?: number[];
}

export interface ShownSymbol extends ChargedSymbol, SymbolLinks, SymbolPlace {
  /** The bytes of stack that a function uses itself. */
  frame?: number | "not known";
  /** Links still lead to it. */
  isFilteredOut?: boolean;
}

/** Symbols are named by their index. */
export interface ShownString {
  text: string;
  size: number;
  kind?: StringKind;
  within: number;
  users: number[];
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
  /** Why their figures are not those of the totals, or of ld. */
  regionNotes: string[];
  symbols: Packed<ShownSymbol>;
  steps: Packed<ChainStep>;
  links: Pick<Links, "isExact" | "isComplete" | "dropsUnused">;
  strings: Packed<ShownString>;
  filter?: string;
  check: ShownCheck;
  stack?: ShownStack;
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
