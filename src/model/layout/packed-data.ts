// Some linkers store the first values of variables in a packed form, which start-up code unpacks into RAM.
import type { ElfFile } from "../../formats/elf/elf-file.js";
import type { Placement } from "./placement.js";

const TABLE_ENTRY_BYTES = 16;

/** Microchip's and IAR's linkers keep those values in a section of their own, so the variables add nothing to the image. */
export function hasPackedImage(placements: readonly Placement[], elf: ElfFile | undefined): boolean {
  if (placements.some(({ name, size }) => size > 0 && /^\.dinit(?:$|%)/.test(name))) return true;
  return !!elf?.section(".iar.rtmodel");
}

/** Keil's table for start-up code. Each entry is four words: from where, to where, how many bytes, and the routine. */
function unpackedSizes(elf: ElfFile): Map<number, number> {
  const sizes = new Map<number, number>();
  const [base, limit] = ["Base", "Limit"].map((end) =>
    elf.namedSymbols().find(({ name }) => name === `Region$$Table$$${end}`),
  );
  const { section } = base ?? {};
  if (!base || !section || limit?.section !== section || elf.section(".iar.rtmodel")) return sizes;
  const reader = elf.reader(section);
  for (let entry = base.address; entry + TABLE_ENTRY_BYTES <= limit.address; entry += TABLE_ENTRY_BYTES) {
    reader.seek(entry - section.address + 4);
    sizes.set(reader.u32(), reader.u32());
  }
  return sizes;
}

/** Keil's ELF gives a compressed section its stored size. This adds the rest of what it takes in RAM. */
export function withUnpackedRest(placements: readonly Placement[], elf: ElfFile): Placement[] {
  const sizes = unpackedSizes(elf);
  return placements.flatMap((section) => {
    const size = (sizes.get(section.address) ?? 0) - section.size;
    if (size <= 0 || section.loadAddress === section.address) return section;
    const address = section.address + section.size;
    return [
      section,
      {
        name: `${section.name} (unpacked)`,
        address,
        loadAddress: address,
        size,
        elf: section.elf,
        isUnpackedRest: true,
      },
    ];
  });
}
