import { Machine } from "../../formats/elf/records.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { oncePer } from "../../util/lazy.js";
import { coreOf, DATA_SPACE } from "./avr/encoding.js";
import { scanAvr } from "./avr/scan.js";
import { type Code, type Image, imageOf } from "./image.js";
import type { Mention } from "./mention.js";
import { scanThumb } from "./thumb/scan.js";

/**
 * The operands of `code` that may name an address; undefined for an instruction set that is not decoded.
 * @param onNumber gets the constants that the linker cannot have set, which are addresses only where the source says so
 */
export function scan({ elf }: Image, code: Code, onNumber?: (value: number) => void): Mention[] | undefined {
  const { machine, flags, littleEndian } = elf.header;
  if (machine === Machine.avr) return scanAvr(code, coreOf(flags));
  const isThumb =
    machine === Machine.arm && littleEndian && code.stretches.every(({ kind }) => kind !== "arm-state");
  return isThumb ? scanThumb(code, onNumber) : undefined;
}

export function scanPiece(
  { elf }: Firmware,
  { section, address, size }: Piece,
): { image: Image; code: Code; mentions: Mention[] } | undefined {
  if (!elf || !section.elf) return undefined;
  const image = imageOf(elf);
  const code = image.code(section.elf, { start: address, end: address + size });
  const mentions = scan(image, code);
  return mentions && { image, code, mentions };
}

const functionStarts = oncePer(
  ({ elf }: Image) =>
    new Set(elf.symbols().flatMap(({ type, address }) => (type === "function" ? [address] : []))),
);

/** The addresses in the image that an operand may stand for. */
export function meaningsOf(image: Image, { kind, value }: Pick<Mention, "kind" | "value">): number[] {
  const inImage = (address: number): boolean => image.sectionAt(address) !== undefined;
  if (kind === "call" || kind === "jump") return [value].filter(inImage);
  if (image.elf.header.machine !== Machine.avr) {
    return [value % 2 === 1 && functionStarts(image).has(value - 1) ? value - 1 : value].filter(inImage);
  }
  // Beyond RAM, a direct access can only be to flash that is mapped into data space.
  if (kind === "address") {
    return [DATA_SPACE + value, ...(value >= 0x4000 ? [value] : [])].filter(inImage).slice(0, 1);
  }
  if (value === 0) return [];
  const asFunction = functionStarts(image).has(2 * value) ? [2 * value] : [];
  return [DATA_SPACE + value, value, ...asFunction].filter(inImage);
}
