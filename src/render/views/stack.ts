// The result of `fwlens stack` as tables: the worst case, each root, and the deepest paths.
import type { Stack, StackRoot } from "../../results/stack/types.js";
import { unique } from "../../util/collections.js";
import { firstLines, lines } from "../../util/lists.js";
import { bytes, counted, grouped, percent } from "../../util/numbers.js";
import type { CsvTable } from "../csv.js";
import type { Block, Cell, Table, Tone } from "../document.js";
import { printable } from "../escape.js";

const MOST_HANDLERS = 8;

function paragraph(texts: readonly string[], tone?: Tone): Block[] {
  return texts.length > 0 ? [{ kind: "paragraph", text: texts.map(printable).join("\n"), tone }] : [];
}

function verdict({ worst, available }: Stack): Block[] {
  if (available === undefined) return paragraph(["The room for the stack is not known."], "muted");
  const missing = worst.bytes - available;
  if (missing > 0) {
    const fitsWithOne = worst.withOneHandler <= available;
    const condition = fitsWithOne ? ", if interrupts nest" : "";
    const text = `That is ${bytes(missing)} more than the ${bytes(available)} available${condition}.`;
    return paragraph([text], fitsWithOne ? "warning" : "bad");
  }
  if (!worst.bounded)
    return paragraph([`That is ${percent(worst.bytes, available)} of the ${bytes(available)} available.`]);
  const share = percent(worst.bytes, available);
  return paragraph(
    [`That is ${share} of the ${bytes(available)} available; ${bytes(-missing)} stay free.`],
    "good",
  );
}

function totalsTable({ worst, interrupts: { nested, handlers } }: Stack): Block[] {
  if (handlers === 0) return [];
  const alone = worst.bytes - nested;
  const rows = [
    ["without interrupts", grouped(alone)],
    ["with one handler", grouped(worst.withOneHandler)],
    ...(handlers > 1 ? [[`with ${grouped(handlers)} nested handlers`, grouped(worst.bytes)]] : []),
  ];
  const columns: Table["columns"] = [
    { header: "Main stack", kind: "plain" },
    { header: "Bytes", kind: "number" },
  ];
  return [{ kind: "table", columns, rows }];
}

function overflows({ bytes: used, available }: StackRoot): boolean {
  return available !== undefined && used > available;
}

function remark(root: StackRoot): Cell {
  const { bounded, available = 0, vectors = [] } = root;
  if (overflows(root)) return { text: `${bytes(root.bytes - available)} too much`, tone: "bad" };
  if (!bounded) return { text: "no bound", tone: "warning" };
  return { text: vectors.length > 1 ? counted(vectors.length, "vector") : "", tone: "muted" };
}

function rootsTable(roots: readonly StackRoot[], all: boolean): Block[] {
  const handlers = roots.filter(({ kind }) => kind === "interrupt");
  const hidden = all ? [] : handlers.slice(MOST_HANDLERS).filter(({ bounded }) => bounded);
  const hasTasks = roots.some(({ kind }) => kind === "task");
  const rows = roots
    .filter((root) => !hidden.includes(root))
    .map((root): Cell[] => [
      root.name,
      root.kind,
      grouped(root.bytes),
      ...(hasTasks
        ? [root.kind !== "task" ? "" : root.available === undefined ? "?" : grouped(root.available)]
        : []),
      remark(root),
    ]);
  const columns: Table["columns"] = [
    { header: "Root", kind: "name" },
    { header: "Kind", kind: "plain" },
    { header: "Bytes", kind: "number" },
    ...(hasTasks ? [{ header: "Own stack", kind: "number" as const }] : []),
    { header: "", kind: "plain" },
  ];
  const [largest] = hidden;
  const more = largest && `and ${counted(hidden.length, "more handler")} of at most ${bytes(largest.bytes)}`;
  return [{ kind: "table", columns, rows }, ...paragraph(lines(more), "muted")];
}

function pathTable({ name, path }: StackRoot): Table {
  let total = 0;
  return {
    kind: "table",
    title: printable(`The deepest path from ${name}`),
    columns: [
      { header: "Frame", kind: "number" },
      { header: "Total", kind: "number" },
      { header: "Function", kind: "name" },
    ],
    rows: path.map(({ symbol, frame }) => [grouped(frame), grouped((total += frame)), symbol]),
  };
}

function reasonBlocks(roots: readonly StackRoot[], all: boolean): Block[] {
  const reasons = unique(roots.flatMap((root) => root.reasons));
  if (reasons.length === 0) return [];
  return [
    { kind: "heading", text: "Why there is no bound" },
    ...paragraph(firstLines(reasons, String, all ? Infinity : undefined)),
    ...paragraph(
      ["help: the config can give depths (stack.recursion), frames (stack.frames) and targets (stack.calls)"],
      "muted",
    ),
  ];
}

/** @param all show every root and every path, instead of the deepest handlers alone */
export function stackBlocks(stack: Stack, all: boolean): Block[] {
  const { worst, roots, notes } = stack;
  const fullness = ({ bytes: used, available }: StackRoot): number => (available ? used / available : 0);
  const [fullestTask] = roots.filter(({ kind }) => kind === "task").sort((a, b) => fullness(b) - fullness(a));
  const chosen = [roots[0], roots.find(({ kind }) => kind === "interrupt"), fullestTask];
  const withPath = roots.filter((root) => root.path.length > 1);
  const shown = withPath.filter((root) => all || chosen.includes(root) || overflows(root));
  const heading = worst.bounded
    ? `The main stack needs at most ${bytes(worst.bytes)}`
    : `The main stack has no bound; the known paths need ${bytes(worst.bytes)}`;
  return [
    { kind: "heading", text: heading },
    ...verdict(stack),
    ...totalsTable(stack),
    ...rootsTable(roots, all),
    ...shown.map(pathTable),
    ...reasonBlocks(roots, all),
    ...paragraph(
      lines(
        ...notes.map((note) => `note: ${note}`),
        shown.length < withPath.length && "--all shows every path.",
      ),
      "muted",
    ),
  ];
}

/** A row for each frame of each root's deepest path. */
export function stackCsv({ roots }: Stack): CsvTable {
  return {
    header: ["root", "kind", "bytes", "bounded", "depth", "symbol", "frame"],
    rows: roots.flatMap((root) =>
      root.path.map(({ symbol, frame }, depth) => [
        root.name,
        root.kind,
        root.bytes,
        root.bounded,
        depth,
        symbol,
        frame,
      ]),
    ),
  };
}
