// A plain table, for lists that need no search.
import { type Child, el } from "../dom.js";
import { firstOf } from "./more.js";

export interface TableColumn<Row> {
  header: string;
  cell: (row: Row) => Child;
  /** `name` and `text` are set in the code font. `wide` holds long names. `bar` takes the width that is left. */
  kind?: "name" | "wide" | "text" | "number" | "prose" | "bar" | "mark";
}

/** Its first column heads the rows. Beyond `rowsAtFirst`, a button shows the rest. */
export function table<Row>(
  label: string,
  rows: readonly Row[],
  columns: readonly TableColumn<Row>[],
  rowsAtFirst = Infinity,
): HTMLElement {
  const headers = columns.map(({ header, kind }) => el("th", { scope: "col", class: kind }, header));
  const line = (row: Row): HTMLElement =>
    el(
      "tr",
      {},
      columns.map(({ cell, kind }, index) =>
        index === 0
          ? el("th", { scope: "row", class: kind }, cell(row))
          : el("td", { class: kind }, cell(row)),
      ),
    );
  const body = el("tbody");
  const more = firstOf(rows, rowsAtFirst, body, line);
  const whole = el("table", {}, el("thead", {}, el("tr", {}, headers)), body);
  return el(
    "div",
    {},
    el("div", { class: "scrolls", role: "group", "aria-label": label, tabindex: 0 }, whole),
    more,
  );
}
