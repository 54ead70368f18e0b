import type { Summary } from "../../../../analysis/sizes/types.js";
import { sumBy } from "../../../../util/collections.js";
import { bytes, counted, grouped, hex } from "../../../../util/numbers.js";
import type { ChargedSymbol } from "../../../figures/size-tree.js";
import { unpack } from "../../packing.js";
import type { ReportPage, ShownCheck } from "../../page-data.js";
import type { KeyFigure, Page, Section } from "../frame.js";
import { nameColumn, sizeColumn, wordColumn } from "../grid/columns.js";
import { Grid } from "../grid/grid.js";
import { addressSpacePicture } from "../parts/address-space.js";
import { findingList, findingsFigure } from "../parts/findings.js";
import { gaugeList } from "../parts/gauges.js";
import { notesSection, remark } from "../parts/marks.js";
import { fileText } from "../parts/origin.js";
import { survivalFigure, survivalSection } from "../parts/survival.js";
import { Treemap } from "../treemap/treemap.js";

function symbolGrid(symbols: readonly ChargedSymbol[]): Grid<ChargedSymbol> {
  return new Grid({
    noun: "symbol",
    rows: symbols,
    sortedBy: 1,
    columns: [
      nameColumn("Symbol", ({ name }) => name, 13, 3),
      {
        ...sizeColumn("Bytes", ({ size }) => size),
        cell: ({ size, estimated }) => (estimated ? "~" : "") + grouped(size),
      },
      nameColumn("Section", ({ section }) => section, 8, 0.7),
      {
        header: "Address",
        cell: ({ address }) => hex(address),
        sortKey: ({ address }) => address,
        width: 7,
        kind: "address",
      },
      wordColumn("Kind", ({ kind }) => kind, 6),
      nameColumn("File", fileText, 12, 2),
    ],
    facts: (symbol) => ({
      Symbol: symbol.name,
      Mangled: symbol.mangled,
      Aliases: symbol.aliases.join(", "),
      Place: `${symbol.kind} in ${symbol.section} at ${hex(symbol.address)}`,
      Object: symbol.object,
      Archive: symbol.archive,
      Source: symbol.source,
    }),
    total: (rows) =>
      `${bytes(sumBy(rows, ({ flash }) => flash))} of flash, ${bytes(sumBy(rows, ({ ram }) => ram))} of RAM`,
  });
}

function keyFigures(
  { totals, reserved, sections }: Summary,
  { findings, survival, missingEvidence }: ShownCheck,
): KeyFigure[] {
  const inFlash = sections.filter(({ loadMemory }) => loadMemory === "flash").length;
  const heapAndStack =
    reserved > 0 ? `${bytes(reserved)} is heap and stack` : "none is reserved for heap or stack";
  const found = findingsFigure("Findings", findings);
  const isBlind = findings.length === 0 && missingEvidence.length > 0;
  return [
    { label: "Flash", value: bytes(totals.flash), detail: `stored in ${counted(inFlash, "section")}` },
    { label: "RAM", value: bytes(totals.ram), detail: heapAndStack },
    isBlind ? { ...found, detail: "but some evidence is missing" } : found,
    ...(survival.length > 0 ? [survivalFigure(survival)] : []),
  ];
}

function findingsSection({ findings, suppressed, saving, missingEvidence }: ShownCheck): Section {
  const hints = [
    saving && `The fixes could save ${saving}.`,
    suppressed > 0 && `The config suppresses ${counted(suppressed, "finding")}.`,
  ];
  return {
    title: "Findings",
    hint: hints.filter(Boolean).join(" "),
    content: [
      findings.length > 0 ? findingList(findings) : remark("The rules found nothing."),
      missingEvidence.map((remedy) => remark(`Checked without ${remedy}.`)),
    ],
  };
}

export function reportPage({ summary, regions, symbols: packed, filter, check }: ReportPage): Page {
  const { target, inputs, warnings, assumptions } = summary;
  const symbols = unpack(packed);
  const grid = symbolGrid(symbols);
  const treemap = new Treemap(symbols, ({ name, symbol }) => grid.reveal(name, symbol));
  const scope = filter === undefined ? "" : `Only what matches ${filter}. `;
  const estimates = symbols.some(({ estimated }) => estimated)
    ? "~ marks a size that is the distance to the next symbol."
    : "";
  return {
    subtitle: [target.mcu, inputs.map, inputs.elf, inputs.script].filter(Boolean).join(" · "),
    warnings,
    figures: keyFigures(summary, check),
    sections: [
      { title: "Regions", content: gaugeList(regions) },
      findingsSection(check),
      survivalSection(check.survival),
      {
        title: "Treemap",
        hint: `${scope}Click or press Enter to zoom in, Escape to zoom out.`,
        content: treemap.element,
      },
      {
        title: "Address space",
        hint: "Heights are not to scale. An arrow leads from stored bytes to where they run.",
        content: addressSpacePicture(summary),
      },
      { title: "Symbols", hint: scope + estimates, content: grid.element },
      notesSection(assumptions),
    ],
  };
}
