// What every page has: a bar of links, a title, key figures, and sections.
import { unique } from "../../../util/collections.js";
import type { Tone } from "../../document.js";
import { button, type Child, el, fill } from "./dom.js";

export interface Page {
  subtitle: string;
  /** Problems with the inputs. They stand above the figures that they may spoil. */
  warnings: string[];
  figures: KeyFigure[];
  /** `false` where there is nothing to show. */
  sections: (Section | false)[];
  /** It stands beside the sections. */
  panel?: HTMLElement;
}

export interface KeyFigure {
  label: string;
  value: string;
  detail: string;
  tone?: Tone;
}

export interface Section {
  title: string;
  hint?: string;
  content: Child;
}

function idOf({ title }: Section): string {
  return title.toLowerCase().replaceAll(" ", "-");
}

function themeSwitch(): HTMLElement {
  const isDark = (): boolean => getComputedStyle(document.documentElement).colorScheme === "dark";
  const flip = (): void => {
    document.documentElement.dataset.theme = isDark() ? "light" : "dark";
  };
  const label = "Switch between light and dark";
  return button({ class: "theme", "aria-label": label, title: label }, flip);
}

function warningList(warnings: readonly string[]): HTMLElement {
  const items = unique(warnings).map((warning) => el("li", {}, el("strong", {}, "Warning: "), warning));
  return el("ul", { class: "card warnings", "aria-label": "Warnings", tabindex: 0 }, items);
}

function keyFigure({ label, value, detail, tone }: KeyFigure): HTMLElement {
  return el(
    "div",
    { class: "card figure" },
    el("dt", {}, label),
    el("dd", { class: "value", "data-tone": tone }, value),
    el("dd", { class: "muted" }, detail),
  );
}

function sectionElement(section: Section): HTMLElement {
  const { title, hint, content } = section;
  return el(
    "section",
    { id: idOf(section), class: "card", "aria-label": title, tabindex: -1 },
    el("header", {}, el("h2", {}, title), hint !== undefined && el("p", { class: "muted" }, hint)),
    content,
  );
}

/** It leaves the URL alone, which holds the chosen symbol and the zoom. */
function linkTo(section: Section): HTMLElement {
  const link = el("a", { href: `#${idOf(section)}` }, section.title);
  link.addEventListener("click", (event) => {
    event.preventDefault();
    const target = document.getElementById(idOf(section));
    target?.scrollIntoView();
    target?.focus({ preventScroll: true });
  });
  return link;
}

/** The slash key leads to the search for symbols, which is the page's last. */
function searchOnSlash(event: KeyboardEvent): void {
  const search = [...document.querySelectorAll("input")].at(-1);
  if (event.key !== "/" || !search || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  search.select();
  search.focus();
  search.parentElement?.scrollIntoView();
}

export function showPage({ subtitle, warnings, figures, sections, panel }: Page): void {
  const present = sections.filter((section) => section !== false);
  const links = present.map(linkTo);
  fill(
    document.body,
    el(
      "header",
      { class: "top" },
      el("strong", {}, "fwlens"),
      el("nav", { "aria-label": "Sections" }, links),
      themeSwitch(),
    ),
    el(
      "main",
      {},
      el("header", {}, el("h1", {}, document.title), el("p", { class: "muted" }, subtitle)),
      warnings.length > 0 && warningList(warnings),
      el("dl", { class: "figures" }, figures.map(keyFigure)),
      present.map(sectionElement),
    ),
    panel,
  );
  document.addEventListener("keydown", searchOnSlash);
}
