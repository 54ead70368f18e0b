// Fields that both the quick scan and the decoder need. Names follow the ARMv7-M Architecture Reference Manual.
import { bits, isSet, signExtended } from "../bits.js";
import { type Code, halfwordAt } from "../image.js";

export function isWide(first: number): boolean {
  return first >= 0xe800;
}

/** What a literal load or `adr` at `address` adds its offset to. */
export function literalBase(address: number): number {
  return address + 4 - (address % 4);
}

/** Of `b` and `b<cond>` in 16 bits. */
export function narrowBranchTarget(address: number, word: number): number {
  return address + 4 + 2 * signExtended(word, word >= 0xe000 ? 11 : 8);
}

/** Of `bl`, `b.w` and `b<cond>.w`. */
export function wideBranchTarget(address: number, first: number, second: number): number {
  const [sign, j1, j2] = [bits(first, 10, 1), bits(second, 13, 1), bits(second, 11, 1)];
  const low = bits(second, 0, 11);
  const halfwords =
    (second & 0x5000) === 0
      ? signExtended((sign << 19) | (j2 << 18) | (j1 << 17) | (bits(first, 0, 6) << 11) | low, 20)
      : signExtended(
          (sign << 23) | ((j1 ^ sign ^ 1) << 22) | ((j2 ^ sign ^ 1) << 21) | (bits(first, 0, 10) << 11) | low,
          24,
        );
  return (address + 4 + 2 * halfwords) >>> 0;
}

/** Armv8.1-M's loop instructions and branch hints have the bits of a `blx` to an odd halfword. */
export function isLoopOrHint(first: number, second: number): boolean {
  return (first & 0xf800) === 0xf000 && (second & 0xd001) === 0xc001;
}

export function isWideBranch(first: number, second: number): boolean {
  if ((first & 0xf800) !== 0xf000 || !isSet(second, 15) || isLoopOrHint(first, second)) return false;
  return (second & 0x5000) !== 0 || bits(first, 7, 3) !== 7;
}

/** `i:imm3:imm8` */
export function immediate12(first: number, second: number): number {
  return (bits(first, 10, 1) << 11) | (bits(second, 12, 3) << 8) | bits(second, 0, 8);
}

/** Of `movw` and `movt`. */
export function immediate16(first: number, second: number): number {
  return (bits(first, 0, 4) << 12) | immediate12(first, second);
}

/** ThumbExpandImm */
export function modifiedImmediate(first: number, second: number): number {
  const encoded = immediate12(first, second);
  const byte = encoded & 0xff;
  if (encoded < 0x400) return byte * ([1, 0x10001, 0x1000100, 0x1010101][encoded >> 8] ?? 1);
  const rotation = encoded >> 7;
  return (((byte | 0x80) >>> rotation) | ((byte | 0x80) << (32 - rotation))) >>> 0;
}

/** The length in bytes of a constant that is built a byte at a time. */
export const BYTEWISE_LENGTH = 14;

/** Cortex-M0 code without literal pools builds an address by `movs`, then three times `lsls #8` and `adds`. */
export function bytewiseConstant(code: Code, address: number): number | undefined {
  const first = halfwordAt(code, address);
  if ((first & 0xf800) !== 0x2000) return undefined;
  const register = bits(first, 8, 3);
  let value = first & 0xff;
  for (let at = address + 2; at < address + BYTEWISE_LENGTH; at += 4) {
    const add = halfwordAt(code, at + 2);
    if (halfwordAt(code, at) !== (0x0200 | (register * 9)) || add >> 8 !== (0x30 | register))
      return undefined;
    value = value * 256 + (add & 0xff);
  }
  return value;
}
