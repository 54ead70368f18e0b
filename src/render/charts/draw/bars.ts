// Lists of named sizes go in, and panels of bars come out. The plots of all the panels line up.
import type { ScaleOptions } from "chart.js";
import { AXIS_HEIGHT, LABEL_PADDING, rowAxis, type RowLabel, rowLabelWidth, sizeAxis } from "./axes.js";
import { type Panel, plot } from "./sheet.js";

export interface Bar {
  name: string;
  size: number;
  colour: string;
  /** Columns right of the plot. They are never shortened. */
  figures: RowLabel[];
}

export interface BarList {
  heading: string;
  bars: Bar[];
}

const ROW_HEIGHT = 24;
const BAR_HEIGHT = 15;
const LONGEST_NAME = { sizes: 130, changes: 340 };
const AXIS_STEPS = 4;

/** @param kind `changes` have their zero in the middle */
export function barPanels(lists: readonly BarList[], kind: "sizes" | "changes"): Panel[] {
  const side = (
    position: "left" | "right",
    labelOf: (bar: Bar) => RowLabel,
    longest = Infinity,
  ): ((bars: readonly Bar[]) => ScaleOptions<"category">) => {
    const widths = lists.flatMap(({ bars }) => bars.map((bar) => rowLabelWidth(labelOf(bar).text)));
    const width = Math.min(longest, Math.max(...widths));
    return (bars) => ({
      ...rowAxis(position, bars.map(labelOf), width),
      afterFit: (axis) => (axis.width = width && width + 2 * LABEL_PADDING),
    });
  };
  const names = side("left", ({ name }) => ({ text: name }), LONGEST_NAME[kind]);
  const columns = Math.max(0, ...lists.flatMap(({ bars }) => bars.map(({ figures }) => figures.length)));
  const figureAxes = Array.from({ length: columns }, (_, column) =>
    side("right", ({ figures }) => figures[column] ?? { text: "" }),
  );
  return lists.map(({ heading, bars }) => {
    const data = bars.map(({ size }) => size);
    const reach = Math.max(...data.map(Math.abs));
    const backgroundColor = bars.map(({ colour }) => colour);
    const chart = plot(bars.length * ROW_HEIGHT + AXIS_HEIGHT, {
      type: "bar",
      data: {
        datasets: [
          { data, backgroundColor, barThickness: BAR_HEIGHT, minBarLength: kind === "changes" ? 1 : 0 },
        ],
      },
      options: {
        indexAxis: "y",
        scales: {
          x: sizeAxis(kind === "changes" ? -reach : 0, reach, AXIS_STEPS),
          y: names(bars),
          ...Object.fromEntries(figureAxes.map((axis, column) => [`figures${column}`, axis(bars)])),
        },
      },
    });
    return { heading, plot: chart };
  });
}
