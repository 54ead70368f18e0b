// Two snapshots go in, and their Diff comes out.
import type { Summary } from "../../analysis/sizes/types.js";
import type { Finding } from "../../model/findings.js";
import type { Snapshot } from "../snapshot/snapshot.js";
import { assessAll, type Assessed, type AssessOptions } from "./assess.js";
import { changeOf, changeOfTotals, statusOf } from "./change.js";
import { componentChanges } from "./components.js";
import { fateFinder } from "./fates.js";
import { findingChanges, matchVerdicts } from "./finding-changes.js";
import { guaranteeOf, knowsGuarantees } from "./flash-variables.js";
import { growthLimits } from "./growth-limits.js";
import { identityOf, inputNotes, warningsOf } from "./identity.js";
import { contentsOf, hasSpareSpace, regionRows, sectionRows, sectionsByName } from "./layout.js";
import { movesBetween } from "./moves.js";
import { latestOf } from "./pairing.js";
import { stringChanges } from "./string-changes.js";
import { symbolChanges } from "./symbol-changes.js";
import { matchSymbols } from "./symbols.js";
import type { Diff, RegionChange, SectionChange, SurvivalChange } from "./types.js";

export interface DiffOptions extends AssessOptions {
  /** `old` and `new` by default. */
  labels?: readonly [before: string, after: string];
  /** By region, total or `stack`, such as `{ FLASH: "1K", RAM: "2%" }`. A share is one of what the old build used. */
  maxGrowth?: Readonly<Record<string, string | number>>;
}

function regionChanges(before: Summary, after: Summary): RegionChange[] {
  return regionRows([before, after]).map(({ name, kind, used: [old, current], capacity }) => ({
    name,
    kind,
    ...changeOf(old ?? 0, current ?? 0),
    capacity: capacity[current === null ? 0 : 1] ?? undefined,
  }));
}

function sectionChanges(before: Summary, after: Summary): SectionChange[] {
  const places = [before, after].map(sectionsByName);
  return sectionRows([before, after]).map(({ name, memory, loadMemory, sizes: [old, current] }) => {
    const change = changeOf(old, current);
    const [from, to] = places.map((sections) => sections.get(name)?.region);
    const isMoved = from !== undefined && to !== undefined && from !== to;
    return { name, status: isMoved ? "moved" : statusOf(change), ...change, memory, loadMemory };
  });
}

function survivalChanges(before: Assessed, after: Assessed): SurvivalChange[] {
  return matchVerdicts([before.survival, after.survival]).flatMap((row) => {
    const [old, current] = row;
    const guaranteed = {
      before: guaranteeOf(old, before.snapshot),
      after: guaranteeOf(current, after.snapshot),
    };
    const change = { symbol: latestOf(row).symbol, before: old?.status, after: current?.status };
    if (change.before !== change.after) return [guaranteed.after ? { ...change, guaranteed } : change];
    const hasFlipped = guaranteed.before !== undefined && guaranteed.after === !guaranteed.before;
    return hasFlipped ? [{ ...change, guaranteed }] : [];
  });
}

/** A snapshot of another release may lack a rule. */
function skippedRule(snapshot: Snapshot, other: Snapshot, { rule }: Finding): boolean {
  if (rule === "foldable") return !knowsGuarantees(snapshot);
  return other.rules.includes(rule) && !snapshot.rules.includes(rule);
}

/** Only what both builds were checked for can be new or resolved. An error is shown in any case. */
function comparedFindings(before: Assessed, after: Assessed): Diff["findings"] {
  const [old, current] = [before.snapshot, after.snapshot];
  const { added, resolved } = findingChanges(
    before.findings,
    after.findings,
    old.flash.lto !== current.flash.lto,
  );
  const seesLess = (["map", "elf"] as const).some(
    (file) => old.report.inputs[file] && !current.report.inputs[file],
  );
  const cameTrue = ({ rule, subject }: Finding): boolean =>
    rule === "foldable" &&
    added.some((finding) => finding.rule.startsWith("lto-") && finding.subject === subject);
  return {
    added: added.filter((finding) => finding.severity === "error" || !skippedRule(old, current, finding)),
    resolved: resolved.filter(
      (finding) => !seesLess && !skippedRule(current, old, finding) && !cameTrue(finding),
    ),
  };
}

/** What changed from one build to the next. */
export function diffSnapshots(old: Snapshot, current: Snapshot, options: DiffOptions = {}): Diff {
  const [oldLabel, newLabel] = options.labels ?? ["old", "new"];
  const builds = [
    { label: oldLabel, snapshot: old },
    { label: newLabel, snapshot: current, grownFrom: old },
  ];
  const [before, after] = assessAll(builds, options) as [Assessed, Assessed];
  const [from, to] = [old.report, current.report];
  const rows = matchSymbols([from, to]);
  const fateOf = fateFinder(old, current);
  return {
    schemaVersion: 1,
    before: identityOf(before),
    after: identityOf(after),
    totals: changeOfTotals(from.totals, to.totals),
    contents: [from, to].some(hasSpareSpace) ? changeOfTotals(contentsOf(from), contentsOf(to)) : undefined,
    stack: (old.stack ?? current.stack) && { before: old.stack, after: current.stack },
    sameBytes:
      old.checksum === undefined || current.checksum === undefined
        ? undefined
        : old.checksum === current.checksum,
    regions: from.regions.length > 0 && to.regions.length > 0 ? regionChanges(from, to) : [],
    sections: sectionChanges(from, to),
    moves: movesBetween(old, current),
    components: componentChanges(from, to, rows, fateOf),
    symbols: symbolChanges(before, after, rows, fateOf),
    strings: stringChanges(old, current),
    findings: comparedFindings(before, after),
    survival: survivalChanges(before, after),
    limits: growthLimits(old, current, options.maxGrowth),
    notes: inputNotes(builds),
    warnings: warningsOf(builds),
  };
}
