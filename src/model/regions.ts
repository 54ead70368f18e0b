// Figures that follow from a measured region.
import { sumBy } from "../util/collections.js";
import type { Region, SpareSpace } from "./firmware.js";

export function spareIn({ spare = [] }: Region, kind?: SpareSpace["kind"]): number {
  return sumBy(spare, (space) => (space.kind === (kind ?? space.kind) ? space.size : 0));
}

/** The bytes for heap and stack that do not count as free. */
export function firmlyReserved(region: Region): number {
  return region.reserved - spareIn(region, "reserved");
}
