import type { MapSyntax, MemoryRegion, OutputSection } from "../../../grammars/map/syntax.js";
import type { ElfFile } from "../../formats/elf/elf-file.js";
import { type ElfSection, hasFlag, SectionFlag, SectionType } from "../../formats/elf/records.js";
import { oncePer } from "../../util/lazy.js";
import { inputsOf } from "../map-queries.js";
import { isCodeInput, isMetadataSection, isZeroedInput } from "../section-names.js";

/** Where the linker put an output section. Empty ones are kept: they show where its counters stood. */
export interface Placement {
  name: string;
  address: number;
  /** As ld prints it, also for a section that stores nothing there. */
  loadAddress: number;
  size: number;
  map?: OutputSection;
  elf?: ElfSection;
  /** The RAM that a compressed section takes beyond its stored size. */
  isUnpackedRest?: true;
}

/** The widest alignment gap that is taken to separate two neighbours. */
export const ALIGNMENT_SLACK = 4096;

/** The names of the input sections that give it bytes. */
export const inputNamesOf: (section: Placement) => readonly string[] = oncePer(({ map }: Placement) =>
  (map ? inputsOf(map) : []).filter(({ size }) => size > 0).map(({ name }) => name),
);

export function contains(region: MemoryRegion, address: number): boolean {
  return address >= region.origin && address < region.origin + region.length;
}

export function overlap(a: Placement, b: Placement): boolean {
  return a.address < b.address + b.size && b.address < a.address + a.size;
}

export function followsDirectly(section: Placement, previous: Placement): boolean {
  const gap = section.address - (previous.address + previous.size);
  return gap >= 0 && gap < ALIGNMENT_SLACK;
}

export function hasLoadAddress({ address, loadAddress }: Placement): boolean {
  return address !== loadAddress;
}

/** The pattern for each thread's zeroed variables, which itself takes no room. */
export function isThreadTemplate({ name, map, elf }: Pick<Placement, "name" | "map" | "elf">): boolean {
  if (elf) return elf.type === SectionType.nobits && hasFlag(elf, SectionFlag.tls);
  const first = map && inputsOf(map)[0];
  return /^\.(?:tbss|tcommon)(?:$|\.)/.test(first?.name ?? name);
}

export function holdsZeroedData(section: Placement): boolean {
  // Scripts put the pattern of thread-local variables in flash.
  if (isThreadTemplate(section)) return false;
  if (isZeroedInput(section.name)) return true;
  const isReadOnly = !!section.elf && !hasFlag(section.elf, SectionFlag.write);
  return !isReadOnly && inputNamesOf(section).some(isZeroedInput);
}

export function holdsCode(section: Placement): boolean {
  return section.elf ? hasFlag(section.elf, SectionFlag.execute) : inputNamesOf(section).some(isCodeInput);
}

export function isWritable(section: Placement): boolean {
  if (section.elf) return hasFlag(section.elf, SectionFlag.write);
  return (
    holdsZeroedData(section) ||
    inputNamesOf(section).every((name) => /data(?<!rodata)|noinit|heap|stack/.test(name))
  );
}

export function allocatedSections(elf: ElfFile): ElfSection[] {
  return elf.sections.filter((section) => hasFlag(section, SectionFlag.alloc) && section.size > 0);
}

export function placementsOfElf(elf: ElfFile): Placement[] {
  return allocatedSections(elf).map((section) => {
    const { name, address, loadAddress, size } = section;
    return { name, address, loadAddress, size, elf: section };
  });
}

/** With an ELF, which must be of the same build, only the sections that it allocates and the empty ones. */
export function placementsOfMap(map: MapSyntax, elf: ElfFile | undefined): Placement[] {
  const allocated = new Map(
    elf && allocatedSections(elf).map((section) => [`${section.address} ${section.name}`, section]),
  );
  return map.outputSections.flatMap((section) => {
    const { name, address, size } = section;
    if (address === undefined) return [];
    const twin = size > 0 ? allocated.get(`${address} ${name}`) : undefined;
    if (!twin && (isMetadataSection(name) || (elf && size > 0))) return [];
    return [{ name, address, loadAddress: section.loadAddress ?? address, size, map: section, elf: twin }];
  });
}
