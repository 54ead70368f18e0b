// A Firmware with its ELF goes in, and the string literals in its image come out.
import { isUtf8 } from "node:buffer";
import type { Firmware, Piece } from "../../model/firmware.js";
import { allPieces, contentsOf } from "../../model/lookup.js";
import { isToolchainSection } from "../../model/section-kinds.js";
import { isCodeInput } from "../../model/section-names.js";
import { oncePer } from "../../util/lazy.js";

export interface StringLiteral {
  text: string;
  address: number;
  /** With the zero that ends it, and without the padding after that. */
  size: number;
  /** It may hold other strings too. */
  piece: Piece;
}

/** `.rodata.str2.4` holds strings of 2-byte characters, aligned to 4. */
const MERGED_STRINGS = /\.str([124])\.\d+$/;
/** What `PSTR()`, `F()` and `__func__` define: `__c.12` in C, and `_ZZ4mainE3__c_0` in C++. */
const COMPILER_NAMED = /(?:^|^_ZZ.*E\d+)(?:__c|__func__|__FUNCTION__|__PRETTY_FUNCTION__)(?:[._$][\w.]*)?$/;
/** Among other data, less than this is easily a number. */
const SHORTEST_AMONG_DATA = 4;
const ONLY_WORDS = /^(?=[^]*[A-Za-z]{2})[\0\n\r -~]*$/;
const WORDS = /[A-Za-z]{2}|%[\d.]*[a-z]/;

function isTextByte(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || (byte >= 0x07 && byte <= 0x0d) || byte === 0x1b;
}

function decode(bytes: Buffer, width: number, isLittleEndian: boolean): string {
  if (width === 1) return bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  let text = "";
  for (let at = 0; at + width <= bytes.length; at += width) {
    const code = isLittleEndian ? bytes.readUIntLE(at, width) : bytes.readUIntBE(at, width);
    text += code > 0x10ffff ? "\ufffd" : String.fromCodePoint(code);
  }
  return text;
}

/** The runs of characters that end in a zero, as offsets of the first character and of the zero. */
function runsIn(bytes: Buffer, width: number): { start: number; end: number }[] {
  const runs = [];
  let start = 0;
  for (let end = 0; end + width <= bytes.length; end += width) {
    if (bytes.readUIntLE(end, width) !== 0) continue;
    if (end > start) runs.push({ start, end });
    start = end + width;
  }
  return runs;
}

/** Where the text starts in a run that may have other data before it. */
function textStart(run: Buffer): number | undefined {
  const isText = (byte: number): boolean => isTextByte(byte) || byte >= 0x80;
  const start = run.every(isText) && isUtf8(run) ? 0 : run.findLastIndex((byte) => !isTextByte(byte)) + 1;
  // The last byte of an address in a table, such as 0x08, is no part of the text after it.
  const first = run[start] === 0x08 ? start + 1 : start;
  const text = run.toString("latin1", first);
  return text.length >= SHORTEST_AMONG_DATA && WORDS.test(text) ? first : undefined;
}

/** The width of its characters where a piece holds only strings; `mixed` where it may hold other data too. */
function contentKind({ kind, symbol, input, section }: Piece): number | "mixed" | undefined {
  if (kind === "variable") return COMPILER_NAMED.test(symbol) ? 1 : undefined;
  const name = input?.name ?? section.name;
  if (kind === "strings") return Number(MERGED_STRINGS.exec(name)?.[1]) || undefined;
  const mayHoldText = kind === "unnamed" && !isToolchainSection(name) && !(input && isCodeInput(name));
  return mayHoldText ? "mixed" : undefined;
}

function literalsIn(firmware: Firmware, piece: Piece): StringLiteral[] {
  const kind = contentKind(piece);
  const bytes = kind === undefined ? undefined : contentsOf(firmware, piece);
  if (kind === undefined || !bytes) return [];
  const width = kind === "mixed" ? 1 : kind;
  const isAllText = kind !== "mixed" || ONLY_WORDS.test(bytes.toString("latin1"));
  return runsIn(bytes, width).flatMap(({ start, end }) => {
    const skipped = isAllText ? 0 : textStart(bytes.subarray(start, end));
    if (skipped === undefined) return [];
    return {
      text: decode(bytes.subarray(start + skipped, end), width, firmware.elf?.header.littleEndian ?? true),
      address: piece.address + start + skipped,
      size: end + width - start - skipped,
      piece,
    };
  });
}

/** In address order; none without the ELF. */
export const stringLiteralsOf: (firmware: Firmware) => readonly StringLiteral[] = oncePer(
  (firmware: Firmware) =>
    firmware.elf
      ? allPieces(firmware)
          .flatMap((piece) => literalsIn(firmware, piece))
          .sort((a, b) => a.address - b.address)
      : [],
);
