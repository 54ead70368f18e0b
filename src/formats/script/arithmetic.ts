// ld's operators on unsigned 64-bit values. Only division and remainder take their operands as signed.

const signed = (value: bigint): bigint => BigInt.asIntN(64, value);
const wrapped = (value: bigint | boolean): bigint => BigInt.asUintN(64, BigInt(value));

const OF_ONE: Record<string, (a: bigint) => bigint | boolean> = {
  "+": (a) => a,
  "-": (a) => -a,
  "~": (a) => ~a,
  "!": (a) => a === 0n,
  LOG2CEIL: (a) => (a <= 1n ? 0n : BigInt((a - 1n).toString(2).length)),
};

const OF_TWO: Record<string, (a: bigint, b: bigint) => bigint | boolean> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => signed(a) / signed(b),
  "%": (a, b) => signed(a) % signed(b),
  // ld leaves shifts to the processor, which takes the count modulo 64.
  "<<": (a, b) => a << (b % 64n),
  ">>": (a, b) => a >> (b % 64n),
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
  "&&": (a, b) => a !== 0n && b !== 0n,
  "||": (a, b) => a !== 0n || b !== 0n,
  MAX: (a, b) => (a > b ? a : b),
  MIN: (a, b) => (a < b ? a : b),
  ALIGN: (a, b) => (b <= 1n ? a : (wrapped(a + b - 1n) / b) * b),
};

/** Undefined for a function that needs a link, such as ALIGN with one operand. */
export function calculate(operator: string, a: bigint, b?: bigint): bigint | undefined {
  const result = b === undefined ? OF_ONE[operator]?.(a) : OF_TWO[operator]?.(a, b);
  return result === undefined ? undefined : wrapped(result);
}
