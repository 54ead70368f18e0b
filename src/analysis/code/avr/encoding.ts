// Fields that both the quick scan and the decoder need. Names follow the AVR Instruction Set Manual.
import { bits, signExtended } from "../bits.js";

/** Where the ELF puts address 0 of data space. */
export const DATA_SPACE = 0x800000;

export interface Core {
  /** The 16-register core of the ATtiny10 and its kin. */
  reduced: boolean;
  /** Bytes of a return address. */
  returnSize: number;
  /** Relative jumps wrap around at this many bytes, on chips that have no long ones. */
  wrap: number | undefined;
  /** The number of the `-mmcu` family: 5 for avr5, 103 for avrxmega3. */
  family: number;
}

const REDUCED_FAMILY = 100;
const LONG_RETURN_FAMILIES = [6, 106, 107];
const SHORT_JUMP_FAMILIES = [1, 2, 25, 4];

export function coreOf(elfFlags: number): Core {
  const family = elfFlags & 0x7f;
  return {
    family,
    reduced: family === REDUCED_FAMILY,
    returnSize: LONG_RETURN_FAMILIES.includes(family) ? 3 : 2,
    wrap: SHORT_JUMP_FAMILIES.includes(family) ? 0x2000 : undefined,
  };
}

export function isLongJumpOrCall(word: number): boolean {
  return (word & 0xfe0c) === 0x940c;
}

export function isDirectAccess(word: number): boolean {
  return (word & 0xfc0f) === 0x9000;
}

export function sizeOf(word: number): number {
  return isLongJumpOrCall(word) || isDirectAccess(word) ? 4 : 2;
}

export function longTarget(first: number, second: number): number {
  return 2 * ((bits(first, 4, 5) << 17) | (bits(first, 0, 1) << 16) | second);
}

/** Of `rjmp` and `rcall`. */
export function relativeTarget(address: number, word: number, { wrap }: Core): number {
  const target = address + 2 + 2 * signExtended(word, 12);
  return wrap ? (target + wrap) % wrap : target;
}

export function branchTarget(address: number, word: number): number {
  return address + 2 + 2 * signExtended(word >> 3, 7);
}

/** Rd, of all 32. */
export function destination(word: number): number {
  return bits(word, 4, 5);
}

/** Rr, of all 32. */
export function source(word: number): number {
  return (bits(word, 9, 1) << 4) | bits(word, 0, 4);
}

/** Rd of an instruction with an 8-bit constant. */
export function upperRegister(word: number): number {
  return 16 + bits(word, 4, 4);
}

export function immediate8(word: number): number {
  return (bits(word, 8, 4) << 4) | bits(word, 0, 4);
}

/** Of the reduced core's one-word `lds` and `sts`. */
export function reducedAddress(word: number): number {
  return (bits(word, 8, 1) ? 0x40 : 0x80) | (bits(word, 9, 2) << 4) | bits(word, 0, 4);
}
