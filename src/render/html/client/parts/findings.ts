// Findings, each of which opens to show its evidence and its fix.
import { bytes, grouped } from "../../../../util/numbers.js";
import { findingCounts } from "../../../figures/captions.js";
import type { ShownFinding } from "../../page-data.js";
import { type Child, el } from "../dom.js";
import type { KeyFigure } from "../frame.js";
import { badge, bullets, muted, prose } from "./marks.js";
import { firstOf } from "./more.js";

const SHOWN_AT_FIRST = 10;
const OPEN_AT_FIRST = 3;

function findingElement(finding: ShownFinding, isOpen: boolean, links: Child): HTMLElement {
  const { rule, severity, message, evidence, fix, where, sourceLine, saving } = finding;
  const cost = finding.bytes === undefined ? "" : ` · ${bytes(finding.bytes)}`;
  return el(
    "details",
    { class: "finding", open: isOpen ? "" : undefined },
    el("summary", {}, badge(severity), el("span", { class: "message" }, prose(message)), muted(rule + cost)),
    el(
      "div",
      { class: "grounds" },
      where !== undefined && el("p", { class: "name" }, where),
      sourceLine !== undefined && el("pre", {}, sourceLine),
      bullets(evidence),
      el("p", {}, el("strong", {}, "Fix: "), prose(fix), saving !== "" && muted(` (saves up to ${saving})`)),
      links,
    ),
  );
}

/** They come worst first. The first errors are open, unless the list is `"closed"`. */
export function findingList(
  findings: readonly ShownFinding[],
  errors: "open" | "closed" = "open",
  linksOf: (finding: ShownFinding) => Child = () => false,
): HTMLElement {
  const list = el("div");
  const elementOf = (finding: ShownFinding, index: number): HTMLElement =>
    findingElement(
      finding,
      errors === "open" && finding.severity === "error" && index < OPEN_AT_FIRST,
      linksOf(finding),
    );
  return el("div", {}, list, firstOf(findings, SHOWN_AT_FIRST, list, elementOf));
}

export function findingsFigure(label: string, findings: readonly ShownFinding[]): KeyFigure {
  const has = (level: string): boolean => findings.some(({ severity }) => severity === level);
  const tone = has("error") ? "bad" : has("warning") ? "warning" : undefined;
  return { label, value: grouped(findings.length), detail: findingCounts(findings), tone };
}
