// Loads and stores in a state's stack slots.
import { ANY, includes, isSingle, moved, type Span } from "./span.js";
import type { Slot, State } from "./state.js";
import { holdsPointer, joined, oneOf, unknown, type Value, valueFrom } from "./value.js";

/** The offset of the stack pointer when the analysis of a function starts; mid-range, so that nothing wraps. */
export const STACK_START = 0x8000;

export function loadStack({ slots }: State, pointer: Span, size: number): Value {
  if (isSingle(pointer)) {
    const slot = slots.get(pointer.low);
    return slot?.size === size ? slot.value : unknown();
  }
  // An element of a local array, which matters only if that holds pointers.
  const elements = [...slots]
    .filter(([offset, slot]) => slot.size === size && holdsPointer(slot.value) && reaches(pointer, offset))
    .sort(([a], [b]) => a - b);
  const run = elements.filter(
    ([offset], index) => offset === (elements[0]?.[0] ?? 0) + index * pointer.stride,
  );
  const values = run.map(([, slot]) => slot.value);
  const part = values[0]?.part;
  const whole = oneOf([ANY, ...values.flatMap((value) => (value.part?.whole ?? value).spans)]);
  return part ? valueFrom(unknown().spans, undefined, { whole, index: part.index }) : whole;
}

function reaches(pointer: Span, offset: number): boolean {
  const isOnItsSide =
    Number.isFinite(pointer.low) || pointer.walking || pointer.falling || offset >= pointer.origin;
  return isOnItsSide && includes(pointer, moved(pointer, offset, offset));
}

/** `value` is undefined where the slot's new contents are of no interest. */
export function storeStack(state: State, offset: number, size: number, value: Value | undefined): void {
  let slots: Map<number, Slot> | undefined;
  for (let other = offset - 3; other < offset + size; other++) {
    if (other + (state.slots.get(other)?.size ?? -Infinity) > offset)
      (slots ??= new Map(state.slots)).delete(other);
  }
  if (value) (slots ??= new Map(state.slots)).set(offset, { value, size, since: state.lastCall });
  if (slots) state.slots = slots;
}

/** Something may have written to the slots from `low` to `high`. A pointer that was there may still be. */
export function disturbStack(state: State, low: number, high: number): void {
  let slots: Map<number, Slot> | undefined;
  state.slots.forEach(({ value, size, since }, offset) => {
    if (offset + size <= low || offset > high) return;
    if (!holdsPointer(value)) (slots ??= new Map(state.slots)).delete(offset);
    else if (!value.part && !value.spans.includes(ANY))
      (slots ??= new Map(state.slots)).set(offset, { value: joined(value, unknown()), size, since });
  });
  if (slots) state.slots = slots;
}

/** The slots that follow each other from `offset` up, as the members of a struct or the arguments of a call do. */
export function slotsFrom({ slots }: State, offset: number): Slot[] {
  const run: Slot[] = [];
  for (let at = offset, slot = slots.get(at); slot; slot = slots.get(at)) {
    run.push(slot);
    at += slot.size;
  }
  return run;
}

export function dropBelow(state: State, offset: number): void {
  const slots = new Map<number, Slot>();
  state.slots.forEach((slot, at) => at >= offset && slots.set(at, slot));
  state.slots = slots;
}
