// An ELF and some variables go in. Out come the ways in which the code reads each.
import type { ElfFile } from "../../../formats/elf/elf-file.js";
import type { Range } from "../../../model/claims.js";
import type { Firmware } from "../../../model/firmware.js";
import { type Image, imageOf, rangeAt } from "../image.js";
import { programOf } from "../program.js";
import type { Reads } from "./access.js";
import { cluesFrom, NO_CLUES } from "./clues.js";
import { Collector } from "./collector.js";
import { readsByRelocation } from "./relocations.js";
import { Search } from "./search.js";

/** ARM-state code of up to this many bytes is a linker's stub. */
const LONGEST_STUB = 16;

/** How the linked code reads each of `variables`, in their order. They are in the ELF's address space. */
export function findReads(
  elf: ElfFile,
  variables: readonly Range[],
  mostSteps?: number,
  firmware?: Firmware,
): Reads[] {
  if (variables.length === 0) return [];
  const image = imageOf(elf);
  const program = programOf(image);
  if (!program)
    return readsByRelocation(image, variables) ?? variables.map(() => doubting(whyUndecoded(image)));

  const search = new Search(program, variables, firmware ? cluesFrom(firmware) : NO_CLUES);
  const objects = variables.map(({ start }) => rangeAt(search.objects.all, start));
  search.run(
    objects.filter((object) => object !== undefined),
    mostSteps,
  );
  const collector = new Collector(search);
  const armState = search.index.undecoded.filter(({ start, end }) => end - start > LONGEST_STUB);
  const byRelocation = armState.length > 0 ? readsByRelocation(image, variables, armState) : undefined;
  return objects.map((object, position) => {
    const reads = object
      ? collector.readsOf(object)
      : doubting("it shares its address with code or with an overlay");
    if (armState.length === 0) return reads;
    const more =
      byRelocation?.[position] ??
      doubting(
        `${armState[0]?.name ?? ""} is ARM-state code, which is not decoded; link with -Wl,--emit-relocs`,
      );
    return {
      ...reads,
      accesses: [...reads.accesses, ...more.accesses],
      doubts: [...reads.doubts, ...more.doubts],
    };
  });
}

function doubting(doubt: string): Reads {
  return { accesses: [], doubts: [doubt], idleHolders: [] };
}

function whyUndecoded(image: Image): string {
  return image.listsStatics()
    ? "only little-endian Thumb and AVR code is decoded; link with -Wl,--emit-relocs"
    : "the ELF is stripped, so code cannot be told from data; give the ELF as it was linked";
}
