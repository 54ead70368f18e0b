// The pieces that `--filter` selects.
import { demangle, plainName } from "../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { allPieces } from "../../model/lookup.js";
import { originOf } from "../../model/origin.js";
import { globMatcher } from "../../util/glob.js";
import { baseName } from "../../util/paths.js";

export function withBaseNames(paths: readonly (string | undefined)[]): string[] {
  return paths.flatMap((path) => (path === undefined ? [] : [path, baseName(path)]));
}

function namesOf(firmware: Firmware, piece: Piece): string[] {
  const symbols = [piece.symbol, ...piece.aliases].flatMap((symbol) => {
    const readable = demangle(symbol);
    return [symbol, readable, plainName(readable)];
  });
  const { object, archive, source } = originOf(firmware, piece);
  return [...symbols, piece.section.name, ...withBaseNames([object, archive, source])];
}

/** The pieces whose symbol, section, object, archive or source the glob matches; all of them without one. */
export function piecesMatching(firmware: Firmware, glob: string | undefined): readonly Piece[] {
  if (glob === undefined) return allPieces(firmware);
  const matches = globMatcher(glob);
  return allPieces(firmware).filter((piece) => namesOf(firmware, piece).some(matches));
}
