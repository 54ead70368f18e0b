/** `count` bits of `word`, from bit `lowest` up. */
export function bits(word: number, lowest: number, count: number): number {
  return (word >>> lowest) & ((1 << count) - 1);
}

export function isSet(word: number, bit: number): boolean {
  return ((word >>> bit) & 1) === 1;
}

const POWERS_OF_TWO = Array.from({ length: 33 }, (_, exponent) => 2 ** exponent);

/** `2 ** exponent`, for which the engine would call its maths library. */
export function twoTo(exponent: number): number {
  return POWERS_OF_TWO[exponent] ?? 2 ** exponent;
}

export function isPowerOfTwo(value: number): boolean {
  return value > 0 && (value & (value - 1)) === 0;
}

export function signExtended(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}

/** The position of the lowest set bit. */
export function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

/** The positions of the set bits, lowest first. */
export function setBits(mask: number): number[] {
  const positions: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) positions.push(lowestBit(rest));
  return positions;
}
