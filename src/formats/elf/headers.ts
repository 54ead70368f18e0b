import { InputError } from "../../util/errors.js";
import { LIMITS } from "../../util/limits.js";
import { ByteReader } from "../byte-reader.js";
import { type ElfSection, hasFlag, SectionFlag, SectionType } from "./records.js";

export interface ElfHeaders {
  is64Bit: boolean;
  littleEndian: boolean;
  type: number;
  machine: number;
  flags: number;
  entry: number;
  sections: ElfSection[];
}

interface Segment {
  offset: number;
  address: number;
  loadAddress: number;
  fileSize: number;
  memorySize: number;
}

const LOADABLE_SEGMENT = 1;
export const EXTENDED_INDEX = 0xffff;

export function isElf(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, 4) === "\x7fELF";
}

export function readWord(reader: ByteReader, is64Bit: boolean): number {
  return is64Bit ? reader.u64() : reader.u32();
}

export function readHeaders(bytes: Buffer, path: string): ElfHeaders {
  if (!isElf(bytes)) throw new InputError(`${path} is not an ELF file`);
  const is64Bit = bytes[4] === 2;
  const littleEndian = bytes[5] !== 2;
  const reader = new ByteReader(bytes, littleEndian, path).seek(16);
  const type = reader.u16();
  const machine = reader.u16();
  reader.skip(4);
  const entry = readWord(reader, is64Bit);
  const segmentsOffset = readWord(reader, is64Bit);
  const sectionsOffset = readWord(reader, is64Bit);
  const flags = reader.u32();
  reader.skip(2);
  const segmentTable = { offset: segmentsOffset, stride: reader.u16(), count: reader.u16() };
  const sectionTable = { offset: sectionsOffset, stride: reader.u16(), count: reader.u16() };
  const sections = readSections(reader, is64Bit, sectionTable, reader.u16());
  const segments = readSegments(reader, is64Bit, segmentTable);
  for (const section of sections) section.loadAddress = loadAddressOf(section, segments);
  return { is64Bit, littleEndian, type, machine, flags, entry, sections };
}

interface Table {
  offset: number;
  stride: number;
  count: number;
}

function readSections(reader: ByteReader, is64Bit: boolean, table: Table, namesIndex: number): ElfSection[] {
  if (table.offset === 0) return [];
  if (table.stride < (is64Bit ? 64 : 40)) reader.fail(`its section headers are ${table.stride} bytes long`);
  if (table.offset >= reader.bytes.length) reader.fail("it was cut short before its section headers");
  const nameOffsets: number[] = [];
  const readSection = (index: number): ElfSection => {
    nameOffsets[index] = reader.seek(table.offset + index * table.stride).u32();
    return {
      index,
      name: "",
      type: reader.u32(),
      flags: readWord(reader, is64Bit),
      address: readWord(reader, is64Bit),
      loadAddress: 0,
      offset: readWord(reader, is64Bit),
      size: readWord(reader, is64Bit),
      link: reader.u32(),
      info: reader.u32(),
      alignment: readWord(reader, is64Bit),
    };
  };
  // Values too large for the file header are kept in section 0.
  const first = readSection(0);
  const count = table.count || first.size;
  if (count > LIMITS.elfSections)
    reader.fail(`it claims ${count} sections; the limit is ${LIMITS.elfSections}`);
  const sections = Array.from({ length: count }, (_, index) => readSection(index));
  const names = sections[namesIndex === EXTENDED_INDEX ? first.link : namesIndex];
  if (!names) reader.fail("it has no table of section names");
  const nameReader = new ByteReader(reader.seek(names.offset).take(names.size), true, reader.origin);
  for (const section of sections.slice(1)) section.name = nameReader.textAt(nameOffsets[section.index] ?? 0);
  return sections;
}

function readSegments(reader: ByteReader, is64Bit: boolean, table: Table): Segment[] {
  const segments: Segment[] = [];
  for (let index = 0; index < table.count; index++) {
    if (reader.seek(table.offset + index * table.stride).u32() !== LOADABLE_SEGMENT) continue;
    if (is64Bit) reader.skip(4);
    segments.push({
      offset: readWord(reader, is64Bit),
      address: readWord(reader, is64Bit),
      loadAddress: readWord(reader, is64Bit),
      fileSize: readWord(reader, is64Bit),
      memorySize: readWord(reader, is64Bit),
    });
  }
  return segments;
}

function loadAddressOf(section: ElfSection, segments: readonly Segment[]): number {
  if (!hasFlag(section, SectionFlag.alloc) || section.type === SectionType.nobits) return section.address;
  const within = (start: number, outerStart: number, outerSize: number): boolean =>
    start >= outerStart && start + section.size <= outerStart + outerSize;
  // Overlays share run addresses, so the file offset decides.
  const holders = segments.filter(({ offset, fileSize }) => within(section.offset, offset, fileSize));
  // Keil puts the first values of variables in the code's segment, whatever their run address is.
  const segment =
    holders.find(({ address, memorySize }) => within(section.address, address, memorySize)) ??
    (section.size > 0 ? holders[0] : undefined);
  return segment ? segment.loadAddress + section.offset - segment.offset : section.address;
}
