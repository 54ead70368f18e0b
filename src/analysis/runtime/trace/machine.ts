// Carries out decoded operations on the registers of one path. Memory is left to a bus.
import { lowestBit } from "../../code/bits.js";
import type {
  Compute,
  InstructionSet,
  Load,
  Operand,
  Operation,
  Operator,
  Register,
  Store,
} from "../../code/instruction.js";
import { resultOf } from "../../code/operators.js";
import { carryOf, type Flags } from "./flags.js";
import { asWord, halfOf, pairOf, SMALL_INDEX, sum, type Value, type Word, wrapped } from "./values.js";

export interface Bus {
  load(address: Word, operation: Load): Value;
  store(address: Word, value: Value, operation: Store): void;
}

const SCALING: readonly Operator[] = ["multiply", "shiftLeft", "shiftRight", "and"];

function calculate(operator: Operator, left: Word, right: Word, bits: number): Word {
  if (typeof left === "number" && typeof right === "number") {
    if (operator === "either") return left === right ? wrapped(left, bits) : undefined;
    // The decoder does not tell a signed division from an unsigned one.
    if (operator === "divide" && (right === 0 || (left | right) < 0)) return undefined;
    return wrapped(resultOf(operator, left, right, bits), bits);
  }
  if (bits === 8) return undefined;
  if (operator === "add") return left === right && left ? SMALL_INDEX : sum(left, right, bits);
  if (operator === "subtract") return typeof right === "number" ? sum(left, -right, bits) : undefined;
  return SCALING.includes(operator) ? SMALL_INDEX : undefined;
}

export class Machine {
  flags: Flags | undefined;
  readonly hasPairs: boolean;

  constructor(
    readonly isa: InstructionSet,
    public registers: Value[] = new Array<Value>(isa.registerCount).fill(undefined),
  ) {
    this.hasPairs = isa.registerBits === 8;
    if (isa.zeroRegister !== undefined) registers[isa.zeroRegister] ??= 0;
  }

  value(operand: Operand): Value {
    return typeof operand === "number" ? this.registers[operand] : operand.value >>> 0;
  }

  /** A register's value; on AVR, a pair's. */
  word(operand: Operand): Word {
    if (!this.hasPairs || typeof operand !== "number") return asWord(this.value(operand));
    return pairOf(this.registers[operand], this.registers[operand + 1]);
  }

  setWord(register: Register, word: Word): void {
    this.registers[register] = this.hasPairs ? halfOf(word, false) : word;
    if (this.hasPairs) this.registers[register + 1] = halfOf(word, true);
  }

  plus(word: Word, amount: number): Word {
    return sum(word, amount, 8 * this.isa.pointerSize);
  }

  /** After a call that is not followed. */
  forgetScratchRegisters(): void {
    for (let rest = this.isa.scratchRegisters; rest !== 0; rest &= rest - 1)
      this.registers[lowestBit(rest)] = undefined;
    this.flags = undefined;
  }

  execute(operation: Operation, bus: Bus): void {
    switch (operation.kind) {
      case "move":
        this.registers[operation.to] = this.value(operation.from);
        break;
      case "compute":
        if (operation.form === "carry") this.continueCarry(operation);
        else this.compute(operation);
        break;
      case "load": {
        const value = bus.load(this.plus(this.word(operation.base), operation.offset), operation);
        this.registers[operation.to] = operation.signed
          ? calculate("signExtend", asWord(value), 8 * operation.size, 32)
          : value;
        break;
      }
      case "store":
        bus.store(
          this.plus(this.word(operation.base), operation.offset),
          this.registers[operation.from],
          operation,
        );
        break;
      case "opaque":
        for (const to of operation.to) this.registers[to] = undefined;
        if (operation.setsFlags) this.flags = undefined;
    }
  }

  private compute(operation: Compute): void {
    const { operator, to, form } = operation;
    const left = form === "pointer" ? this.word(operation.left) : this.value(operation.left);
    const right = this.value(operation.right);
    const bits = form ? 16 : this.isa.registerBits;
    const result = calculate(operator, asWord(left), asWord(right), bits);
    if (form) this.setWord(to, result);
    else this.registers[to] = result;
    if (operation.setsFlags) this.flags = { operator, left, right, result, bits, to };
  }

  /** AVR's `adc`, `sbc`, `sbci` and `cpc` widen the last operation by one byte. */
  private continueCarry(operation: Compute): void {
    const { flags } = this;
    const { operator, to } = operation;
    const leftByte = this.value(operation.left);
    const rightByte = this.value(operation.right);
    if (flags?.operator !== operator) {
      const carry = carryOf(flags);
      const right = carry === undefined ? undefined : calculate("add", asWord(rightByte), carry, 8);
      this.registers[to] = calculate(operator, asWord(leftByte), right, 8);
      this.flags = undefined;
      return;
    }
    const widened = (low: Value, high: Value): Word => {
      if (flags.bits === 8) return pairOf(low, high);
      const isKnown = typeof low === "number" && typeof high === "number" && flags.bits < 32;
      return isKnown ? low + high * 2 ** flags.bits : undefined;
    };
    const left = widened(flags.left, leftByte);
    const right = widened(flags.right, rightByte);
    const bits = Math.min(flags.bits + 8, 32);
    const isDoubling = operator === "add" && operation.left === operation.right && typeof left !== "number";
    const result = isDoubling ? SMALL_INDEX : calculate(operator, left, right, bits);
    if (bits > 16) this.registers[to] = typeof result === "number" ? result >>> flags.bits : undefined;
    else {
      if (this.registers[flags.to] === flags.result) this.registers[flags.to] = halfOf(result, false);
      this.registers[to] = halfOf(result, true);
    }
    this.flags = { operator, left, right, result, bits, to };
  }
}
