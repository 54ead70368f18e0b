/** `count` bits of `word`, from bit `lowest` up. */
export function bits(word: number, lowest: number, count: number): number {
  return (word >>> lowest) & ((1 << count) - 1);
}

export function isSet(word: number, bit: number): boolean {
  return ((word >>> bit) & 1) === 1;
}

export function signExtended(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}

/** The positions of the set bits, lowest first. */
export function setBits(mask: number): number[] {
  const positions: number[] = [];
  for (let bit = 0; bit < 32; bit++) if (isSet(mask, bit)) positions.push(bit);
  return positions;
}
