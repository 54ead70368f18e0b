// The page of a diff.
import { changeOf } from "../../../../results/compare/change.js";
import type {
  Change,
  ComponentChange,
  Diff,
  StringChange,
  SymbolChange,
} from "../../../../results/compare/types.js";
import { sumBy } from "../../../../util/collections.js";
import { bytes, grouped, percent } from "../../../../util/numbers.js";
import { changeText, findingCounts } from "../../../figures/captions.js";
import { quoted } from "../../../figures/strings.js";
import { diffNotes } from "../../../views/diff-notes.js";
import {
  moveText,
  shareText,
  stackAmount,
  statusNote,
  stringNote,
  symbolNote,
} from "../../../views/diff-words.js";
import type { DiffPage } from "../../page-data.js";
import { el } from "../dom.js";
import type { KeyFigure, Page, Section } from "../frame.js";
import { type GridColumn, nameColumn, sizeColumn, symbolColumn, wordColumn } from "../grid/columns.js";
import { Grid } from "../grid/grid.js";
import { findingList, findingsFigure } from "../parts/findings.js";
import {
  badge,
  bullets,
  change,
  changeBar,
  largestOf,
  muted,
  notesSection,
  remark,
  toneOfChange,
} from "../parts/marks.js";
import { fileText } from "../parts/origin.js";
import { SURVIVAL_HINT } from "../parts/survival.js";
import { table, type TableColumn } from "../parts/table.js";
import { guaranteedMark } from "./diff-marks.js";

function totalFigure(label: string, total: Change): KeyFigure {
  const { after, delta } = total;
  const share = shareText(total);
  const detail = delta === 0 ? bytes(after) : `${share && `${share}, `}to ${bytes(after)}`;
  return { label, value: changeText(delta), detail, tone: toneOfChange(delta) };
}

function stackFigures({ before, after }: Diff["stack"] = {}): KeyFigure[] {
  if (!after) return [];
  if (before?.bounded && after.bounded) return [totalFigure("Stack", changeOf(before.bytes, after.bytes))];
  return [
    {
      label: "Stack",
      value: stackAmount(after),
      detail: `before: ${before ? stackAmount(before) : "not known"}`,
    },
  ];
}

function changeTable<Row extends Change & { name: string }>(
  noun: string,
  rows: readonly Row[],
  last: TableColumn<Row>,
): HTMLElement {
  const largest = largestOf(rows, ({ delta }) => delta);
  return table(`${noun}s`, rows, [
    { header: noun, kind: "name", cell: ({ name }) => name },
    { header: "Change", kind: "number", cell: ({ delta }) => change(delta) },
    { header: "", kind: "bar", cell: ({ delta }) => changeBar(delta, largest) },
    { header: "Before", kind: "number", cell: ({ before }) => grouped(before) },
    { header: "After", kind: "number", cell: ({ after }) => grouped(after) },
    last,
  ]);
}

function changeColumn<Row>(header: string, delta: (row: Row) => number): GridColumn<Row> {
  return { ...sizeColumn(header, delta), cell: (row) => change(delta(row)) };
}

/** The name, then the change; the bar's column, the third, sorts by its length. */
function leadingColumns<Row extends Change & { name: string }>(
  header: string,
  rows: readonly Row[],
): GridColumn<Row>[] {
  const largest = largestOf(rows, ({ delta }) => delta);
  return [
    header === "Symbol"
      ? symbolColumn(({ name }) => name, 13, 10)
      : nameColumn(header, ({ name }) => name, 13, 3),
    changeColumn("Change", ({ delta }) => delta),
    {
      ...sizeColumn("Amount", ({ delta }) => Math.abs(delta)),
      cell: ({ delta }) => changeBar(delta, largest),
      width: 9,
    },
  ];
}

function storyOf(symbol: SymbolChange): string {
  return symbolNote(symbol, (hosts) => hosts.join(", ")) || symbol.status;
}

const total = (rows: readonly Change[]): string => changeText(sumBy(rows, ({ delta }) => delta));

function componentGrid(rows: readonly ComponentChange[]): HTMLElement {
  const columns: GridColumn<ComponentChange>[] = [
    ...leadingColumns("File", rows),
    changeColumn("Flash", ({ flash }) => flash.delta),
    changeColumn("RAM", ({ ram }) => ram.delta),
    wordColumn("Status", (row) => statusNote(row) || row.status, 9),
  ];
  const facts = ({ name, status }: ComponentChange): Record<string, string> => ({
    File: name,
    Status: status,
  });
  return new Grid({ noun: "file", rows, columns, sortedBy: 2, facts, total }).element;
}

function symbolGrid(rows: readonly SymbolChange[]): HTMLElement {
  return new Grid<SymbolChange>({
    noun: "symbol",
    rows,
    sortedBy: 2,
    columns: [
      ...leadingColumns("Symbol", rows),
      sizeColumn("After", ({ after }) => after),
      wordColumn("Status", storyOf, 9, 2),
      nameColumn("Section", ({ section }) => section, 6, 0.5),
      nameColumn("File", fileText, 9, 1.5),
    ],
    facts: (symbol) => ({
      Symbol: symbol.name,
      Status: storyOf(symbol),
      Section: symbol.section,
      Object: symbol.object,
      Archive: symbol.archive,
      Source: symbol.source,
    }),
    total,
  }).element;
}

function stringsSection(strings: readonly StringChange[] = []): Section | false {
  if (strings.length === 0) return false;
  const rows = strings.map((each) => ({ ...each, name: quoted(each.text) }));
  const columns = [
    ...leadingColumns("String", rows),
    wordColumn<StringChange>("Status", ({ status }) => stringNote(status), 8),
  ];
  const facts = ({ text }: StringChange): Record<string, string> => ({ String: quoted(text) });
  return {
    title: "Strings",
    content: new Grid({ noun: "string", rows, columns, sortedBy: 2, facts, total }).element,
  };
}

function limitsSection(limits: Diff["limits"]): Section | false {
  return (
    limits.length > 0 && {
      title: "Growth limits",
      content: table("Growth limits", limits, [
        { header: "Measured", cell: ({ region, measured = region }) => measured },
        { header: "Change", kind: "number", cell: ({ delta }) => change(delta) },
        { header: "Allowed", kind: "number", cell: ({ limit }) => grouped(limit) },
        { header: "Verdict", kind: "prose", cell: ({ exceeded }) => badge(exceeded ? "fails" : "passes") },
      ]),
    }
  );
}

function survivalSection(survival: Diff["survival"]): Section | false {
  return (
    survival.length > 0 && {
      title: "Flash variables",
      hint: SURVIVAL_HINT,
      content: table("Flash variables", survival, [
        { header: "Variable", kind: "name", cell: ({ symbol }) => symbol },
        { header: "Before", cell: ({ before, guaranteed }) => guaranteedMark(before, guaranteed?.before) },
        {
          header: "After",
          kind: "prose",
          cell: ({ after, guaranteed }) => guaranteedMark(after, guaranteed?.after),
        },
      ]),
    }
  );
}

function regionsSection(all: Diff["regions"]): Section | false {
  const regions = all.filter(({ before, after }) => before > 0 || after > 0);
  const fullness: TableColumn<Diff["regions"][number]> = {
    header: "Full",
    kind: "number",
    cell: ({ after, capacity }) =>
      capacity === undefined
        ? muted("unknown")
        : el("span", { "data-tone": after > capacity ? "bad" : undefined }, percent(after, capacity)),
  };
  return (
    regions.length > 0 && {
      title: "Regions",
      hint: "In bytes.",
      content: changeTable("Region", regions, fullness),
    }
  );
}

export function diffPage({ diff, added, resolved }: DiffPage): Page {
  const { before, after, totals, contents = totals, moves = [], components, symbols } = diff;
  const sections = diff.sections.filter(({ status }) => status !== "unchanged");
  return {
    subtitle: [before, after].map(({ label, inputs }) => inputs.map ?? inputs.elf ?? label).join(" → "),
    warnings: diff.warnings,
    figures: [
      totalFigure("Flash", contents.flash),
      totalFigure("RAM", contents.ram),
      ...stackFigures(diff.stack),
      findingsFigure("New findings", added),
      { label: "Resolved findings", value: String(resolved.length), detail: findingCounts(resolved) },
    ],
    sections: [
      limitsSection(diff.limits),
      moves.length > 0 && { title: "Moved", content: bullets(moves.map(moveText)) },
      regionsSection(diff.regions),
      added.length > 0 && { title: "New findings", content: findingList(added) },
      resolved.length > 0 && { title: "Resolved findings", content: findingList(resolved, "closed") },
      survivalSection(diff.survival),
      sections.length > 0 && {
        title: "Sections",
        content: changeTable("Section", sections, { header: "Status", cell: ({ status }) => status }),
      },
      components.length > 0 && { title: "Files", content: componentGrid(components) },
      {
        title: "Symbols",
        content:
          symbols.length > 0
            ? symbolGrid(symbols)
            : remark(
                `No symbol changed${diff.sameBytes === false ? " in size, but the bytes in the image differ" : ""}.`,
              ),
      },
      stringsSection(diff.strings),
      notesSection(diffNotes(diff)),
    ],
  };
}
