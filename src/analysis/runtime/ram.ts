// A build in; the memory that its code finds at reset, or once start-up has done its work, out.
import { AVR_RAM_BASE } from "../../model/avr/address-space.js";
import type { Range } from "../../model/claims.js";
import type { Firmware, Section } from "../../model/firmware.js";
import type { Image } from "../code/image.js";
import type { Program } from "../code/program.js";
import { Memory } from "./trace/memory.js";

const STACK_SIZE = 0x2000;

export function rangeOf({ address, size }: { address: number; size: number }): Range {
  return { start: address, end: address + size };
}

export function loadRangeOf({ loadAddress, size }: Section): Range {
  return { start: loadAddress, end: loadAddress + size };
}

export function overlapOf(a: Range, b: Range): number {
  return Math.max(0, Math.min(a.end, b.end) - Math.max(a.start, b.start));
}

/** A stack for a run. Without `top`, it lies where no chip has variables. */
export function spareStackOf({ isa }: Program, top?: number): { top: number; range: Range } {
  const [pointer, base] = isa.pointerSize === 2 ? [0xfff0, AVR_RAM_BASE] : [top ?? 0xdfff0000, 0];
  return { top: pointer, range: { start: base + pointer - STACK_SIZE, end: base + pointer } };
}

/** The regions and sections that are RAM. */
export function ramRangesOf({ regions, sections }: Firmware): Range[] {
  return [
    ...regions.flatMap(({ kind, origin, length }) =>
      kind === "ram" ? { start: origin, end: origin + length } : [],
    ),
    ...sections.filter(({ memory, region }) => memory === "ram" && !region).map(rangeOf),
  ];
}

function memoryOf(image: Image, places: readonly (Range & { section: Section })[]): Memory {
  return new Memory((address) => {
    const place = places.find(({ start, end }) => address >= start && address < end);
    if (!place?.section.elf) return undefined;
    return place.section.stored ? image.contents(place.section.elf)[address - place.start] : 0;
  });
}

/** Each stored section is at its load address. */
export function memoryAtReset({ sections }: Firmware, image: Image): Memory {
  const stored = sections.filter((section) => section.stored);
  const inFlash = stored.filter(({ memory }) => memory !== "ram");
  return memoryOf(image, [
    ...stored.map((section) => ({ ...loadRangeOf(section), section })),
    ...inFlash.map((section) => ({ ...rangeOf(section), section })),
  ]);
}

/** Each section is at its run address, and the others in RAM are zero. */
export function memoryAfterStartUp({ sections }: Firmware, image: Image): Memory {
  const filled = sections.filter(({ stored, memory }) => stored || memory === "ram");
  return memoryOf(
    image,
    filled.map((section) => ({ ...rangeOf(section), section })),
  );
}
