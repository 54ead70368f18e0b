// Tells the start of a section, which start-up code runs through, from the variable that happens to lie there.
import type { Piece, Section } from "../../model/firmware.js";
import { isConstructorTable } from "../../model/section-kinds.js";
import type { Image } from "../code/image.js";
import type { Mention } from "../code/mention.js";
import { isUnwindingTable } from "./unwinding.js";

/**
 * LTO may inline `main` into the start-up code. The address then stands there more often than the start of this
 * section, and the end of the one before, explain.
 */
function isAlsoUsed(
  image: Image,
  { address: value, stored }: Section,
  mentions: readonly Mention[],
): boolean {
  const places = new Set(
    mentions
      .filter((each) => each.value === value)
      .map(({ fields, site }) => (fields.length > 0 ? site : undefined)),
  );
  const before = image.sectionAt(value - 1);
  const endsAnother = mentions.some((each) => each.value === before?.address);
  // An empty .data starts and ends where .bss starts.
  const otherBounds = endsAnother ? 1 : stored ? 0 : 2;
  return places.size > 1 + otherBounds;
}

/** Whether an operand is a linker symbol, between which and another `code` runs through a section or table. */
export function isBound(
  image: Image,
  code: Piece,
  { value }: Mention,
  mentions: readonly Mention[],
  target: Piece,
): boolean {
  const { section, address, input } = target;
  if (isConstructorTable(input?.name ?? section.name) || isUnwindingTable(target)) return true;
  // libgcc's AVR loops hold the halves of their end address too far apart for a scan.
  if (code.symbol === "__do_copy_data" || code.symbol === "__do_clear_bss") return true;
  // A loop over a section's only variable looks the same, but the entry point has to clear that section.
  const { entry } = image.elf.header;
  const isEntry = code.address === entry - (entry % 2);
  const isFirst =
    section.memory === "ram" && address === section.address && (isEntry || section.pieces.length > 1);
  const hasEnd = isFirst && mentions.some((other) => other.value === value + section.size);
  return hasEnd && !isAlsoUsed(image, section, mentions);
}

/** Start-up code in assembly has the start and the end of each section of RAM among its words. */
export function holdsBoundsOf(words: Buffer, value: number, { section }: Piece): boolean {
  if (section.memory !== "ram" || value !== section.address || section.pieces.length < 2) return false;
  return words.includes(Buffer.from(Uint32Array.of(value + section.size).buffer));
}
