// The registers and stack slots of one function on one path, and the arguments that they give to a call.
import { maskOf } from "../../code/flow/summary.js";
import type { InstructionSet, Register } from "../../code/instruction.js";
import type { Loop } from "./loops.js";
import { Machine } from "./machine.js";
import {
  asWord,
  pairOf,
  type Pointer,
  pointerTo,
  stackOffsetOf,
  stepped,
  type Value,
  type Word,
  halfOf,
} from "./values.js";

/** The stack pointer at a function's entry; mid-range, so that nothing wraps. */
const STACK_START = 0x8000;
const STACK = pointerTo({ kind: "stack" }, STACK_START);
/** The pairs in which avr-gcc passes arguments. */
const AVR_ARGUMENTS: Register[] = [24, 22, 20, 18, 16, 14, 12, 10, 8];

/** Where an argument is: a register, or so many bytes into the arguments on the stack. */
export type Place = { register: Register } | { stackOffset: number };

export function keyOf(place: Place): number {
  return "register" in place ? place.register : -1 - place.stackOffset;
}

function argumentRegisters(isa: InstructionSet): Register[] {
  return isa.registerBits === 32 ? isa.argumentRegisters : AVR_ARGUMENTS;
}

/** Of a pointer-sized argument. AVR passes all those of a variadic function on the stack. */
export function placeOfArgument(isa: InstructionSet, position: number, isVariadic = false): Place {
  const registers = isVariadic && isa.registerBits === 8 ? [] : argumentRegisters(isa);
  const register = registers[position];
  return register === undefined
    ? { stackOffset: (position - registers.length) * isa.pointerSize }
    : { register };
}

/** The argument that a value is made from. */
export function argumentIn(isa: InstructionSet, word: Word): Place | undefined {
  if (typeof word !== "object" || word.index === "any") return undefined;
  if (word.root.kind === "argument") return { register: word.root.register };
  const offset = word.root.kind === "loaded" ? stackOffsetOf(word.root.from) : undefined;
  const stackOffset = (offset ?? 0) - STACK_START - isa.returnAddressSize - isa.stackArgumentOffset;
  return stackOffset >= 0 ? { stackOffset } : undefined;
}

export class Frame {
  /** @param slots by stack offset; shared between frames until one of them writes */
  private constructor(
    readonly machine: Machine,
    private slots: Map<number, Value>,
    private ownsSlots: boolean,
  ) {}

  /** @param caller gives the arguments that are plain numbers */
  static atEntry(isa: InstructionSet, caller?: Frame): Frame {
    const machine = new Machine(isa);
    for (const register of argumentRegisters(isa)) {
      const given = caller?.machine.word(register);
      machine.setWord(
        register,
        typeof given === "number" ? given : pointerTo({ kind: "argument", register }),
      );
    }
    machine.setWord(isa.stackPointer, STACK);
    return new Frame(machine, new Map(), true);
  }

  copy(): Frame {
    this.ownsSlots = false;
    return new Frame(new Machine(this.machine.isa, this.machine.registers.slice()), this.slots, false);
  }

  hasSlot(offset: number): boolean {
    return this.slots.has(offset);
  }

  slot(offset: number): Value {
    return this.slots.get(offset);
  }

  setSlot(offset: number, value: Value): void {
    if (!this.ownsSlots) [this.slots, this.ownsSlots] = [new Map(this.slots), true];
    this.slots.set(offset, value);
  }

  /** What a call that is made now gets. */
  argument(place: Place): Word {
    const { machine } = this;
    if ("register" in place) return machine.word(place.register);
    const top = stackOffsetOf(machine.word(machine.isa.stackPointer));
    return top === undefined
      ? undefined
      : this.wordAt(top + machine.isa.stackArgumentOffset + place.stackOffset);
  }

  /** A callee may write to the local variable whose address it gets. */
  forgetAfterCall(): void {
    const { machine } = this;
    for (const register of machine.isa.argumentRegisters) {
      const offset = stackOffsetOf(machine.word(register));
      if (offset !== undefined && this.hasSlot(offset)) this.setSlot(offset, undefined);
    }
    machine.forgetScratchRegisters();
  }

  /** One pass through a loop stands for all its turns, so what the loop changes is known only by its start. */
  enterLoop({ written, stores }: Loop): void {
    const { machine } = this;
    const slots = new Set<number>();
    for (const { base, offset } of this.slots.size > 0 ? stores : []) {
      const slot = stackOffsetOf(machine.plus(machine.word(base), offset));
      if (slot !== undefined && this.hasSlot(slot)) slots.add(slot);
    }
    const step = machine.hasPairs ? 2 : 1;
    for (let register = 0; register < 32; register += step) {
      const mask = maskOf(register, step);
      if ((written & mask) === mask) machine.setWord(register, stepped(machine.word(register)));
      else if (written & mask)
        machine.registers[written & maskOf(register) ? register : register + 1] = undefined;
    }
    for (const offset of [...slots].sort((a, b) => a - b))
      if (slots.has(offset)) this.stepSlot(offset, slots);
  }

  private stepSlot(offset: number, slots: Set<number>): void {
    const word = stepped(this.wordAt(offset));
    if (!this.machine.hasPairs) this.setSlot(offset, word);
    else if (!slots.delete(offset + 1)) this.setSlot(offset, undefined);
    else for (const byte of [0, 1]) this.setSlot(offset + byte, halfOf(word, byte === 1));
  }

  private wordAt(offset: number): Pointer | number | undefined {
    return this.machine.hasPairs
      ? pairOf(this.slot(offset), this.slot(offset + 1))
      : asWord(this.slot(offset));
  }
}
