// Pieces go in, and the symbols that a treemap draws come out.
import { inlinedSourcesOf } from "../../analysis/origins/inlined-sources.js";
import { describePiece } from "../../analysis/sizes/sizes.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { sharesOf } from "../../results/report/shares.js";
import type { ChargedSymbol } from "./size-node.js";

export function chargedSymbols(firmware: Firmware, pieces: readonly Piece[]): ChargedSymbol[] {
  return sharesOf(firmware, pieces).map(({ piece, flash, ram }) => {
    const inlined = inlinedSourcesOf(firmware, piece);
    return Object.assign(describePiece(firmware, piece), {
      flash,
      ram,
      inlined: inlined.length > 0 ? inlined : undefined,
    });
  });
}
