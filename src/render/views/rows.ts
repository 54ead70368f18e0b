// Parts of tables that several views share.
import type { SurvivalStatus } from "../../analysis/survival/survival.js";
import { counted } from "../../util/numbers.js";
import type { Block, Cell, Column } from "../document.js";
import { printable } from "../escape.js";
import { STATUS_TONES } from "./check.js";

/** Nothing, where there are no rows. */
export function tableBlocks(columns: Column[], rows: Cell[][], title?: string): Block[] {
  return rows.length > 0 ? [{ kind: "table", title, columns, rows }] : [];
}

export function noteBlocks(notes: readonly string[]): Block[] {
  return notes.length > 0
    ? [{ kind: "paragraph", text: notes.map(printable).join("\n"), tone: "muted" }]
    : [];
}

/** The first rows, and one for the rest, so that a column still adds up. */
export function firstRows<T>(
  items: readonly T[],
  most: number,
  rowOf: (item: T) => Cell[],
  restOf: (rest: T[]) => Cell[] = () => [],
): Cell[][] {
  const rest = items.slice(most);
  const rows = items.slice(0, most).map(rowOf);
  if (rest.length === 0) return rows;
  const cells = [`[${counted(rest.length, "other")}]`, ...restOf(rest)];
  return [...rows, (rows[0] ?? cells).map((_, index) => cells[index] ?? "")];
}

export function statusCell(status: SurvivalStatus | null | undefined): Cell {
  return status ? { text: status, tone: STATUS_TONES[status] } : { text: "-", tone: "muted" };
}
