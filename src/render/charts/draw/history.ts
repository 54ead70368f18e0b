import type { ComparedBuild, Comparison } from "../../../results/compare/types.js";
import { bytes, signed } from "../../../util/numbers.js";
import { comparisonTitle, historySpan } from "../../figures/captions.js";
import { type Memory, MEMORY_NAMES } from "../../figures/size-tree.js";
import { AXIS_HEIGHT, sizeAxis } from "./axes.js";
import { drawSheet, type Panel, plot } from "./sheet.js";
import { BLUE, INK, ORANGE, PANEL_WIDTH } from "./style.js";
import { fitted, font, widthOf } from "./text.js";
import { valueLabels, valueLabelWidth } from "./value-labels.js";

const PLOT_HEIGHT = 180;
const SIZE_AXIS_WIDTH = 90;
const LONGEST_NAME = 130;
const AXIS_STEPS = 5;
const NAME_GAP = 12;
const COLOURS: Record<Memory, string> = { flash: BLUE, ram: ORANGE };

function historyPanel(builds: readonly ComparedBuild[], memory: Memory): Panel {
  const sizes = builds.map(({ totals }) => totals[memory]);
  const [first = 0, last = 0, low, high] = [sizes[0], sizes.at(-1), Math.min(...sizes), Math.max(...sizes)];
  const margin = Math.max(2, (high - low) / 5);
  const slot = (PANEL_WIDTH - SIZE_AXIS_WIDTH) / builds.length;
  const names = builds.map(({ label }) => fitted(label, LONGEST_NAME, font(12)));
  const longest = Math.max(...names.map((name) => widthOf(name, font(12))));
  const standsUpright = longest + NAME_GAP > slot;
  const rotation = standsUpright ? 90 : 0;
  const change = last === first ? "as at first" : `${signed(last - first)} B since the first`;
  return {
    heading: `${MEMORY_NAMES[memory]}: ${bytes(last)}, ${change}`,
    plot: plot(PLOT_HEIGHT + AXIS_HEIGHT + (standsUpright ? Math.ceil(longest) : 0), {
      type: "line",
      data: {
        labels: names,
        datasets: [
          { data: sizes, borderColor: COLOURS[memory], backgroundColor: COLOURS[memory], borderWidth: 2 },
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
      plugins: valueLabelWidth(high) <= slot ? [valueLabels("point")] : [],
    }),
  };
}

export function drawHistory({ builds, warnings }: Comparison): Uint8Array {
  const title = comparisonTitle({ kind: "history", builds });
  return drawSheet({ title, subtitle: historySpan(builds), warnings }, [
    historyPanel(builds, "flash"),
    historyPanel(builds, "ram"),
  ]);
}
