// A quick pass over code that finds its calls, jumps and constants, without decoding what they are used for.
import { Machine } from "../../formats/elf/records.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { oncePer } from "../../util/lazy.js";
import { coreOf, DATA_SPACE } from "./avr/encoding.js";
import { scanAvr } from "./avr/scan.js";
import { type Code, type Image, imageOf } from "./image.js";
import type { Mention, Scan } from "./mention.js";
import { scanThumb } from "./thumb/scan.js";

/** By the address where the code starts. */
const scansIn = oncePer<Image, Map<number, { code: Code; result: Scan | undefined }>>(() => new Map());

/** Undefined for an instruction set that is not decoded. Each run of code is scanned once. */
export function scanOf(image: Image, code: Code): Scan | undefined {
  const scans = scansIn(image);
  const known = scans.get(code.start);
  if (known?.code.end === code.end && known.code.bytes === code.bytes) return known.result;
  const result = scanAnew(image, code);
  scans.set(code.start, { code, result });
  return result;
}

function scanAnew({ elf }: Image, code: Code): Scan | undefined {
  const { machine, flags, littleEndian } = elf.header;
  if (machine === Machine.avr) return { mentions: scanAvr(code, coreOf(flags)), numbers: [] };
  const isThumb =
    machine === Machine.arm && littleEndian && code.stretches.every(({ kind }) => kind !== "arm-state");
  return isThumb ? scanThumb(code) : undefined;
}

export function scan(image: Image, code: Code): Mention[] | undefined {
  return scanOf(image, code)?.mentions;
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
    new Set(
      elf
        .symbols()
        .filter(({ type }) => type === "function")
        .map(({ address }) => address),
    ),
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
