import type { Finding } from "../../model/findings.js";
import type { Change, Diff, GrowthLimit } from "../../results/compare/types.js";
import { bytes } from "../../util/numbers.js";
import type { CsvTable, CsvValue } from "../csv.js";
import { SEVERITY_TONES } from "../diagnostics.js";
import type { Block } from "../document.js";
import { printable } from "../escape.js";
import { componentBlocks, regionBlocks, sectionBlocks, symbolBlocks, symbolNote } from "./diff-sizes.js";
import { differenceText } from "./diff-words.js";
import { firstRows, noteBlocks, statusCell, tableBlocks } from "./rows.js";

function totalText(name: string, change: Change): string {
  const now = bytes(change.after);
  return change.delta === 0
    ? `${name} unchanged at ${now}`
    : `${name} ${differenceText(change, " B")} to ${now}`;
}

export function limitText({ region, delta, limit, exceeded }: GrowthLimit): string {
  const name = printable(region);
  return exceeded
    ? `${name} grew by ${bytes(delta)}, ${bytes(delta - limit)} more than the ${bytes(limit)} allowed`
    : `${name} is within its growth limit of ${bytes(limit)}`;
}

function survivalBlocks({ survival }: Diff, most: number): Block[] {
  return tableBlocks(
    [
      { header: "Flash variable", kind: "name" },
      { header: "Before", kind: "plain" },
      { header: "After", kind: "plain" },
    ],
    firstRows(survival, most, ({ symbol, before, after }) => [symbol, statusCell(before), statusCell(after)]),
  );
}

function findingBlocks(title: string, findings: readonly Finding[], most: number): Block[] {
  return tableBlocks(
    [
      { header: "Severity", kind: "plain" },
      { header: "Rule", kind: "plain" },
      { header: "Finding", kind: "prose" },
    ],
    firstRows(findings, most, ({ severity, rule, message }) => [
      { text: severity, tone: SEVERITY_TONES[severity] },
      rule,
      message,
    ]),
    title,
  );
}

/**
 * @param most the rows of each list
 * @param width of the terminal
 */
export function diffBlocks(diff: Diff, most: number, width = Infinity): Block[] {
  const { before, after, totals, limits, findings, notes } = diff;
  const details = [
    ...findingBlocks("New findings", findings.added, most),
    ...survivalBlocks(diff, most),
    ...sectionBlocks(diff, most),
    ...componentBlocks(diff, most),
    ...symbolBlocks(diff, most, width),
    ...findingBlocks("Resolved findings", findings.resolved, most),
  ];
  return [
    { kind: "heading", text: printable(`${before.label} → ${after.label}`) },
    { kind: "paragraph", text: `${totalText("Flash", totals.flash)}, ${totalText("RAM", totals.ram)}` },
    ...limits.map((limit): Block => ({
      kind: "paragraph",
      text: `${limitText(limit)}.`,
      tone: limit.exceeded ? "bad" : "good",
    })),
    ...noteBlocks(notes),
    ...regionBlocks(diff, most),
    ...(details.length > 0
      ? details
      : [{ kind: "paragraph", text: "No change in any section, symbol or finding." } as const]),
  ];
}

export function diffCsv({ symbols }: Diff): CsvTable {
  return {
    header: ["name", "section", "before", "after", "delta", "status", "object", "archive", "source", "note"],
    rows: symbols.map((symbol): CsvValue[] => {
      const { name, section, before, after, delta, status, object, archive, source } = symbol;
      const note = symbolNote(symbol);
      return [
        name,
        section,
        before,
        after,
        delta,
        status,
        object,
        archive,
        source,
        note === status ? "" : note,
      ];
    }),
  };
}
