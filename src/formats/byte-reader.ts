import { InputError } from "../util/errors.js";

const LEB_SCALE_LIMIT = 2 ** 133;

/** A cursor over bytes. Reading past the end is an InputError that names `origin`. */
export class ByteReader {
  private readonly view: DataView;
  position = 0;

  /** @param origin the file and part, such as `app.elf: .debug_info` */
  constructor(
    readonly bytes: Buffer,
    readonly littleEndian: boolean,
    readonly origin: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  fail(cause: string): never {
    throw new InputError(`${this.origin} is damaged: ${cause}`);
  }

  private failShortOf(count: number): never {
    this.fail(`it needs ${count} bytes at offset ${this.position}, but ends at ${this.bytes.length}`);
  }

  seek(position: number): this {
    this.position = position;
    if (!(position >= 0 && position <= this.bytes.length)) this.failShortOf(0);
    return this;
  }

  /** Moves on and returns the position before. */
  skip(count: number): number {
    const start = this.position;
    if (!(count >= 0 && start >= 0 && start + count <= this.bytes.length)) this.failShortOf(count);
    this.position = start + count;
    return start;
  }

  u8(): number {
    const byte = this.bytes[this.position];
    if (byte === undefined) this.failShortOf(1);
    this.position++;
    return byte;
  }

  u16(): number {
    return this.view.getUint16(this.skip(2), this.littleEndian);
  }

  u32(): number {
    return this.view.getUint32(this.skip(4), this.littleEndian);
  }

  i32(): number {
    return this.view.getInt32(this.skip(4), this.littleEndian);
  }

  /** Rounded above 2^53, which no firmware address reaches. */
  u64(): number {
    return Number(this.view.getBigUint64(this.skip(8), this.littleEndian));
  }

  i64(): number {
    return Number(this.view.getBigInt64(this.skip(8), this.littleEndian));
  }

  unsigned(size: number): number {
    if (size === 4) return this.u32();
    if (size === 8) return this.u64();
    if (size < 1 || size > 4) this.fail(`it has a number of ${size} bytes`);
    const start = this.skip(size);
    return this.littleEndian ? this.bytes.readUIntLE(start, size) : this.bytes.readUIntBE(start, size);
  }

  /** Unsigned LEB128: seven bits a byte, the lowest first. */
  uleb(): number {
    let byte = this.bytes[this.position] ?? this.failShortOf(1);
    this.position++;
    if (byte < 0x80) return byte;
    let value = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
      if (scale > LEB_SCALE_LIMIT) this.fail(`the number before offset ${this.position} has no end`);
      byte = this.u8();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  sleb(): number {
    const start = this.position;
    const value = this.uleb();
    const digits = this.position - start;
    if (((this.bytes[this.position - 1] ?? 0) & 0x40) === 0) return value;
    // Summing the complement keeps a small negative number exact, however long its encoding.
    let complement = 0;
    for (let digit = digits - 1; digit >= 0; digit--) {
      complement = complement * 0x80 + (~(this.bytes[start + digit] ?? 0) & 0x7f);
    }
    return -complement - 1;
  }

  /** A cursor of its own over the same bytes. */
  fork(position: number, end = this.bytes.length): ByteReader {
    if (end > this.bytes.length) this.fail(`it needs ${end} bytes, but ends at ${this.bytes.length}`);
    return new ByteReader(this.bytes.subarray(0, end), this.littleEndian, this.origin).seek(position);
  }

  take(count: number): Buffer {
    return this.bytes.subarray(this.skip(count), this.position);
  }

  /** A NUL-terminated string. */
  text(): string {
    // Buffer's own method takes longer to check its arguments than to pass over a name.
    const end = Uint8Array.prototype.indexOf.call(this.bytes, 0, this.position);
    if (end < 0) this.fail(`the string at offset ${this.position} has no end`);
    return this.bytes.toString("utf8", this.skip(end + 1 - this.position), end);
  }

  textAt(position: number): string {
    return this.seek(position).text();
  }
}
