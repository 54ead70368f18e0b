// What a load from the image gives.
import { altered, ANY, isSingle, type Span } from "../flow/span.js";
import { byteOf, exactly, oneOf, unknown, type Value } from "../flow/value.js";
import type { Touch } from "./attribution.js";
import { type DataObject, isWritable } from "./data-objects.js";
import { type HeldPointer, MOST_POINTERS } from "./pointers.js";
import type { Search } from "./search.js";

interface Fetched {
  held: HeldPointer;
  /** The place of the loaded byte in the pointer, which is 0 where a register holds a whole one. */
  index: number;
}

function pointersIn(search: Search, { object, offset, end, stride, width }: Touch): Fetched[] {
  const { pointerSize } = search.program.isa;
  const parts = width === pointerSize ? 1 : pointerSize === 2 && width === 1 ? 2 : 0;
  const found: Fetched[] = [];
  for (const held of search.pointers.heldBy(object)) {
    for (let index = 0; index < parts; index++) {
      const place = held.offset + index;
      if (place >= offset && place + width <= end && (place - offset) % stride === 0)
        found.push({ held, index });
    }
  }
  return found;
}

/** Whether a load gives the pointers that it fetches. Otherwise they escape there. */
export function givesPointers(search: Search, touch: Touch): boolean {
  return !search.pointers.isWeb(touch.object) && pointersIn(search, touch).length <= MOST_POINTERS;
}

/** Flash may be patched, so of its contents only addresses are taken as known. */
export function valueOf(search: Search, touches: Touch[], pointer: Span, size: number): Value {
  const touch = touches[0];
  const found = touches.flatMap((each) =>
    search.pointers.isWeb(each.object) ? [] : pointersIn(search, each),
  );
  const isCertain =
    touch !== undefined && touches.length === 1 && isSingle(pointer) && !isWritable(touch.object);
  const index = found[0]?.index;
  if (index === undefined)
    return touch && isCertain && size === 4 ? addressIn(search, touch.object, touch.offset) : unknown();
  const aligned = found.filter((each) => each.index === index);
  if (aligned.length > MOST_POINTERS) return unknown();
  const spans = aligned.map(({ held }) => altered(held.pointer, { holder: held.holder.name }));
  if (size > 1) return oneOf(isCertain ? spans : [ANY, ...spans]);
  // Two bytes of plain data often look like an address, so nothing is decided by them.
  return byteOf(oneOf([ANY, ...spans]), index);
}

/** A function's address, or the end of a table, in a descriptor. */
function addressIn(search: Search, { start }: DataObject, offset: number): Value {
  const { image, isa } = search.program;
  const value = image.numberAt(start + offset, 4);
  const isFunction =
    value !== undefined &&
    value % 2 === 1 &&
    search.program.routineAt(value)?.start === isa.codeAddress(value);
  return isFunction && value > 0xffff ? exactly(value) : unknown();
}
