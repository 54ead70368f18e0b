// What the operators make of two known numbers.
import { signExtended } from "./bits.js";
import type { Operator } from "./instruction.js";

/** Of a register of `width` bits. The result is not wrapped to it. */
export function resultOf(operator: Exclude<Operator, "either">, a: number, b: number, width: number): number {
  switch (operator) {
    case "add":
      return a + b;
    case "subtract":
      return a - b;
    case "multiply":
      return Math.imul(a, b);
    case "divide":
      return b === 0 ? 0 : Math.floor(a / b);
    case "and":
      return a & b;
    case "or":
      return a | b;
    case "xor":
      return a ^ b;
    case "shiftLeft":
      return b < 32 ? a << b : 0;
    case "shiftRight":
      return b < 32 ? a >>> b : 0;
    case "shiftRightSigned":
      return signExtended(a, width) >> Math.min(b, 31);
    case "signExtend":
      return signExtended(a, b);
    case "setTop":
      return b * 0x10000 + (a & 0xffff);
  }
}
