// Thumb code goes in. Out come its calls, jumps and constants.
import type { Range } from "../../../model/claims.js";
import { bits, isSet } from "../bits.js";
import { type Code, contains, halfwordAt, wordAt } from "../image.js";
import { type Field, fieldsOf, type Mention, type Scan } from "../mention.js";
import {
  BYTEWISE_LENGTH,
  bytewiseConstant,
  immediate12,
  immediate16,
  isWide,
  isWideBranch,
  literalBase,
  modifiedImmediate,
  narrowBranchTarget,
  wideBranchTarget,
} from "./encoding.js";

const LOW_BYTE = fieldsOf(0xff);
const NARROW_JUMP = fieldsOf(0x7ff);
const WIDE_BRANCH = fieldsOf(0x043f, 0x2fff);
const WIDE_JUMP = fieldsOf(0x07ff, 0x2fff);
const WIDE_ADDRESS = fieldsOf(0x04a0, 0x70ff);
const HALF = fieldsOf(0x040f, 0x70ff);
const LITERAL = fieldsOf(0xffff, 0xffff);
const BYTEWISE = Array.from({ length: (BYTEWISE_LENGTH + 2) / 4 }, (_, step) => ({
  offset: 4 * step,
  mask: 0xff,
}));

/** One pass over Thumb code that looks only at the instructions which can name an address. */
class Scanner {
  readonly mentions: Mention[] = [];
  readonly numbers: number[] = [];
  /** By register, the last constant that a `movt` may complete. Only a `movw` has an address: the linker fills no other. */
  private readonly lowHalves: ({ value: number; address?: number } | undefined)[] = [];
  /** Where no mapping symbol marks the literal pools, the loads show them. */
  private readonly literals = new Set<number>();

  constructor(private readonly code: Code) {}

  instructions({ start, end }: Range): void {
    for (let address = start; address + 2 <= end; address += 2) {
      const first = halfwordAt(this.code, address);
      if (address % 4 === 0 && this.literals.has(address)) address += 2;
      else if (isWide(first)) {
        this.wide(address, first, halfwordAt(this.code, address + 2));
        address += 2;
      } else this.narrow(address, first);
    }
  }

  /** A switch's table of absolute addresses. */
  table({ start, end }: Range): void {
    for (let address = Math.ceil(start / 4) * 4; address + 4 <= end; address += 4) {
      const value = wordAt(this.code, address);
      if (value % 2 === 1 && contains(this.code, value)) this.literal(address);
    }
  }

  private narrow(address: number, word: number): void {
    const group = word >> 11;
    if (group === 0b01001) this.literal(literalBase(address) + 4 * (word & 0xff));
    else if (group === 0b10100)
      this.outward("address", literalBase(address) + 4 * (word & 0xff), address, LOW_BYTE);
    else if (group === 0b11100 || (word >= 0xd000 && word < 0xde00)) {
      const target = narrowBranchTarget(address, word);
      this.outward("jump", target, address, group === 0b11100 ? NARROW_JUMP : LOW_BYTE);
    } else if (group === 0b00100) {
      const value = bytewiseConstant(this.code, address);
      if (value === undefined) {
        this.lowHalves[bits(word, 8, 3)] = { value: word & 0xff };
        this.shiftedByte(address, word);
        return;
      }
      this.constant(value, address, BYTEWISE);
    }
  }

  /** `movs` and `lsls`, with at most one instruction between them. */
  private shiftedByte(address: number, move: number): void {
    for (let at = address + 2; at <= address + 4; at += 2) {
      const shift = halfwordAt(this.code, at);
      if (shift >> 11 === 0 && bits(shift, 3, 3) === bits(move, 8, 3))
        this.numbers.push(((move & 0xff) << bits(shift, 6, 5)) >>> 0);
    }
  }

  private wide(address: number, first: number, second: number): void {
    if ((first & 0xff7f) === 0xf85f) {
      this.literal(literalBase(address) + (isSet(first, 7) ? 1 : -1) * (second & 0xfff));
    } else if (isWideBranch(first, second)) {
      const fields = (second & 0x5000) === 0 ? WIDE_BRANCH : WIDE_JUMP;
      this.outward(
        isSet(second, 14) ? "call" : "jump",
        wideBranchTarget(address, first, second),
        address,
        fields,
      );
    } else if (!isSet(second, 15)) this.immediate(address, first, second);
  }

  private immediate(address: number, first: number, second: number): void {
    const register = bits(second, 8, 4);
    const opcode = first & 0xfbf0;
    if (opcode === 0xf240) {
      this.lowHalves[register] = { value: immediate16(first, second), address };
      this.numbers.push(immediate16(first, second));
    } else if (opcode === 0xf2c0) {
      const low = this.lowHalves[register];
      if (!low) return;
      const value = immediate16(first, second) * 0x10000 + low.value;
      const site = low.address ?? address;
      const top = HALF.map(({ offset, mask }) => ({ offset: address - site + offset, mask }));
      this.constant(value, site, low.address === undefined ? [] : [...HALF, ...top]);
    } else if ((first & 0xfbff) === 0xf20f || (first & 0xfbff) === 0xf2af) {
      const offset = (opcode === 0xf200 ? 1 : -1) * immediate12(first, second);
      this.outward("address", literalBase(address) + offset, address, WIDE_ADDRESS);
    } else if ((first & 0xfbef) === 0xf04f) {
      const value = modifiedImmediate(first, second);
      // No relocation fits `mov.w`, so there is nothing to mask: the source gave the address as a number.
      if (value > 0xffff) this.constant(value, address, []);
      else this.lowHalves[register] = { value };
      this.numbers.push(value);
    } else if ((first & 0xfbe0) === 0xf100) this.numbers.push(modifiedImmediate(first, second)); // add.w
  }

  private literal(address: number): void {
    if (this.literals.has(address)) return;
    this.literals.add(address);
    this.constant(wordAt(this.code, address), address, LITERAL);
  }

  private constant(value: number, site: number, fields: readonly Field[]): void {
    this.mentions.push({ kind: "constant", value, site, fields });
  }

  private outward(kind: Mention["kind"], value: number, site: number, fields: readonly Field[]): void {
    if (!contains(this.code, value)) this.mentions.push({ kind, value, site, fields });
  }
}

export function scanThumb(code: Code): Scan {
  const scanner = new Scanner(code);
  for (const stretch of code.stretches) {
    if (stretch.kind === "code") scanner.instructions(stretch);
    else if (stretch.kind === "data") scanner.table(stretch);
  }
  return { mentions: scanner.mentions, numbers: scanner.numbers };
}
