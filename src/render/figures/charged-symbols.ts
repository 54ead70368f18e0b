import { describePiece } from "../../analysis/sizes/sizes.js";
import type { Firmware } from "../../model/firmware.js";
import { piecesMatching } from "../../results/report/filter.js";
import { sharesOf } from "../../results/report/shares.js";
import type { ChargedSymbol } from "./size-tree.js";

export function chargedSymbols(firmware: Firmware, filter: string | undefined): ChargedSymbol[] {
  const shares = sharesOf(firmware, piecesMatching(firmware, filter));
  return shares.map(({ piece, flash, ram }) => Object.assign(describePiece(firmware, piece), { flash, ram }));
}
