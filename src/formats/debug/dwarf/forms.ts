import type { ByteReader } from "../../byte-reader.js";
import { Form } from "./constants.js";

/** What the sizes of a unit's or a line table's values depend on. */
export interface Encoding {
  version: number;
  addressSize: number;
  /** 8 in 64-bit DWARF, else 4. */
  offsetSize: number;
}

const LENGTH_OF_64_BIT_DWARF = 0xffffffff;

/** Reads the length that opens a unit or a line table. */
export function readExtent(reader: ByteReader): { end: number; offsetSize: number } {
  const first = reader.u32();
  const offsetSize = first === LENGTH_OF_64_BIT_DWARF ? 8 : 4;
  const length = offsetSize === 8 ? reader.u64() : first;
  return { end: reader.position + length, offsetSize };
}

/** The size of a form's values, where it is always the same. */
export function fixedSize(form: number, encoding: Encoding): number | undefined {
  switch (form) {
    case Form.flagPresent:
    case Form.implicitConst:
      return 0;
    case Form.data1:
    case Form.flag:
    case Form.ref1:
    case Form.strx1:
    case Form.addrx1:
      return 1;
    case Form.data2:
    case Form.ref2:
    case Form.strx2:
    case Form.addrx2:
      return 2;
    case Form.strx3:
    case Form.addrx3:
      return 3;
    case Form.data4:
    case Form.ref4:
    case Form.refSup4:
    case Form.strx4:
    case Form.addrx4:
      return 4;
    case Form.data8:
    case Form.ref8:
    case Form.refSig8:
    case Form.refSup8:
      return 8;
    case Form.data16:
      return 16;
    case Form.addr:
      return encoding.addressSize;
    case Form.refAddr:
      return encoding.version === 2 ? encoding.addressSize : encoding.offsetSize;
    case Form.strp:
    case Form.lineStrp:
    case Form.secOffset:
    case Form.strpSup:
    case Form.gnuRefAlt:
    case Form.gnuStrpAlt:
      return encoding.offsetSize;
    default:
      return undefined;
  }
}

function isUleb(form: number): boolean {
  switch (form) {
    case Form.udata:
    case Form.refUdata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
    case Form.gnuAddrIndex:
    case Form.gnuStrIndex:
      return true;
    default:
      return false;
  }
}

export function isIndexedAddress(form: number): boolean {
  return form === Form.addrx || (form >= Form.addrx1 && form <= Form.addrx4);
}

export function isIndexedString(form: number): boolean {
  return form === Form.strx || (form >= Form.strx1 && form <= Form.strx4);
}

/** Reads the length that opens a block; other forms have none. */
export function readBlockLength(reader: ByteReader, form: number): number | undefined {
  if (form === Form.exprloc || form === Form.block) return reader.uleb();
  if (form === Form.block1) return reader.u8();
  if (form === Form.block2) return reader.u16();
  return form === Form.block4 ? reader.u32() : undefined;
}

/** The number that is stored: a constant, an offset or an index. Blocks and inline strings have none. */
export function readNumber(reader: ByteReader, form: number, encoding: Encoding): number | undefined {
  if (form === Form.flagPresent) return 1;
  const size = fixedSize(form, encoding);
  if (size !== undefined) return size <= 8 ? reader.unsigned(size) : undefined;
  if (form === Form.sdata) return reader.sleb();
  return isUleb(form) ? reader.uleb() : undefined;
}

export function skipValue(reader: ByteReader, declared: number, encoding: Encoding): void {
  const form = declared === Form.indirect ? reader.uleb() : declared;
  if (form === Form.string) {
    while (reader.u8() !== 0);
  } else if (form === Form.sdata || isUleb(form)) {
    reader.uleb();
  } else {
    const size = readBlockLength(reader, form) ?? fixedSize(form, encoding);
    reader.skip(size ?? reader.fail(`it uses the unknown form ${form}`));
  }
}
