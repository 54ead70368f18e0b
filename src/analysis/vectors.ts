// The vector tables of a linked Cortex-M or AVR image, found by what they hold rather than by their names.
import {
  type ElfSection,
  type ElfSymbol,
  hasFlag,
  isMappingSymbol,
  Machine,
  SectionFlag,
} from "../formats/elf/records.js";
import type { Firmware } from "../model/firmware.js";
import { soundsLikeVectorTable } from "../model/section-kinds.js";
import { appendTo } from "../util/collections.js";
import { oncePer } from "../util/lazy.js";
import { coreOf, isLongJumpOrCall, longTarget, relativeTarget } from "./code/avr/encoding.js";
import { type Image, imageOf } from "./code/image.js";

export interface VectorTable {
  address: number;
  /** In bytes. Where no symbol gives a size, the table ends with its last handler. */
  size: number;
  section: ElfSection;
  /** The symbol at its start, or else its section's name. */
  name: string;
  /** The first word of a Cortex-M table. An AVR table has none. */
  initialStackPointer?: number;
  /** Reset comes first. Slots without a handler are listed too. */
  slots: VectorSlot[];
}

export interface VectorSlot {
  /** Cortex-M: the exception number, so reset is 1 and IRQ 0 is 16. AVR: the N of `__vector_N`, so reset is 0. */
  number: number;
  address: number;
  /** Cortex-M: the word as it is stored, with its Thumb bit. AVR: the address that the slot jumps to. */
  value: number;
  /** Where the handler's code starts. Absent if the slot is empty or reserved, or points to no code of this image. */
  handler?: number;
  /** Every symbol at `handler`, strong ones before weak ones. */
  names: string[];
}

export const FIRST_IRQ = 16;
const MOST_SLOTS = 512;
/** Vendors keep checksums and pointers to data in these. Armv8-M uses slot 7 for SecureFault. */
const RESERVED_SLOTS = [8, 9, 10, 13];
/** The least that VTOR needs. */
const TABLE_ALIGNMENT = 128;
const LONGEST_HEADER = 0x4000;
const RETI = 0x9518;

/** The table that the chip starts from comes first. Empty without an ELF, and for other processors. */
export const vectorTables: (firmware: Firmware) => readonly VectorTable[] = oncePer(({ elf }: Firmware) => {
  if (elf?.header.machine === Machine.avr) return avrTable(imageOf(elf));
  return elf?.header.machine === Machine.arm && elf.header.littleEndian ? cortexTables(imageOf(elf)) : [];
});

const symbolsByAddress = oncePer(({ elf }: Image) => {
  const symbols = new Map<number, ElfSymbol[]>();
  for (const symbol of elf.namedSymbols()) {
    const isPlaced = symbol.section !== undefined && hasFlag(symbol.section, SectionFlag.alloc);
    if (isPlaced && symbol.type !== "section" && !isMappingSymbol(symbol))
      appendTo(symbols, symbol.address, symbol);
  }
  return symbols;
});

function rankOf({ type, binding }: ElfSymbol): number {
  return (type === "none" ? 2 : 0) + Number(binding === "weak");
}

/** Hundreds of slots may lead to a default handler that has as many names. */
const bestFirst = oncePer((symbols: ElfSymbol[]) => symbols.toSorted((a, b) => rankOf(a) - rankOf(b)));

function symbolsAt(image: Image, address: number): readonly ElfSymbol[] {
  const symbols = symbolsByAddress(image).get(address);
  return symbols ? bestFirst(symbols) : [];
}

function slot(image: Image, number: number, address: number, value: number, handler?: number): VectorSlot {
  const names = handler === undefined ? [] : symbolsAt(image, handler).map(({ name }) => name);
  return { number, address, value, handler, names };
}

/** The code that a word points to. A label of assembly code counts even without its Thumb bit. */
function handlerOf(image: Image, word: number): number | undefined {
  const address = word - (word % 2);
  const section = word === 0 ? undefined : image.sectionAt(address);
  if (!section) return undefined;
  const symbols = symbolsAt(image, address);
  if (symbols.some(({ type }) => type === "function")) return address;
  if (!hasFlag(section, SectionFlag.execute)) return undefined;
  if (!image.isMapped(section)) return word % 2 === 1 ? address : undefined;
  const isCode = image.code(section, { start: address, end: address + 2 }).stretches[0]?.kind === "code";
  return isCode && symbols.length > 0 ? address : undefined;
}

function cortexTables(image: Image): VectorTable[] {
  const stored = image.sections.filter((section) => image.contents(section).length >= 8);
  const first = Math.min(...stored.map(({ loadAddress }) => loadAddress));
  const labelled: number[] = [];
  symbolsByAddress(image).forEach((symbols, address) => {
    if (symbols[0]?.type !== "function") labelled.push(address);
  });
  const tables: VectorTable[] = [];
  let end = 0;
  for (const address of [...labelled, ...stored.flatMap(alignedStarts)].sort((a, b) => a - b)) {
    const section = address % 4 === 0 && address >= end ? image.sectionAt(address) : undefined;
    if (!section) continue;
    const isFirstInImage = section.loadAddress + address - section.address === first;
    if (!startsTable(image, section, address, isFirstInImage)) continue;
    const table = cortexTable(image, section, address);
    tables.push(table);
    end = address + table.size;
  }
  const isBoot = ({ slots }: VectorTable): number => Number(slots[0]?.handler === entryOf(image));
  return tables.sort((a, b) => isBoot(b) - isBoot(a) || a.section.loadAddress - b.section.loadAddress);
}

function entryOf({ elf }: Image): number {
  return elf.header.entry - (elf.header.entry % 2);
}

/** Where a table without a symbol may be: at the start of a section, or after a header. */
function alignedStarts({ address, size }: ElfSection): number[] {
  const starts = [address];
  const end = address + Math.min(size, LONGEST_HEADER);
  for (let at = address - (address % TABLE_ALIGNMENT) + TABLE_ALIGNMENT; at < end; at += TABLE_ALIGNMENT)
    starts.push(at);
  return starts;
}

function tableName(image: Image, section: ElfSection, address: number): string {
  const symbols = symbolsAt(image, address);
  const symbol = symbols.find(({ type, name }) => type === "object" || soundsLikeVectorTable(name));
  return symbol?.name ?? section.name;
}

/** A stack pointer and a reset handler could be any struct, so the place or the other slots must agree. */
function startsTable(image: Image, section: ElfSection, address: number, isFirstInImage: boolean): boolean {
  const word = (number: number): number | undefined => image.numberAt(address + 4 * number, 4);
  const handler = (number: number): number | undefined => handlerOf(image, word(number) ?? 0);
  const reset = handler(1);
  const stackPointer = word(0) ?? 0;
  if (reset === undefined || (stackPointer % 2 === 1 && handler(0) !== undefined)) return false;
  if (isFirstInImage) return true;
  const startsSection = address === section.address;
  const symbols = symbolsAt(image, address);
  const isNamed =
    (startsSection && soundsLikeVectorTable(section.name)) ||
    symbols.some(({ name }) => soundsLikeVectorTable(name));
  const hasFaultHandlers = handler(2) !== undefined && handler(3) !== undefined;
  if (reset === entryOf(image)) return startsSection || isNamed || hasFaultHandlers;
  if (stackPointer === 0) return false;
  const hasGaps = RESERVED_SLOTS.every((number) => word(number) === 0) && handler(15) !== undefined;
  return isNamed ? startsSection || hasFaultHandlers : hasFaultHandlers && hasGaps && stackPointer % 4 === 0;
}

function cortexTable(image: Image, section: ElfSection, address: number): VectorTable {
  const limit = Math.min(section.address + section.size, address + 4 * MOST_SLOTS);
  const slots: VectorSlot[] = [];
  const sizeAt = (at: number): number => symbolsAt(image, at).find(({ size }) => size > 0)?.size ?? 0;
  let declaredEnd = address + sizeAt(address);
  let count = 0;
  for (let at = address + 4, number = 1; at + 4 <= limit; at += 4, number++) {
    const value = image.numberAt(at, 4) ?? 0;
    const handler = RESERVED_SLOTS.includes(number) ? undefined : handlerOf(image, value);
    if (at >= declaredEnd) {
      if (!continuesTable(image, section, at, number)) break;
      const isEmpty = value === 0 || value === 0xffffffff || number < FIRST_IRQ;
      if (handler === undefined && !isEmpty && hasFlag(section, SectionFlag.execute)) break;
      if (handler !== undefined) declaredEnd = at + sizeAt(at);
    }
    slots.push(slot(image, number, at, value, handler));
    if (handler !== undefined || at < declaredEnd) count = number;
  }
  return {
    address,
    size: 4 * (count + 1),
    section,
    name: tableName(image, section, address),
    initialStackPointer: image.numberAt(address, 4),
    slots: slots.slice(0, count),
  };
}

/** A table may be made of parts: the stack pointer, the core's exceptions, then the chip's interrupts. */
function continuesTable(image: Image, section: ElfSection, address: number, number: number): boolean {
  const symbols = symbolsAt(image, address).filter((symbol) => symbol.section === section);
  if (handlerOf(image, address) !== undefined) return false;
  const objects = symbols.filter(({ type }) => type === "object");
  if (objects.length === 0 || number <= 2) return true;
  const soundsLikePart = objects.some(({ name }) => /vec|irq|isr|interrupt|exception/i.test(name));
  return number <= FIRST_IRQ && (soundsLikePart || !hasFlag(section, SectionFlag.execute));
}

/** A run of jumps to symbols at the start of the code. Trampolines and the tables of switches may follow it. */
function avrTable(image: Image): VectorTable[] {
  const code = image.sections.filter((section) => hasFlag(section, SectionFlag.execute));
  const section = code.find(({ name }) => name === ".vectors") ?? code.find(({ name }) => name === ".text");
  if (!section) return [];
  const { address } = section;
  const core = coreOf(image.elf.header.flags);
  const word = (at: number): number => image.numberAt(at, 2) ?? 0;
  // The linker's relaxation turns a `jmp` into `rjmp` and `nop`.
  const step = isLongJumpOrCall(word(address)) || word(address + 2) === 0 ? 4 : 2;
  const hasSymbols = symbolsByAddress(image).size > 0;
  const slots: VectorSlot[] = [];
  for (let at = address; at === address || symbolsAt(image, at).length === 0; at += step) {
    let target: number;
    if ((word(at) & 0xfe0e) === 0x940c) target = longTarget(word(at), word(at + 2));
    else if (word(at) >> 12 === 0xc) target = relativeTarget(at, word(at), core);
    else if (word(at) === RETI && at > address) target = at;
    else break;
    const isHandler = target !== at && image.sectionAt(target) !== undefined;
    if (isHandler && hasSymbols && at > address && symbolsAt(image, target).length === 0) break;
    slots.push(slot(image, slots.length, at, target, isHandler ? target : undefined));
  }
  const name = tableName(image, section, address);
  return slots.length > 0 ? [{ address, size: step * slots.length, section, name, slots }] : [];
}
