// Notes the calls of one function, and gives the registers their values after each.
import { oncePerValue } from "../../../util/lazy.js";
import { isSet } from "../../code/bits.js";
import type { InstructionSet, Register } from "../../code/instruction.js";
import type { Call, Frame } from "./frame.js";
import type { Machine } from "./machine.js";
import { copyOf, joinStates, pointerIn, type State } from "./state.js";
import { ANY_NUMBER, either, exactly, HIGH_BYTE, sourceOf, type Value } from "./value.js";

const AVR_ARGUMENTS = [24, 22, 20, 18, 16, 14, 12, 10, 8];
const AVR_RESULTS = [24, 22, 20, 18];
const THUMB_RESULTS = [0, 1];
/** How far a function that is reached by a jump through a pointer is taken to read its arguments on the stack. */
const UNKNOWN_ARGUMENT_BYTES = 16;

export function argumentRegisters(isa: InstructionSet): readonly Register[] {
  return isa.registerBits === 8 ? AVR_ARGUMENTS : isa.argumentRegisters;
}

/** The pointer-sized argument of a call, where the arguments before it are of that size too. */
export function argumentOf(isa: InstructionSet, { state }: Call, index: number): Value {
  return pointerIn(isa, state.registers, argumentRegisters(isa)[index] ?? -1);
}

/** Each register holds what the caller put there, so that the end of the walk shows which ones are preserved. */
export function entryRegisters(isa: InstructionSet): Value[] {
  return Array.from({ length: isa.registerCount }, (_, register): Value => {
    if (register === isa.zeroRegister) return exactly("number");
    if (isa.registerBits === 8 && register % 2 === 1) return HIGH_BYTE;
    const isInput =
      register < 32 && (isSet(isa.scratchRegisters, register) || argumentRegisters(isa).includes(register));
    return isInput ? exactly({ kind: "argument", register }) : ANY_NUMBER;
  });
}

function preserves(callee: Frame | undefined, register: Register): boolean {
  const value = callee?.exit?.[register] ?? ANY_NUMBER;
  const source = sourceOf(value);
  return (
    source?.kind === "argument" &&
    source.register === register &&
    value[0]?.offset === 0 &&
    value[0].stride === 0
  );
}

export class Calls {
  readonly all: Call[] = [];
  private readonly noted = new Map<string, { call: Call; resultIn: (register: Register) => Value }>();

  constructor(
    private readonly isa: InstructionSet,
    private readonly machine: Machine,
  ) {}

  /** @param callee its frame, where that is known already */
  make(state: State, site: Omit<Call, "state">, callee: Frame | undefined): void {
    const { isa, machine } = this;
    const { registers } = state;
    for (const register of argumentRegisters(isa)) machine.expose(state, registers[register] ?? ANY_NUMBER);
    if (site.depth === 0) machine.readsArguments(callee?.argumentBytes ?? UNKNOWN_ARGUMENT_BYTES);
    const resultIn = this.note(state, site);
    const hasPairs = isa.registerBits === 8;
    const results = hasPairs ? AVR_RESULTS : THUMB_RESULTS;
    for (let register = 0; register < 32; register += hasPairs ? 2 : 1) {
      // GCC keeps values in scratch registers across the call of a function that it knows to leave them alone.
      if (!isSet(isa.scratchRegisters, register) || preserves(callee, register)) continue;
      registers[register] = results.includes(register) ? resultIn(register) : ANY_NUMBER;
      if (hasPairs && register + 1 !== isa.zeroRegister) registers[register + 1] = HIGH_BYTE;
    }
  }

  private note(state: State, site: Omit<Call, "state">): (register: Register) => Value {
    const key = `${site.address} ${site.depth} ${site.target ?? ""}`;
    const known = this.noted.get(key);
    this.machine.startPath();
    if (known) {
      known.call.pointer = either(known.call.pointer, site.pointer);
      joinStates(this.isa, known.call.state, state);
      return known.resultIn;
    }
    const call = { ...site, state: copyOf(state) };
    const resultIn = oncePerValue((register: Register) => exactly({ kind: "result", call, register }));
    this.noted.set(key, { call, resultIn });
    this.all.push(call);
    return resultIn;
  }
}
