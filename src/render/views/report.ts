import type { Summary } from "../../analysis/sizes/types.js";
import { shortName } from "../../formats/demangle/demangle.js";
import type { Breakdown, BreakdownRow, Overview, Report, View } from "../../results/report/types.js";
import { sumBy } from "../../util/collections.js";
import { grouped } from "../../util/numbers.js";
import { shortNamer } from "../../util/short-names.js";
import type { CsvTable, CsvValue } from "../csv.js";
import type { Block, Cell, Column, Table } from "../document.js";
import { caveatBlocks, sectionTable, summaryBlocks } from "./summary.js";

const OVERVIEW_SECTIONS = 10;
const FILE_VIEWS: readonly View[] = ["archive", "object", "source"];

function objectsIn(rows: readonly BreakdownRow[]): string[] {
  return rows.flatMap(({ object, children = [] }) => object ?? objectsIn(children));
}

function hasSubfolders({ folder, children }: BreakdownRow): boolean {
  return folder !== undefined && children?.[0]?.folder !== undefined;
}

export function breakdownTable({ by, rows }: Breakdown, header = by.join(" > ")): Table {
  // EEPROM and fuses are neither flash nor RAM.
  const hasOther = rows.some(({ size, flash, ram }) => size > flash + ram);
  const hasSymbols = by.includes("symbol");
  const objectName = shortNamer(objectsIn(rows));
  const figure = (value: number): Cell => (value === 0 ? { text: "-", tone: "muted" } : grouped(value));
  const line = (name: Cell, { size, flash, ram, object = "" }: Omit<BreakdownRow, "name">): Cell[] => [
    name,
    ...(hasOther ? [figure(size)] : []),
    figure(flash),
    figure(ram),
    ...(hasSymbols ? [{ text: objectName(object), tone: "muted" as const }] : []),
  ];
  const lines = (level: readonly BreakdownRow[], views: readonly View[], depth: number): Cell[][] => {
    const label = FILE_VIEWS.includes(views[0] ?? "symbol")
      ? shortNamer(level.map(({ name }) => name))
      : views[0] === "symbol"
        ? shortName
        : String;
    return level.flatMap((row) => [
      line({ text: label(row.name), depth }, row),
      ...lines(row.children ?? [], hasSubfolders(row) ? views : views.slice(1), depth + 1),
    ]);
  };
  const total = {
    size: sumBy(rows, ({ size }) => size),
    flash: sumBy(rows, ({ flash }) => flash),
    ram: sumBy(rows, ({ ram }) => ram),
  };
  const columns: Column[] = [
    { header, kind: by.every((view) => view === "folder" || FILE_VIEWS.includes(view)) ? "path" : "name" },
    ...[...(hasOther ? ["Size"] : []), "Flash", "RAM"].map((name): Column => ({
      header: name,
      kind: "number",
    })),
    ...(hasSymbols ? [{ header: "Object", kind: "path", optional: true } as const] : []),
  ];
  return {
    kind: "table",
    columns,
    rows: [...lines(rows, by, 0), line({ text: "Total", tone: "strong" }, total)],
  };
}

export function overviewBlocks({ summary, symbols, objects }: Overview, hints: readonly string[]): Block[] {
  const largest = (breakdown: Breakdown, header: string): Table => {
    const table = breakdownTable(breakdown, header);
    return { ...table, rows: table.rows.slice(0, -1) };
  };
  return [
    ...summaryBlocks(summary),
    sectionTable(summary.sections, OVERVIEW_SECTIONS),
    largest(symbols, "Largest symbols"),
    ...(objects ? [largest(objects, "Largest objects")] : []),
    ...caveatBlocks(summary, hints),
  ];
}

/** The tables that the user asked for, between the regions and the remarks. */
export function chosenBlocks(summary: Summary, tables: readonly Block[], hints: readonly string[]): Block[] {
  return [...summaryBlocks(summary), ...tables, ...caveatBlocks(summary, hints)];
}

export function symbolsCsv({ symbols }: Report): CsvTable {
  const header = [
    "name",
    "section",
    "address",
    "size",
    "kind",
    "object",
    "archive",
    "source",
    "mangled",
  ] as const;
  return { header: [...header], rows: symbols.map((symbol) => header.map((field) => symbol[field])) };
}

/** One line for each leaf of the tree, so that the columns add up to the totals. */
export function breakdownCsv({ by, rows }: Breakdown): CsvTable {
  const leaves = (level: readonly BreakdownRow[], path: readonly string[]): CsvValue[][] =>
    level.flatMap((row) => {
      const { size, flash, ram, children } = row;
      const names = hasSubfolders(row) ? path : [...path, row.folder ?? row.name];
      return children ? leaves(children, names) : [[...by.map((_, depth) => names[depth]), size, flash, ram]];
    });
  return { header: [...by, "size", "flash", "ram"], rows: leaves(rows, []) };
}
