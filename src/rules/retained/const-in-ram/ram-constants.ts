// On a classic AVR, start-up code copies `.rodata` to RAM, since `ld` and `lds` cannot read flash.
import { graphOf } from "../../../analysis/graph/graph.js";
import { AVR_RAM_BASE } from "../../../model/avr/address-space.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { allPieces, contentsOf, isNamed, pieceAt } from "../../../model/lookup.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { sumBy } from "../../../util/collections.js";

export interface RamPointers {
  /** In flash. */
  table: Piece;
  /** The bytes of each constant that it points to. */
  targets: Map<Piece, number>;
  texts: string[];
}

const READ_ONLY = /^\.(?:rodata|gnu\.linkonce\.r\.)/;
/** The compiler reads virtual tables and type information from RAM, whatever the source says. */
const IMMOVABLE = /^_ZT|^(?:vtable|typeinfo|VTT|construction vtable) /;
const TEXT = /^(?:[\t\n\r -~]+\0+)+$/;

export function isText(firmware: Firmware, piece: Piece): boolean {
  if (piece.kind === "strings") return true;
  return (
    !isNamed(piece) && piece.size > 2 && TEXT.test(contentsOf(firmware, piece)?.toString("latin1") ?? "")
  );
}

/** Before GCC 4.7, and without a map, only the debug data or the contents tell a constant. */
function isConstant(firmware: Firmware, piece: Piece): boolean {
  if (READ_ONLY.test(piece.input?.name ?? "") || isText(firmware, piece)) return true;
  const debug = piece.kind === "variable" ? firmware.debug() : undefined;
  const definition = debug?.definitionAt(piece.address, piece.symbol);
  const type = definition && debug?.typeOf(definition);
  return !!type && type.isConst && !type.isVolatile;
}

export function ramConstants(firmware: Firmware): Piece[] {
  if (firmware.target.architecture !== "avr") return [];
  return allPieces(firmware).filter((piece) => {
    const { section, kind, input, symbol } = piece;
    if (section.memory !== "ram" || !section.stored || kind === "fill" || IMMOVABLE.test(symbol))
      return false;
    return !(input && isLibraryFile(firmware, input.file)) && isConstant(firmware, piece);
  });
}

export function flashTables(firmware: Firmware): Piece[] {
  return allPieces(firmware).filter(
    ({ kind, section, input }) =>
      kind === "variable" && section.memory === "flash" && (!input || input.name.startsWith(".progmem")),
  );
}

function pointersIn(firmware: Firmware, table: Piece, constants: ReadonlySet<Piece>): RamPointers {
  const graph = graphOf(firmware);
  const node = graph.nodes.of(table);
  const stated = (node ? graph.edges.from(node) : []).flatMap(({ to: { piece }, kind, isDoubtful }) =>
    piece && constants.has(piece) && kind === "address" && !isDoubtful ? piece : [],
  );
  const bytes = contentsOf(firmware, table);
  if (!bytes) return { table, targets: new Map(stated.map((piece) => [piece, piece.size])), texts: [] };

  const found = new Map<number, { piece: Piece; size: number; text?: string }>();
  for (let offset = 0; offset + 2 <= bytes.length; offset++) {
    const address = AVR_RAM_BASE + bytes.readUInt16LE(offset);
    const piece = pieceAt(firmware, address);
    if (!piece || !constants.has(piece)) continue;
    const contents = contentsOf(firmware, piece) ?? Buffer.alloc(0);
    const start = address - piece.address;
    if (start > 0 && (isNamed(piece) || contents[start - 1] !== 0)) continue;
    const text = isNamed(piece)
      ? undefined
      : contents.toString("latin1", start, Math.max(start, contents.indexOf(0, start)));
    found.set(address, { piece, text, size: text === undefined ? piece.size : text.length + 1 });
  }
  // Two bytes of a font may equal an address by chance; in a table of pointers, a good part of them do.
  const isTable = found.size > 1 && found.size * 8 >= bytes.length;
  const pointers = [...found.values()].filter(({ piece }) => isTable || stated.includes(piece));
  const targets = new Map<Piece, number>();
  for (const { piece, size } of pointers) targets.set(piece, (targets.get(piece) ?? 0) + size);
  return { table, targets, texts: pointers.flatMap(({ text }) => text ?? []) };
}

/** PROGMEM on a table of pointers moves the pointers alone. */
export function ramPointers(firmware: Firmware, constants: readonly Piece[]): RamPointers[] {
  const known = new Set(constants);
  return flashTables(firmware)
    .map((table) => pointersIn(firmware, table, known))
    .filter(({ targets }) => sumBy(targets.values(), Number) > 0);
}
