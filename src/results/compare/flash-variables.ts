// The rules for flash variables, run on snapshots. A less optimised build of the same source is the baseline.
import type { Survival } from "../../analysis/survival/survival.js";
import { judge, type Verdict } from "../../analysis/survival/verdicts.js";
import type { Watch } from "../../model/config.js";
import type { Finding } from "../../model/findings.js";
import { foldable, foldableProblems } from "../../rules/flash/foldable.js";
import { eliminationProblems, ltoEliminated } from "../../rules/flash/lto-eliminated.js";
import { foldProblems, ltoFolded } from "../../rules/flash/lto-folded.js";
import { movedSymbol, moveProblems } from "../../rules/flash/moved-symbol/moved-symbol.js";
import { mustBeRead } from "../../rules/flash/verdicts.js";
import type { Problem, Rule } from "../../rules/rule.js";
import { findingOf } from "../check/check.js";
import type { Snapshot } from "../snapshot/snapshot.js";
import { profileFor } from "../snapshot/watched-profile.js";
import type { LabelledSnapshot } from "./identity.js";
import { isMoreOptimised, kinshipOf } from "./kinship.js";

export interface FlashAssessment {
  findings: Finding[];
  /** Findings that hold only if the baseline has the same source, which the inputs do not show. */
  suspicions: Finding[];
  survival: Survival[];
  /** The variables that should be read, and may not be. */
  undecided: string[];
  baseline?: string;
}

function findingsOf(rule: Rule, problems: readonly Problem[]): Finding[] {
  return problems.map((problem) => findingOf(rule, problem));
}

function verdictsOn(
  snapshot: Snapshot,
  baseline: Snapshot | undefined,
  watches: readonly Watch[],
): Verdict[] {
  return judge(profileFor(snapshot, watches, baseline), baseline && profileFor(baseline, watches), watches);
}

function eliminations({ flash, report }: Snapshot, verdicts: readonly Verdict[]): Finding[] {
  const watchable = (): string[] => [...flash.variables, ...report.sections].map(({ name }) => name);
  return findingsOf(ltoEliminated, eliminationProblems(verdicts, flash.lto, watchable));
}

/** The builds without LTO that may have this one's source, the largest first. */
function relativesOf(
  { snapshot }: LabelledSnapshot,
  builds: readonly LabelledSnapshot[],
): LabelledSnapshot[] {
  return builds
    .filter(({ snapshot: other }) => other !== snapshot && !other.flash.lto)
    .filter(({ snapshot: other }) => snapshot.flash.lto || isMoreOptimised(snapshot.report, other.report))
    .filter(({ snapshot: other }) => kinshipOf(snapshot, other) !== "different")
    .sort((a, b) => b.snapshot.report.totals.flash - a.snapshot.report.totals.flash);
}

/** For LTO, the nearest build that lost nothing itself; else the least optimised. */
function baselineFor(
  build: LabelledSnapshot,
  builds: readonly LabelledSnapshot[],
  watches: readonly Watch[],
): LabelledSnapshot | undefined {
  const relatives = relativesOf(build, builds);
  const withElf = relatives.filter(({ snapshot }) => snapshot.report.inputs.elf !== undefined);
  const verified = withElf.filter(({ snapshot }) => kinshipOf(build.snapshot, snapshot) === "same");
  const [largest, ...smaller] = [verified, withElf, relatives].find(({ length }) => length > 0) ?? [];
  if (!largest || !build.snapshot.flash.lto) return largest;
  const losesNothing = ({ snapshot }: LabelledSnapshot): boolean =>
    verdictsOn(snapshot, largest.snapshot, watches).every(
      ({ present, earlier, lost }) => lost.length === 0 && (present ?? !earlier),
    );
  return smaller.findLast(losesNothing) ?? largest;
}

function isUndecided(verdict: Verdict): boolean {
  const { survival, watches, present } = verdict;
  if (survival.status !== "unknown") return false;
  return watches.length > 0 ? mustBeRead(verdict) : !present?.isForHardware;
}

export function assessFlashVariables(
  build: LabelledSnapshot,
  builds: readonly LabelledSnapshot[],
  watches: readonly Watch[],
): FlashAssessment {
  const { snapshot } = build;
  const baseline =
    build.baseline === undefined ? baselineFor(build, builds, watches) : (build.baseline ?? undefined);
  const alone = verdictsOn(snapshot, undefined, watches);
  const verdicts = baseline ? verdictsOn(snapshot, baseline.snapshot, watches) : alone;
  const placeFindings = (each: readonly Verdict[]): Finding[] => [
    ...eliminations(snapshot, each),
    // Of two levels of optimisation, neither has the right order.
    ...findingsOf(movedSymbol, moveProblems(snapshot.flash.lto ? each : alone)),
  ];
  const isCertain =
    !baseline || baseline === build.baseline || kinshipOf(snapshot, baseline.snapshot) === "same";
  return {
    findings: [
      ...placeFindings(isCertain ? verdicts : alone),
      ...findingsOf(ltoFolded, foldProblems(verdicts)),
      ...findingsOf(foldable, foldableProblems(verdicts)),
    ],
    suspicions: isCertain ? [] : placeFindings(verdicts),
    survival: verdicts.map(({ survival }) => survival),
    undecided: verdicts.filter(isUndecided).map(({ survival }) => survival.symbol),
    baseline: baseline?.label,
  };
}

/** A snapshot of an earlier release does not say what protects a variable from being folded. */
export function knowsGuarantees({ flash }: Snapshot): boolean {
  return flash.variables.length === 0 || flash.variables.some(({ protection }) => protection);
}

/** Undefined where the variable is not in the image, or the snapshot cannot tell. */
export function guaranteeOf(
  verdict: Survival | undefined,
  snapshot: Snapshot | undefined,
): boolean | undefined {
  return verdict?.address !== undefined && snapshot && knowsGuarantees(snapshot)
    ? verdict.guaranteed
    : undefined;
}
