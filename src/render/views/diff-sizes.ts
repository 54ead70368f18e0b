// A diff's tables of sizes: regions, sections, components, symbols and strings.
import { shortName } from "../../formats/demangle/demangle.js";
import { isLabel } from "../../results/compare/symbols.js";
import type { Change, Diff, SymbolChange } from "../../results/compare/types.js";
import { sumBy } from "../../util/collections.js";
import { listed } from "../../util/lists.js";
import { grouped, percent, signed } from "../../util/numbers.js";
import { shortNamer } from "../../util/short-names.js";
import type { Block, Cell, Column, Tone } from "../document.js";
import { quoted } from "../figures/strings.js";
import { shortenEnd } from "../text-width.js";
import { statusNote, stringNote, symbolNote } from "./diff-words.js";
import { firstRows, tableBlocks } from "./rows.js";

export const HOSTS_SHOWN = 3;
/** A narrower terminal shows less of each symbol, to leave room for what became of it. */
const WIDE = 100;
const CHANGE_COLUMNS: Column[] = [
  { header: "Before", kind: "number", optional: true },
  { header: "After", kind: "number" },
  { header: "Change", kind: "number" },
];

export function toneOfDelta(delta: number): Tone {
  return delta > 0 ? "warning" : delta < 0 ? "good" : "muted";
}

function deltaCell(delta: number): Cell {
  return { text: signed(delta), tone: toneOfDelta(delta) };
}

function changeCells({ before, after, delta }: Change): Cell[] {
  return [grouped(before), grouped(after), deltaCell(delta)];
}

function sumOf(changes: readonly Change[]): Change {
  const sum = (figure: keyof Change): number => sumBy(changes, (change) => change[figure]);
  return { before: sum("before"), after: sum("after"), delta: sum("delta") };
}

export function regionBlocks({ regions }: Diff, most: number): Block[] {
  const inUse = regions.filter(({ before, after }) => before > 0 || after > 0);
  const shown = inUse.length > most ? inUse.filter(({ delta }) => delta !== 0) : inUse;
  const rows = firstRows(shown, most, (region) => {
    const { name, after, capacity } = region;
    if (capacity === undefined) return [name, ...changeCells(region), "", ""];
    const tone = after > capacity ? "bad" : undefined;
    return [
      name,
      ...changeCells(region),
      { text: percent(after, capacity), tone },
      { text: grouped(capacity - after), tone },
    ];
  });
  return tableBlocks(
    [
      { header: "Region", kind: "name" },
      ...CHANGE_COLUMNS,
      { header: "Full", kind: "number" },
      { header: "Free", kind: "number", optional: true },
    ],
    rows,
  );
}

export function sectionBlocks({ sections }: Diff, most: number): Block[] {
  const changed = sections
    .filter(({ status }) => status !== "unchanged")
    .sort((a, b) => Math.abs(b.delta) - Math.abs(a.delta));
  return tableBlocks(
    [{ header: "Section", kind: "name" }, ...CHANGE_COLUMNS, { header: "", kind: "plain" }],
    firstRows(
      changed,
      most,
      (section) => [section.name, ...changeCells(section), statusNote(section)],
      (rest) => changeCells(sumOf(rest)),
    ),
  );
}

export function componentBlocks({ components }: Diff, most: number): Block[] {
  const cells = (rows: Diff["components"]): Cell[] =>
    (["flash", "ram"] as const).map((memory) => deltaCell(sumBy(rows, (row) => row[memory].delta)));
  return tableBlocks(
    [
      { header: "Component", kind: "path" },
      { header: "Flash", kind: "number" },
      { header: "RAM", kind: "number" },
      { header: "", kind: "plain" },
    ],
    firstRows(
      components.filter(({ flash, ram }) => flash.delta !== 0 || ram.delta !== 0),
      most,
      (component) => [component.name, ...cells([component]), isLabel(component) ? "" : statusNote(component)],
      cells,
    ),
  );
}

function hostList(hosts: readonly string[], longest: number): string {
  return listed(
    hosts.map((host) => shortenEnd(shortName(host), longest)),
    HOSTS_SHOWN,
  );
}

function fileOf({ object, archive, source }: SymbolChange): string {
  return archive ?? source ?? object ?? "";
}

/** What stands between a symbol's name and its change. */
interface Details {
  columns: Column[];
  cellsOf: (symbol: SymbolChange, file: string) => Cell[];
}

const WIDE_DETAILS: Details = {
  columns: [
    { header: "Section", kind: "name" },
    { header: "File", kind: "path" },
    { header: "Size", kind: "number" },
  ],
  cellsOf: (symbol, file) => [symbol.section, file, grouped(symbol.after)],
};

const NARROW_DETAILS: Details = {
  columns: [{ header: "In", kind: "path" }],
  cellsOf: (symbol, file) => [file || symbol.section],
};

export function symbolBlocks({ symbols }: Diff, most: number, width: number): Block[] {
  const { columns, cellsOf } = width >= WIDE ? WIDE_DETAILS : NARROW_DETAILS;
  // A symbol that went has a path of the old build, which may have been made in another folder.
  const oldName = shortNamer(symbols.filter(({ after }) => after === 0).map(fileOf));
  const newName = shortNamer(symbols.filter(({ after }) => after > 0).map(fileOf));
  const fileName = (symbol: SymbolChange): string => (symbol.after === 0 ? oldName : newName)(fileOf(symbol));
  const longestHost = Math.floor(width / 4);
  return tableBlocks(
    [
      { header: "Symbol", kind: "name" },
      ...columns,
      { header: "Change", kind: "number" },
      { header: "", kind: "prose" },
    ],
    firstRows(
      symbols,
      most,
      (symbol) => [
        shortName(symbol.name),
        ...cellsOf(symbol, fileName(symbol)),
        deltaCell(symbol.delta),
        symbolNote(symbol, (hosts) => hostList(hosts, longestHost)),
      ],
      (rest) => [...columns.map(() => ""), deltaCell(sumOf(rest).delta)],
    ),
  );
}

export function stringBlocks({ strings = [] }: Diff, most: number): Block[] {
  return tableBlocks(
    [
      { header: "String", kind: "name" },
      { header: "Change", kind: "number" },
      { header: "", kind: "plain" },
    ],
    firstRows(
      strings,
      most,
      ({ text, delta, status }) => [quoted(text), deltaCell(delta), stringNote(status)],
      (rest) => [deltaCell(sumOf(rest).delta)],
    ),
  );
}
