// The page of a comparison or a sweep.
import type { ComparedBuild, Comparison, RegionRow, SymbolRow } from "../../../../results/compare/types.js";
import { grouped, percent } from "../../../../util/numbers.js";
import { findingCounts } from "../../../figures/captions.js";
import { type Memory, MEMORY_NAMES } from "../../../figures/size-tree.js";
import { comparisonNotes } from "../../../views/diff-notes.js";
import {
  differenceOf,
  differenceText,
  measuredBuilds,
  reasonLines,
  sizeOf,
  stackText,
} from "../../../views/diff-words.js";
import type { ComparisonPage, ShownFinding } from "../../page-data.js";
import { type Child, el } from "../dom.js";
import type { Page, Section } from "../frame.js";
import { type GridColumn, nameColumn, sizeColumn, symbolColumn } from "../grid/columns.js";
import { Grid } from "../grid/grid.js";
import { findingList } from "../parts/findings.js";
import { historyLines } from "../parts/history.js";
import { badge, bullets, largestOf, muted, notesSection, sizeBar, toneOfChange } from "../parts/marks.js";
import { fileText } from "../parts/origin.js";
import { SURVIVAL_HINT } from "../parts/survival.js";
import { table, type TableColumn } from "../parts/table.js";
import { historyHead, variantsHead } from "./comparison-head.js";
import { guaranteedMark } from "./diff-marks.js";

function memoryColumns(builds: readonly ComparedBuild[], memory: Memory): TableColumn<ComparedBuild>[] {
  const largest = largestOf(builds, (build) => sizeOf(build, memory));
  const difference = (build: ComparedBuild): Child => {
    const change = differenceOf(build, builds, memory);
    return change && el("span", { "data-tone": toneOfChange(change.delta) }, differenceText(change));
  };
  return [
    { header: MEMORY_NAMES[memory], kind: "number", cell: (build) => grouped(sizeOf(build, memory)) },
    { header: "", kind: "bar", cell: (build) => sizeBar(memory, sizeOf(build, memory), largest) },
    { header: "Difference", kind: "number", cell: difference },
  ];
}

function buildsSection(builds: readonly ComparedBuild[]): Section {
  const stack: TableColumn<ComparedBuild> = {
    header: "Stack",
    kind: "number",
    cell: (build) => stackText(build.stack),
  };
  const figures: TableColumn<ComparedBuild>[] = [
    ...memoryColumns(builds, "flash"),
    ...memoryColumns(builds, "ram"),
    ...(builds.some((build) => build.stack) ? [stack] : []),
    { header: "Duplicates", kind: "number", cell: ({ duplicateBytes }) => grouped(duplicateBytes) },
    {
      header: "Fits",
      cell: ({ fits }) =>
        fits === null ? muted("unknown") : fits ? "yes" : el("strong", { "data-tone": "bad" }, "no"),
    },
  ];
  const content = table("Builds", builds, [
    { header: "Build", kind: "name", cell: ({ label }) => label },
    ...figures.map((column) => ({
      ...column,
      cell: (build: ComparedBuild) => build.built !== false && column.cell(build),
    })),
    { header: "Verdict", cell: ({ verdict }) => badge(verdict) },
  ]);
  return {
    title: "Builds",
    hint: `In bytes. Differences are from ${measuredBuilds(builds)[0]?.label ?? ""}.`,
    content,
  };
}

/** A table with a column for each build. */
function matrix<Row>(
  title: string,
  rows: readonly Row[],
  builds: readonly ComparedBuild[],
  [head, each]: [TableColumn<Row>, (build: number) => Omit<TableColumn<Row>, "header">],
  hint?: string,
): Section | false {
  const columns = [
    head,
    ...builds.map(({ label, built }, build) => ({
      header: label,
      ...each(build),
      ...(built === false && { cell: () => muted("not built") }),
    })),
  ];
  return rows.length > 0 && { title, hint, content: table(title, rows, columns) };
}

function sizeCell(size: number | undefined): Child {
  return size ? grouped(size) : muted("–");
}

function regionCell({ used, capacity }: RegionRow, build: number): Child {
  const [taken, room] = [used[build] ?? null, capacity[build] ?? null];
  if (taken === null) return muted("absent");
  const share =
    room !== null && el("small", { "data-tone": taken > room ? "bad" : "muted" }, percent(taken, room));
  return [grouped(taken), " ", share];
}

function symbolGrid({ builds, symbols }: Comparison): HTMLElement {
  return new Grid<SymbolRow>({
    noun: "symbol",
    rows: symbols,
    sortedBy: 1,
    columns: [
      symbolColumn(({ name }) => name, 13, 3),
      sizeColumn("Spread", ({ spread }) => spread),
      ...builds.map(({ label }, build): GridColumn<SymbolRow> => ({
        ...sizeColumn(label, ({ sizes }) => sizes[build] ?? 0),
        cell: ({ sizes }) => sizeCell(sizes[build]),
      })),
      nameColumn("File", fileText, 9, 1),
    ],
    facts: ({ name, kind, object }) => ({ Symbol: name, Kind: kind, Object: object }),
  }).element;
}

function findingsSection(
  builds: readonly ComparedBuild[],
  findings: readonly ShownFinding[][],
): Section | false {
  const groups = builds.flatMap(({ label }, build) => {
    const own = findings[build] ?? [];
    const summary = el("summary", {}, el("strong", {}, label), " ", muted(findingCounts(own)));
    return own.length > 0
      ? [el("details", { class: "build-findings" }, summary, findingList(own, "closed"))]
      : [];
  });
  return groups.length > 0 && { title: "Findings", content: groups };
}

export function comparisonPage({ comparison, findings }: ComparisonPage): Page {
  const { kind, builds, survival, sections, symbols } = comparison;
  const regions = comparison.regions.filter(({ used }) => used.some(Boolean));
  const reasons = builds.flatMap(reasonLines);
  const named = (header: string): TableColumn<{ name: string }> => ({
    header,
    kind: "name",
    cell: ({ name }) => name,
  });
  return {
    ...(kind === "history" ? historyHead(builds) : variantsHead(comparison)),
    warnings: comparison.warnings,
    sections: [
      kind === "history" && { title: "History", content: historyLines(builds) },
      buildsSection(builds),
      reasons.length > 0 && { title: "Verdicts", content: bullets(reasons) },
      matrix(
        "Flash variables",
        survival,
        builds,
        [
          { header: "Variable", kind: "name", cell: ({ symbol }) => symbol },
          (build) => ({
            kind: "mark",
            cell: ({ statuses, guaranteed }) => guaranteedMark(statuses[build], guaranteed?.[build]),
          }),
        ],
        SURVIVAL_HINT,
      ),
      findingsSection(builds, findings),
      matrix("Regions", regions, builds, [
        named("Region"),
        (build) => ({ kind: "number", cell: (row) => regionCell(row, build) }),
      ]),
      matrix("Sections", sections, builds, [
        named("Section"),
        (build) => ({ kind: "number", cell: ({ sizes }) => sizeCell(sizes[build]) }),
      ]),
      symbols.length > 0 && {
        title: "Symbols",
        hint: "Symbols whose size differs between the builds.",
        content: symbolGrid(comparison),
      },
      notesSection(comparisonNotes(comparison)),
    ],
  };
}
