// Whose bytes does an access touch? C allows none to run from one variable into the next, so an address that is
// known only roughly belongs to one variable. A walk between two linker symbols is the exception.
import { clipped, isSingle, type Span } from "../flow/span.js";
import { contains } from "../image.js";
import type { Space } from "../instruction.js";
import type { Access } from "./access.js";
import type { DataObject, DataObjects, View } from "./data-objects.js";

export interface Touch extends Pick<Access, "offset" | "end" | "width" | "stride" | "isBounded"> {
  object: DataObject;
}

/** Whether it takes in the byte at `place` in its variable. */
export function covers({ offset, end, stride, width }: Omit<Touch, "object">, place: number): boolean {
  return place >= offset && place < end && (place - offset) % stride < width;
}

/** `t[i - 1]` and `t[i - 2]` have a base this many elements before `t`. */
const ELEMENTS_BEFORE = 2;
/** Where fonts and tables of digits or letters begin. */
const FIRST_CHARACTERS = [" ", "0", "A", "a"].map((character) => character.charCodeAt(0));
const FEWEST_CHARACTERS = 10;
const LONGEST_NUMBER = 8;

/** `width` is Infinity for a read of unknown length. */
export function touchedBy(objects: DataObjects, pointer: Span, width: number, space: Space): Touch[] {
  const size = Number.isFinite(width) ? width : 1;
  const { low } = pointer;
  const only = low === pointer.high && !pointer.walking ? objects.at(low, space) : undefined;
  if (only && low + width <= only.end) {
    const offset = low - only.start;
    return [{ object: only.object, offset, end: offset + width, width, stride: width, isBounded: true }];
  }
  const whole = { start: pointer.low, end: pointer.high + size };
  const isBounded = Number.isFinite(whole.end - whole.start);
  const isExact = isSingle(pointer) && !pointer.walking;
  const views =
    isBounded && (isExact || isLinkerRange(objects, pointer, size, space))
      ? objects.overlapping(whole, space)
      : [ownerOf(objects, pointer, size, space)];
  // A checksum of the whole image reads every variable, and says nothing of any.
  if (new Set(views.map((view) => view?.object.section)).size > 1) return [];
  return views.flatMap((view) => (view ? (touch(view, pointer, width, views.length > 1) ?? []) : []));
}

function isLinkerRange(
  objects: DataObjects,
  { low, high, stride, root, walking }: Span,
  size: number,
  space: Space,
): boolean {
  const [first, last] = [objects.at(low, space), objects.at(high, space)];
  if (!first || !last || first === last) return false;
  const startsAtLabel = low - first.start < stride && objects.isLabelled(first.object.start);
  // The first turns of a loop may have been run one by one.
  const isUnderWay = walking && objects.isLabelled(root) && objects.isLabelled(last.object.end);
  return (
    (startsAtLabel || isUnderWay) &&
    last.end - high <= Math.max(stride, size) &&
    first.object.section === last.object.section
  );
}

export function ownerOf(objects: DataObjects, pointer: Span, size: number, space: Space): View | undefined {
  const { low, high, origin, stride } = pointer;
  if (!pointer.indexed) {
    const first = objects.at(origin, space);
    // The compiler may use the end of one walk as the address of the next variable.
    return first && low >= first.end ? objects.at(low, space) : first;
  }
  const holdsAll = objects.at(low, space);
  if (holdsAll && high + size <= holdsAll.end && !pointer.walking) return holdsAll;

  const start = Math.min(Math.max(origin, low), high);
  const here = objects.at(start, space);
  const byCharacter = here?.object.name === undefined ? characterTable(objects, pointer, space) : undefined;
  if (byCharacter) return byCharacter;
  // No index is needed for a variable with room for one element only.
  if (here && (pointer.falling || start + stride + size <= here.end)) return here;
  const next = objects.after(start, space);
  const isJustAfter = next && next.start <= high && next.start - start <= ELEMENTS_BEFORE * stride;
  // A loop's second turn may seem to leave its array, when the test of the first did not narrow the pointer.
  const isOverrun =
    here &&
    next &&
    pointer.root === here.start &&
    here.end - here.start >= 2 * stride &&
    high < next.start + stride;
  // A table of one record, as generated code has for a single UART.
  const isOneRecord = here && here.end - here.start === stride && stride > LONGEST_NUMBER;
  if (isOverrun || isOneRecord) return here;
  const isFirstElement =
    here && start - here.start < stride && here.end - here.start > size && here.end - here.start >= stride;
  return isJustAfter && !(isFirstElement && next.end - next.start < 2 * stride) ? next : here;
}

/** A table that an indexed load may be meant for, although its base lies inside another variable. */
export function rivalOf(objects: DataObjects, pointer: Span, width: number, space: Space): Touch | undefined {
  const here = pointer.indexed ? objects.at(pointer.origin, space) : undefined;
  const isOpen = here && pointer.origin >= here.start + pointer.stride && pointer.high >= here.end;
  const view = isOpen
    ? (characterTable(objects, pointer, space) ?? tableJustAfter(objects, pointer, space))
    : undefined;
  return view && view !== here ? touch(view, pointer, width, false) : undefined;
}

/** The table of `t[i - 2]`. */
function tableJustAfter(
  objects: DataObjects,
  { origin, stride, falling }: Span,
  space: Space,
): View | undefined {
  const element = origin + ELEMENTS_BEFORE * stride;
  const view = falling ? undefined : objects.at(element, space);
  return view?.start === element && view.end - view.start > 2 * ELEMENTS_BEFORE * stride ? view : undefined;
}

/** The table of `t[c - '0']`, where the compiler has moved the subtraction into the base. */
function characterTable(
  objects: DataObjects,
  { origin, high, stride, falling }: Span,
  space: Space,
): View | undefined {
  for (const first of falling ? [] : FIRST_CHARACTERS) {
    const element = origin + first * stride;
    const view = element <= high ? objects.at(element, space) : undefined;
    if (view && element - view.start < stride && view.end - view.start >= FEWEST_CHARACTERS * stride)
      return view;
  }
  return undefined;
}

function touch(view: View, pointer: Span, width: number, isShared: boolean): Touch | undefined {
  const size = Number.isFinite(width) ? width : 1;
  // An index is not negative, as a rule.
  const isRising =
    !Number.isFinite(pointer.low) && !pointer.walking && !pointer.falling && contains(view, pointer.origin);
  const first = isRising
    ? pointer.origin
    : isShared || isSingle(pointer)
      ? view.start - size + 1
      : view.start;
  const inside = clipped(pointer, first, view.end - 1);
  if (!inside) return undefined;
  const start = Math.max(inside.low, view.start);
  const end = Math.min(inside.high + width, view.end);
  return {
    object: view.object,
    offset: start - view.start,
    end: end - view.start,
    width: Math.min(width, end - start),
    stride: isSingle(inside) ? end - start : inside.stride,
    isBounded:
      Number.isFinite(width) && (isShared || (pointer.low >= view.start && pointer.high + width <= view.end)),
  };
}
