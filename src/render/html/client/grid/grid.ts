// A sortable, searchable table of any length: only the rows in view exist as elements.
import { counted, grouped } from "../../../../util/numbers.js";
import { button, el, fill, onKeys, styled } from "../dom.js";
import { factList } from "../parts/marks.js";
import type { GridColumn } from "./columns.js";
import { Listing } from "./listing.js";

/** An arrow key `browses`, and Enter `opens`. */
export type Choosing = "clicks" | "browses" | "opens";

export interface GridOptions<Row> {
  /** What a row is, such as `symbol`. It is unique in the page. */
  noun: string;
  rows: readonly Row[];
  columns: GridColumn<Row>[];
  /** The index of the column that sorts the rows at first. */
  sortedBy: number;
  /** All that is known of a row: searches look through it, and the chosen row shows it. */
  facts: (row: Row) => Record<string, string | undefined>;
  /** Sums up the rows that match. */
  total?: (rows: readonly Row[]) => string;
  /** With it, the page shows the chosen row, and the grid does not. */
  onChoice?: (row: Row, how: Choosing) => void;
}

const ROW_HEIGHT = 30;
const ROWS_IN_VIEW = 15;
/** Rows beyond each edge, so that a scroll shows no blank. */
const SPARE_ROWS = 10;

export class Grid<Row> {
  readonly element: HTMLElement;
  private readonly listing: Listing<Row>;
  private readonly headers: HTMLElement[];
  private readonly input: HTMLInputElement;
  private readonly viewport: HTMLElement;
  private readonly body = el("div", { role: "rowgroup", class: "rows" });
  private readonly status = el("span", { role: "status", class: "muted" });
  private readonly facts = el("div");
  /** The index of the marked row among those shown, or -1 after a new search or order. */
  private chosen = -1;
  private marked: Row | undefined;

  constructor(private readonly options: GridOptions<Row>) {
    const { noun, rows, columns, facts, sortedBy } = options;
    this.listing = new Listing(rows, (row) => Object.values(facts(row)));
    this.headers = columns.map(({ header, kind }, index) =>
      el(
        "div",
        { role: "columnheader", class: kind },
        button({ title: header }, () => this.sortBy(index), header),
      ),
    );
    this.input = el("input", {
      type: "search",
      placeholder: `Search ${noun}s: words, or a glob such as uart_*`,
      "aria-label": `Search ${noun}s`,
      spellcheck: "false",
    });
    this.viewport = this.createViewport();
    this.element = el(
      "div",
      {},
      el("div", { class: "tools" }, this.input, this.status),
      this.viewport,
      this.facts,
    );
    this.listen();
    this.sortBy(sortedBy);
  }

  /** Highlights a row, and scrolls to it within the grid. */
  mark(row: Row | undefined): void {
    this.marked = row;
    this.chosen = row === undefined ? -1 : this.listing.shown.indexOf(row);
    if (this.chosen >= 0) {
      const { scrollTop, clientHeight } = this.viewport;
      // The head covers one row's height of the viewport.
      const [top, bottom] = [this.chosen * ROW_HEIGHT, (this.chosen + 2) * ROW_HEIGHT];
      this.viewport.scrollTop = Math.min(top, Math.max(scrollTop, bottom - clientHeight));
    }
    this.draw();
  }

  private createViewport(): HTMLElement {
    const { noun, rows, columns } = this.options;
    const head = el("div", { role: "row", class: "head", "aria-rowindex": 1 }, this.headers);
    const tracks = columns.map(({ width, grows }) =>
      grows ? `minmax(${width}rem, ${grows}fr)` : `${width}rem`,
    );
    return styled(el("div", { role: "grid", tabindex: 0, "aria-label": `${noun}s` }, head, this.body), {
      "--columns": tracks.join(" "),
      "--least-width": `${columns.reduce((sum, { width }) => sum + width, 0)}rem`,
      "--row-height": `${ROW_HEIGHT}px`,
      "--rows-in-view": String(Math.min(ROWS_IN_VIEW, rows.length)),
    });
  }

  private listen(): void {
    const step = (count: number) => () => this.choose(this.chosen + count, "browses");
    this.input.addEventListener("input", () => this.search());
    this.viewport.addEventListener("scroll", () => this.draw());
    // Enter on a header sorts.
    for (const header of this.headers)
      header.addEventListener("keydown", (event) => event.key === "Enter" && event.stopPropagation());
    onKeys(this.input, {
      ArrowDown: () => {
        this.viewport.focus();
        this.choose(0, "browses");
      },
    });
    onKeys(this.viewport, {
      ArrowDown: step(1),
      ArrowUp: step(-1),
      PageDown: step(ROWS_IN_VIEW),
      PageUp: step(-ROWS_IN_VIEW),
      Home: step(-Infinity),
      End: step(Infinity),
      Enter: () => this.choose(this.chosen, "opens"),
    });
  }

  private search(): void {
    this.listing.search(this.input.value);
    this.restart();
  }

  private sortBy(index: number): void {
    const [column, header] = [this.options.columns[index], this.headers[index]];
    if (!column || !header) return;
    const was = header.getAttribute("aria-sort");
    const descends = was === null ? column.kind === "number" : was === "ascending";
    for (const other of this.headers) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", descends ? "descending" : "ascending");
    this.listing.sort(column.sortKey, descends ? -1 : 1);
    this.restart();
  }

  /** After the rows or their order changed. */
  private restart(): void {
    const { noun, rows, total } = this.options;
    const { shown } = this.listing;
    const part = shown.length < rows.length ? `${grouped(shown.length)} of ` : "";
    fill(this.status, part, counted(rows.length, noun), total && `, ${total(shown)}`);
    fill(this.facts);
    this.viewport.setAttribute("aria-rowcount", String(shown.length + 1));
    this.body.style.height = `${shown.length * ROW_HEIGHT}px`;
    this.viewport.scrollTop = 0;
    this.chosen = -1;
    this.draw();
  }

  private choose(wanted: number, how: Choosing): void {
    const { shown } = this.listing;
    const row = shown[Math.max(0, Math.min(wanted, shown.length - 1))];
    if (row === undefined) return;
    this.mark(row);
    if (this.options.onChoice) this.options.onChoice(row, how);
    else fill(this.facts, factList(this.options.facts(row)));
  }

  private idOf(index: number): string {
    return `${this.options.noun}-${index}`;
  }

  private draw(): void {
    if (this.chosen < 0) this.viewport.removeAttribute("aria-activedescendant");
    else this.viewport.setAttribute("aria-activedescendant", this.idOf(this.chosen));
    const first = Math.max(0, Math.floor(this.viewport.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const rows = this.listing.shown.slice(first, first + ROWS_IN_VIEW + 2 * SPARE_ROWS);
    fill(
      this.body,
      rows.map((row, offset) => this.rowElement(row, first + offset)),
    );
  }

  private rowElement(row: Row, index: number): HTMLElement {
    const cells = this.options.columns.map(({ cell, kind }) => {
      const content = cell(row);
      // A long name is cut at the column's edge.
      const title = typeof content === "string" ? content : undefined;
      return el("div", { role: "gridcell", class: kind, title }, content);
    });
    const state = { "aria-rowindex": index + 2, "aria-selected": String(row === this.marked) };
    const element = el("div", { role: "row", id: this.idOf(index), ...state }, cells);
    element.addEventListener("click", () => this.choose(index, "clicks"));
    return styled(element, { top: `${index * ROW_HEIGHT}px` });
  }
}
