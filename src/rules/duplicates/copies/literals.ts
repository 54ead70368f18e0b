// Data without a symbol that belongs to one function or table: its strings, initialisers and switch tables.
import { coreOf, relativeTarget } from "../../../analysis/code/avr/encoding.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { contentsOf, isNamed, pieceAt } from "../../../model/lookup.js";
import { lastAtOrBefore, unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { fingerprintOf } from "./fingerprints.js";
import { allOwnFunctions, isConstant } from "./own-pieces.js";

export interface Literal {
  /** It may hold other literals too. */
  piece: Piece;
  address: number;
  size: number;
  kind: "switch" | "text" | "data";
  /** Equal for literals of one kind that mean the same. */
  meaning: string;
}

const TEXT = /^[\t-\r\x1b -~\x80-\xfe]*$/; // eslint-disable-line no-control-regex -- terminal strings hold escapes
/** `__FILE__` spells a header as each file reached it. */
const HEADER_FOLDER = /^.*[\\/](?=[\w.-]+\.h(?:pp|h|xx)?\b)/;
/** Less may as well be the start of an array of numbers. */
const SHORTEST_LOOSE_STRING = 2;
const SHORTEST_SWITCH = 3;
const WORD = 4;
const RJMP = 0xc;

/** Nothing marks the end of an initialiser, but the code names the start of whatever follows it. */
const addressesInCode = oncePer((firmware: Firmware) => {
  const targets = allOwnFunctions(firmware).flatMap((piece) => fingerprintOf(firmware, piece)?.targets ?? []);
  return unique(targets.flatMap(({ addresses }) => addresses)).sort((a, b) => a - b);
});

/** Where each entry leads, from the start of the function, for as long as the entries lead into it. */
function switchTargets({ elf, target }: Firmware, bytes: Buffer, address: number, user: Piece): number[] {
  const isAvr = target.architecture === "avr";
  const width = isAvr ? 2 : WORD;
  const offsets: number[] = [];
  for (let at = 0; elf && at + width <= bytes.length; at += width) {
    let destination = bytes.readUIntLE(at, width);
    if (isAvr) {
      destination =
        destination >> 12 === RJMP
          ? relativeTarget(address + at, destination, coreOf(elf.header.flags))
          : 2 * destination;
    }
    const offset = destination - user.address;
    if (offset <= 1 || offset >= user.size) break;
    offsets.push(offset);
  }
  return offsets;
}

/** With the zeros that align what follows. */
function paddedLength(bytes: Buffer, address: number, length: number): number {
  let end = length;
  while ((address + end) % WORD !== 0 && bytes[end] === 0) end++;
  return end;
}

/** What `user` finds at `address`, unless that has a name or can be written. */
export function literalAt(firmware: Firmware, address: number, user: Piece): Literal | undefined {
  const piece = pieceAt(firmware, address);
  if (!piece || isNamed(piece) || (piece.input && !isConstant(firmware, piece))) return undefined;
  const bytes = contentsOf(firmware, piece)?.subarray(address - piece.address);
  if (!bytes) return undefined;

  const cases = user.kind === "function" ? switchTargets(firmware, bytes, address, user) : [];
  if (cases.length >= SHORTEST_SWITCH) {
    const size = cases.length * (firmware.target.architecture === "avr" ? 2 : WORD);
    return { piece, address, size, kind: "switch", meaning: cases.join() };
  }
  const length = bytes.indexOf(0);
  const text = bytes.toString("latin1", 0, Math.max(length, 0));
  if (length >= (piece.kind === "strings" ? 0 : SHORTEST_LOOSE_STRING) && TEXT.test(text)) {
    const size = paddedLength(bytes, address, length + 1);
    return { piece, address, size, kind: "text", meaning: text.replace(HEADER_FOLDER, "") };
  }
  if (piece.kind !== "unnamed" || user.kind !== "function") return undefined;
  const starts = addressesInCode(firmware);
  const data = bytes.subarray(0, (starts[lastAtOrBefore(starts, address, Number) + 1] ?? Infinity) - address);
  const meaning = data.toString("latin1", 0, data.findLastIndex((byte) => byte !== 0) + 1);
  return { piece, address, size: data.length, kind: "data", meaning };
}

export function areEqualLiterals(a: Literal, b: Literal): boolean {
  // Two numbers that only look like addresses easily lead to a byte or two that agree.
  const isTelling = a.kind !== "data" || a.piece !== b.piece || a.meaning.length >= WORD;
  return a.kind === b.kind && a.meaning === b.meaning && isTelling;
}
