// The memory of a running image, by ELF address: what the code has written, over what was there before.
import type { Range } from "../../../model/claims.js";
import { contains } from "../../code/image.js";

/** Bytes that were written in one sweep: copied from `from` on, zeroed, or set to something unknown. */
export interface Fill extends Range {
  from?: number;
  isZero: boolean;
}

/** Up to this length, a fill is written byte by byte. */
const SHORT_FILL = 256;

export class Memory {
  private readonly bytes = new Map<number, number | undefined>();
  private readonly fills: Fill[] = [];

  /** @param initialByte undefined where it is not known, as in hardware registers */
  constructor(private readonly initialByte: (address: number) => number | undefined) {}

  read(address: number, size: number): number | undefined {
    let value = 0;
    for (let at = address + size - 1; at >= address; at--) {
      const byte = this.byteAt(at);
      if (byte === undefined) return undefined;
      value = value * 256 + byte;
    }
    return value;
  }

  write(address: number, size: number, value: number | undefined): void {
    for (let byte = 0; byte < size; byte++)
      this.bytes.set(address + byte, value === undefined ? undefined : (value >>> (8 * byte)) & 0xff);
  }

  fill(fill: Fill): void {
    const { start, end, from, isZero } = fill;
    if (end - start <= Math.max(this.bytes.size, SHORT_FILL)) {
      for (let at = start; at < end; at++)
        this.bytes.set(at, isZero ? 0 : from === undefined ? undefined : this.byteAt(from + at - start));
      return;
    }
    for (const address of this.bytes.keys()) if (contains(fill, address)) this.bytes.delete(address);
    this.fills.push(fill);
  }

  private byteAt(address: number): number | undefined {
    const written = this.bytes.get(address);
    if (written !== undefined || this.bytes.has(address)) return written;
    const fill = this.fills.findLast(({ start, end }) => address >= start && address < end);
    if (!fill) return this.initialByte(address);
    if (fill.isZero) return 0;
    return fill.from === undefined ? undefined : this.initialByte(fill.from + address - fill.start);
  }
}
