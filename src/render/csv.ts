import { printable } from "./escape.js";

export type CsvValue = string | number | boolean | undefined;

export interface CsvTable {
  header: string[];
  rows: CsvValue[][];
}

function field(value: CsvValue): string {
  if (typeof value !== "string") return String(value ?? "");
  // A spreadsheet runs a cell that starts like a formula; an apostrophe marks it as text.
  const text = printable(value).replace(/^(?= *[=+\-@])/, "'");
  return /[",;]|^\s*::/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function renderCsv({ header, rows }: CsvTable): string {
  return [header, ...rows].map((row) => `${row.map(field).join(",")}\n`).join("");
}
