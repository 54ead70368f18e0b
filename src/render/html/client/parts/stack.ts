// The stack in the report page: the worst case, and each root with its deepest path.
import type { ShownRoot, ShownStack } from "../../../../results/page/stack-paths.js";
import { bytes, grouped } from "../../../../util/numbers.js";
import { type Child, el } from "../dom.js";
import type { KeyFigure, Section } from "../frame.js";
import type { Catalogue } from "../inspector/catalogue.js";
import { badge, bullets, type LinkTo, muted, remark, symbolName } from "./marks.js";
import { firstOf } from "./more.js";
import { table } from "./table.js";

const ROOTS_AT_FIRST = 5;

function exceeds(used: number, available: number | undefined): boolean {
  return available !== undefined && used > available;
}

export function stackFigure({ worst, available, roots }: ShownStack): KeyFigure {
  const task = roots.find((root) => exceeds(root.bytes, root.available));
  const details = [
    worst.bounded ? "at most" : "or more (no bound)",
    available !== undefined && `${bytes(available)} available`,
    task && `${task.name} may overflow its own stack`,
  ];
  return {
    label: "Stack",
    value: bytes(worst.bytes),
    detail: details.filter(Boolean).join("; "),
    tone: task || exceeds(worst.bytes, available) ? "bad" : worst.bounded ? undefined : "warning",
  };
}

function totalsText({ worst, interrupts: { nested, single, handlers } }: ShownStack): string {
  const alone = worst.bytes - nested;
  const cases = [
    `${bytes(alone)} without interrupts`,
    handlers > 0 && `${bytes(alone + single)} with one handler`,
    handlers > 1 && `${bytes(worst.bytes)} with ${grouped(handlers)} nested handlers`,
  ];
  const lead = worst.bounded
    ? "The main stack needs at most"
    : "The main stack has no bound. Its known paths need";
  return `${lead} ${cases.filter(Boolean).join(", ")}.`;
}

function pathTable({ name, path }: ShownRoot, { symbols }: Catalogue, linkTo: LinkTo): Child {
  let total = 0;
  const steps = path.map((step) => ({ ...step, total: (total += step.frame) }));
  const nameOf = (at: number | string): Child => {
    const symbol = typeof at === "number" ? symbols[at] : undefined;
    return symbol ? linkTo(symbol) : symbolName(String(at));
  };
  return table(`The deepest path from ${name}`, steps, [
    { header: "Deepest path", kind: "text", cell: ({ at }) => nameOf(at) },
    { header: "Frame", kind: "number", cell: ({ frame }) => grouped(frame) },
    { header: "Total", kind: "number", cell: (step) => grouped(step.total) },
  ]);
}

function rootElement(root: ShownRoot, catalogue: Catalogue, linkTo: LinkTo): HTMLElement {
  const { name, kind, bounded, available, reasons } = root;
  const amount = `${bytes(root.bytes)}${bounded ? "" : " or more"}`;
  const tone = exceeds(root.bytes, available) ? "bad" : undefined;
  return el(
    "details",
    { class: "finding" },
    el(
      "summary",
      {},
      badge(kind),
      el("span", { class: "message" }, symbolName(name)),
      el(
        "span",
        { "data-tone": tone },
        amount,
        available !== undefined && muted(` of its own ${bytes(available)}`),
      ),
    ),
    el(
      "div",
      { class: "grounds" },
      pathTable(root, catalogue, linkTo),
      reasons.length > 0 && [el("strong", {}, "Why there is no bound"), bullets(reasons)],
    ),
  );
}

export function stackSection(catalogue: Catalogue, linkTo: LinkTo): Section | false {
  const { stack } = catalogue.page;
  if (!stack) return false;
  const list = el("div");
  const roots = ["main", "task", "interrupt"].flatMap((kind) =>
    stack.roots.filter((root) => root.kind === kind),
  );
  const more = firstOf(roots, ROOTS_AT_FIRST, list, (root) => rootElement(root, catalogue, linkTo));
  return {
    title: "Stack",
    hint: "Open a row to see its deepest path.",
    content: [el("p", { class: "lead" }, totalsText(stack)), list, more, stack.notes.map(remark)],
  };
}
