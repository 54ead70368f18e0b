import type { SizeNode } from "./size-node.js";

/** Paul Tol's light scheme: apart for colour-blind readers, and pale enough for dark labels. */
const TILE_COLOURS = ["#77aadd", "#ee8866", "#eedd88", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33"];
const REST_COLOUR = "#c9ced6";

/** The colour of the treemap's group at `rank`. */
export function tileColour({ isRest }: SizeNode, rank: number): string {
  return (isRest ? undefined : TILE_COLOURS[rank % TILE_COLOURS.length]) ?? REST_COLOUR;
}
