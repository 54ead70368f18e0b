import type { Plugin } from "chart.js";
import { bytes } from "../../../util/numbers.js";
import { INK, PAPER } from "./style.js";
import { cssFont, font, widthOf } from "./text.js";

const GAP = 6;
const HALO = 3;

/** The room that the label of this size needs above its point. */
export function valueLabelWidth(size: number): number {
  return widthOf(bytes(size), font(11)) + 2 * GAP;
}

/** The line then passes above the point, and its label goes below. */
function isValley(sizes: readonly number[], index: number): boolean {
  const size = sizes[index] ?? 0;
  return (sizes[index - 1] ?? size) + (sizes[index + 1] ?? size) > 2 * size;
}

/** Writes each size beside its point on a line. */
export function valueLabels(): Plugin {
  return {
    id: "value-labels",
    afterDatasetsDraw(chart) {
      const { ctx } = chart;
      ctx.save();
      ctx.font = cssFont(font(11));
      ctx.fillStyle = INK;
      ctx.strokeStyle = PAPER;
      ctx.lineWidth = HALO;
      ctx.lineJoin = "round";
      ctx.textAlign = "center";
      ctx.textBaseline = "middle";
      for (const [series, { data }] of chart.data.datasets.entries()) {
        const sizes = data as number[];
        for (const [index, { x, y }] of chart.getDatasetMeta(series).data.entries()) {
          const dy = (isValley(sizes, index) ? 2.5 : -2.5) * GAP;
          const text = bytes(sizes[index] ?? 0);
          ctx.strokeText(text, x, y + dy);
          ctx.fillText(text, x, y + dy);
        }
      }
      ctx.restore();
    },
  };
}
