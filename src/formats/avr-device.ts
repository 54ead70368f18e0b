import type { ElfFile } from "./elf/elf-file.js";

export interface AvrChip {
  name: string;
  flashStart: number;
  flash: number;
  /** In the data address space, without the linker's 0x800000. */
  ramStart: number;
  ram: number;
  eeprom: number;
}

const NOTE_HEADER_BYTES = 16;
const SHORTEST_NOTE = NOTE_HEADER_BYTES + 32;

/** The note that avr-libc's start-up file adds: six words of memory layout, a table of offsets, then strings. */
export function readAvrDevice(elf: ElfFile): AvrChip | undefined {
  const section = elf.section(".note.gnu.avr.deviceinfo");
  if (!section || section.size < SHORTEST_NOTE) return undefined;
  const reader = elf.reader(section).seek(NOTE_HEADER_BYTES);
  const layout = { flashStart: reader.u32(), flash: reader.u32(), ramStart: reader.u32(), ram: reader.u32() };
  reader.skip(4);
  const eeprom = reader.u32();
  const strings = reader.position + reader.u32();
  const name = reader.textAt(strings + reader.u32());
  // For a chip without RAM, the note holds a negative size.
  if (layout.ram >= 2 ** 31) layout.ram = 0;
  return layout.flash > 0 ? { name, ...layout, eeprom } : undefined;
}
