// The tiles of one treemap level, each with a preview of the next.
import { bytes } from "../../../../util/numbers.js";
import { wordsOf } from "../../../figures/captions.js";
import { tileColour } from "../../../figures/palette.js";
import { type SizeNode, withSmallMerged } from "../../../figures/size-tree.js";
import { type Child, el, styled } from "../dom.js";
import { type Box, squarify } from "./squarify.js";

export interface Tile {
  node: SizeNode;
  box: Box;
  element: HTMLElement;
}

// Areas, in square pixels.
const SMALLEST_TILE = 1500;
const SMALLEST_PART = 200;
// Lengths, in pixels.
const CAPTION_HEIGHT = 22;
const NARROWEST_LABEL = 48;
const LINE_HEIGHT = 15;
const DIGIT_WIDTH = 7;

const MOST_LINES = 4;
/** In characters: more than those lines can hold. */
const LONGEST_LABEL = 1000;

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

/** The name takes the lines that the size leaves. A size is shown whole or not at all. */
function labelOf({ name, size }: SizeNode, { width, height }: Box): Child {
  const lines = Math.floor((height - 4) / LINE_HEIGHT);
  if (lines < 1 || width < NARROWEST_LABEL) return false;
  const showsSize = lines > 1 && (bytes(size).length + 1) * DIGIT_WIDTH <= width;
  const words = wordsOf(name.slice(0, LONGEST_LABEL)).map((word) => [word, el("wbr")]);
  const nameLines = Math.min(MOST_LINES, showsSize ? lines - 1 : lines);
  return [
    styled(el("span", {}, words), { "--lines": String(nameLines) }),
    showsSize && el("small", {}, bytes(size)),
  ];
}

function partElement(node: SizeNode, box: Box): HTMLElement {
  return placed(
    el("span", { class: "part", title: `${node.name}: ${bytes(node.size)}` }, labelOf(node, box)),
    box,
  );
}

function contentOf(node: SizeNode, { width, height }: Box): HTMLElement[] {
  const showsParts = node.children.length > 0 && height > 2 * CAPTION_HEIGHT && width > NARROWEST_LABEL;
  if (!showsParts) return [partElement(node, { x: 0, y: 0, width: width - 2, height: height - 2 })];
  const inside = { x: 0, y: CAPTION_HEIGHT, width: width - 2, height: height - 2 - CAPTION_HEIGHT };
  return [
    el("span", { class: "caption" }, el("strong", {}, node.name), el("span", {}, bytes(node.size))),
    ...laidOut(node, inside, SMALLEST_PART).map((part) => partElement(part.node, part.box)),
  ];
}

export function tilesOf(parent: SizeNode, width: number, height: number): Tile[] {
  return laidOut(parent, { x: 0, y: 0, width, height }, SMALLEST_TILE).map(({ node, box }, rank) => {
    const label = `${node.name}: ${bytes(node.size)}`;
    const element = el(
      "button",
      { type: "button", class: "tile", tabindex: -1, "aria-label": label, title: label },
      contentOf(node, box),
    );
    return { node, box, element: styled(placed(element, box), { "--colour": tileColour(node, rank) }) };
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
