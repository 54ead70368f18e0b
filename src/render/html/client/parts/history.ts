// The lines of a size history.
import { changeOf } from "../../../../results/compare/change.js";
import type { ComparedBuild } from "../../../../results/compare/types.js";
import { bytes } from "../../../../util/numbers.js";
import { differenceText, type Series, seriesOf } from "../../../views/diff-words.js";
import { el, svg } from "../dom.js";
import { muted } from "./marks.js";

/** A line through the builds' sizes, from the least at the bottom to the most at the top. */
function historyLine({ kind, title: name, labels, sizes }: Series): HTMLElement {
  const [low, high] = [Math.min(...sizes), Math.max(...sizes)];
  const points = sizes.map((size, index) => ({
    x: `${(100 * index) / Math.max(1, sizes.length - 1)}%`,
    y: `${high === low ? 50 : (100 * (high - size)) / (high - low)}%`,
    title: `${labels[index] ?? ""}: ${bytes(size)}`,
  }));
  const change = changeOf(sizes[0], sizes.at(-1));
  const lines = points
    .slice(1)
    .map(({ x, y }, index) => svg("line", { x1: points[index]?.x, y1: points[index]?.y, x2: x, y2: y }));
  const dots = points.map(({ x, y, title }) =>
    svg("circle", { cx: x, cy: y, r: 4 }, svg("title", {}, title)),
  );
  const label = `${name}, between ${bytes(low)} and ${bytes(high)}`;
  const scale = high === low ? [high] : [high, low];
  return el(
    "figure",
    { class: "history", "data-memory": kind === "stack" ? "ram" : kind },
    el("h3", {}, `${name} `, muted(change.delta === 0 ? "no change" : differenceText(change, " B"))),
    el(
      "div",
      { class: "sizes" },
      scale.map((size) => muted(bytes(size))),
    ),
    svg("svg", { role: "img", "aria-label": label }, lines, dots),
    el("figcaption", {}, muted(labels[0] ?? ""), muted(labels.at(-1) ?? "")),
  );
}

export function historyLines(builds: readonly ComparedBuild[]): HTMLElement {
  return el("div", { class: "histories" }, seriesOf(builds).map(historyLine));
}
