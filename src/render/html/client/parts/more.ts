// A long list that shows its start, and the rest on request.
import { grouped } from "../../../../util/numbers.js";
import { button } from "../dom.js";

/** So many elements are still quick to lay out. */
const MOST_AT_ONCE = 500;

/** Puts the first `count` rows into `list`. Returns the button that adds more, if there are more. */
export function firstOf<Row>(
  rows: readonly Row[],
  count: number,
  list: HTMLElement,
  elementOf: (row: Row, index: number) => HTMLElement,
): HTMLElement | false {
  let shown = 0;
  const show = (most: number): HTMLElement[] => {
    const elements = rows.slice(shown, shown + most).map((row, index) => elementOf(row, shown + index));
    list.append(...elements);
    shown += elements.length;
    more.textContent = `Show ${grouped(Math.min(MOST_AT_ONCE, rows.length - shown))} more`;
    if (shown === rows.length) more.remove();
    return elements;
  };
  const more = button({ class: "more" }, () =>
    show(MOST_AT_ONCE)[0]?.querySelector<HTMLElement>("a, summary")?.focus(),
  );
  // A button is no shorter than the one row that it would hide.
  show(rows.length === count + 1 ? rows.length : count);
  return shown < rows.length && more;
}
