// Without a map, only the debug data tells the project's code and data from the toolchain's.
import { oncePer } from "../../util/lazy.js";
import type { Firmware, Piece } from "../firmware.js";
import { piecesNamed } from "../lookup.js";
import { isToolchainSource } from "../places.js";

/** The project's source file that defines it. */
export function ownUnitOf(firmware: Firmware, { address, symbol }: Piece): string | undefined {
  const unit = firmware.debug()?.unitAt(address, symbol);
  return unit === undefined || isToolchainSource(unit) ? undefined : unit;
}

/** Where the project has DWARF, what that leaves out comes from a library. Elsewhere only a reserved name tells. */
export function mayBeOwn(firmware: Firmware, piece: Piece): boolean {
  const debug = firmware.debug();
  if (debug?.unitAt(piece.address, piece.symbol) !== undefined)
    return ownUnitOf(firmware, piece) !== undefined;
  return !describesProject(firmware) && !/^_(?!Z)/.test(piece.symbol);
}

const describesProject = oncePer((firmware: Firmware) => {
  const [main] = piecesNamed(firmware, "main");
  return firmware.debug()?.format === "dwarf" && !!main && ownUnitOf(firmware, main) !== undefined;
});
