// The chart of a series of builds: a line each for flash, RAM and the stack.
import type { Comparison } from "../../../results/compare/types.js";
import { changeOf } from "../../../results/compare/change.js";
import { bytes } from "../../../util/numbers.js";
import { comparisonTitle, historySpan } from "../../figures/captions.js";
import { differenceText, type Series, seriesOf } from "../../views/diff-words.js";
import { AXIS_HEIGHT, sizeAxis } from "./axes.js";
import { drawSheet, type Panel, plot } from "./sheet.js";
import { BLUE, INK, ORANGE, PANEL_WIDTH, SKY } from "./style.js";
import { fitted, font, widthOf } from "./text.js";
import { valueLabels, valueLabelWidth } from "./value-labels.js";

const PLOT_HEIGHT = 180;
const SIZE_AXIS_WIDTH = 90;
const LONGEST_NAME = 130;
const AXIS_STEPS = 5;
const NAME_GAP = 12;
const COLOURS: Record<Series["kind"], string> = { flash: BLUE, ram: ORANGE, stack: SKY };

function historyPanel({ kind, title, labels, sizes }: Series): Panel {
  const [first = 0, last = 0, low, high] = [sizes[0], sizes.at(-1), Math.min(...sizes), Math.max(...sizes)];
  const margin = Math.max(2, (high - low) / 5);
  const slot = (PANEL_WIDTH - SIZE_AXIS_WIDTH) / sizes.length;
  const names = labels.map((label) => fitted(label, LONGEST_NAME, font(12)));
  const longest = Math.max(...names.map((name) => widthOf(name, font(12))));
  const standsUpright = longest + NAME_GAP > slot;
  const rotation = standsUpright ? 90 : 0;
  const change =
    last === first
      ? "the same as in the first build"
      : `${differenceText(changeOf(first, last), " B")} since the first build`;
  return {
    heading: `${title}: ${bytes(last)}, ${change}`,
    plot: plot(PLOT_HEIGHT + AXIS_HEIGHT + (standsUpright ? Math.ceil(longest) : 0), {
      type: "line",
      data: {
        labels: names,
        datasets: [
          { data: sizes, borderColor: COLOURS[kind], backgroundColor: COLOURS[kind], borderWidth: 2 },
        ],
      },
      options: {
        layout: { padding: { top: 24 } },
        scales: {
          x: {
            offset: true,
            grid: { display: false },
            border: { display: false },
            ticks: { color: INK, padding: 10, minRotation: rotation, maxRotation: rotation },
          },
          y: {
            ...sizeAxis(Math.max(0, low - margin), high + margin, AXIS_STEPS),
            afterFit: (axis) => (axis.width = SIZE_AXIS_WIDTH),
          },
        },
      },
      plugins: valueLabelWidth(high) <= slot ? [valueLabels()] : [],
    }),
  };
}

export function drawHistory({ builds, warnings }: Comparison): Uint8Array {
  const title = comparisonTitle({ kind: "history", builds });
  return drawSheet({ title, subtitle: historySpan(builds), warnings }, seriesOf(builds).map(historyPanel));
}
