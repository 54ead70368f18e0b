// The registers and the frame's slots at one point of a function.
import type { InstructionSet, Register } from "../../code/instruction.js";
import { isByte, wordOf } from "./pairs.js";
import { ANY_NUMBER, either, HIGH_BYTE, type Value } from "./value.js";

export interface State {
  registers: Value[];
  /** By offset from the caller's stack pointer. States share it, so it is copied before a change. */
  slots: Map<number, Value>;
  /** The lowest offset whose address other code may know. */
  exposed: number;
}

export function copyOf({ registers, slots, exposed }: State): State {
  return { registers: registers.slice(), slots, exposed };
}

/** A register's value; on AVR, that of the pair which it starts. */
export function pointerIn(isa: InstructionSet, registers: readonly Value[], register: Register): Value {
  const value = registers[register] ?? ANY_NUMBER;
  return isa.registerBits === 8 ? wordOf(value, registers[register + 1] ?? ANY_NUMBER) : value;
}

/** Adds `from` to `into`, and tells whether that changed it. */
export function joinRegisters(isa: InstructionSet, into: Value[], from: readonly Value[]): boolean {
  let changed = false;
  for (let register = 0; register < into.length; register++) {
    const known = into[register] ?? ANY_NUMBER;
    const other = from[register] ?? ANY_NUMBER;
    if (isa.registerBits === 8 && startsConstantPair(into, from, register)) {
      const before = pointerIn(isa, into, register);
      const word = either(before, pointerIn(isa, from, register));
      if (word !== before) {
        into[register] = word;
        into[register + 1] = HIGH_BYTE;
        changed = true;
        register++;
        continue;
      }
      if (!isByte(known) || isByte(other)) {
        register++;
        continue;
      }
    }
    const value = either(known, other);
    if (value !== known) [into[register], changed] = [value, true];
  }
  return changed;
}

/** The two bytes of an address must be joined as one number, or it would be lost which belong together. */
function startsConstantPair(a: readonly Value[], b: readonly Value[], register: Register): boolean {
  const isConstant = (registers: readonly Value[]): boolean =>
    isByte(registers[register] ?? ANY_NUMBER) && isByte(registers[register + 1] ?? ANY_NUMBER);
  return register > 0 && register % 2 === 0 && (isConstant(a) || isConstant(b));
}

export function joinStates(isa: InstructionSet, into: State, from: State): boolean {
  let changed = joinRegisters(isa, into.registers, from.registers) || from.exposed < into.exposed;
  into.exposed = Math.min(into.exposed, from.exposed);
  if (into.slots === from.slots) return changed;
  const before = into.slots;
  for (const [offset, other] of from.slots) {
    const known = before.get(offset);
    const value = known ? either(known, other) : other;
    if (value === known) continue;
    if (into.slots === before) into.slots = new Map(before);
    into.slots.set(offset, value);
    changed = true;
  }
  return changed;
}
