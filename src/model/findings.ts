// What a rule reports, in the words that all layers share.
import type { SourceLocation } from "../formats/debug/debug-info.js";
import type { RuleName } from "./rule-names.js";

export type Severity = "error" | "warning" | "info";

export const SEVERITIES = ["error", "warning", "info"] as const;

export interface Finding {
  rule: RuleName;
  severity: Severity;
  subject: string;
  message: string;
  evidence: string[];
  fix: string;
  /** What the fault costs. */
  bytes?: number;
  /** What the fix would free. */
  saves?: { flash: number; ram: number };
  location?: SourceLocation;
  /** The text of the line at `location`, where the file is at hand. */
  sourceLine?: string;
}
