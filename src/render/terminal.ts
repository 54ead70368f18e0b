// Blocks as text that fits a terminal.
import { sumBy } from "../util/collections.js";
import { type Block, type Column, richCell, type RichCell, type Table, type Tone } from "./document.js";
import { printable } from "./escape.js";
import { shortenEnd, shortenStart, widthOf, wrap } from "./text-width.js";

export interface Terminal {
  width: number;
  colour: boolean;
}

const GAP = "  ";
const INDENT = "  ";
/** A column of names narrower than this says too little, so an optional column goes first. */
const COMFORTABLE_WIDTH = 20;
const NARROWEST = 8;

/** Colour libraries set up `process.stdout` as they load, which is slow. */
const ESCAPE_CODES: Record<Tone, [on: number, off: number]> = {
  good: [32, 39],
  warning: [33, 39],
  bad: [31, 39],
  muted: [2, 22],
  strong: [1, 22],
};

export function paint(text: string, tone: Tone | undefined, { colour }: Terminal): string {
  if (!colour || tone === undefined || text === "") return text;
  const [on, off] = ESCAPE_CODES[tone];
  return `\x1b[${on}m${text}\x1b[${off}m`;
}

interface FittedColumn extends Column {
  index: number;
  width: number;
}

function canShrink({ kind }: Column): boolean {
  return kind === "name" || kind === "path" || kind === "prose";
}

function fitColumns(
  columns: readonly Column[],
  rows: readonly RichCell[][],
  available: number,
): FittedColumn[] {
  const fitted = columns.map((column, index) => {
    const widthIn = (cell: RichCell | undefined): number =>
      widthOf(cell?.text ?? "") + INDENT.length * (cell?.depth ?? 0);
    const width = rows.reduce((widest, row) => Math.max(widest, widthIn(row[index])), widthOf(column.header));
    return { ...column, index, width: Math.max(1, Math.min(width, available)) };
  });
  const excess = (widthFor: (column: FittedColumn) => number): number =>
    sumBy(fitted, widthFor) + GAP.length * (fitted.length - 1) - available;
  const squeezed = (column: FittedColumn): number =>
    canShrink(column) ? Math.min(column.width, COMFORTABLE_WIDTH) : column.width;
  while (excess(squeezed) > 0 && fitted.some(({ optional }) => optional)) {
    fitted.splice(
      fitted.findLastIndex(({ optional }) => optional),
      1,
    );
  }
  // An optional column gives way twice as fast.
  const weight = ({ width, optional }: FittedColumn): number => (optional ? 2 * width : width);
  while (excess(({ width }) => width) > 0) {
    const [widest] = fitted
      .filter((column) => canShrink(column) && column.width > NARROWEST)
      .sort((a, b) => weight(b) - weight(a));
    if (!widest) break;
    widest.width--;
  }
  return fitted;
}

/** The cell's lines, each as wide as its column. */
function fitCell(
  { text, tone, depth = 0 }: RichCell,
  { kind, width }: FittedColumn,
  terminal: Terminal,
): string[] {
  const indent = INDENT.repeat(depth).slice(0, Math.max(0, width - NARROWEST / 2));
  const room = width - indent.length;
  const lines =
    kind === "prose" ? wrap(text, room) : [(kind === "path" ? shortenStart : shortenEnd)(text, room)];
  return lines.map((line) => {
    const padding = " ".repeat(Math.max(0, room - widthOf(line)));
    const painted = indent + paint(line, tone, terminal);
    return kind === "number" ? padding + painted : painted + padding;
  });
}

function renderRow(row: readonly RichCell[], columns: readonly FittedColumn[], terminal: Terminal): string {
  const cells = columns.map((column) => fitCell(row[column.index] ?? { text: "" }, column, terminal));
  const height = Math.max(...cells.map((lines) => lines.length));
  return Array.from({ length: height }, (_, line) =>
    columns
      .map(({ width }, column) => cells[column]?.[line] ?? " ".repeat(width))
      .join(GAP)
      .trimEnd(),
  ).join("\n");
}

function renderTable({ title, columns, rows }: Table, terminal: Terminal): string {
  const header = columns.map(({ header: text }): RichCell => ({ text, tone: "strong" }));
  const cells = [header, ...rows].map((row) =>
    row.map(richCell).map((cell) => ({ ...cell, text: printable(cell.text) })),
  );
  const fitted = fitColumns(columns, cells, terminal.width);
  const heading = title === undefined ? [] : [renderText(title, "strong", terminal)];
  return [...heading, ...cells.map((row) => renderRow(row, fitted, terminal))].join("\n");
}

function renderText(text: string, tone: Tone | undefined, terminal: Terminal): string {
  const lines = text.split("\n").flatMap((line) => wrap(printable(line), terminal.width));
  return lines.map((line) => paint(line, tone, terminal)).join("\n");
}

export function renderTerminal(blocks: readonly Block[], terminal: Terminal): string {
  const rendered = blocks.map((block) =>
    block.kind === "table"
      ? renderTable(block, terminal)
      : renderText(block.text, block.kind === "heading" ? "strong" : block.tone, terminal),
  );
  return `${rendered.join("\n\n")}\n`;
}
