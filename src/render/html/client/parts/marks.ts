// Small pieces that several pages use.
import { shortName } from "../../../../formats/demangle/short-name.js";
import { signed } from "../../../../util/numbers.js";
import type { Tone } from "../../../document.js";
import { quoted } from "../../../figures/strings.js";
import type { ShownSymbol } from "../../page-data.js";
import { type Child, el, styled } from "../dom.js";
import type { Section } from "../frame.js";

/** Makes a link that chooses the symbol. */
export type LinkTo = (symbol: ShownSymbol) => HTMLElement;

/** Those that have a value. */
export function factList(facts: Record<string, string | undefined>): HTMLElement {
  const known = Object.entries(facts).filter(([, value]) => value);
  const rows = known.map(([label, value]) => [el("dt", {}, label), el("dd", { class: "name" }, value)]);
  return el("dl", { class: "facts" }, rows);
}

/** A severity, status or verdict. The style sheet colours it by its word. */
export function badge(word: string): HTMLElement {
  return el("span", { class: "badge", "data-word": word }, word.replace("-", " "));
}

/** Shortened, with the whole name as its tooltip. */
export function symbolName(name: string): HTMLElement {
  return el("span", { class: "name", title: name }, shortName(name));
}

/** Its first lines, with the whole text as its tooltip. */
export function stringText(text: string): HTMLElement {
  return el("span", { class: "name clamped", title: quoted(text) }, quoted(text));
}

export function muted(text: string): HTMLElement {
  return el("span", { class: "muted" }, text);
}

export function remark(text: string): HTMLElement {
  return el("p", { class: "muted remark" }, text);
}

export function toneOfChange(delta: number): Tone {
  return delta > 0 ? "bad" : delta < 0 ? "good" : "muted";
}

export function change(delta: number): HTMLElement {
  return el("span", { "data-tone": toneOfChange(delta) }, signed(delta));
}

/** One part of a bar, which takes `size` out of `whole`. */
export function segment(kind: string, size: number, whole: number): HTMLElement | false {
  return size > 0 && styled(el("span", { class: `segment ${kind}` }), { width: `${(100 * size) / whole}%` });
}

export function sizeBar(kind: string, size: number, largest: number): HTMLElement {
  return el("span", { class: "size-bar" }, segment(kind, size, largest));
}

/** It runs right from the middle for growth, and left for a saving. */
export function changeBar(delta: number, largest: number): HTMLElement {
  return el(
    "span",
    { class: "change-bar" },
    segment(delta > 0 ? "grew" : "shrank", Math.abs(delta), 2 * largest),
  );
}

export function legend(entries: Record<string, string>): HTMLElement {
  const items = Object.entries(entries).map(([kind, label]) =>
    el("li", {}, el("span", { class: `segment ${kind}` }), label),
  );
  return el("ul", { class: "legend" }, items);
}

export function largestOf<Row>(rows: readonly Row[], amount: (row: Row) => number): number {
  return rows.reduce((largest, row) => Math.max(largest, Math.abs(amount(row))), 1);
}

/** A sentence of ours, with what it has in backticks set as code. */
export function prose(text: string): Child {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? el("code", {}, part) : part));
}

export function bullets(lines: readonly string[]): HTMLElement {
  const items = lines.map((line) => el("li", {}, prose(line)));
  return el("ul", {}, items);
}

/** What limits the result. */
export function notesSection(notes: readonly string[]): Section | false {
  return notes.length > 0 && { title: "Notes", content: bullets(notes) };
}
