// The registers, stack slots and flags at one point of a function, and how two such states meet.
import { type Operand, type Operator, type Register, SCRATCH } from "../instruction.js";
import { byteOf, holdsPointer, joined, tieOf, unknown, type Value, valueFrom, widened } from "./value.js";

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
  const { registers, slots, flags, fresh, spent, exposed, lastCall, weight } = state;
  return { registers: registers.slice(), slots, flags, fresh, spent, exposed, lastCall, weight };
}

export function registerOf({ registers }: State, register: number): Value {
  return registers[register] ?? unknown();
}

/** Replaces the values that are `anchor` or are tied to it, wherever they are, also as the whole of a byte. */
export function rewrite(state: State, anchor: Value, change: (value: Value) => Value): void {
  const done = new Map<Value, Value>();
  const isAffected = (value: Value): boolean =>
    (value.tie ? value.tie.to : value) === anchor ||
    (value.part !== undefined && isAffected(value.part.whole));
  const changed = (value: Value): Value => {
    if (!isAffected(value)) return value;
    let result = done.get(value);
    if (result) return result;
    result = (value.tie?.to ?? value) === anchor ? change(value) : value;
    const whole = value.part && changed(value.part.whole);
    if (value.part && whole && whole !== value.part.whole) result = byteOf(whole, value.part.index);
    done.set(value, result);
    return result;
  };
  const { registers, flags } = state;
  for (let register = 0; register < registers.length; register++) {
    const value = registers[register] as Value;
    if (value === anchor || value.tie || value.part) registers[register] = changed(value);
  }
  let slots: Map<number, Slot> | undefined;
  state.slots.forEach(({ value, size, since }, offset) => {
    if (isAffected(value))
      (slots ??= new Map(state.slots)).set(offset, { value: changed(value), size, since });
  });
  if (slots) state.slots = slots;
  if (flags) {
    const { operator, left, right, result, width, registers, overflow } = flags;
    state.flags = {
      operator,
      left: changed(left),
      right: changed(right),
      result: changed(result),
      width,
      registers,
      overflow,
    };
  }
}

/** Stands in each register that nothing will read, so that states do not differ there. */
const UNUSED = unknown();

/** @param live a mask of the registers to keep */
export function dropUnused({ registers }: State, live: number): void {
  for (let register = 0; register < 32; register++)
    if (!(live & (1 << register))) registers[register] = UNUSED;
  registers[SCRATCH] = registers[SCRATCH + 1] = UNUSED;
}

/** The values' alternatives in all, which is what a join of the state costs. */
export function breadthOf({ registers, slots }: State): number {
  let breadth = 0;
  for (const value of registers) if (value !== UNUSED) breadth += value.spans.length;
  if (slots.size > 0) slots.forEach(({ value }) => (breadth += value.spans.length));
  return breadth;
}

export function joinStates(a: State, b: State): State {
  return combine(a, b, joined, a.weight + b.weight);
}

/** Undefined where `before` covers `after` already. */
export function widenState(before: State, after: State, isRough: boolean): State | undefined {
  const changes: Value[] = [];
  const widen = (a: Value, b: Value): Value => {
    const value = widened(a, b, isRough);
    if (value) changes.push(value);
    return value ?? valueFrom(a.spans);
  };
  const state = combine(before, after, widen, after.weight);
  return changes.length > 0 || state.exposed !== before.exposed ? state : undefined;
}

function combine(a: State, b: State, merge: (a: Value, b: Value) => Value, weight: number): State {
  const both = valueCombiner(merge);
  const registers = a.registers.slice();
  for (let register = 0; register < registers.length; register++) {
    const own = registers[register] as Value;
    const other = b.registers[register] as Value;
    if (own !== other) registers[register] = both(own, other);
  }
  return {
    registers,
    slots: a.slots === b.slots ? a.slots : combineSlots(a.slots, b.slots, both),
    flags: a.flags === b.flags ? a.flags : undefined,
    fresh: a.fresh & b.fresh,
    spent: a.spent | b.spent,
    exposed: Math.min(a.exposed, b.exposed),
    lastCall: a.lastCall,
    weight,
  };
}

/** Places that are equal on both paths stay equal, and the bytes of a pointer stay together. */
function valueCombiner(merge: (a: Value, b: Value) => Value): (a: Value, b: Value) => Value {
  const done = new Map<Value, { partner: Value; result: Value }>();
  const both = (a: Value, b: Value): Value => {
    if (a === b) return a;
    const earlier = done.get(a);
    if (earlier?.partner === b) return earlier.result;
    const isTied = (a.tie?.to ?? a) === (b.tie?.to ?? b) && (a.tie?.offset ?? 0) === (b.tie?.offset ?? 0);
    const result = valueFrom(merge(a, b).spans, isTied ? tieOf(a) : undefined, combinedPart(a, b));
    done.set(a, { partner: b, result });
    return result;
  };
  const stranger = unknown();
  const combinedPart = (a: Value, b: Value): Value["part"] => {
    if (a.part && a.part.index === b.part?.index)
      return { whole: both(a.part.whole, b.part.whole), index: a.part.index };
    if (a.part && holdsPointer(a)) return { whole: both(a.part.whole, stranger), index: a.part.index };
    if (b.part && holdsPointer(b)) return { whole: both(stranger, b.part.whole), index: b.part.index };
    return undefined;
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
  a.forEach((slot, offset) => {
    const { size, since } = slot;
    const other = b.get(offset);
    if (other === slot) slots.set(offset, slot);
    else if (other || holdsPointer(slot.value))
      slots.set(offset, {
        value: both(slot.value, other?.size === size ? other.value : missing),
        size,
        since,
      });
  });
  b.forEach(({ value, size, since }, offset) => {
    if (!a.has(offset) && holdsPointer(value))
      slots.set(offset, { value: both(missing, value), size, since });
  });
  return slots;
}
