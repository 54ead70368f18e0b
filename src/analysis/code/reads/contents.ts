// What a load from the image gives.
import { ANY, isSingle, type Span } from "../flow/span.js";
import { byteOf, exactly, oneOf, unknown, type Value } from "../flow/value.js";
import type { Touch } from "./attribution.js";
import { type DataObject, isWritable } from "./data-objects.js";
import type { Search } from "./search.js";

/** A load gives up to this many pointers as alternatives. */
export const MOST_POINTERS = 32;

/** With the place of the loaded byte in each, which is 0 where a register holds a whole pointer. */
export function pointersIn(
  search: Search,
  { object, offset, end, stride, width }: Touch,
): { pointer: Span; index: number }[] {
  const held = search.pointers.heldBy(object);
  const { pointerSize } = search.program.isa;
  const parts = width === pointerSize ? 1 : pointerSize === 2 && width === 1 ? 2 : 0;
  const found: { pointer: Span; index: number }[] = [];
  for (const each of held) {
    for (let index = 0; index < parts; index++) {
      const place = each.offset + index;
      if (place >= offset && place + width <= end && (place - offset) % stride === 0)
        found.push({ pointer: { ...each.pointer, holder: object.name }, index });
    }
  }
  return found;
}

/** Flash may be patched, so of its contents only addresses are taken as known. */
export function valueOf(search: Search, touches: Touch[], pointer: Span, size: number): Value {
  const touch = touches[0];
  const found =
    touch && touches.length === 1
      ? pointersIn(search, touch)
      : touches.flatMap((each) => pointersIn(search, each));
  const isCertain =
    touch !== undefined && touches.length === 1 && isSingle(pointer) && !isWritable(touch.object);
  const index = found[0]?.index;
  if (index === undefined)
    return touch && isCertain && size === 4 ? addressIn(search, touch.object, touch.offset) : unknown();
  const spans = found.filter((each) => each.index === index).map((each) => each.pointer);
  if (spans.length > MOST_POINTERS) return unknown();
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
