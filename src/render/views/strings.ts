// The table of `report --strings`.
import type { ReportString } from "../../analysis/strings/strings.js";
import { templateName } from "../../formats/demangle/demangle.js";
import { sumBy, unique } from "../../util/collections.js";
import { leading } from "../../util/lists.js";
import { counted, grouped } from "../../util/numbers.js";
import { shortNamer } from "../../util/short-names.js";
import type { CsvTable } from "../csv.js";
import type { Block, Cell, Column } from "../document.js";
import { quoted, stringCosts } from "../figures/strings.js";
import { firstRows } from "./rows.js";

export function stringBlocks(strings: readonly ReportString[], top = Infinity): Block[] {
  if (strings.length === 0) return [{ kind: "paragraph", text: "No strings were found." }];
  const objectName = shortNamer(strings.map(({ object = "" }) => object));
  const sizeOf = (some: readonly ReportString[]): string => grouped(sumBy(some, ({ size }) => size));
  const hasKinds = strings.some(({ kind }) => kind !== undefined);
  const columns: Column[] = [
    { header: "String", kind: "name" },
    { header: "Bytes", kind: "number" },
    { header: "Used by", kind: "name", optional: true },
    { header: "Object", kind: "path", optional: true },
    ...(hasKinds ? [{ header: "Kind", kind: "plain", optional: true } as const] : []),
  ];
  const rowOf = ({ text, size, users, object = "", kind }: ReportString): Cell[] => [
    quoted(text),
    grouped(size),
    leading(unique(users.map(templateName)), String, 2),
    { text: objectName(object), tone: "muted" },
    kind ?? "",
  ];
  const total: Cell[] = [
    { text: `Total of ${counted(strings.length, "string")}`, tone: "strong" },
    sizeOf(strings),
  ];
  const rows = [...firstRows(strings, top, rowOf, (rest) => [sizeOf(rest)]), total];
  const costs = stringCosts(strings).join("\n").replaceAll("`", "");
  return [
    { kind: "table", columns, rows: rows.map((row) => columns.map((_, index) => row[index] ?? "")) },
    ...(costs === "" ? [] : [{ kind: "paragraph", text: costs } as const]),
  ];
}

export function stringsCsv(strings: readonly ReportString[]): CsvTable {
  const fields = ["text", "address", "size", "section", "object", "archive", "kind"] as const;
  return {
    header: [...fields, "users"],
    rows: strings.map((each) => [...fields.map((field) => each[field]), each.users.join("; ")]),
  };
}
