// A Firmware goes in, and its Snapshot comes out.
import type { Watch } from "../../model/config.js";
import type { Finding } from "../../model/findings.js";
import type { Firmware } from "../../model/firmware.js";
import type { RuleName } from "../../model/rule-names.js";
import { totalSavings } from "../../model/savings.js";
import { RULES } from "../../rules/registry.js";
import type { Baseline } from "../../rules/rule.js";
import { createBaseline } from "../check/baseline.js";
import { findingOf, worstFirst } from "../check/check.js";
import type { Report } from "../report/types.js";
import { type ImageFacts, imageFactsOf } from "./image-facts.js";
import { type InlinedFunction, inlinedFunctions, inlinedSince, recordsInlining } from "./inlining.js";
import { type Landmark, landmarksOf } from "./landmarks.js";
import { stackOf, type StackUse, type StackWishes } from "./stack-use.js";

/**
 * All that `diff` and `compare` know of a build, as plain data.
 * The config and the other builds are applied when it is used. Only the config's `stack` counts when it is made.
 */
export interface Snapshot extends Baseline, ImageFacts {
  /** Those that made `findings`: all that its release had, but for the ones that depend on the config. */
  rules: string[];
  findings: Finding[];
  /** The flash that copies of code and data waste, no byte counted twice. */
  duplicateBytes: number;
  inlined: InlinedFunction[];
  /** The debug data shows what was inlined. Absent in snapshots of earlier releases. */
  recordsInlining?: boolean;
  landmarks: Landmark[];
  /** Absent where the code cannot be followed, in a large program unless the config asks for it, and in snapshots of earlier releases. */
  stack?: StackUse;
}

export interface SnapshotOptions {
  config?: StackWishes;
}

/** What one run will ask of a snapshot. With this it is quicker to make, but must not be saved. */
export interface Needs {
  watches: readonly Watch[];
  /** The old build of a diff. Only for functions that went since then does it matter where they were inlined. */
  since?: Report;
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

export function snapshotOf(firmware: Firmware, { config }: SnapshotOptions, needs?: Needs): Snapshot {
  const context = { firmware, config: { stack: config?.stack } };
  const rules = RULES.filter(({ name }) => !DEFERRED_RULES.includes(name));
  const problems = rules.flatMap((rule) => rule.check(context).map((problem) => ({ rule, problem })));
  const duplicates = problems.filter(({ rule }) => DUPLICATE_RULES.includes(rule.name));
  return {
    rules: rules.map(({ name }) => name),
    findings: problems.map(({ rule, problem }) => findingOf(rule, problem)).sort(worstFirst),
    duplicateBytes: totalSavings(duplicates.flatMap(({ problem }) => problem.savings ?? [])).flash,
    inlined: !needs ? inlinedFunctions(firmware) : needs.since ? inlinedSince(needs.since, firmware) : [],
    recordsInlining: recordsInlining(firmware),
    landmarks: landmarksOf(firmware),
    stack: stackOf(firmware, config),
    ...imageFactsOf(firmware),
    // Last, since its report lists the files and warnings that the rules came across.
    ...createBaseline(firmware, needs?.watches),
  };
}

export function createSnapshot(firmware: Firmware, options: SnapshotOptions = {}): Snapshot {
  return snapshotOf(firmware, options);
}
