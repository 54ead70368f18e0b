import { LIMITS } from "../../../util/limits.js";
import type { ByteReader } from "../../byte-reader.js";
import { Attribute, Form } from "./constants.js";
import { type Encoding, fixedSize, skipValue } from "./forms.js";

/** The attributes of an abbreviation. The lists run in parallel. */
interface Layout {
  attributes: number[];
  forms: number[];
  /** The values of `implicit_const` attributes, which entries do not store. */
  constants: number[];
  /** From the entry's first attribute, for as long as the sizes before are fixed. */
  offsets: number[];
}

/** What entries of one shape share. Most are only ever passed over, so their layout is decoded on demand. */
export class Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly isDeclaration: boolean = false;
  /** Of all the attributes, unless it varies. */
  private readonly size: number | undefined = 0;
  private readonly layoutPosition: number;
  private decoded: Layout | undefined;

  constructor(
    private readonly table: ByteReader,
    private readonly encoding: Encoding,
  ) {
    this.tag = table.uleb();
    this.hasChildren = table.u8() !== 0;
    this.layoutPosition = table.position;
    for (let count = 0; ; count++) {
      const attribute = table.uleb();
      const form = table.uleb();
      if (form === 0) break;
      if (count === LIMITS.debugAttributes) table.fail(`an entry has more than ${count} attributes`);
      if (form === Form.implicitConst) table.uleb();
      if (attribute === Attribute.declaration) this.isDeclaration = true;
      const size = fixedSize(form, encoding);
      this.size = size === undefined || this.size === undefined ? undefined : this.size + size;
    }
  }

  get layout(): Layout {
    return (this.decoded ??= this.decodeLayout());
  }

  /** Moves from an entry's first attribute to the one at `index`. */
  skipTo(reader: ByteReader, index: number): void {
    const { forms, offsets } = this.layout;
    const known = Math.min(index, offsets.length - 1);
    reader.skip(offsets[known] ?? 0);
    for (let next = known; next < index; next++) skipValue(reader, forms[next] ?? 0, this.encoding);
  }

  skipAll(reader: ByteReader): void {
    if (this.size === undefined) this.skipTo(reader, this.layout.forms.length);
    else reader.skip(this.size);
  }

  private decodeLayout(): Layout {
    const layout: Layout = { attributes: [], forms: [], constants: [], offsets: [0] };
    const table = this.table.seek(this.layoutPosition);
    for (;;) {
      const attribute = table.uleb();
      const form = table.uleb();
      if (form === 0) return layout;
      const offset = layout.offsets[layout.forms.length];
      const size = fixedSize(form, this.encoding);
      if (offset !== undefined && size !== undefined) layout.offsets.push(offset + size);
      layout.attributes.push(attribute);
      layout.forms.push(form);
      layout.constants.push(form === Form.implicitConst ? table.sleb() : 0);
    }
  }
}

/** Where the attributes that start at `position` end. A report passes over nearly all, so this reads raw bytes. */
function endOfAttributes(bytes: Uint8Array, position: number): number {
  while (position < bytes.length) {
    while ((bytes[position++] ?? 0) >= 0x80);
    const form = bytes[position];
    while ((bytes[position++] ?? 0) >= 0x80);
    if (form === 0) break;
    if (form === Form.implicitConst) while ((bytes[position++] ?? 0) >= 0x80);
  }
  return position;
}

/** It is read only as far as the codes that are asked for. */
export class AbbreviationTable {
  private readonly decoded: (Abbreviation | undefined)[] = [];
  private readonly positions: (number | undefined)[] = [];

  /** @param unread where the table starts */
  constructor(
    private readonly reader: ByteReader,
    private unread: number,
    private readonly encoding: Encoding,
  ) {}

  at(code: number): Abbreviation | undefined {
    return this.decoded[code] ?? this.decode(code);
  }

  private decode(wanted: number): Abbreviation | undefined {
    const { reader, positions } = this;
    while (positions[wanted] === undefined) {
      const code = reader.seek(this.unread).remaining > 0 ? reader.uleb() : 0;
      if (code === 0) return undefined;
      positions[code] = reader.position;
      // The tag, and then a byte that tells whether it has children.
      reader.uleb();
      this.unread = endOfAttributes(reader.bytes, reader.position + 1);
    }
    return (this.decoded[wanted] = new Abbreviation(reader.seek(positions[wanted]), this.encoding));
  }
}
