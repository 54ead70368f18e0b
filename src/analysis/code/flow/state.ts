import type { Operand, Operator, Register } from "../instruction.js";
import { byteOf, holdsPointer, isUnknown, joined, tieOf, unknown, type Value, widened } from "./value.js";

/** The operation that last set the flags. */
export interface Flags {
  operator: Operator;
  left: Value;
  right: Value;
  result: Value;
  width: number;
  /** Where `left` was, and where `result` went. */
  registers?: { left: Operand; result: Register };
  /** Set once an AVR carry chain has gone past the 16 bits that the other fields describe. */
  overflow?: {
    /** If every index were zero. */
    carry: number;
    isExact: boolean;
    /** The upper bytes were equal, so the lower ones decide a comparison. */
    changesNothing: boolean;
  };
}

export interface Slot {
  value: Value;
  size: number;
  /** `State.lastCall` when it was stored. */
  since: number;
}

/** The machine at one point of a function, on the paths that have met there. */
export interface State {
  registers: Value[];
  /** By stack offset. Shared between states, so it is replaced and never changed. */
  slots: ReadonlyMap<number, Slot>;
  flags: Flags | undefined;
  /** A mask of the registers that nothing has read since they were written. */
  fresh: number;
  /** A mask of those that have served as a base since they were written, and so need no other reason to be there. */
  spent: number;
  /** The lowest stack offset whose address other code has. */
  exposed: number;
  lastCall: number;
  /** Halved at an undecided branch and summed where paths meet: a loop that keeps it all has no unknown exit. */
  weight: number;
}

export function copyOf(state: State): State {
  return { ...state, registers: state.registers.slice() };
}

export function registerOf({ registers }: State, register: number): Value {
  return registers[register] ?? unknown();
}

/** Replaces values wherever they are, also as the whole of a byte. */
export function rewrite(state: State, change: (value: Value) => Value): void {
  const done = new Map<Value, Value>();
  const changed = (value: Value): Value => {
    let result = done.get(value);
    if (result) return result;
    result = change(value);
    const whole = value.part && changed(value.part.whole);
    if (value.part && whole && whole !== value.part.whole) result = byteOf(whole, value.part.index);
    done.set(value, result);
    return result;
  };
  state.registers = state.registers.map(changed);
  let slots: Map<number, Slot> | undefined;
  for (const [offset, slot] of state.slots) {
    const value = changed(slot.value);
    if (value !== slot.value) (slots ??= new Map(state.slots)).set(offset, { ...slot, value });
  }
  if (slots) state.slots = slots;
  const { flags } = state;
  if (flags)
    state.flags = {
      ...flags,
      left: changed(flags.left),
      right: changed(flags.right),
      result: changed(flags.result),
    };
}

/** The values' alternatives in all, which is what a join of the state costs. */
export function breadthOf({ registers, slots }: State): number {
  let breadth = 0;
  for (const { spans } of registers) breadth += spans.length;
  for (const { value } of slots.values()) breadth += value.spans.length;
  return breadth;
}

export function joinStates(a: State, b: State): State {
  return { ...combine(a, b, joined), weight: a.weight + b.weight };
}

/** Undefined where `before` covers `after` already. */
export function widenState(before: State, after: State): State | undefined {
  const changes: Value[] = [];
  const state = combine(before, after, (a, b) => {
    const value = isUnknown(a) && isUnknown(b) ? undefined : widened(a, b);
    if (value) changes.push(value);
    return value ?? { spans: a.spans };
  });
  return changes.length > 0 || state.exposed !== before.exposed
    ? { ...state, weight: after.weight }
    : undefined;
}

function combine(a: State, b: State, merge: (a: Value, b: Value) => Value): State {
  const both = valueCombiner(merge);
  return {
    registers: a.registers.map((value, register) => both(value, registerOf(b, register))),
    slots: a.slots === b.slots ? a.slots : combineSlots(a.slots, b.slots, both),
    flags: a.flags === b.flags ? a.flags : undefined,
    fresh: a.fresh & b.fresh,
    spent: a.spent | b.spent,
    exposed: Math.min(a.exposed, b.exposed),
    lastCall: a.lastCall,
    weight: a.weight,
  };
}

/** Places that are equal on both paths stay equal, and the bytes of a pointer stay together. */
function valueCombiner(merge: (a: Value, b: Value) => Value): (a: Value, b: Value) => Value {
  const done = new Map<Value, { partner: Value; result: Value }>();
  const both = (a: Value, b: Value): Value => {
    if (a === b) return a;
    const earlier = done.get(a);
    if (earlier?.partner === b) return earlier.result;
    let result = merge(a, b);
    const [tieA, tieB] = [tieOf(a), tieOf(b)];
    if (tieA.to === tieB.to && tieA.offset === tieB.offset) result = { ...result, tie: tieA };
    const part = combinedPart(a, b);
    if (part) result = { ...result, part };
    done.set(a, { partner: b, result });
    return result;
  };
  const stranger = unknown();
  const combinedPart = (a: Value, b: Value): Value["part"] => {
    if (a.part && a.part.index === b.part?.index)
      return { whole: both(a.part.whole, b.part.whole), index: a.part.index };
    const pointer = [a, b].find((value) => value.part && holdsPointer(value))?.part;
    if (!pointer) return undefined;
    const whole = pointer === a.part ? both(pointer.whole, stranger) : both(stranger, pointer.whole);
    return { whole, index: pointer.index };
  };
  return both;
}

function combineSlots(
  a: State["slots"],
  b: State["slots"],
  both: (a: Value, b: Value) => Value,
): State["slots"] {
  const slots = new Map<number, Slot>();
  const missing = unknown();
  for (const [offset, slot] of a) {
    const other = b.get(offset);
    const value = both(slot.value, other?.size === slot.size ? other.value : missing);
    if (other || holdsPointer(value)) slots.set(offset, value === slot.value ? slot : { ...slot, value });
  }
  for (const [offset, slot] of b) {
    if (!a.has(offset) && holdsPointer(slot.value))
      slots.set(offset, { ...slot, value: both(missing, slot.value) });
  }
  return slots;
}
