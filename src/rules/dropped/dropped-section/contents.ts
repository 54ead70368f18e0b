// What a discarded section held, and where it would have gone.
import { hasFlag, SectionFlag } from "../../../formats/elf/records.js";
import type { Region } from "../../../model/firmware.js";
import { contains } from "../../../model/layout/placement.js";
import type { MapPattern } from "../../../model/link/script-patterns.js";
import { soundsLikeCode, soundsLikeRam, soundsLikeScratch } from "../../../model/section-kinds.js";
import type { Loss } from "./losses.js";

/** What the objects say of the sections; nothing where they are not at hand. */
export function contentsOf({
  firmware,
  sections,
}: Loss): { isCode: boolean; isAllocated: boolean; isWritable: boolean; hasPointers: boolean }[] {
  return sections.flatMap(({ name, file }) => {
    const elf = firmware.objects.get(file)?.elf;
    const section = elf?.section(name);
    if (!elf || !section) return [];
    return {
      isCode: hasFlag(section, SectionFlag.execute),
      isAllocated: hasFlag(section, SectionFlag.alloc),
      isWritable: hasFlag(section, SectionFlag.write),
      hasPointers: elf.relocations(section).length > 0,
    };
  });
}

export function holdsCode(loss: Loss): boolean {
  const contents = contentsOf(loss);
  if (contents.length > 0) return contents.every(({ isCode }) => isCode);
  return (
    soundsLikeCode(loss.name) || loss.sections.every(({ file }) => /\.(?:s|asm)\.o(?:bj)?\)?$/i.test(file))
  );
}

export function regionOf({ firmware }: Loss, { output: { address, name } }: MapPattern): Region | undefined {
  if (address !== undefined) return firmware.regions.find((region) => contains(region, address));
  const named = firmware.script()?.sections.find((section) => section.name === name)?.region;
  return firmware.regions.find((region) => region.name === named);
}

export function goesToRam(loss: Loss, pattern: MapPattern): boolean {
  const region = regionOf(loss, pattern);
  return region ? region.kind === "ram" : soundsLikeRam(loss.name) || soundsLikeScratch(loss.name);
}
