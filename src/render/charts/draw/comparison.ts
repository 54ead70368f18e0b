import type { ComparedBuild, Comparison } from "../../../results/compare/types.js";
import { comparisonTitle, conclusionOf } from "../../figures/captions.js";
import { MEMORY_NAMES } from "../../figures/size-tree.js";
import { AXIS_HEIGHT, rowAxis, type RowLabel, sizeAxis } from "./axes.js";
import { drawSheet, plot } from "./sheet.js";
import { BLUE, INK, MUTED, ORANGE, VERMILION } from "./style.js";
import { valueLabels } from "./value-labels.js";

const BAR_HEIGHT = 15;
const GROUP_HEIGHT = 2 * BAR_HEIGHT + 14;
/** The longest bar leaves room for its label. */
const HEADROOM = 1.2;
const AXIS_STEPS = 7;

const SERIES = [
  { memory: "flash", label: MEMORY_NAMES.flash, colour: BLUE },
  { memory: "ram", label: MEMORY_NAMES.ram, colour: ORANGE },
] as const;

function verdictLabel(
  { label, verdict, fits }: ComparedBuild,
  smallestPassing: string | undefined,
): RowLabel {
  if (label === smallestPassing) return { text: "smallest that passes", colour: BLUE };
  if (verdict === "fails")
    return { text: fits === false ? "does not fit" : "fails the checks", colour: VERMILION };
  return { text: verdict, colour: verdict === "passes" ? INK : MUTED };
}

export function drawComparison(comparison: Comparison): Uint8Array {
  const { builds, smallestPassing, warnings } = comparison;
  const largest = Math.max(...builds.flatMap(({ totals }) => [totals.flash, totals.ram]));
  const names = builds.map(({ label }) => ({ text: label }));
  const verdicts = builds.map((build) => verdictLabel(build, smallestPassing));
  const bars = plot(builds.length * GROUP_HEIGHT + AXIS_HEIGHT, {
    type: "bar",
    data: {
      datasets: SERIES.map(({ memory, colour }) => ({
        data: builds.map(({ totals }) => totals[memory]),
        backgroundColor: colour,
        barThickness: BAR_HEIGHT,
      })),
    },
    options: {
      indexAxis: "y",
      scales: {
        x: sizeAxis(0, largest * HEADROOM, AXIS_STEPS),
        y: rowAxis("left", names, 200),
        verdicts: rowAxis("right", verdicts, 150),
      },
    },
    plugins: [valueLabels("bar")],
  });
  const title = comparisonTitle({ kind: "variants", builds });
  return drawSheet({ title, subtitle: conclusionOf(comparison), warnings }, [
    { heading: "Flash and RAM of each build", legend: SERIES, plot: bars },
  ]);
}
