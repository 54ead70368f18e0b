// The columns of a grid.
import { shortName } from "../../../../formats/demangle/short-name.js";
import { grouped } from "../../../../util/numbers.js";
import { type Child, el } from "../dom.js";
import type { SortKey } from "./listing.js";

export interface GridColumn<Row> {
  header: string;
  cell: (row: Row) => Child;
  sortKey: (row: Row) => SortKey;
  /** In rem. A column that `grows` takes that share of the spare width. */
  width: number;
  grows?: number;
  /** A `number` column sorts largest first. */
  kind?: "name" | "number" | "address";
}

type Text<Row> = (row: Row) => string;

export function wordColumn<Row>(
  header: string,
  text: Text<Row>,
  width: number,
  grows?: number,
): GridColumn<Row> {
  return { header, cell: text, sortKey: (row) => text(row).toLowerCase(), width, grows };
}

/** For names from the user's files, which are set in the code font. */
export function nameColumn<Row>(
  header: string,
  text: Text<Row>,
  width: number,
  grows?: number,
): GridColumn<Row> {
  return { ...wordColumn(header, text, width, grows), kind: "name" };
}

/** Long C++ names are shortened; the tooltip has them whole. */
export function symbolColumn<Row>(name: Text<Row>, width: number, grows?: number): GridColumn<Row> {
  const column = nameColumn("Symbol", (row: Row) => shortName(name(row)), width, grows);
  return { ...column, cell: (row) => el("span", { title: name(row) }, column.cell(row)) };
}

export function sizeColumn<Row>(header: string, size: (row: Row) => number): GridColumn<Row> {
  return { header, cell: (row) => grouped(size(row)), sortKey: size, width: 6.5, kind: "number" };
}
