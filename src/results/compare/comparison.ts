// Snapshots go in, and their Comparison comes out.
import type { Finding } from "../../model/findings.js";
import type { Region } from "../../model/firmware.js";
import { compareText, unique } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { bytes } from "../../util/numbers.js";
import { assessAll, type Assessed, type AssessOptions } from "./assess.js";
import { changeOfTotals } from "./change.js";
import { matchVerdicts } from "./finding-changes.js";
import { guaranteeOf } from "./flash-variables.js";
import { identityOf, inputNotes, type LabelledSnapshot, warningsOf } from "./identity.js";
import { contentsOf, hasSpareSpace, regionRows, sectionRows } from "./layout.js";
import { latestOf } from "./pairing.js";
import { isLabel, matchSymbols, stableName } from "./symbols.js";
import type { ComparedBuild, Comparison, SurvivalRow, SymbolRow } from "./types.js";

export interface CompareOptions extends AssessOptions {
  /** `variants` by default. It says how to draw the builds, and changes no figure or verdict. */
  kind?: Comparison["kind"];
}

function fitsIn(regions: readonly Region[]): boolean | null {
  if (regions.some(({ free }) => free < 0)) return false;
  const isKnown =
    regions.length > 0 && regions.every(({ used, lengthFrom }) => used === 0 || lengthFrom !== "family");
  return isKnown ? true : null;
}

function failuresOf(regions: readonly Region[], findings: readonly Finding[]): string[] {
  const overflows = regions.filter(({ free }) => free < 0);
  const repeatsOverflow = ({ rule, subject }: Finding): boolean =>
    rule === "link-failure" && overflows.some(({ name }) => name === subject);
  return [
    ...overflows.map(({ name, free }) => `${name} overflows by ${bytes(-free)}`),
    ...findings
      .filter((finding) => finding.severity === "error" && !repeatsOverflow(finding))
      .map(({ rule, subject }) => `${subject} (${rule})`),
  ];
}

function comparedBuild(build: Assessed, first: Assessed): ComparedBuild {
  const { snapshot, findings, doubts, baseline } = build;
  const { totals, regions } = snapshot.report;
  const failures = failuresOf(regions, findings);
  const contents = contentsOf(snapshot.report);
  return {
    ...identityOf(build),
    totals,
    contents: hasSpareSpace(snapshot.report) ? contents : undefined,
    fromFirst: changeOfTotals(contentsOf(first.snapshot.report), contents),
    stack: snapshot.stack,
    fits: fitsIn(regions),
    duplicateBytes: snapshot.duplicateBytes,
    findings,
    verdict: failures.length > 0 ? "fails" : doubts.length > 0 ? "undecided" : "passes",
    reasons: unique(failures.length > 0 ? failures : doubts),
    baseline,
  };
}

function symbolRows(builds: readonly LabelledSnapshot[]): SymbolRow[] {
  const rows = matchSymbols(builds.map(({ snapshot }) => snapshot.report)).map((row): SymbolRow => {
    const entity = latestOf(row);
    const sizes = row.map((each) => each?.size ?? 0);
    return {
      name: isLabel(entity) ? `${entity.name} ${entity.section}` : entity.name,
      kind: entity.first.kind,
      object: row.findLast((each) => each?.file !== undefined)?.file,
      sizes,
      spread: Math.max(...sizes) - Math.min(...sizes),
    };
  });
  return rows
    .filter(({ spread }) => spread > 0)
    .sort((a, b) => b.spread - a.spread || compareText(a.name, b.name));
}

function survivalRows(builds: readonly Assessed[]): SurvivalRow[] {
  return matchVerdicts(builds.map(({ survival }) => survival)).map((row) => ({
    symbol: stableName(latestOf(row).symbol),
    statuses: row.map((verdict) => verdict?.status ?? null),
    guaranteed: row.map((verdict, index) => guaranteeOf(verdict, builds[index]?.snapshot) ?? null),
  }));
}

/** The build with the least flash, then the least RAM, among those with this verdict. */
export function smallestWith(
  builds: readonly ComparedBuild[],
  verdict: ComparedBuild["verdict"],
): ComparedBuild | undefined {
  const excess = (a: ComparedBuild, b: ComparedBuild, memory: "flash" | "ram"): number =>
    (a.contents ?? a.totals)[memory] - (b.contents ?? b.totals)[memory];
  return builds
    .filter((build) => build.verdict === verdict)
    .sort((a, b) => excess(a, b, "flash") || excess(a, b, "ram"))[0];
}

function capacityNotes(builds: readonly ComparedBuild[]): string[] {
  const labels = builds.filter(({ fits }) => fits === null).map(({ label }) => label);
  if (labels.length === 0) return [];
  return [
    `The size of the memory is not known for ${labels.join(", ")}, so fwlens cannot tell if it fits. Give the map, --script or --mcu.`,
  ];
}

/** Any number of builds side by side. */
export function compareSnapshots(
  snapshots: readonly LabelledSnapshot[],
  options: CompareOptions = {},
): Comparison {
  const twice = snapshots.find(
    ({ label }, index) => snapshots.findIndex((other) => other.label === label) < index,
  );
  if (twice)
    throw new InputError(`two builds have the label ${twice.label}`, "give each its own, as LABEL=BUILD");
  const assessed = assessAll(snapshots, options);
  const builds = assessed.map((build) => comparedBuild(build, assessed[0] ?? build));
  const reports = snapshots.map(({ snapshot }) => snapshot.report);
  return {
    schemaVersion: 1,
    kind: options.kind ?? "variants",
    builds,
    regions: regionRows(reports),
    sections: sectionRows(reports),
    symbols: symbolRows(snapshots),
    survival: survivalRows(assessed),
    smallestPassing: smallestWith(builds, "passes")?.label,
    notes: [...inputNotes(snapshots), ...capacityNotes(builds)],
    warnings: warningsOf(snapshots),
  };
}
