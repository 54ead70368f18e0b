import type { ByteReader } from "../../byte-reader.js";
import type { AddressRange } from "../spans.js";
import { Attribute, Form, Operation } from "./constants.js";
import type { Entry } from "./entry.js";
import type { Unit } from "./unit.js";

const RangeEntry = {
  endOfList: 0,
  baseAddressx: 1,
  startxEndx: 2,
  startxLength: 3,
  offsetPair: 4,
  baseAddress: 5,
  startEnd: 6,
  startLength: 7,
} as const;

/** The address of a variable of static storage, before it is known to be live. */
export function staticAddress(variable: Entry): number | undefined {
  const end = variable.seekBlock(Attribute.location);
  if (end === undefined) return undefined;
  const { unit } = variable;
  const expression = unit.reader;
  const operation = expression.u8();
  if (operation !== Operation.addr && operation !== Operation.addrx) return undefined;
  const operand =
    operation === Operation.addr ? expression.unsigned(unit.header.addressSize) : expression.uleb();
  let offset = 0;
  // Clang merges globals and states an offset. Anything else makes the address a value, or one piece of many.
  while (expression.position < end) {
    if (expression.u8() !== Operation.plusUconst) return undefined;
    offset += expression.uleb();
  }
  return (operation === Operation.addr ? operand : unit.indexedAddress(operand)) + offset;
}

/** The code of a unit, a function or an inlined call, before it is known to be live. */
export function codeRanges(entry: Entry): AddressRange[] {
  if (entry.has(Attribute.ranges)) return listedRanges(entry).filter(([start, end]) => end > start);
  const start = entry.address(Attribute.lowPc);
  if (start === undefined || !entry.has(Attribute.highPc)) return [];
  return [[start, entry.address(Attribute.highPc) ?? start + (entry.number(Attribute.highPc) ?? 0)]];
}

function listedRanges(entry: Entry): AddressRange[] {
  const { unit } = entry;
  const { version, offsetSize } = unit.header;
  const stored = entry.number(Attribute.ranges) ?? 0;
  const base = unit.root.address(Attribute.lowPc) ?? 0;
  if (version < 5) return readPairs(unit.sections.ranges().seek(stored), unit, base);
  const lists = unit.sections.rnglists();
  if (entry.seek(Attribute.ranges) !== Form.rnglistx) return readRangeList(lists.seek(stored), unit, base);
  const table = unit.root.number(Attribute.rnglistsBase) ?? 0;
  const offset = lists.seek(table + stored * offsetSize).unsigned(offsetSize);
  return readRangeList(lists.seek(table + offset), unit, base);
}

function readPairs(reader: ByteReader, unit: Unit, unitBase: number): AddressRange[] {
  const { addressSize } = unit.header;
  const newBaseMarker = 2 ** (8 * addressSize) - 1;
  const ranges: AddressRange[] = [];
  for (let base = unitBase; ;) {
    const start = reader.unsigned(addressSize);
    const end = reader.unsigned(addressSize);
    if (start === 0 && end === 0) return ranges;
    if (start === newBaseMarker) base = end;
    else ranges.push([base + start, base + end]);
  }
}

function readRangeList(reader: ByteReader, unit: Unit, unitBase: number): AddressRange[] {
  const direct = (): number => reader.unsigned(unit.header.addressSize);
  const indexed = (): number => unit.indexedAddress(reader.uleb());
  const withLength = (start: number): AddressRange => [start, start + reader.uleb()];
  const ranges: AddressRange[] = [];
  for (let base = unitBase; ;) {
    const kind = reader.u8();
    if (kind === RangeEntry.endOfList) return ranges;
    if (kind === RangeEntry.offsetPair) ranges.push([base + reader.uleb(), base + reader.uleb()]);
    else if (kind === RangeEntry.baseAddress) base = direct();
    else if (kind === RangeEntry.baseAddressx) base = indexed();
    else if (kind === RangeEntry.startEnd) ranges.push([direct(), direct()]);
    else if (kind === RangeEntry.startxEndx) ranges.push([indexed(), indexed()]);
    else if (kind === RangeEntry.startLength) ranges.push(withLength(direct()));
    else if (kind === RangeEntry.startxLength) ranges.push(withLength(indexed()));
    else reader.fail(`a list of ranges has an entry of the unknown kind ${kind}`);
  }
}
