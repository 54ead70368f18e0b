// A pointer that code loads from a variable or a table in; the values that the image holds for it out.
import type { Firmware, Piece } from "../../model/firmware.js";
import { pieceAt } from "../../model/lookup.js";
import type { Program } from "../code/program.js";
import { elfAddressOf } from "./code.js";
import { constantPart, type Word } from "./trace/values.js";

const LARGEST_ELEMENT = 64;
const MOST_ELEMENTS = 1024;

/**
 * Undefined for any other value. The size of a table's elements is not known: it is taken to be the smallest for which
 * every element gives a pointer that `isPlausible` accepts.
 */
export function storedPointers(
  firmware: Firmware,
  program: Program,
  word: Word,
  isPlausible: (pointer: number) => boolean,
): { holder: Piece; pointers: number[] } | undefined {
  if (typeof word !== "object" || word.root.kind !== "loaded" || word.index === "any") return undefined;
  const place = constantPart(word.root.from);
  if (!place) return undefined;
  const first = elfAddressOf(program, place.address, word.root.space);
  const holder = pieceAt(firmware, first);
  if (holder?.kind !== "variable" || !holder.section.stored) return undefined;
  const { pointerSize } = program.isa;
  const end = place.index === "none" ? first + pointerSize : holder.address + holder.size;
  // Anything may be added to a pointer that is itself not known, so such a place must start a table.
  if (place.index === "any" && first - holder.address >= pointerSize) return undefined;
  for (let size = pointerSize; size <= Math.min(LARGEST_ELEMENT, holder.size); size++) {
    if (place.index !== "none" && (holder.size % size !== 0 || 2 * size > holder.size)) continue;
    const pointers: number[] = [];
    for (let at = first; at + pointerSize <= end && pointers.length < MOST_ELEMENTS; at += size) {
      const pointer = program.image.numberAt(at, pointerSize) ?? 0;
      if (pointer !== 0) pointers.push(pointer);
    }
    if (pointers.length > 0 && pointers.every(isPlausible)) return { holder, pointers };
  }
  return undefined;
}
