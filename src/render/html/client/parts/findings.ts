import { bytes, grouped } from "../../../../util/numbers.js";
import { findingCounts } from "../../../figures/captions.js";
import type { ShownFinding } from "../../page-data.js";
import { button, el } from "../dom.js";
import type { KeyFigure } from "../frame.js";
import { badge, bullets, muted, prose } from "./marks.js";

const SHOWN_AT_FIRST = 10;
const OPEN_AT_FIRST = 3;

function findingElement(finding: ShownFinding, isOpen: boolean): HTMLElement {
  const { rule, severity, message, evidence, fix, where, saving } = finding;
  const cost = finding.bytes === undefined ? "" : ` · ${bytes(finding.bytes)}`;
  return el(
    "details",
    { class: "finding", open: isOpen ? "" : undefined },
    el("summary", {}, badge(severity), el("span", { class: "message" }, prose(message)), muted(rule + cost)),
    el(
      "div",
      { class: "grounds" },
      where !== undefined && el("p", { class: "name" }, where),
      bullets(evidence),
      el("p", {}, el("strong", {}, "Fix: "), prose(fix), saving !== "" && muted(` (saves ${saving})`)),
    ),
  );
}

/** They come worst first. The first errors are open, unless the list is `"closed"`. */
export function findingList(
  findings: readonly ShownFinding[],
  errors: "open" | "closed" = "open",
): HTMLElement {
  const first = findings
    .slice(0, SHOWN_AT_FIRST)
    .map((finding, index) =>
      findingElement(finding, errors === "open" && finding.severity === "error" && index < OPEN_AT_FIRST),
    );
  const rest = findings.slice(SHOWN_AT_FIRST);
  const showRest = (): void => {
    const elements = rest.map((finding) => findingElement(finding, false));
    more.replaceWith(el("div", {}, elements));
    elements[0]?.querySelector("summary")?.focus();
  };
  const more = button({ class: "more" }, showRest, `Show ${grouped(rest.length)} more`);
  return el("div", {}, first, rest.length > 0 && more);
}

export function findingsFigure(label: string, findings: readonly ShownFinding[]): KeyFigure {
  const has = (level: string): boolean => findings.some(({ severity }) => severity === level);
  const tone = has("error") ? "bad" : has("warning") ? "warning" : undefined;
  return { label, value: grouped(findings.length), detail: findingCounts(findings), tone };
}
