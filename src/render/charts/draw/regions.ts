import type { Region } from "../../../model/firmware.js";
import { bytes } from "../../../util/numbers.js";
import {
  ASSUMED_CAPACITY,
  type Gauge,
  GAUGE_PARTS,
  gaugeOf,
  type GaugePart,
  NO_REGIONS,
  partsIn,
} from "../../figures/gauges.js";
import { AXIS_HEIGHT, roundStep, rowAxis, type RowLabel, valueAxis } from "./axes.js";
import { type Panel, plot } from "./sheet.js";
import { BLUE, GRID, SKY, VERMILION } from "./style.js";

const HEADING = "Region usage against capacity";
const ROW_HEIGHT = 30;

const COLOURS: Record<GaugePart, string> = { content: BLUE, reserved: SKY, free: GRID, over: VERMILION };

function shareOf(count: number, { capacity }: Gauge): number {
  return (100 * count) / Math.max(capacity, 1);
}

function amountLabel({ amount, share, over }: Gauge): RowLabel {
  return over > 0
    ? { text: `${amount}, ${bytes(over)} over`, colour: VERMILION }
    : { text: `${amount}  ·  ${share}` };
}

export function regionsPanel(regions: readonly Region[]): Panel {
  if (regions.length === 0) return { heading: HEADING, note: NO_REGIONS };
  const gauges = regions.map(gaugeOf);
  const parts = partsIn(gauges).map((part) => ({ part, label: GAUGE_PARTS[part], colour: COLOURS[part] }));
  const max = 100 + Math.max(...gauges.map((gauge) => shareOf(gauge.over, gauge)));
  const step = max <= 150 ? 25 : roundStep(max / 5);
  const names = rowAxis(
    "left",
    gauges.map(({ name }) => ({ text: name })),
    170,
  );
  return {
    heading: HEADING,
    legend: parts,
    note: gauges.some(({ isCapacityAssumed }) => isCapacityAssumed) ? ASSUMED_CAPACITY : undefined,
    plot: plot(gauges.length * ROW_HEIGHT + AXIS_HEIGHT, {
      type: "bar",
      data: {
        datasets: parts.map(({ part, colour }) => ({
          data: gauges.map((gauge) => shareOf(gauge[part], gauge) || null),
          backgroundColor: colour,
          barThickness: 18,
        })),
      },
      options: {
        indexAxis: "y",
        scales: {
          x: { ...valueAxis({ min: 0, max, step }, (value) => `${value}%`), stacked: true },
          y: { ...names, stacked: true },
          amounts: rowAxis("right", gauges.map(amountLabel), 360),
        },
      },
    }),
  };
}
