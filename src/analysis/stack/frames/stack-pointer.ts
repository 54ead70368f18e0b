// Follows the stack pointer of one function, and the few system instructions that decide who else uses the stack.
import { bits } from "../../code/bits.js";
import { type Code, halfwordAt } from "../../code/image.js";
import type { Instruction, InstructionSet } from "../../code/instruction.js";
import { inStack } from "./arithmetic.js";
import type { Frame, Obstacle } from "./frame.js";
import { isByte } from "./pairs.js";
import { pointerIn, type State } from "./state.js";
import {
  ANY_NUMBER,
  constantOf,
  exactly,
  HIGH_BYTE,
  mayBePointer,
  sourceOf,
  stackOffsetOf,
  type Value,
} from "./value.js";

export const VTOR = 0xe000ed08;
const [MSP, PSP, CONTROL] = [8, 9, 20];
const [SEI, OUT_SREG, OUT_SPL, OUT_MASK] = [0x9478, 0xbe0f, 0xbe0d, 0xfe0f];

/** `leaves`: the code goes on with another stack, or further up this one. */
export type Outcome = "goes-on" | "leaves" | Obstacle["kind"];

/** The constant that `value` is reached from by `loads` loads. */
function originOf(value: Value, loads: number): number | undefined {
  if (loads === 0) return constantOf(value);
  const source = sourceOf(value);
  return source?.kind === "load" ? originOf(source.address, loads - 1) : undefined;
}

export class StackPointer {
  /** The bytes of a constant that an AVR writes to SPL and SPH. */
  private readonly written = [0, 0];

  /** @param currentTask where FreeRTOS keeps the pointer to the running task, which starts with its stack pointer */
  constructor(
    private readonly isa: InstructionSet,
    private readonly frame: Frame,
    private readonly currentTask: number | undefined,
  ) {}

  /** Looks at an instruction that has just been carried out. It leaves the stack pointer as a known offset. */
  after(state: State, code: Code, instruction: Instruction, before: Value): Outcome {
    const { registers } = state;
    const { stackPointer, registerBits } = this.isa;
    const special =
      registerBits === 8 ? this.avr(state, code, instruction) : this.thumb(state, code, instruction);
    const value = registers[stackPointer] ?? ANY_NUMBER;
    if (special) registers[stackPointer] = before;
    if (special !== undefined || value === before) return special ?? "goes-on";

    const offset = stackOffsetOf(value);
    if (offset !== undefined) {
      this.frame.bytes = Math.max(this.frame.bytes, -offset);
      return "goes-on";
    }
    const top = constantOf(value);
    registers[stackPointer] = top === undefined ? before : exactly("stack");
    if (top !== undefined) this.frame.stackTop = registerBits === 8 ? top + 1 : top;
    if (top !== undefined || originOf(value, 2) === VTOR) return "goes-on";
    if (this.isTaskStack(value) || /^_*longjmp$/.test(this.frame.symbol)) return "leaves";
    return inStack(value).length > 0 ? "dynamic" : "stack-pointer";
  }

  private isTaskStack(value: Value): boolean {
    return this.currentTask !== undefined && originOf(value, 2) === this.currentTask;
  }

  private thumb({ registers }: State, code: Code, { address }: Instruction): Outcome | undefined {
    const first = halfwordAt(code, address);
    if (first < 0xec00) return undefined;
    const second = halfwordAt(code, address + 2);
    // Coprocessors 10 and 11 are the FPU. The others up to 15 are the vector unit, which shares its registers.
    if ((first & 0xec00) === 0xec00 && bits(second, 8, 4) >= 8) this.frame.features.add("fpu");
    if ((first & 0xfff0) !== 0xf380 || second >> 12 !== 8) return undefined;
    const value = registers[bits(first, 0, 4)] ?? ANY_NUMBER;
    const target = second & 0xff;
    if (target === MSP) registers[this.isa.stackPointer] = value;
    if (target === PSP && this.isTaskStack(value)) return "leaves";
    if (target === PSP) this.frame.features.add("sets-process-stack");
    if (target === CONTROL && ((constantOf(value) ?? 2) & 2) !== 0) this.frame.features.add("selects-stack");
    return undefined;
  }

  private avr({ registers }: State, code: Code, { address }: Instruction): Outcome | undefined {
    const { stackPointer } = this.isa;
    const word = halfwordAt(code, address);
    const from = bits(word, 4, 5);
    const restored = (word & OUT_MASK) === OUT_SREG ? constantOf(registers[from] ?? ANY_NUMBER) : undefined;
    if (word === SEI || ((restored ?? 0) & 0x80) !== 0) this.frame.features.add("enables-interrupts");

    const [low = ANY_NUMBER, high = HIGH_BYTE] = [registers[stackPointer], registers[stackPointer + 1]];
    registers[stackPointer + 1] = HIGH_BYTE;
    const half = isByte(high) ? 1 : (word & OUT_MASK) === OUT_SPL && isByte(low) ? 0 : undefined;
    if (half === undefined) {
      if ((word & OUT_MASK) === OUT_SPL) registers[stackPointer] = pointerIn(this.isa, registers, from);
      return high === HIGH_BYTE || high.some(mayBePointer) ? undefined : "stack-pointer";
    }
    // A chip with little RAM has no use for SPH, and code may clear it.
    if (half === 1 && constantOf(high) === 0) return undefined;
    this.written[half] = (constantOf(half === 1 ? high : low) ?? 0) & 0xff;
    const [lowByte = 0, highByte = 0] = this.written;
    registers[stackPointer] = exactly("number", lowByte + 0x100 * highByte);
    return undefined;
  }
}
