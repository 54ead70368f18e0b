import type { Summary } from "../../../../analysis/sizes/types.js";
import { bytes, hex } from "../../../../util/numbers.js";
import { addressSpace, type Area, type Span } from "../../../figures/address-space.js";
import { exactSize } from "../../../figures/gauges.js";
import { el, fill, onResize, styled, svg } from "../dom.js";
import { largestOf, muted } from "./marks.js";

const LOWEST = 24;
const HIGHEST = 64;
const ARROWHEAD = 7;

function remarksOn({ kind, copy, overlaps, overflows }: Span): string {
  const direction = kind === "image" ? "image, runs at" : "stored at";
  return [
    copy && `${direction} ${hex(copy.address)}`,
    overlaps && "shares addresses",
    overflows && "past the end",
  ]
    .filter(Boolean)
    .join(", ");
}

function spanElement(span: Span, largest: number): HTMLElement {
  const { kind, name, address, size, copy, overflows } = span;
  // By the square root, so that a vector table still shows beside a megabyte of code.
  const height = LOWEST + (HIGHEST - LOWEST) * Math.sqrt(Math.min(1, size / largest));
  const block = el(
    "span",
    { class: `block ${kind}${overflows ? " overflows" : ""}`, "data-copy": copy?.id },
    el("span", { class: "what" }, el("span", { class: "name" }, name), " ", el("small", {}, remarksOn(span))),
    el("span", { class: "number" }, bytes(size)),
  );
  return el(
    "li",
    {},
    el("span", { class: "address" }, hex(address)),
    styled(block, { "min-height": `${Math.round(height)}px` }),
  );
}

function areaElement({ name, memory, region, spans }: Area): HTMLElement {
  const largest = largestOf(spans, ({ kind, size }) => (kind === "free" || kind === "gap" ? 0 : size));
  const capacity = region && ` ${exactSize(region.length)}${region.lengthFrom === "family" ? "?" : ""}`;
  return el(
    "div",
    { class: "area", "data-memory": memory },
    el("h3", {}, name, capacity !== undefined && muted(capacity)),
    el(
      "ol",
      {},
      spans.map((span) => spanElement(span, largest)),
    ),
  );
}

/** From each image to the section that it is copied to, where the two lie in different columns. */
function arrowsIn(picture: HTMLElement): SVGElement[] {
  const frame = picture.getBoundingClientRect();
  return [...picture.querySelectorAll<HTMLElement>(".image")].flatMap((image) => {
    const from = image.getBoundingClientRect();
    const to = picture
      .querySelector(`.section[data-copy="${image.dataset.copy ?? ""}"]`)
      ?.getBoundingClientRect();
    if (!to || to.left <= from.right) return [];
    const [x1, y1] = [from.right - frame.left, from.top + from.height / 2 - frame.top];
    const [x2, y2] = [to.left - frame.left - ARROWHEAD, to.top + to.height / 2 - frame.top];
    const middle = (x1 + x2) / 2;
    return [
      svg("path", { class: "shaft", d: `M${x1},${y1} C${middle},${y1} ${middle},${y2} ${x2},${y2}` }),
      svg("path", { class: "head", d: `M${x2},${y2 - 4} l${ARROWHEAD},4 l${-ARROWHEAD},4 z` }),
    ];
  });
}

/** Memories that keep their contents on the left, RAM on the right. */
export function addressSpacePicture(summary: Summary): HTMLElement {
  const areas = addressSpace(summary);
  const arrows = svg("svg", { "aria-hidden": "true" });
  const picture = el(
    "div",
    { class: "address-space" },
    el("div", {}, areas.filter(({ memory }) => memory !== "ram").map(areaElement)),
    el("div", {}, areas.filter(({ memory }) => memory === "ram").map(areaElement)),
    arrows,
  );
  onResize(picture, () => fill(arrows, arrowsIn(picture)));
  return picture;
}
