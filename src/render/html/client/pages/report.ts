// The page of one build. Its treemap, its table and its panel show the same chosen symbol.
import { measureTotal } from "../../../../analysis/sizes/measure.js";
import { sumBy } from "../../../../util/collections.js";
import { bytes, counted, grouped, hex, percent } from "../../../../util/numbers.js";
import { type Memory, MEMORY_NAMES } from "../../../figures/size-node.js";
import type { ReportPage, ShownFinding, ShownSymbol } from "../../page-data.js";
import { type Child, el } from "../dom.js";
import type { KeyFigure, Page, Section } from "../frame.js";
import { nameColumn, sizeColumn, symbolColumn, wordColumn } from "../grid/columns.js";
import { type Choosing, Grid } from "../grid/grid.js";
import { Catalogue } from "../inspector/catalogue.js";
import { Inspector } from "../inspector/inspector.js";
import { symbolFacts } from "../inspector/topics.js";
import { addressSpacePicture } from "../parts/address-space.js";
import { findingList, findingsFigure } from "../parts/findings.js";
import { gaugeList } from "../parts/gauges.js";
import { type LinkTo, notesSection, remark } from "../parts/marks.js";
import { fileText } from "../parts/origin.js";
import { stackFigure, stackSection } from "../parts/stack.js";
import { stringsSection } from "../parts/strings.js";
import { survivalFigure, survivalSection } from "../parts/survival.js";
import { Treemap } from "../treemap/treemap.js";
import { ViewState } from "../view-state.js";

const MOST_LINKS = 5;

function symbolGrid(symbols: readonly ShownSymbol[], inspector: Inspector): Grid<ShownSymbol> {
  let last: Choosing | undefined;
  return new Grid({
    noun: "symbol",
    rows: symbols,
    sortedBy: 1,
    columns: [
      symbolColumn(({ name }) => name, 14, 3),
      {
        ...sizeColumn("Bytes", ({ size }) => size),
        width: 5.5,
        cell: ({ size, estimated }) => (estimated ? "~" : "") + grouped(size),
      },
      nameColumn("Section", ({ section }) => section, 6.5, 0.7),
      {
        header: "Address",
        cell: ({ address }) => hex(address),
        sortKey: ({ address }) => address,
        width: 7,
        kind: "address",
      },
      wordColumn("Kind", ({ kind }) => kind, 5.5),
      nameColumn("File", fileText, 7, 1.5),
    ],
    facts: symbolFacts,
    onChoice(symbol, how) {
      // Back should not stop at each row that the arrow keys passed.
      inspector.choose(symbol, how === "browses" && last === "browses");
      if (how === "opens") inspector.focus();
      last = how;
    },
    total: (rows) =>
      `${bytes(sumBy(rows, ({ flash }) => flash))} of flash, ${bytes(sumBy(rows, ({ ram }) => ram))} of RAM`,
  });
}

function memoryFigure({ summary }: ReportPage, memory: Memory): KeyFigure {
  const { used, capacity } = measureTotal(summary, memory);
  const reserved = memory === "ram" ? summary.reserved - (summary.totals.ram - used) : 0;
  const details = [
    capacity !== undefined && `${percent(used, capacity)} full`,
    reserved > 0 && `${bytes(reserved)} is heap and stack`,
  ];
  const detail = details.filter(Boolean).join("; ") || "its size is not known";
  return { label: MEMORY_NAMES[memory], value: bytes(used), detail };
}

/** The notes speak of the totals, so those come first. */
function regionNotes({ summary, regionNotes: notes }: ReportPage): string[] {
  const [flash, ram] = [measureTotal(summary, "flash").used, measureTotal(summary, "ram").used];
  return notes.length > 0 ? [[`Flash ${bytes(flash)}, RAM ${bytes(ram)}.`, ...notes].join(" ")] : [];
}

function keyFigures(page: ReportPage): KeyFigure[] {
  const { findings, survival, missingEvidence } = page.check;
  const found = findingsFigure("Findings", findings);
  const isBlind = findings.length === 0 && missingEvidence.length > 0;
  return [
    memoryFigure(page, "flash"),
    memoryFigure(page, "ram"),
    ...(page.stack ? [stackFigure(page.stack)] : []),
    isBlind ? { ...found, detail: "but some evidence is missing" } : found,
    ...(survival.length > 0 ? [survivalFigure(survival)] : []),
  ];
}

function findingsSection(catalogue: Catalogue, linkTo: LinkTo): Section {
  const { findings, suppressed, saving, missingEvidence } = catalogue.page.check;
  const hints = [
    saving && `The fixes save up to ${saving}.`,
    suppressed > 0 && `The config suppresses ${counted(suppressed, "finding")}.`,
  ];
  const linksOf = ({ symbols = [] }: ShownFinding): Child => {
    const links = catalogue
      .at(symbols.slice(0, MOST_LINKS))
      .map((symbol, index) => [index > 0 && ", ", linkTo(symbol)]);
    return links.length > 0 && el("p", {}, el("strong", {}, "See: "), links);
  };
  return {
    title: "Findings",
    hint: hints.filter(Boolean).join(" "),
    content: [
      findings.length > 0 ? findingList(findings, "open", linksOf) : remark("The rules found nothing."),
      missingEvidence.map((remedy) => remark(`Checked without ${remedy}.`)),
    ],
  };
}

export function reportPage(page: ReportPage): Page {
  const { summary, regions, filter } = page;
  const { target, inputs, warnings, assumptions } = summary;
  const [catalogue, view] = [new Catalogue(page), new ViewState()];
  const symbols = catalogue.symbols.filter(({ isFilteredOut }) => !isFilteredOut);
  const inspector = new Inspector(catalogue, view);
  const grid = symbolGrid(symbols, inspector);
  const treemap = new Treemap(symbols, view, (symbol, how) => {
    // One click is one step for Back.
    inspector.choose(symbol, how === "zooms");
    if (how === "opens") inspector.focus();
  });
  // The grid can scroll to a row only once it is in the page.
  queueMicrotask(() =>
    view.follow(({ symbol: id }) => {
      for (const part of [grid, treemap]) part.mark(catalogue.find(id));
    }),
  );
  const scope = filter === undefined ? "" : `Only what matches ${filter}. `;
  const estimates = symbols.some(({ estimated }) => estimated) ? " ~ marks a size that is estimated." : "";
  return {
    subtitle: [target.mcu, inputs.map, inputs.elf, inputs.script].filter(Boolean).join(" · "),
    warnings,
    figures: keyFigures(page),
    sections: [
      { title: "Regions", content: [gaugeList(regions), regionNotes(page).map(remark)] },
      findingsSection(catalogue, inspector.linkTo),
      survivalSection(catalogue, inspector.linkTo),
      {
        title: "Treemap",
        hint: `${scope}Click a group to zoom in, or a symbol to see why it is there. Escape zooms out.`,
        content: treemap.element,
      },
      {
        title: "Symbols",
        hint: `${scope}Click a symbol to see why it is there.${estimates}`,
        content: grid.element,
      },
      stackSection(catalogue, inspector.linkTo),
      stringsSection(catalogue, inspector.linkTo),
      {
        title: "Address space",
        hint: "Heights are not to scale. An arrow shows where stored bytes are copied to.",
        content: addressSpacePicture(summary),
      },
      notesSection(assumptions),
    ],
    panel: inspector.element,
  };
}
