import type { Watch } from "../../model/config.js";
import type { Finding } from "../../model/findings.js";
import type { Firmware } from "../../model/firmware.js";
import type { RuleName } from "../../model/rule-names.js";
import { totalSavings } from "../../model/savings.js";
import { RULES } from "../../rules/registry.js";
import type { Baseline } from "../../rules/rule.js";
import { createBaseline } from "../check/baseline.js";
import { findingOf, worstFirst } from "../check/check.js";
import { type InlinedFunction, inlinedFunctions } from "./inlining.js";
import { type Landmark, landmarksOf } from "./landmarks.js";

/**
 * All that `diff` and `compare` know of a build, as plain data.
 * It depends on no config and no other build: those are applied when it is used.
 */
export interface Snapshot extends Baseline {
  /** Those that made `findings`: all that its release had, but for the ones that depend on the config. */
  rules: string[];
  findings: Finding[];
  /** The flash that copies of code and data waste, no byte counted twice. */
  duplicateBytes: number;
  inlined: InlinedFunction[];
  landmarks: Landmark[];
}

/** These run when a snapshot is used, on its report and its flash profile. */
const DEFERRED_RULES: readonly RuleName[] = [
  "lto-eliminated",
  "lto-folded",
  "foldable",
  "moved-symbol",
  "budget",
];
const DUPLICATE_RULES: readonly RuleName[] = ["duplicate-body", "duplicate-data", "identical-code"];

/** @param watches makes it quicker, but it can then answer only for these and the default ones, so do not save it */
export function createSnapshot(firmware: Firmware, watches?: readonly Watch[]): Snapshot {
  const context = { firmware, config: {} };
  const rules = RULES.filter(({ name }) => !DEFERRED_RULES.includes(name));
  const problems = rules.flatMap((rule) => rule.check(context).map((problem) => ({ rule, problem })));
  const duplicates = problems.filter(({ rule }) => DUPLICATE_RULES.includes(rule.name));
  return {
    rules: rules.map(({ name }) => name),
    findings: problems.map(({ rule, problem }) => findingOf(rule, problem)).sort(worstFirst),
    duplicateBytes: totalSavings(duplicates.flatMap(({ problem }) => problem.savings ?? [])).flash,
    inlined: inlinedFunctions(firmware),
    landmarks: landmarksOf(firmware),
    // Last, since its report lists the files and warnings that the rules came across.
    ...createBaseline(firmware, watches),
  };
}
