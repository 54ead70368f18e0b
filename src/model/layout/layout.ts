import type { MapSyntax, MemoryRegion } from "../../../grammars/map/syntax.js";
import type { ElfFile } from "../../formats/elf/elf-file.js";
import type { LinkerScript } from "../../formats/script/linker-script.js";
import { avrMemoryAt } from "../avr/address-space.js";
import type { MemoryKind, Region, Section, Target } from "../firmware.js";
import { inputsOf, isOrphan } from "../map-queries.js";
import { keepAllocated } from "./allocation.js";
import { kindOfLoneSection, kindOfRegion } from "./memory-kinds.js";
import {
  contains,
  hasLoadAddress,
  isThreadTemplate,
  type Placement,
  placementsOfElf,
  placementsOfMap,
} from "./placement.js";
import { RegionCounters } from "./region-counters.js";
import { scriptSectionFor } from "./script-section.js";
import { storageOf } from "./storage.js";

export interface LayoutInputs {
  map: MapSyntax | undefined;
  elf: ElfFile | undefined;
  script: LinkerScript | undefined;
  declaredRegions: readonly MemoryRegion[];
  target: Target;
}

export interface Layout {
  /** With `used` set. */
  regions: Region[];
  /** Without their pieces. */
  sections: Section[];
  /** The map's sections that were taken not to be allocated. */
  unallocated: string[];
}

/** ld keeps an empty section that has inputs and an assignment, and counts the padding before it. */
function movesCounterThoughEmpty({ map, address }: Placement): boolean {
  if (!map || inputsOf(map).length === 0) return false;
  return map.statements.some((statement) => statement.kind === "assignment" && statement.value === address);
}

/** `--section-start` on a section that the script does not name puts it in no region, as far as ld counts. */
function isPlacedByOption({ map: section, name }: Placement, map: MapSyntax | undefined): boolean {
  return !!section && isOrphan(section) && !!map?.fixedAddresses.some((fixed) => fixed.section === name);
}

function emptyRegion({ name, origin, length, attributes }: MemoryRegion, kind: MemoryKind): Region {
  const usage = { used: 0, occupied: 0, reserved: 0, free: length };
  return { name, origin, length, linkerLength: length, lengthFrom: "linker", attributes, kind, ...usage };
}

export function layOut({ map, elf, script, declaredRegions, target }: LayoutInputs): Layout {
  const candidates = map ? placementsOfMap(map, elf) : elf ? placementsOfElf(elf) : [];
  const placements = map && !elf ? keepAllocated(candidates, map, script) : candidates;
  const regions = declaredRegions.map((region) =>
    emptyRegion(region, kindOfRegion(region, placements, target)),
  );
  const counters = new RegionCounters(regions);
  const isAvr = target.architecture === "avr";
  // Microchip's ld packs the first values of all variables into this section.
  const hasPackedImage = placements.some(({ name, size }) => size > 0 && /^\.dinit(?:$|%)/.test(name));

  const regionOf = (address: number, declaredName: string | undefined): Region | undefined =>
    regions.find(({ name, origin }) => name === declaredName && address >= origin) ??
    counters.regionFor(address);
  const memoryOf = (
    section: Placement,
    region = regions.find((each) => contains(each, section.address)),
  ): MemoryKind => (region && !isAvr ? region.kind : kindOfLoneSection(section, placements, target));

  const place = (placement: Placement): Section => {
    const { name, address, size } = placement;
    const declared = scriptSectionFor(script, name);
    const { stored, assumed } = storageOf(placement, { placements, memoryOf, map, script });
    const isCopied = stored && hasLoadAddress(placement);
    const loadAddress = isCopied ? placement.loadAddress : address;
    // Newer AVRs see their flash a second time, in the data space.
    const isMappedFlash = isAvr && isCopied && avrMemoryAt(address) === "flash";
    const region = isMappedFlash && address < 2 ** 16 ? undefined : regionOf(address, declared?.region);
    const memory = memoryOf(placement, region);
    const loadRegion = isCopied ? regionOf(loadAddress, declared?.loadRegion) : undefined;
    const holder = !isCopied ? memory : isAvr ? avrMemoryAt(loadAddress) : (loadRegion?.kind ?? "flash");
    // An image that is loaded straight into RAM still has to be kept somewhere.
    const loadMemory = !stored ? undefined : holder === "ram" && !hasPackedImage ? "flash" : holder;
    const sources = { map: placement.map, elf: placement.elf };
    return {
      name,
      address,
      loadAddress,
      size,
      stored,
      assumed,
      memory,
      loadMemory,
      region,
      loadRegion,
      pieces: [],
      ...sources,
    };
  };

  const sections: Section[] = [];
  for (const placement of placements) {
    if (placement.size === 0 && !movesCounterThoughEmpty(placement)) continue;
    const section = place(placement);
    const { region, loadRegion, address, loadAddress, size } = section;
    if (size > 0) sections.push(section);
    if (isThreadTemplate(section) || isPlacedByOption(placement, map)) continue;
    if (region) counters.advance(region, address + size);
    if (loadRegion) counters.advance(loadRegion, loadAddress + size);
  }
  for (const region of regions) region.used = counters.counterOf(region) - region.origin;

  const unallocated = candidates.filter((section) => !placements.includes(section)).map(({ name }) => name);
  return { regions, sections, unallocated };
}
