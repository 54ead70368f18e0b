// The registers and the frame's slots at one point of a function, and how they join where paths meet.
import type { InstructionSet, Register } from "../../code/instruction.js";
import { isByte, wordOf } from "./pairs.js";
import {
  ANY_NUMBER,
  either,
  exactly,
  HIGH_BYTE,
  isPart,
  type Merge,
  type Term,
  type Value,
} from "./value.js";

export interface State {
  registers: Value[];
  /** By offset from the caller's stack pointer. States share it, so it is copied before a change. */
  slots: Map<number, Value>;
  /** The lowest offset whose address other code may know. */
  exposed: number;
}

/** The merges of one place in the code: by register, and by slot. */
export type Merges = Map<number, Merge>;

/** Keeps the slots' keys apart from the registers'. */
const FIRST_SLOT = 2 ** 24;
const MOST_TERMS = 16;

export function copyOf({ registers, slots, exposed }: State): State {
  return { registers: registers.slice(), slots, exposed };
}

/** A register's value; on AVR, that of the pair which it starts. */
export function pointerIn(isa: InstructionSet, registers: readonly Value[], register: Register): Value {
  const value = registers[register] ?? ANY_NUMBER;
  return isa.registerBits === 8 ? wordOf(value, registers[register + 1] ?? ANY_NUMBER) : value;
}

const hasSource = (term: Term): boolean => typeof term.base === "object";

/**
 * Several sources are gathered in a merge. It then takes further ones without a change of the state, so that the
 * code after it is not walked again for each.
 */
function joined(known: Value, other: Value, merges: Merges | undefined, key: number): Value {
  let merge = merges?.get(key);
  const all = merge ? other : either(known, other);
  if (!merges || all === known) return merges ? known : all;
  const isCrowded = all.length + known.length > 2 * MOST_TERMS || known.length > MOST_TERMS;
  const isGathered = (term: Term): boolean => hasSource(term) || (isCrowded && typeof term.base === "number");
  const gathered = all.filter(isGathered);
  if (!merge && gathered.length < 2) return all;
  const rest = all.filter((term) => !isGathered(term));
  const result = merge ? either(known, rest) : rest;
  const isNew = !merge;
  if (!merge) merges.set(key, (merge = { kind: "merge", value: [] }));
  merge.value = either(
    merge.value,
    gathered.filter((term) => !isPart(term)),
  );
  return isNew ? [...result, ...exactly(merge)] : result;
}

/** Adds `from` to `into`, and tells whether that changed it. */
export function joinRegisters(
  isa: InstructionSet,
  into: Value[],
  from: readonly Value[],
  merges?: Merges,
): boolean {
  let changed = false;
  for (let register = 0; register < into.length; register++) {
    const known = into[register] ?? ANY_NUMBER;
    const other = from[register] ?? ANY_NUMBER;
    if (isa.registerBits === 8 && startsConstantPair(into, from, register)) {
      const before = pointerIn(isa, into, register);
      const word = joined(before, pointerIn(isa, from, register), merges, register);
      if (word !== before) {
        into[register] = word;
        into[register + 1] = HIGH_BYTE;
        changed = true;
      }
      register++;
    } else if (known !== other) {
      into[register] = joined(known, other, merges, register);
      changed ||= into[register] !== known;
    }
  }
  return changed;
}

/** The two bytes of an address must be joined as one number, or it would be lost which belong together. */
function startsConstantPair(a: readonly Value[], b: readonly Value[], register: Register): boolean {
  const isConstant = (registers: readonly Value[]): boolean =>
    isByte(registers[register] ?? ANY_NUMBER) && isByte(registers[register + 1] ?? ANY_NUMBER);
  return register > 0 && register % 2 === 0 && (isConstant(a) || isConstant(b));
}

export function joinStates(isa: InstructionSet, into: State, from: State, merges?: Merges): boolean {
  let changed = joinRegisters(isa, into.registers, from.registers, merges) || from.exposed < into.exposed;
  into.exposed = Math.min(into.exposed, from.exposed);
  if (into.slots === from.slots) return changed;
  const before = into.slots;
  from.slots.forEach((other, offset) => {
    const known = before.get(offset);
    if (known === other) return;
    const value = known ? joined(known, other, merges, FIRST_SLOT + offset) : other;
    if (value === known) return;
    if (into.slots === before) into.slots = new Map(before);
    into.slots.set(offset, value);
    changed = true;
  });
  return changed;
}
