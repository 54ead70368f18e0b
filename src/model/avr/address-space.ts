import type { MemoryRegion } from "../../../grammars/map/syntax.js";
import type { AvrChip } from "../../formats/avr-device.js";
import type { MemoryKind, Region } from "../firmware.js";

// The linker lays the AVR's separate memories out in one address space.
export const AVR_RAM_BASE = 0x800000;
const EEPROM_BASE = 0x810000;
const FUSE_BASE = 0x820000;
/** Flash as the data space of an AVR-Dx sees it. */
const MAPPED_FLASH_BASE = 0xa00000;

export function avrMemoryAt(address: number): MemoryKind {
  if (address < AVR_RAM_BASE || address >= MAPPED_FLASH_BASE) return "flash";
  if (address < EEPROM_BASE) return "ram";
  return address < FUSE_BASE ? "eeprom" : "other";
}

/** Where the data space shows the flash: at 0x4000 on the megaAVR 0 series, and in pages of 32 KiB at 0x8000 on the others. */
function isInFlashWindow(address: number, loadAddress: number): boolean {
  const offset = address - AVR_RAM_BASE;
  return offset === 0x4000 + loadAddress || offset === 0x8000 + (loadAddress % 0x8000);
}

/** XC8 links constants at the address where the data space shows them, which looks like an address in RAM. */
export function isMappedFlash(
  { name, address, loadAddress }: { name: string; address: number; loadAddress: number },
  chip: AvrChip | undefined,
  regions: readonly Region[],
): boolean {
  if (name === ".data" || !isInFlashWindow(address, loadAddress)) return false;
  const isInside = (start: number, size: number): boolean => address >= start && address < start + size;
  if (chip) return !isInside(AVR_RAM_BASE + chip.ramStart, chip.ram);
  return hasFamilySizes(regions) || !regions.some(({ origin, length }) => isInside(origin, length));
}

function chipMemories(chip: AvrChip): Partial<Record<MemoryKind, { start: number; size: number }>> {
  return {
    flash: { start: chip.flashStart, size: chip.flash },
    ram: { start: AVR_RAM_BASE + chip.ramStart, size: chip.ram },
    eeprom: { start: EEPROM_BASE, size: chip.eeprom },
  };
}

/** What the default scripts declare, for a build that comes without a map. */
export function regionsOfChip(chip: AvrChip): MemoryRegion[] {
  const { flash, ram, eeprom } = chipMemories(chip);
  return Object.entries({ text: flash, data: ram, eeprom }).flatMap(([name, memory]) =>
    memory ? [{ name, origin: memory.start, length: memory.size, attributes: "" }] : [],
  );
}

/** The family's scripts let `data` run to the end of the 64 KiB data space, which no chip fills. */
function hasFamilySizes(regions: readonly Region[]): boolean {
  return regions.some(({ kind, origin, length }) => kind === "ram" && origin + length >= EEPROM_BASE);
}

/**
 * Cuts the region down to the memory that the chip has, and returns the address where that starts: a family's
 * `data` may begin among the chip's registers.
 */
function fitToChip(region: Region, chip: AvrChip): number {
  const memory = chipMemories(chip)[region.kind];
  if (!memory) return region.origin;
  const end = memory.start + memory.size;
  const isExternalRam = region.kind === "ram" && region.origin >= end;
  if (region.origin + region.length <= end || isExternalRam) return region.origin;
  const start = Math.max(region.origin, memory.start);
  region.length = Math.max(0, end - start);
  region.lengthFrom = "chip";
  return start;
}

/** Gives the regions the chip's sizes, or marks theirs as the family's. Returns where each one's memory starts. */
export function fitRegions(regions: readonly Region[], chip: AvrChip | undefined): Map<Region, number> {
  const memories = regions.filter(({ kind, origin }) => kind !== "other" && origin < MAPPED_FLASH_BASE);
  if (chip) return new Map(memories.map((region) => [region, fitToChip(region, chip)]));
  if (hasFamilySizes(regions)) for (const region of memories) region.lengthFrom = "family";
  return new Map();
}
