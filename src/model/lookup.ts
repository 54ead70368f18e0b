import { demangle } from "../formats/demangle/demangle.js";
import { appendTo, lastAtOrBefore, sumBy } from "../util/collections.js";
import { oncePer } from "../util/lazy.js";
import type { Firmware, Piece, Section } from "./firmware.js";

export const allPieces: (firmware: Firmware) => readonly Piece[] = oncePer((firmware: Firmware) =>
  ([] as Piece[]).concat(...firmware.sections.map(({ pieces }) => pieces)),
);

/** It has a symbol of its own, and not a label such as `[fill]`. */
export function isNamed({ symbol }: Piece): boolean {
  return symbol[0] !== "[";
}

/** The name that a person reads. */
export function nameOf({ symbol }: Piece): string {
  return demangle(symbol);
}

export function pieceIn(section: Section, address: number): Piece | undefined {
  const piece = section.pieces[lastAtOrBefore(section.pieces, address, (each) => each.address)];
  return piece && address < piece.address + piece.size ? piece : undefined;
}

/** The piece that runs at `address`; of overlays, the first. */
export function pieceAt(firmware: Firmware, address: number): Piece | undefined {
  for (const section of firmware.sections)
    if (address >= section.address && address < section.address + section.size)
      return pieceIn(section, address);
  return undefined;
}

const piecesBySymbol = oncePer((firmware: Firmware) => {
  const index = new Map<string, Piece[]>();
  for (const piece of allPieces(firmware)) {
    if (isNamed(piece)) for (const name of [piece.symbol, ...piece.aliases]) appendTo(index, name, piece);
  }
  return index;
});

/** The pieces with this symbol or alias, spelled as in `Piece.symbol`. Statics may share a name. */
export function piecesNamed(firmware: Firmware, symbol: string): readonly Piece[] {
  return piecesBySymbol(firmware).get(symbol) ?? [];
}

/** The bytes of a stored piece; none without the ELF. */
export function contentsOf({ elf }: Firmware, { section, address, size }: Piece): Buffer | undefined {
  if (!elf || !section.elf || !section.stored) return undefined;
  const offset = address - section.address;
  return elf.contents(section.elf).subarray(offset, offset + size);
}

export function sizeOf(pieces: readonly Piece[]): number {
  return sumBy(pieces, ({ size }) => size);
}

export function largestFirst(pieces: readonly Piece[]): Piece[] {
  return pieces.toSorted((a, b) => b.size - a.size);
}
