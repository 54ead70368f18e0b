// The parts of the panel: a symbol's facts, why it is in the image, what it holds, and its references.
import { shortName } from "../../../../formats/demangle/short-name.js";
import { savingText } from "../../../../model/savings.js";
import type { ChainStep } from "../../../../results/page/links.js";
import { firstOfEach, sumBy } from "../../../../util/collections.js";
import { bytes, counted, grouped, hex } from "../../../../util/numbers.js";
import { baseName, tidyPath } from "../../../../util/paths.js";
import { hasName } from "../../../figures/scope-tree.js";
import type { ShownSymbol } from "../../page-data.js";
import { type Child, el } from "../dom.js";
import { findingList } from "../parts/findings.js";
import { factList, type LinkTo, muted, remark, stringText } from "../parts/marks.js";
import { firstOf } from "../parts/more.js";
import type { Catalogue, Use } from "./catalogue.js";

const ROWS_AT_FIRST = 6;
const NOT_KNOWN = "These files do not tell.";

/** How the step before leads to this one. */
const VIA: Record<NonNullable<ChainStep["via"]>, string> = {
  call: "calls",
  address: "points to",
  doubtful: "may point to",
  unwinding: "unwinds with",
  symbol: "refers to",
  "start-up": "needs",
  "same-section": "shares a section with",
  "same-file": "shares a file with",
  bounds: "runs through",
};

const USE_NOTES: Record<Use["kind"], string> = { calls: "call", names: "address", mayName: "maybe" };

function topic(title: string, count: number | undefined, ...content: Child[]): HTMLElement {
  const heading = el("h3", {}, title, count !== undefined && [" ", muted(grouped(count))]);
  return el("section", { "aria-label": title }, heading, content);
}

/** Each row is something, and a short note at its right. */
function rowList<Row>(rows: readonly Row[], cells: (row: Row) => [Child, string]): Child {
  const list = el("ul", { class: "pairs" });
  const itemOf = (row: Row): HTMLElement => {
    const [what, note] = cells(row);
    return el("li", {}, what, muted(note));
  };
  return [list, firstOf(rows, ROWS_AT_FIRST, list, itemOf)];
}

export function symbolFacts(symbol: ShownSymbol): Record<string, string | undefined> {
  return {
    Symbol: symbol.name,
    Place: `${symbol.kind} in ${symbol.section} at ${hex(symbol.address)}`,
    Aliases: symbol.aliases.join(", "),
    Object: symbol.object,
    Archive: symbol.archive,
    Source: symbol.source,
    Group: symbol.group,
    Mangled: symbol.mangled,
  };
}

function factsOf(symbol: ShownSymbol, { page }: Catalogue): Child {
  const { name, size, estimated, file, line, sourceLine, frame } = symbol;
  const survival = page.check.survival.find(
    ({ address }) => address === symbol.address && symbol.kind === "variable",
  );
  const place = file && (line === undefined ? file : `${file}:${line}`);
  return [
    factList({
      "Full name": shortName(name) === name ? undefined : name,
      Size: (estimated ? "about " : "") + (savingText(symbol) || bytes(size)),
      "Stack frame": typeof frame === "number" ? bytes(frame) : frame,
      Status: survival && `${survival.status}${survival.guaranteed ? ", guaranteed" : ""}`,
      ...symbolFacts(symbol),
      // The heading has it.
      Symbol: undefined,
      Archive: symbol.archive && tidyPath(symbol.archive),
      Source: file === symbol.source ? place : symbol.source,
      "Written in": file === symbol.source ? undefined : place,
    }),
    sourceLine !== undefined && el("pre", {}, sourceLine),
  ];
}

function chainOf(symbol: ShownSymbol, catalogue: Catalogue, linkTo: LinkTo): Child {
  if (symbol.kind === "fill") return remark("It is padding, which aligns what follows.");
  const chain = catalogue.chainTo(symbol);
  if (chain.length === 0)
    return remark(symbol.kind === "linker" ? "The linker made it." : "These files show no reference to it.");
  const items = chain.map(({ at, via, reason }) => {
    const other = typeof at === "number" ? catalogue.symbols[at] : undefined;
    const name =
      other && other !== symbol
        ? linkTo(other)
        : el("strong", { class: "name" }, shortName(other?.name ?? String(at)));
    return el("li", {}, via && muted(`${VIA[via]} `), name, reason !== undefined && muted(` is ${reason}`));
  });
  return el("ol", { class: "chain" }, items);
}

function heldOf(symbol: ShownSymbol, catalogue: Catalogue, linkTo: LinkTo): Child {
  if (!catalogue.page.links.isComplete) return remark(NOT_KNOWN);
  const held = catalogue.heldBy(symbol);
  const all = [symbol, ...held];
  const amount = savingText({ flash: sumBy(all, ({ flash }) => flash), ram: sumBy(all, ({ ram }) => ram) });
  const reason = catalogue.page.links.dropsUnused
    ? ""
    : " The link has no --gc-sections, so unused code stays.";
  if (held.length === 0) return remark(`No other symbol.${reason}`);
  return [
    remark(
      `Without it, ${catalogue.page.links.isExact ? "" : "about "}${amount} would go: itself, and ${counted(held.length, "other symbol")}.`,
    ),
    rowList(held, (each) => [linkTo(each), bytes(each.size)]),
  ];
}

function useTopic(
  title: string,
  uses: readonly Use[],
  files: readonly string[],
  linkTo: LinkTo,
  isExact: boolean,
): Child {
  const rows = [...firstOfEach(uses, ({ symbol }) => symbol), ...files];
  const cells = (row: Use | string): [Child, string] =>
    typeof row === "string"
      ? [el("span", { class: "name" }, row), "file"]
      : [linkTo(row.symbol), USE_NOTES[row.kind]];
  if (rows.length === 0 && !isExact) return topic(title, undefined, remark(NOT_KNOWN));
  return topic(title, rows.length, rowList(rows, cells));
}

export function symbolTopics(symbol: ShownSymbol, catalogue: Catalogue, linkTo: LinkTo): Child {
  const [findings, strings] = [catalogue.findingsOf(symbol), catalogue.stringsOf(symbol)];
  const inlined = symbol.inlined?.toSorted((a, b) => b.size - a.size) ?? [];
  const { isExact } = catalogue.page.links;
  const hasLinks = hasName(symbol) || symbol.kind === "unnamed" || symbol.kind === "linker";
  const code = (text: string, title?: string): HTMLElement => el("span", { class: "name", title }, text);
  return [
    factsOf(symbol, catalogue),
    findings.length > 0 && topic("Findings", findings.length, findingList(findings, "closed")),
    symbol.kind !== "strings" &&
      topic("Why it is in the image", undefined, chainOf(symbol, catalogue, linkTo)),
    hasLinks && [
      useTopic("Used by", catalogue.usersOf(symbol), symbol.namedIn ?? [], linkTo, isExact),
      useTopic("Uses", catalogue.usesOf(symbol), [], linkTo, isExact),
      topic("What would go with it", undefined, heldOf(symbol, catalogue, linkTo)),
    ],
    strings.length > 0 &&
      topic(
        "Strings",
        strings.length,
        rowList(strings, ({ text, size }) => [stringText(text), bytes(size)]),
      ),
    inlined.length > 0 &&
      topic(
        "Inlined from",
        undefined,
        rowList(inlined, ({ source, size }) => [code(baseName(source), source), bytes(size)]),
      ),
    hasLinks &&
      !isExact &&
      remark("Some references are not known. The ELF and the object files would show them."),
  ];
}
