import { ROOT_REASONS } from "../../analysis/graph/types.js";
import { savingText } from "../../model/savings.js";
import type { Why, WhyMatch, WhyStep } from "../../results/why/types.js";
import { bytes, counted, grouped, hex } from "../../util/numbers.js";
import { baseName } from "../../util/paths.js";
import type { CsvTable } from "../csv.js";
import { locationText } from "../diagnostics.js";
import type { Block, Table } from "../document.js";
import { printable } from "../escape.js";

/** More matches than this get a row each. */
const MOST_IN_FULL = 3;

const VIA: Record<NonNullable<WhyStep["via"]>, string> = {
  call: "calls",
  address: "points to",
  unwinding: "unwinds with",
  symbol: "its file uses",
  "start-up": "needs",
  "same-section": "same section",
  "same-file": "same file",
};

const VERDICTS: Partial<Record<WhyMatch["status"], string>> = {
  present: "is in the image",
  unknown: "may be in the image",
  "script-symbol": "is a linker symbol",
};

function fileText({ object = "", archive }: Pick<WhyStep, "object" | "archive">): string {
  // A compiler names its own files by paths that lead up and down through its folders.
  if (archive === undefined)
    return /.[\\/]\.\.[\\/]/.test(object.replace(/^[./\\]+/, "")) ? baseName(object) : object;
  return `${baseName(archive)}(${object})`;
}

function paragraph(texts: readonly (string | false | undefined)[], tone?: "muted"): Block[] {
  const shown = texts.filter((text) => typeof text === "string").map(printable);
  return shown.length > 0 ? [{ kind: "paragraph", text: shown.join("\n"), tone }] : [];
}

function chainTable(chain: readonly WhyStep[]): Table {
  const rows = chain.flatMap((step, index) => {
    const { name, via, doubtful, calledAt, inlined = [] } = step;
    const place = calledAt ? locationText({ ...calledAt, file: baseName(calledAt.file) }) : "";
    const last = {
      text: name.replace(/\.lto_priv\.\d+$/, ""),
      tone: index === chain.length - 1 ? ("strong" as const) : undefined,
    };
    return [
      ...inlined.map((callee, depth) => ["inlines", callee, "", depth === 0 ? place : ""]),
      [
        doubtful ? "may point to" : via ? VIA[via] : "from",
        last,
        fileText(step),
        inlined.length > 0 ? "" : place,
      ],
    ];
  });
  const columns: Table["columns"] = [
    { header: "Chain", kind: "plain" },
    { header: "Symbol", kind: "name" },
    { header: "File", kind: "path" },
    { header: "At", kind: "path", optional: true },
  ];
  const width = chain.some(({ calledAt }) => calledAt) ? columns.length : columns.length - 1;
  return { kind: "table", columns: columns.slice(0, width), rows: rows.map((row) => row.slice(0, width)) };
}

function placementText({ placement, section }: WhyMatch): string | undefined {
  if (!placement) return undefined;
  const { inputSection, pattern, keep, location } = placement;
  if (pattern === undefined)
    return `The script does not mention its section ${inputSection}, so the linker chose the place.`;
  const where = location ? `, at ${locationText(location)}` : "";
  return `Placed in ${section ?? ""} by ${keep ? `KEEP(${pattern})` : pattern}${where}.`;
}

function freedBlocks({ frees }: WhyMatch): Block[] {
  const amount = savingText(frees);
  if (!frees || amount === "") return [];
  const text = `Removing it would free ${frees.exact ? "" : "about "}${amount}`;
  if (frees.symbols < 2) return paragraph([`${text}.`]);
  const table: Table = {
    kind: "table",
    title: `${text}, in ${counted(frees.symbols, "symbol")}`,
    columns: [
      { header: "Bytes", kind: "number" },
      { header: "Largest", kind: "name" },
    ],
    rows: frees.largest.map(({ name, size }) => [grouped(size), name]),
  };
  return [table];
}

function matchBlocks(match: WhyMatch): Block[] {
  const { name, status, reason, evidence, section, address, size, chain } = match;
  const verdict = VERDICTS[status] ?? "is not in the image";
  const facts = [
    size !== undefined && bytes(size),
    section && `in ${section}`,
    address !== undefined && `at ${hex(address)}`,
    match.object && `from ${fileText(match)}`,
  ].filter(Boolean);
  return [
    {
      kind: "heading",
      text: printable(`${name} ${verdict}${facts.length > 0 ? ` (${facts.join(" ")})` : ""}`),
    },
    ...paragraph([`Why: ${reason}.`]),
    ...(chain.length > 1 ? [chainTable(chain)] : []),
    ...paragraph([rootText(match), placementText(match)]),
    ...freedBlocks(match),
    ...paragraph(
      evidence.map((line) => `info: ${line}`),
      "muted",
    ),
  ];
}

function rootText({ chain, root }: WhyMatch): string | undefined {
  return root && chain.length > 1
    ? `The chain starts at ${chain[0]?.name ?? ""}, which is ${ROOT_REASONS[root]}.`
    : undefined;
}

function overview({ matches, query }: Why): Block[] {
  const table: Table = {
    kind: "table",
    title: printable(`${counted(matches.length, "symbol")} match ${query}`),
    columns: [
      { header: "Symbol", kind: "name" },
      { header: "Status", kind: "plain" },
      { header: "Bytes", kind: "number" },
      { header: "Frees flash", kind: "number", optional: true },
      { header: "Reached from", kind: "name" },
      { header: "File", kind: "path", optional: true },
    ],
    rows: matches.map((match) => [
      match.name,
      { text: match.status, tone: match.status === "present" ? undefined : "muted" },
      match.size === undefined ? "" : grouped(match.size),
      match.frees ? grouped(match.frees.flash) : "",
      match.chain.at(-2)?.name ?? (match.root ? `[${match.root}]` : ""),
      fileText(match),
    ]),
  };
  return [
    table,
    ...paragraph(["Ask for one by its name or address, or pass --all, to see the chains."], "muted"),
  ];
}

export function whyBlocks(why: Why, showAll: boolean): Block[] {
  const { matches, nearMisses } = why;
  if (matches.length > MOST_IN_FULL && !showAll) return overview(why);
  return [
    ...matches.flatMap(matchBlocks),
    ...paragraph([nearMisses.length > 0 && `Similar names: ${nearMisses.join(", ")}`]),
  ];
}

export function whyCsv({ matches }: Why): CsvTable {
  return {
    header: [
      "name",
      "status",
      "reason",
      "section",
      "address",
      "size",
      "file",
      "freesFlash",
      "freesRam",
      "chain",
    ],
    rows: matches.map((match) => {
      const { name, status, reason, section, address, size, frees, chain } = match;
      const steps = chain.map((step) => step.name).join(" -> ");
      return [name, status, reason, section, address, size, fileText(match), frees?.flash, frees?.ram, steps];
    }),
  };
}
