// Tables with a column for each build.
import type { SurvivalStatus } from "../../analysis/survival/survival.js";
import { type Block, type Cell, type Column, richCell } from "../document.js";
import { shortenStart, widthOf } from "../text-width.js";
import { statusCell } from "./rows.js";

const NAME_WIDTH = 20;
const LABEL_WIDTH = 24;
const GAP_WIDTH = 2;

/** A table with a column for each build. Each row starts with its name. */
export interface Matrix {
  header: string;
  rows: Cell[][];
}

/** As several tables, where the builds do not fit side by side. */
export function matrixBlocks({ header, rows }: Matrix, labels: readonly string[], width: number): Block[] {
  if (rows.length === 0) return [];
  const widest = (index: number, title: string): number =>
    rows.reduce((most, row) => Math.max(most, widthOf(richCell(row[index] ?? "").text)), widthOf(title));
  const parts: { index: number; column: Column }[][] = [];
  let room = 0;
  labels.forEach((label, build) => {
    const index = build + 1;
    const column: Column = { header: shortenStart(label, LABEL_WIDTH), kind: "number" };
    const needed = GAP_WIDTH + widest(index, column.header);
    if (needed > room) {
      parts.push([]);
      room = width - Math.min(NAME_WIDTH, widest(0, header));
    }
    parts.at(-1)?.push({ index, column });
    room -= needed;
  });
  return parts.map((part) => ({
    kind: "table",
    columns: [{ header, kind: "name" }, ...part.map(({ column }) => column)],
    rows: rows.map((row) => [row[0] ?? "", ...part.map(({ index }) => row[index] ?? "")]),
  }));
}

export const GUARANTEED_NOTE =
  "* Guaranteed: the compiler cannot use its value, so no read can become a constant.";

/** With the mark of `GUARANTEED_NOTE`. */
export function guaranteedCell(status: SurvivalStatus | null | undefined, guaranteed?: boolean | null): Cell {
  const cell = richCell(statusCell(status));
  return guaranteed ? { ...cell, text: `${cell.text}*` } : cell;
}
