// A Diff goes in, and the blocks of its table or its CSV come out.
import type { Finding } from "../../model/findings.js";
import type { Diff, GrowthLimit } from "../../results/compare/types.js";
import { firstLines, lines, listed } from "../../util/lists.js";
import { bytes } from "../../util/numbers.js";
import type { CsvTable, CsvValue } from "../csv.js";
import { SEVERITY_TONES } from "../diagnostics.js";
import type { Block } from "../document.js";
import { printable } from "../escape.js";
import {
  componentBlocks,
  HOSTS_SHOWN,
  regionBlocks,
  sectionBlocks,
  stringBlocks,
  symbolBlocks,
} from "./diff-sizes.js";
import { changeText, moveText, noChangeText, stackChangeText, symbolNote } from "./diff-words.js";
import { diffNotes } from "./diff-notes.js";
import { GUARANTEED_NOTE, guaranteedCell } from "./matrix.js";
import { firstRows, noteBlocks, tableBlocks } from "./rows.js";

export function limitText({
  region,
  measured = region,
  delta,
  limit,
  exceeded,
  unbounded,
}: GrowthLimit): string {
  const name = printable(measured);
  if (unbounded)
    return `${name} has no upper bound, so it may have grown by more than the ${bytes(limit)} allowed`;
  return exceeded
    ? `${name} grew by ${bytes(delta)}, ${bytes(delta - limit)} more than the ${bytes(limit)} allowed`
    : `${name} is within its growth limit of ${bytes(limit)}`;
}

function headline({ totals, contents = totals, stack }: Diff): string {
  const sizes = `Flash ${changeText(contents.flash)}, RAM ${changeText(contents.ram)}`;
  return stack ? `${sizes}\nStack ${stackChangeText(stack)}` : sizes;
}

function moveBlocks({ moves = [] }: Diff, most: number): Block[] {
  const text = firstLines(moves, (move) => printable(moveText(move)), most).join("\n");
  return moves.length > 0 ? [{ kind: "paragraph", text, tone: "warning" }] : [];
}

function survivalBlocks({ survival }: Diff, most: number): Block[] {
  const isMarked = survival
    .slice(0, most)
    .some(({ guaranteed }) => guaranteed?.before === true || guaranteed?.after);
  const table = tableBlocks(
    [
      { header: "Flash variable", kind: "name" },
      { header: "Before", kind: "plain" },
      { header: "After", kind: "plain" },
    ],
    firstRows(survival, most, ({ symbol, before, after, guaranteed }) => [
      symbol,
      guaranteedCell(before, guaranteed?.before),
      guaranteedCell(after, guaranteed?.after),
    ]),
  );
  return [...table, ...noteBlocks(lines(isMarked && GUARANTEED_NOTE))];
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
  const { before, after, limits, findings } = diff;
  const details = [
    ...moveBlocks(diff, most),
    ...findingBlocks("New findings", findings.added, most),
    ...survivalBlocks(diff, most),
    ...sectionBlocks(diff, most),
    ...componentBlocks(diff, most),
    ...symbolBlocks(diff, most, width),
    ...stringBlocks(diff, most),
    ...findingBlocks("Resolved findings", findings.resolved, most),
  ];
  return [
    { kind: "heading", text: printable(`${before.label} → ${after.label}`) },
    { kind: "paragraph", text: headline(diff) },
    ...limits.map((limit): Block => ({
      kind: "paragraph",
      text: `The ${limitText(limit)}.`,
      tone: limit.exceeded ? "bad" : "good",
    })),
    ...regionBlocks(diff, most),
    ...noteBlocks(diffNotes(diff)),
    ...(details.length > 0 ? details : [{ kind: "paragraph", text: noChangeText(diff) } as const]),
  ];
}

export function diffCsv({ symbols }: Diff): CsvTable {
  return {
    header: ["name", "section", "before", "after", "delta", "status", "object", "archive", "source", "note"],
    rows: symbols.map((symbol): CsvValue[] => {
      const { name, section, before, after, delta, status, object, archive, source } = symbol;
      const note = symbolNote(symbol, (hosts) => listed(hosts, HOSTS_SHOWN));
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
