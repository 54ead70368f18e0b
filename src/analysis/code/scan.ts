// A quick pass over code that finds its calls, jumps and constants, without decoding what they are used for.
import { type ElfSection, Machine } from "../../formats/elf/records.js";
import type { Range } from "../../model/claims.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { oncePer } from "../../util/lazy.js";
import { coreOf, DATA_SPACE } from "./avr/encoding.js";
import { scanAvr } from "./avr/scan.js";
import { type Code, type Image, imageOf } from "./image.js";
import type { Mention, Scan } from "./mention.js";
import { scanThumb } from "./thumb/scan.js";

interface Scanned {
  image: Image;
  code: Code;
  /** Undefined for an instruction set that is not decoded. */
  mentions: Mention[] | undefined;
  numbers: number[];
}

const scansIn = oncePer<Image, { byStart: Map<number, Scanned>; others: Map<string, Scanned> }>(() => ({
  byStart: new Map(),
  /** Overlays share their addresses, and a function's piece may end before its symbol does. */
  others: new Map(),
}));

/** Each run of code is scanned once. */
export function scanOf(image: Image, section: ElfSection, range: Range): Scanned {
  const { byStart, others } = scansIn(image);
  const first = byStart.get(range.start);
  if (first?.code.end === range.end && first.code.bytes === image.contents(section)) return first;
  const key = first && `${section.index} ${range.start} ${range.end}`;
  const known = key === undefined ? undefined : others.get(key);
  if (known) return known;
  const code = image.code(section, range);
  const scan = scanAnew(image, code);
  // A list that was pushed to has room for many more.
  const scanned = { image, code, mentions: scan?.mentions.slice(), numbers: scan?.numbers.slice() ?? [] };
  if (key === undefined) byStart.set(range.start, scanned);
  else others.set(key, scanned);
  return scanned;
}

function scanAnew({ elf }: Image, code: Code): Scan | undefined {
  const { machine, flags, littleEndian } = elf.header;
  if (machine === Machine.avr) return { mentions: scanAvr(code, coreOf(flags)), numbers: [] };
  const isThumb =
    machine === Machine.arm && littleEndian && code.stretches.every(({ kind }) => kind !== "arm-state");
  return isThumb ? scanThumb(code) : undefined;
}

export function scanPiece(
  { elf }: Firmware,
  { section, address, size }: Piece,
): (Scanned & { mentions: Mention[] }) | undefined {
  const scanned =
    elf && section.elf && scanOf(imageOf(elf), section.elf, { start: address, end: address + size });
  return scanned?.mentions && (scanned as Scanned & { mentions: Mention[] });
}

const functionStarts = oncePer(
  ({ elf }: Image) =>
    new Set(
      elf
        .namedSymbols()
        .filter(({ type }) => type === "function")
        .map(({ address }) => address),
    ),
);

/** The addresses in the image that an operand may stand for. */
export function meaningsOf(image: Image, { kind, value }: Pick<Mention, "kind" | "value">): number[] {
  const inImage = (address: number): boolean => image.sectionAt(address) !== undefined;
  const only = (address: number): number[] => (inImage(address) ? [address] : []);
  if (kind === "call" || kind === "jump") return only(value);
  if (image.elf.header.machine !== Machine.avr) {
    return only(value % 2 === 1 && functionStarts(image).has(value - 1) ? value - 1 : value);
  }
  // Beyond RAM, a direct access can only be to flash that is mapped into data space.
  if (kind === "address")
    return inImage(DATA_SPACE + value) || value < 0x4000 ? only(DATA_SPACE + value) : only(value);
  if (value === 0) return [];
  const meanings = only(DATA_SPACE + value);
  if (inImage(value)) meanings.push(value);
  if (inImage(2 * value) && functionStarts(image).has(2 * value)) meanings.push(2 * value);
  return meanings;
}
