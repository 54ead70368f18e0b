// Makes copies of a Thumb function comparable, whatever the alignment of their literal pools.
import { isSet } from "../bits.js";
import { type Code, halfwordAt } from "../image.js";
import { isWide, literalBase } from "./encoding.js";

/** `nop`, the `mov r8, r8` that stands for it on older cores, or `nop.w` before a literal of eight bytes. */
function isPadding(first: number, second: number): boolean {
  return first === 0xbf00 || first === 0x46c0 || (first === 0xf3af && second === 0x8000);
}

/** Where an instruction holds its offset from the program counter: in which halfword, which bits, and in what unit. */
interface LiteralField {
  at: number;
  mask: number;
  unit: number;
}

function literalField(address: number, first: number, second: number): LiteralField | undefined {
  const group = first >> 11;
  if (group === 0b01001 || group === 0b10100) return { at: address, mask: 0xff, unit: 4 };
  if (first === 0xf8df) return { at: address + 2, mask: 0xfff, unit: 1 };
  const isFloatLoad = (first & 0xffbf) === 0xed9f && isSet(second, 11);
  return isFloatLoad || first === 0xe9df ? { at: address + 2, mask: 0xff, unit: 4 } : undefined;
}

/**
 * A function's bytes as they would be at any address. Its literal pool is aligned to four bytes and the function
 * to two, so one copy has padding before the pool where another has none, and their loads have other offsets.
 * This drops the padding, and counts the offsets from the start of the pool.
 * @param bytes those of `code`; they are changed in place
 */
export function withoutAlignment(code: Code, bytes: Buffer): Buffer {
  const last = code.stretches.at(-1);
  const pool = last?.kind === "data" ? last.start : code.end;
  let codeEnd = pool;
  for (const { kind, start, end } of code.stretches) {
    for (let address = start; kind === "code" && address + 2 <= end;) {
      const first = halfwordAt(code, address);
      const second = halfwordAt(code, address + 2);
      const next = address + (isWide(first) ? 4 : 2);
      if (!isPadding(first, second)) codeEnd = Math.min(next, pool);
      const field = next <= end && literalField(address, first, second);
      if (field) {
        const word = halfwordAt(code, field.at);
        const inPool = literalBase(address) + field.unit * (word & field.mask) - pool;
        if (inPool >= 0 && pool + inPool < code.end)
          bytes.writeUInt16LE((word & ~field.mask) | (inPool / field.unit), field.at - code.start);
      }
      address = next;
    }
  }
  return Buffer.concat([bytes.subarray(0, codeEnd - code.start), bytes.subarray(pool - code.start)]);
}
