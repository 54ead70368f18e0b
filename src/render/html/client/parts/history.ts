import type { ComparedBuild } from "../../../../results/compare/types.js";
import { bytes } from "../../../../util/numbers.js";
import { changeText } from "../../../figures/captions.js";
import { type Memory, MEMORY_NAMES } from "../../../figures/size-tree.js";
import { el, svg } from "../dom.js";
import { muted } from "./marks.js";

/** A line through the builds' sizes, from the least at the bottom to the most at the top. */
function historyLine(builds: readonly ComparedBuild[], memory: Memory): HTMLElement {
  const sizes = builds.map(({ totals }) => totals[memory]);
  const [low, high] = [Math.min(...sizes), Math.max(...sizes)];
  const points = builds.map(({ label, totals }, index) => ({
    x: `${(100 * index) / Math.max(1, builds.length - 1)}%`,
    y: `${high === low ? 50 : (100 * (high - totals[memory])) / (high - low)}%`,
    title: `${label}: ${bytes(totals[memory])}`,
  }));
  const lines = points
    .slice(1)
    .map(({ x, y }, index) => svg("line", { x1: points[index]?.x, y1: points[index]?.y, x2: x, y2: y }));
  const dots = points.map(({ x, y, title }) =>
    svg("circle", { cx: x, cy: y, r: 4 }, svg("title", {}, title)),
  );
  const label = `${MEMORY_NAMES[memory]}, between ${bytes(low)} and ${bytes(high)}`;
  const scale = high === low ? [high] : [high, low];
  return el(
    "figure",
    { class: "history", "data-memory": memory },
    el("h3", {}, `${MEMORY_NAMES[memory]} `, muted(changeText((sizes.at(-1) ?? 0) - (sizes[0] ?? 0)))),
    el(
      "div",
      { class: "sizes" },
      scale.map((size) => muted(bytes(size))),
    ),
    svg("svg", { role: "img", "aria-label": label }, lines, dots),
    el("figcaption", {}, muted(builds[0]?.label ?? ""), muted(builds.at(-1)?.label ?? "")),
  );
}

export function historyLines(builds: readonly ComparedBuild[]): HTMLElement {
  return el("div", { class: "histories" }, historyLine(builds, "flash"), historyLine(builds, "ram"));
}
