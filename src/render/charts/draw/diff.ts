import type { ScaleOptions } from "chart.js";
import type { Change, Diff, SymbolChange } from "../../../results/compare/types.js";
import { groupBy, sumBy } from "../../../util/collections.js";
import { bytes, counted } from "../../../util/numbers.js";
import { baseName } from "../../../util/paths.js";
import { changeText, diffTitle, findingCounts, shortNames } from "../../figures/captions.js";
import { AXIS_HEIGHT, LABEL_PADDING, rowAxis, rowLabelWidth, sizeAxis } from "./axes.js";
import { drawSheet, type Panel, plot } from "./sheet.js";
import { BLUE, MUTED, VERMILION } from "./style.js";

type NamedChange = Change & Pick<SymbolChange, "name" | "inlinedInto" | "movedFrom" | "movedTo">;

interface Bar {
  name: string;
  delta: number;
  figure: string;
  colour: string;
}

/** Of the labels on each side. They are the same in every panel, so that the zeros line up. */
type Widths = Record<"name" | "figure", number>;

const ROW_HEIGHT = 24;
const LONGEST_NAME = 280;
const AXIS_STEPS = 4;
const MOST = { regions: 16, components: 8, symbols: 15 };
const LEGEND = [
  { label: "shrank", colour: BLUE },
  { label: "grew", colour: VERMILION },
];

function outcomeOf({ before, after, inlinedInto, movedFrom, movedTo }: NamedChange): string {
  if (movedFrom !== undefined || movedTo !== undefined) return "moved";
  if (after === 0) return inlinedInto?.length ? "inlined" : "gone";
  return before === 0 ? "new" : `now ${bytes(after)}`;
}

/** The `most` largest changes, and one bar for the rest. */
function barsOf(changes: readonly NamedChange[], most: number): Bar[] {
  const changed = changes
    .filter(({ delta }) => delta !== 0)
    .sort((a, b) => Math.abs(b.delta) - Math.abs(a.delta));
  const rest = changed.length > most + 1 ? changed.splice(most) : [];
  const bars = changed.map((change) => ({
    ...change,
    figure: `${changeText(change.delta)}  ·  ${outcomeOf(change)}`,
    colour: change.delta > 0 ? VERMILION : BLUE,
  }));
  if (rest.length === 0) return bars;
  const delta = sumBy(rest, (change) => change.delta);
  const name = `[${counted(rest.length, "other")}]`;
  return [...bars, { name, delta, figure: `${changeText(delta)} in all`, colour: MUTED }];
}

function barPanel(heading: string, bars: readonly Bar[], widths: Widths): Panel {
  const data = bars.map(({ delta }) => delta);
  const reach = Math.max(...data.map(Math.abs));
  const side = (position: "left" | "right", key: keyof Widths): ScaleOptions<"category"> => {
    const labels = bars.map((bar) => ({ text: bar[key] }));
    return {
      ...rowAxis(position, labels, widths[key]),
      afterFit: (axis) => (axis.width = widths[key] + 2 * LABEL_PADDING),
    };
  };
  const backgroundColor = bars.map(({ colour }) => colour);
  const chart = plot(bars.length * ROW_HEIGHT + AXIS_HEIGHT, {
    type: "bar",
    data: { datasets: [{ data, backgroundColor, barThickness: 15, minBarLength: 1 }] },
    options: {
      indexAxis: "y",
      scales: {
        x: sizeAxis(-reach, reach, AXIS_STEPS),
        y: side("left", "name"),
        figures: side("right", "figure"),
      },
    },
  });
  return { heading, plot: chart };
}

/** Namesakes are told apart by their section, or failing that by their object. */
function distinctSymbols(symbols: readonly SymbolChange[]): NamedChange[] {
  return [...groupBy(symbols, ({ name }) => name).values()].flatMap((namesakes) => {
    if (namesakes.length === 1) return namesakes;
    const sectionsDiffer = new Set(namesakes.map(({ section }) => section)).size === namesakes.length;
    return namesakes.map((symbol) => ({
      ...symbol,
      name: `${symbol.name} in ${sectionsDiffer ? symbol.section : baseName(symbol.object ?? symbol.section)}`,
    }));
  });
}

function panelsOf({ regions, components, symbols }: Diff): Panel[] {
  const fileNames = shortNames(components.map(({ name }) => name));
  const files = components.map((file) => ({ ...file, name: fileNames.get(file.name) ?? file.name }));
  const lists = Object.entries({
    Regions: barsOf(regions, MOST.regions),
    Files: barsOf(files, MOST.components),
    Symbols: barsOf(distinctSymbols(symbols), MOST.symbols),
  }).filter(([, bars]) => bars.length > 0);
  if (lists.length === 0) return [{ heading: "No region, file or symbol changed in size." }];
  const widest = (key: keyof Widths): number =>
    Math.max(...lists.flatMap(([, bars]) => bars.map((bar) => rowLabelWidth(bar[key]))));
  const widths = { name: Math.min(LONGEST_NAME, widest("name")), figure: widest("figure") };
  return lists.map(([heading, bars], index) => ({
    ...barPanel(heading, bars, widths),
    legend: index === 0 ? LEGEND : [],
  }));
}

export function drawDiff(diff: Diff): Uint8Array {
  const { totals, findings, warnings } = diff;
  const total = (name: string, { after, delta }: Change): string =>
    `${name} ${bytes(after)} (${changeText(delta)})`;
  const facts = [total("Flash", totals.flash), total("RAM", totals.ram)];
  if (findings.added.length > 0) facts.push(`New findings: ${findingCounts(findings.added)}`);
  return drawSheet({ title: diffTitle(diff), subtitle: facts.join("  ·  "), warnings }, panelsOf(diff));
}
