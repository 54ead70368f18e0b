import type { Sizes } from "../analysis/sizes/types.js";
import type { FlashProfile } from "../analysis/survival/profile.js";
import type { SourceLocation } from "../formats/debug/debug-info.js";
import type { Config } from "../model/config.js";
import type { Severity } from "../model/findings.js";
import type { Firmware } from "../model/firmware.js";
import type { RuleName } from "../model/rule-names.js";
import type { Saving } from "../model/savings.js";

export interface Rule {
  name: RuleName;
  /** The fault, in one line. */
  summary: string;
  /** For its problems that give none. The config overrides both. */
  severity: Severity;
  check: (context: RuleContext) => Problem[];
}

/** One object per run of the rules, so `oncePer` can share an analysis between them. */
export interface RuleContext {
  firmware: Firmware;
  baseline?: Baseline;
  /** With the command line's watched names and budgets added. */
  config: Config;
}

export interface Problem {
  /** What it is about: a symbol, section, pattern or region. Free of addresses and sizes, as diffs and suppressions match on it. */
  subject: string;
  /** What is wrong, in one sentence without a full stop. */
  message: string;
  evidence: string[];
  fix: string;
  severity?: Severity;
  location?: SourceLocation;
  /** What the fault costs. */
  bytes?: number;
  /** What the fix would free. The total counts each piece once, however many problems name it. */
  savings?: Saving[];
}

/** What the rules know of an earlier build. Plain data, so that a saved snapshot serves as well as the build. */
export interface Baseline {
  report: Sizes;
  flash: FlashProfile;
  /** For a limit on the growth of the stack. */
  stack?: { bytes: number; bounded: boolean };
}
