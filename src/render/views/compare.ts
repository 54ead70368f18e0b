// A Comparison goes in, and the blocks of its table or its CSV come out.
import { shortName } from "../../formats/demangle/demangle.js";
import { smallestWith } from "../../results/compare/comparison.js";
import type {
  ComparedBuild,
  Comparison,
  RegionRow,
  SectionRow,
  SurvivalRow,
} from "../../results/compare/types.js";
import { firstOfEach, groupBy, sumBy } from "../../util/collections.js";
import { lines, listed } from "../../util/lists.js";
import { bytes, grouped, percent } from "../../util/numbers.js";
import type { CsvTable, CsvValue } from "../csv.js";
import type { Block, Cell, Column, Tone } from "../document.js";
import { printable } from "../escape.js";
import { shortenStart } from "../text-width.js";
import { STATUS_TONES } from "./check.js";
import { comparisonNotes } from "./diff-notes.js";
import { toneOfDelta } from "./diff-sizes.js";
import {
  differenceOf,
  differenceText,
  measuredBuilds,
  reasonLines,
  sizeOf,
  stackText,
  verdictText,
} from "./diff-words.js";
import { GUARANTEED_NOTE, guaranteedCell, type Matrix, matrixBlocks } from "./matrix.js";
import { firstRows, noteBlocks } from "./rows.js";

const VERDICT_TONES: Record<ComparedBuild["verdict"], Tone> = {
  passes: "good",
  fails: "bad",
  undecided: "warning",
};
const ERRORS_SHOWN = 3;
const LONGEST_LABEL = 12;

function memoryCells(
  build: ComparedBuild,
  builds: readonly ComparedBuild[],
  memory: "flash" | "ram",
): Cell[] {
  const change = differenceOf(build, builds, memory);
  const difference = change ? { text: differenceText(change), tone: toneOfDelta(change.delta) } : "";
  return [grouped(sizeOf(build, memory)), ...(builds.length > 1 ? [difference] : [])];
}

function buildTable(builds: readonly ComparedBuild[]): Block {
  const hasStack = builds.some(({ stack }) => stack);
  const first = shortenStart(measuredBuilds(builds)[0]?.label ?? "", LONGEST_LABEL);
  const difference: Column[] = builds.length > 1 ? [{ header: `vs ${first}`, kind: "number" }] : [];
  const columns: Column[] = [
    { header: "Flash", kind: "number" },
    ...difference,
    { header: "RAM", kind: "number" },
    ...difference.map((column) => ({ ...column, optional: true })),
    ...(hasStack ? [{ header: "Stack", kind: "number", optional: true } as const] : []),
    { header: "Fits", kind: "plain", optional: true },
    { header: "Warnings", kind: "number", optional: true },
    { header: "Duplicates", kind: "number", optional: true },
  ];
  const figures = (build: ComparedBuild): Cell[] => [
    ...memoryCells(build, builds, "flash"),
    ...memoryCells(build, builds, "ram"),
    ...(hasStack ? [stackText(build.stack)] : []),
    build.fits === null ? "unknown" : build.fits ? "yes" : { text: "no", tone: "bad" },
    grouped(build.findings.filter(({ severity }) => severity === "warning").length),
    grouped(build.duplicateBytes),
  ];
  return {
    kind: "table",
    columns: [{ header: "Build", kind: "path" }, ...columns, { header: "Checks", kind: "plain" }],
    rows: builds.map((build) => [
      build.label,
      ...(build.built === false ? columns.map(() => "-") : figures(build)),
      { text: verdictText(build), tone: VERDICT_TONES[build.verdict] },
    ]),
  };
}

/** Each region in use has a row of bytes, and below it one of how full that is. */
function regionRows({ name, used, capacity }: RegionRow): Cell[][] {
  const shares = used.map((size, build): Cell => {
    const whole = capacity[build] ?? null;
    if (size === null || whole === null) return "-";
    return { text: percent(size, whole), tone: size > whole ? "bad" : "muted" };
  });
  const sizes = [name, ...used.map((size) => (size === null ? "-" : grouped(size)))];
  const isKnown = shares.some((share) => share !== "-");
  return isKnown ? [sizes, [{ text: "full", tone: "muted", depth: 1 }, ...shares]] : [sizes];
}

function regionMatrix({ regions }: Comparison): Matrix {
  const inUse = regions.filter(({ kind, used }) => kind !== "other" && used.some(Boolean));
  return { header: "Region", rows: inUse.flatMap(regionRows) };
}

function sizeRow(name: string, sizes: readonly number[]): Cell[] {
  return [name, ...sizes.map((size) => (size === 0 ? "-" : grouped(size)))];
}

function sectionMatrix({ sections, builds }: Comparison, most: number): Matrix {
  const largest = ({ sizes }: SectionRow): number => Math.max(...sizes);
  const ordered = sections.length > most ? sections.toSorted((a, b) => largest(b) - largest(a)) : sections;
  const sums = (rest: SectionRow[]): Cell[] =>
    builds.map((_, build) => grouped(sumBy(rest, ({ sizes }) => sizes[build] ?? 0)));
  return {
    header: "Section",
    rows: firstRows(ordered, most, ({ name, sizes }) => sizeRow(name, sizes), sums),
  };
}

function symbolMatrix({ symbols }: Comparison, most: number): Matrix {
  const namesakes = groupBy(symbols, ({ name }) => name);
  const rows = symbols.slice(0, most).map(({ name, object, sizes }) => {
    const hasNamesake = namesakes.get(name)?.some((other) => other.object !== object);
    return sizeRow(
      hasNamesake && object !== undefined ? `${object}: ${shortName(name)}` : shortName(name),
      sizes,
    );
  });
  return { header: "Symbols that vary most", rows };
}

function survivalMatrix({ survival }: Comparison, most: number): Matrix {
  const order = Object.keys(STATUS_TONES);
  const worst = ({ statuses }: SurvivalRow): number =>
    Math.min(...statuses.map((status) => (status ? order.indexOf(status) : order.length)));
  const ordered = survival.toSorted((a, b) => worst(a) - worst(b));
  return {
    header: "Flash variable",
    rows: firstRows(ordered, most, ({ symbol, statuses, guaranteed }) => [
      symbol,
      ...statuses.map((status, build) => guaranteedCell(status, guaranteed?.[build])),
    ]),
  };
}

/** The first few errors, each once, with the builds that have it. An overflow is told by the reasons. */
function errorBlocks(builds: readonly ComparedBuild[]): Block[] {
  const errors = builds.flatMap(({ label, findings, fits }) =>
    findings
      .filter(({ severity, rule }) => severity === "error" && (fits !== false || rule !== "link-failure"))
      .map((finding) => ({ label, ...finding })),
  );
  const groups = groupBy(errors, ({ message }) => message);
  return firstOfEach(errors, ({ message }) => message)
    .slice(0, ERRORS_SHOWN)
    .map(({ rule, message, fix }) => {
      const labels = listed(groups.get(message)?.map(({ label }) => label) ?? []);
      const text = [`error[${rule}] in ${labels}: ${message}`, `help: ${fix}`].map(printable).join("\n");
      return { kind: "paragraph", text };
    });
}

function reasonBlocks(builds: readonly ComparedBuild[]): Block[] {
  const sentences = builds.flatMap(reasonLines);
  return sentences.length > 0 ? [{ kind: "paragraph", text: sentences.map(printable).join("\n") }] : [];
}

/** Names the smallest build that passes, and a smaller one that might. */
function conclusionText({ builds }: Comparison): string {
  const [passing, undecided] = [smallestWith(builds, "passes"), smallestWith(builds, "undecided")];
  const named = (build: ComparedBuild): string =>
    `${printable(build.label)} (${bytes(sizeOf(build, "flash"))} of flash)`;
  if (!passing)
    return undecided
      ? `No build is known to pass the checks. The smallest undecided build is ${named(undecided)}.`
      : "No build passes the checks.";
  const smaller =
    undecided && sizeOf(undecided, "flash") < sizeOf(passing, "flash")
      ? `${named(undecided)} is smaller, but undecided. `
      : "";
  return `${smaller}The smallest build that passes the checks is ${named(passing)}.`;
}

/**
 * @param most the rows of each list
 * @param width of the terminal
 */
export function comparisonBlocks(comparison: Comparison, most: number, width = Infinity): Block[] {
  const { builds, survival } = comparison;
  const isMarked = survival.some(({ guaranteed }) => guaranteed?.includes(true));
  const labels = builds.map(({ label }) => label);
  const matrices = [
    regionMatrix(comparison),
    sectionMatrix(comparison, most),
    symbolMatrix(comparison, most),
    survivalMatrix(comparison, most),
  ];
  return [
    buildTable(builds),
    ...matrices.flatMap((matrix) => matrixBlocks(matrix, labels, width)),
    ...noteBlocks(lines(isMarked && GUARANTEED_NOTE, ...comparisonNotes(comparison))),
    ...errorBlocks(builds),
    ...reasonBlocks(builds),
    { kind: "paragraph", text: conclusionText(comparison), tone: "strong" },
  ];
}

export function comparisonCsv({ builds, regions, sections, symbols, survival }: Comparison): CsvTable {
  const row = (
    kind: string,
    name: string,
    values: readonly (CsvValue | null)[],
    object?: string,
  ): CsvValue[] => [kind, name, object, ...values.map((value) => value ?? undefined)];
  const ofBuilds = (name: string, valueOf: (build: ComparedBuild) => CsvValue | null): CsvValue[] =>
    row(
      "build",
      name,
      builds.map((build) => (build.built === false ? null : valueOf(build))),
    );
  return {
    header: ["kind", "name", "object", ...builds.map(({ label }) => label)],
    rows: [
      ofBuilds("flash", ({ totals }) => totals.flash),
      ofBuilds("ram", ({ totals }) => totals.ram),
      ofBuilds("fits", ({ fits }) => fits),
      ofBuilds("duplicates", ({ duplicateBytes }) => duplicateBytes),
      row(
        "build",
        "verdict",
        builds.map(({ verdict }) => verdict),
      ),
      ofBuilds("flash-change", ({ fromFirst }) => fromFirst?.flash.delta),
      ofBuilds("ram-change", ({ fromFirst }) => fromFirst?.ram.delta),
      ofBuilds("stack", ({ stack }) => stack?.bytes),
      ofBuilds("stack-bounded", ({ stack }) => stack?.bounded),
      ...regions.map(({ name, used }) => row("region", name, used)),
      ...sections.map(({ name, sizes }) => row("section", name, sizes)),
      ...symbols.map(({ name, sizes, object }) => row("symbol", name, sizes, object)),
      ...survival.map(({ symbol, statuses }) => row("survival", symbol, statuses)),
    ],
  };
}
