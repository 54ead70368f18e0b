import type { Plugin } from "chart.js";
import { sumBy } from "../../../util/collections.js";
import { bytes } from "../../../util/numbers.js";
import { labelLines } from "../../figures/labels.js";
import { tileColour } from "../../figures/palette.js";
import { type SizeNode, withSmallMerged } from "../../figures/size-node.js";
import { type Plot, plot } from "./sheet.js";
import { INK, PANEL_WIDTH, PAPER } from "./style.js";
import { cssFont, font, type Font, widthOf } from "./text.js";
import type { Tile } from "./treemap-types.js";

// Areas, in square pixels.
const SMALLEST_GROUP = 4500;
const SMALLEST_LABELLED = 2500;
const SMALLEST_TILE = 250;

const CAPTION_HEIGHT = 18;
const LINE_HEIGHT = 13;
const MOST_LINES = 4;
const PADDING = 4;
const NARROWEST_LABEL = 28;

/** One tile. The keys are indices, since the plug-in would merge two statics of one name. */
interface Row {
  groupKey: string;
  partKey: string;
  size: number;
  group: SizeNode;
  name: string;
  colour: string;
}

/** The parts of a file. A member or class that holds large symbols is shown as those, and its rest. */
function partsOf({ children }: SizeNode, large: number): SizeNode[] {
  const parts = children.flatMap((child) => {
    const inner = child.children.filter(({ size, symbol }) => symbol && size >= large);
    const left = child.size - sumBy(inner, ({ size }) => size);
    if (inner.length === 0) return child;
    return left > 0 ? [...inner, { name: `rest of ${child.name}`, size: left, children: [] }] : inner;
  });
  return parts.sort((a, b) => b.size - a.size);
}

function rowsOf(tree: SizeNode, area: number): Row[] {
  const bytesPerPixel = tree.size / area;
  return withSmallMerged(tree.children, SMALLEST_GROUP * bytesPerPixel).flatMap((group, rank) => {
    const parts = group.isRest ? group.children : partsOf(group, SMALLEST_LABELLED * bytesPerPixel);
    return withSmallMerged(parts, SMALLEST_TILE * bytesPerPixel).map(({ name, size }, index) => ({
      groupKey: `group ${rank}`,
      partKey: `part ${index}`,
      size,
      group,
      name,
      colour: tileColour(group, rank),
    }));
  });
}

function rowOf(tile: Tile | undefined): Row | undefined {
  return tile?._data.children[0] as Row | undefined;
}

function captionOf({ group }: Row, room: number, face: Font): string[] {
  const fits = (line: string): boolean => widthOf(line, face) <= room;
  const lines = labelLines(group.name, { fits, lines: 1 });
  return lines.map((name) => [`${name}  ·  ${bytes(group.size)}`].find(fits) ?? name);
}

function labelOf({ name, size }: Row, room: number, height: number, face: Font): string[] {
  const fits = (line: string): boolean => widthOf(line, face) <= room;
  const lineCount = Math.floor((height - PADDING) / LINE_HEIGHT);
  const lines = labelLines(name, { fits, lines: Math.min(MOST_LINES, lineCount) });
  return lines.length > 0 && lines.length < lineCount && fits(bytes(size)) ? [...lines, bytes(size)] : lines;
}

function drawLabel(context: CanvasRenderingContext2D, tile: Tile, row: Row): void {
  const room = tile.w - 2 * PADDING - 2;
  const isGroup = tile.l === 0;
  // The plug-in leaves no strip for the caption of a small group.
  if (isGroup && tile.h < CAPTION_HEIGHT + 4) return;
  if (room < NARROWEST_LABEL) return;
  const face = isGroup ? font(12, 600) : font(11);
  const lines = isGroup ? captionOf(row, room, face) : labelOf(row, room, tile.h, face);
  context.font = cssFont(face);
  context.fillStyle = INK;
  for (const [index, line] of lines.entries())
    context.fillText(line, tile.x + PADDING + 1, tile.y + 1 + (index + 1) * LINE_HEIGHT);
}

/** The plug-in's own labels are clipped or dropped; these are wrapped and shortened to fit. */
const LABELS: Plugin<"treemap"> = {
  id: "tile-labels",
  afterDatasetsDraw({ ctx, data }) {
    for (const tile of data.datasets[0]?.data ?? []) {
      const row = rowOf(tile);
      if (row) drawLabel(ctx, tile, row);
    }
  },
};

/** Two levels: files, and what is in them. */
export function treemapPlot(tree: SizeNode, height: number): Plot {
  return plot<"treemap">(height, {
    type: "treemap",
    data: {
      datasets: [
        {
          data: [],
          tree: rowsOf(tree, PANEL_WIDTH * height),
          key: "size",
          groups: ["groupKey", "partKey"],
          spacing: 0.5,
          borderWidth: 0.5,
          borderColor: ({ raw }) => (raw?.l === 0 ? PAPER : "transparent"),
          backgroundColor: ({ raw }) => (raw?.l === 0 ? rowOf(raw)?.colour : `${PAPER}80`),
          captions: { font: { lineHeight: `${CAPTION_HEIGHT}px` }, padding: 0, formatter: () => " " },
        },
      ],
    },
    plugins: [LABELS],
  });
}
