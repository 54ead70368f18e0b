// Puts the outcomes of a sweep's builds side by side. A variant that gave no program keeps its column.
import type { Finding } from "../../model/findings.js";
import { groupBy, unique } from "../../util/collections.js";
import { listed } from "../../util/lists.js";
import type { AssessOptions } from "../compare/assess.js";
import { compareSnapshots, smallestWith } from "../compare/comparison.js";
import type { LabelledSnapshot } from "../compare/identity.js";
import type { ComparedBuild, Comparison } from "../compare/types.js";
import type { Snapshot } from "../snapshot/snapshot.js";
import { type Variant, variantOf } from "./variants.js";

/** What came of building one variant. */
export interface Outcome {
  variant: Variant;
  /** Absent where there is no program that was built with the variant's flags. */
  snapshot?: Snapshot;
  /** What went wrong with the build itself. */
  failure?: string;
  /** The errors that explain a failed link. */
  findings?: Finding[];
  log?: string;
  notes: string[];
}

/** The same level without LTO. A variant without LTO is checked against O0, if the sweep has that. */
function baselineOf({ variant }: Outcome, outcomes: readonly Outcome[]): LabelledSnapshot | null {
  const label = variantOf(variant.lto ? variant.level : "O0", false).name;
  const { snapshot } = outcomes.find((other) => other.variant.name === label) ?? {};
  return label !== variant.name && snapshot?.report.inputs.elf !== undefined ? { label, snapshot } : null;
}

function unbuilt({ variant, findings = [] }: Outcome): ComparedBuild {
  return {
    label: variant.name,
    inputs: {},
    target: { architecture: "other" },
    lto: variant.lto,
    totals: { flash: 0, ram: 0 },
    fits: null,
    duplicateBytes: 0,
    findings,
    verdict: "fails",
    reasons: findings.map(({ message }) => message),
  };
}

function withOutcome(build: ComparedBuild, outcome: Outcome, hasBaseline: boolean): ComparedBuild {
  const { variant, snapshot, failure, log } = outcome;
  const known = { ...build, built: snapshot !== undefined, log: failure && log };
  // An overflow says more than "the link failed".
  if (failure !== undefined && build.fits !== false) {
    const reasons = build.verdict === "fails" ? build.reasons : [];
    return { ...known, verdict: "fails", reasons: [failure, ...reasons] };
  }
  if (build.verdict === "fails" || !variant.lto || hasBaseline) return known;
  const reason = `${variant.level} did not build, so there is no build without LTO to check it against`;
  return { ...known, verdict: "undecided", reasons: [reason, ...build.reasons] };
}

function sameImageNotes(outcomes: readonly Outcome[]): string[] {
  return [...groupBy(outcomes, ({ snapshot }) => snapshot?.checksum)].flatMap(([checksum, same]) => {
    const labels = same.map(({ variant }) => variant.name);
    return checksum !== undefined && labels.length > 1
      ? [`${listed(labels, labels.length)} were each built with their own flags, and gave the same bytes.`]
      : [];
  });
}

/**
 * @param variants those to show
 * @param outcomes of these and of their baselines
 */
export function compareVariants(
  variants: readonly Variant[],
  outcomes: readonly Outcome[],
  options: AssessOptions,
): Comparison {
  const shown = variants.flatMap(({ name }) => outcomes.filter(({ variant }) => variant.name === name));
  const measured = shown.flatMap(({ snapshot, ...outcome }) =>
    snapshot ? [{ label: outcome.variant.name, snapshot, baseline: baselineOf(outcome, outcomes) }] : [],
  );
  const comparison = compareSnapshots(measured, options);
  const columns = shown.map(({ variant }) => measured.findIndex(({ label }) => label === variant.name));
  const spread = <T>(values: readonly T[], absent: T): T[] => columns.map((index) => values[index] ?? absent);
  const builds = shown.map((outcome, column) => {
    const index = columns[column] ?? -1;
    return withOutcome(comparison.builds[index] ?? unbuilt(outcome), outcome, !!measured[index]?.baseline);
  });
  return {
    ...comparison,
    builds,
    regions: comparison.regions.map((row) => ({
      ...row,
      used: spread(row.used, null),
      capacity: spread(row.capacity, null),
    })),
    sections: comparison.sections.map((row) => ({ ...row, sizes: spread(row.sizes, 0) })),
    symbols: comparison.symbols.map((row) => ({ ...row, sizes: spread(row.sizes, 0) })),
    survival: comparison.survival.map((row) => ({
      ...row,
      statuses: spread(row.statuses, null),
      guaranteed: spread(row.guaranteed ?? [], null),
    })),
    smallestPassing: smallestWith(builds, "passes")?.label,
    notes: unique([...shown.flatMap(({ notes }) => notes), ...sameImageNotes(shown), ...comparison.notes]),
  };
}
