// AVR's arithmetic on pairs of registers. The lower register holds the value of the whole pair, and the upper one
// only says that it belongs to it. Constants alone are kept as two bytes, since each is loaded by itself.
import { oncePer } from "../../../util/lazy.js";
import type { Compute, Register } from "../../code/instruction.js";
import { blurred, calculate, doubled, inStack } from "./arithmetic.js";
import {
  ANY_NUMBER,
  constantOf,
  either,
  exactly,
  HIGH_BYTE,
  mayBePointer,
  multipleOf,
  plus,
  stackOffsetOf,
  type Value,
} from "./value.js";

export function isByte(value: Value): boolean {
  return value[0]?.base === "number" && constantOf(value) !== undefined;
}

function byteOf(value: Value): number | undefined {
  return isByte(value) ? (constantOf(value) ?? 0) & 0xff : undefined;
}

const widenedByte = oncePer<Value, Value>(() => multipleOf(1));

export function wordOf(low: Value, high: Value): Value {
  const [lowByte, highByte] = [byteOf(low), byteOf(high)];
  if (lowByte !== undefined) {
    const word = highByte === undefined ? undefined : lowByte + 0x100 * highByte;
    return word === undefined ? ANY_NUMBER : exactly(word, word);
  }
  // One byte that is widened is no pointer, except on a chip whose stack pointer has only one.
  const isWidened = highByte !== undefined && low.some(mayBePointer) && inStack(low).length === 0;
  return isWidened ? widenedByte(low) : low;
}

/** Carries out the operations of one function, in order. */
export class PairArithmetic {
  /** The first half of a sum, which the next operation may continue. */
  private pending?: { operation: Compute; left: Value; right: Value };

  compute(registers: Value[], operation: Compute, left: Value, right: Value): void {
    const { operator, to, form } = operation;
    const { pending } = this;
    const setPair = (low: Register, word: Value): void => {
      [registers[low], registers[low + 1]] = [word, HIGH_BYTE];
    };
    this.pending = undefined;
    if (form === "pointer") {
      const amount = (constantOf(right) ?? 0) * (operator === "add" ? 1 : -1);
      setPair(to, plus(wordOf(left, registers[to + 1] ?? ANY_NUMBER), amount | 0, 16));
    } else if (form === "product") setPair(to, multipleOf(byteOf(left) ?? byteOf(right) ?? 1));
    else if (form !== "carry") {
      if (operator === "add" || operator === "subtract") this.pending = { operation, left, right };
      registers[to] = byteResult(registers, operation, left, right);
    } else if (pending?.operation.to === to - 1 && pending.operation.operator === operator) {
      const first = wordOf(pending.left, left);
      const isDoubled = operator === "add" && pending.operation.left === pending.operation.right;
      setPair(
        to - 1,
        isDoubled ? doubled(first, 16) : calculate(operator, first, wordOf(pending.right, right), 16),
      );
    } else registers[to] = ANY_NUMBER;
  }
}

function byteResult(registers: Value[], { operator, to }: Compute, left: Value, right: Value): Value {
  const [a, b] = [byteOf(left), byteOf(right)];
  const amount =
    b === undefined ? undefined : operator === "add" ? b : operator === "subtract" ? -b : undefined;
  if (amount !== undefined && a !== undefined) return exactly("number", (a + amount) & 0xff);
  if (amount !== undefined && left === HIGH_BYTE) {
    // A multiple of 256 is added to the upper byte alone.
    const low = registers[to - 1] ?? ANY_NUMBER;
    const sum = plus(low, 0x100 * amount, 16);
    if (low.some(mayBePointer)) registers[to - 1] = stackOffsetOf(low) === undefined ? either(low, sum) : sum;
    return HIGH_BYTE;
  }
  const offset = stackOffsetOf(left);
  // With a stack pointer of one byte, the sum wraps round. The frame still lies below the caller's.
  if (amount !== undefined && offset !== undefined) return exactly("stack", -(-(offset + amount) & 0xff) | 0);
  if (inStack(left).length > 0) return blurred(inStack(left));
  if (operator === "and" && a !== undefined && b !== undefined) return exactly("number", a & b);
  return operator === "add" && left === right && a === undefined ? multipleOf(2) : ANY_NUMBER;
}
