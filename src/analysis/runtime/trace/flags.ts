// The operation that last set the processor's flags, and the conditions that it decides.
import { keepUnboxed } from "../../../util/unboxed.js";
import type { Condition, Operator, Register } from "../../code/instruction.js";
import type { Value } from "./values.js";

export interface Flags {
  operator: Operator;
  left: Value;
  right: Value;
  result: Value;
  bits: number;
  /** Where the result went. */
  to: Register;
}

export function signedValue(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

/** As on AVR: 1 after a sum that overflows, and after a difference that borrows. */
export function carryOf(flags: Flags | undefined): number | undefined {
  if (typeof flags?.left !== "number" || typeof flags.right !== "number") return undefined;
  if (flags.operator === "subtract") return Number(flags.left < flags.right);
  return flags.operator === "add" ? Number(flags.left + flags.right >= 2 ** flags.bits) : undefined;
}

/** Undefined where the flags are not known. */
export function holds(condition: Condition, flags: Flags | undefined): boolean | undefined {
  if (!flags) return undefined;
  const { operator, left, right, result, bits } = flags;
  if (typeof result !== "number" || typeof left !== "number" || typeof right !== "number") return undefined;
  if (condition === "eq" || condition === "ne") return (result === 0) === (condition === "eq");
  if (condition === "mi" || condition === "pl") return signedValue(result, bits) < 0 === (condition === "mi");
  if (operator !== "subtract" && (operator !== "add" || bits !== 32)) return undefined;
  const isSum = operator === "add";
  const unsigned = isSum ? left + right - 2 ** bits : left - right;
  const signed = signedValue(left, bits) + (isSum ? 1 : -1) * signedValue(right, bits);
  switch (condition) {
    case "hs":
      return unsigned >= 0;
    case "lo":
      return unsigned < 0;
    case "hi":
      return unsigned > 0;
    case "ls":
      return unsigned <= 0;
    case "ge":
      return signed >= 0;
    case "lt":
      return signed < 0;
    case "gt":
      return signed > 0;
    case "le":
      return signed <= 0;
    case "other":
      return undefined;
  }
}

keepUnboxed({ operator: "add", left: 0, right: 0, result: 0, bits: 0, to: 0 } satisfies Flags);
