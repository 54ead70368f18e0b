// The tiles of one treemap level, each with a preview of the next.
import { lazy } from "../../../../util/lazy.js";
import { bytes } from "../../../../util/numbers.js";
import { labelLines } from "../../../figures/labels.js";
import { tileColour } from "../../../figures/palette.js";
import { type SizeNode, withSmallMerged } from "../../../figures/size-node.js";
import { type Child, el, styled } from "../dom.js";
import { type Box, squarify } from "./squarify.js";

export interface Tile {
  node: SizeNode;
  box: Box;
  element: HTMLElement;
  /** The nodes that it shows, by their elements. */
  parts: Map<Element | null, SizeNode>;
}

// Areas, in square pixels.
const SMALLEST_TILE = 1500;
const SMALLEST_PART = 200;
// Lengths, in pixels.
const CAPTION_HEIGHT = 22;
const NARROWEST_LABEL = 30;
const NARROWEST_CAPTION = 64;
const LINE_HEIGHT = 15;
const PADDING = 8;

const MOST_LINES = 4;

const ruler = lazy(() => el("canvas").getContext("2d"));

function widthOf(text: string, weight = 400): number {
  const context = ruler();
  if (!context) return 0;
  const font = `${weight} 12px ${fontFamily()}`;
  if (context.font !== font) context.font = font;
  return context.measureText(text).width;
}

const fontFamily = lazy(() => getComputedStyle(document.body).fontFamily);

function laidOut(parent: SizeNode, space: Box, smallestArea: number): { node: SizeNode; box: Box }[] {
  const room = (space.width * space.height) / smallestArea;
  // Some always stand alone, so that a zoom into the rest gets somewhere.
  const nodes = withSmallMerged(parent.children, parent.size / room, Math.ceil(room / 8));
  const boxes = squarify(
    nodes.map(({ size }) => size),
    space,
  );
  return nodes.map((node, index) => ({ node, box: boxes[index] ?? space }));
}

function placed(element: HTMLElement, { x, y, width, height }: Box): HTMLElement {
  return styled(element, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
}

/** The name comes first. A size is shown whole or not at all. */
function labelOf({ name, size }: SizeNode, { width, height }: Box): Child {
  const room = Math.floor((height - 4) / LINE_HEIGHT);
  if (room < 1 || width < NARROWEST_LABEL) return false;
  const fits = (line: string): boolean => widthOf(line) <= width - PADDING;
  const lines = labelLines(name, { fits, lines: Math.min(MOST_LINES, room) });
  const showsSize = lines.length > 0 && lines.length < room && fits(bytes(size));
  return [lines.map((line) => el("span", {}, line)), showsSize && el("small", {}, bytes(size))];
}

function titleOf({ name, size, symbol }: SizeNode): string {
  return `${symbol?.name ?? name}: ${bytes(size)}`;
}

function contentOf(node: SizeNode, { width, height }: Box, parts: Tile["parts"]): HTMLElement[] {
  const partElement = (part: SizeNode, box: Box): HTMLElement => {
    const element = el("span", { class: "part", title: titleOf(part) }, labelOf(part, box));
    parts.set(element, part);
    return placed(element, box);
  };
  const fits = (line: string): boolean => widthOf(line, 700) <= width - PADDING - 4;
  const showsParts = node.children.length > 0 && height > 2 * CAPTION_HEIGHT && width > NARROWEST_CAPTION;
  const [caption] = showsParts ? labelLines(node.name, { fits, lines: 1 }) : [];
  // In a small tile, the whole name says more than the parts.
  if (caption === undefined || (caption.endsWith("…") && width < 2 * NARROWEST_CAPTION))
    return [partElement(node, { x: 0, y: 0, width: width - 2, height: height - 2 })];
  const inside = { x: 0, y: CAPTION_HEIGHT, width: width - 2, height: height - 2 - CAPTION_HEIGHT };
  return [
    el("span", { class: "caption" }, el("strong", {}, caption), el("span", {}, bytes(node.size))),
    ...laidOut(node, inside, SMALLEST_PART).map((part) => partElement(part.node, part.box)),
  ];
}

export function tilesOf(parent: SizeNode, width: number, height: number): Tile[] {
  return laidOut(parent, { x: 0, y: 0, width, height }, SMALLEST_TILE).map(({ node, box }, rank) => {
    const attributes = {
      type: "button",
      class: node.children.length > 0 ? "tile zooms" : "tile",
      tabindex: -1,
      "aria-label": `${node.name}: ${bytes(node.size)}`,
      title: titleOf(node),
    };
    const parts: Tile["parts"] = new Map();
    const element = el("button", attributes, contentOf(node, box, parts));
    return {
      node,
      box,
      parts,
      element: styled(placed(element, box), { "--colour": tileColour(node, rank) }),
    };
  });
}

/** The tile that touches `from` on the side that (dx, dy) points to, along the longest stretch. */
export function neighbourOf(from: Tile, tiles: readonly Tile[], dx: number, dy: number): Tile | undefined {
  const { x, y, width, height } = from.box;
  const shared = ({ box }: Tile): number =>
    Math.max(0, Math.min(x + dx + width, box.x + box.width) - Math.max(x + dx, box.x)) *
    Math.max(0, Math.min(y + dy + height, box.y + box.height) - Math.max(y + dy, box.y));
  const TOUCHING = 0.01;
  return tiles
    .filter((tile) => tile !== from && shared(tile) > TOUCHING)
    .sort((a, b) => shared(b) - shared(a))[0];
}
