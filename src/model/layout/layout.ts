// The map, the ELF and the script go in. Out come the regions, and the sections with the memory that each is in.
import type { MapSyntax, MemoryRegion } from "../../../grammars/map/syntax.js";
import type { AvrChip } from "../../formats/avr-device.js";
import type { ElfFile } from "../../formats/elf/elf-file.js";
import { SectionType } from "../../formats/elf/records.js";
import type { LinkerScript } from "../../formats/script/linker-script.js";
import { lazy } from "../../util/lazy.js";
import { avrMemoryAt, isMappedFlash } from "../avr/address-space.js";
import type { Assumption } from "../caveats.js";
import type { MemoryKind, Region, Section, Target } from "../firmware.js";
import { inputsOf, isOrphan } from "../map-queries.js";
import { reservationNamedBy } from "../section-names.js";
import { SMALLEST_FREE_GAP } from "../usage.js";
import { type Allocation, allocationsOf } from "./allocation.js";
import { memoriesOf, type Memory } from "./lone-sections.js";
import { kindOfRegion } from "./memory-kinds.js";
import { hasPackedImage, withUnpackedRest } from "./packed-data.js";
import {
  contains,
  hasLoadAddress,
  inputNamesOf,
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
  chip: AvrChip | undefined;
}

export interface Layout {
  /** With `used` set. */
  regions: Region[];
  /** Without their pieces. */
  sections: Section[];
  assumptions: Assumption[];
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

/** It only keeps addresses clear, where one memory is seen at two places. ESP-IDF's scripts have several. */
function isPlaceholder(section: Placement): boolean {
  const { name, map, elf } = section;
  if (!/[._]dummy$/.test(name) || reservationNamedBy(name)) return false;
  const isStored = elf
    ? elf.type !== SectionType.nobits
    : map?.statements.some(({ kind }) => kind === "data");
  return !isStored && inputNamesOf(section).length === 0;
}

function emptyRegion({ name, origin, length, attributes }: MemoryRegion, kind: MemoryKind): Region {
  const usage = { used: 0, occupied: 0, reserved: 0, free: length };
  return { name, origin, length, linkerLength: length, lengthFrom: "linker", attributes, kind, ...usage };
}

function assumptionsAbout(
  section: Section,
  memory: Memory,
  allocation: Allocation | undefined,
  isStorageAssumed: boolean,
): Assumption[] {
  const { name, stored } = section;
  const claims: (Assumption["claim"] | false)[] = [
    !!allocation?.assumed && "allocated",
    isStorageAssumed && (stored ? "stored" : "unstored"),
    memory.isGuess && memory.kind,
  ];
  return claims.flatMap((claim) => (claim ? { name, claim } : []));
}

export function layOut({ map, elf, script, declaredRegions, target, chip }: LayoutInputs): Layout {
  const candidates = map ? placementsOfMap(map, elf) : elf ? withUnpackedRest(placementsOfElf(elf), elf) : [];
  const allocations = map && !elf ? allocationsOf(candidates, map, script) : new Map<Placement, Allocation>();
  const placements = candidates.filter((section) => allocations.get(section)?.allocated ?? true);
  const regions = declaredRegions.map((region) =>
    emptyRegion(region, kindOfRegion(region, placements, target)),
  );
  const counters = new RegionCounters(regions);
  const isAvr = target.architecture === "avr";
  const isPacked = hasPackedImage(placements, elf);
  const loneMemories = lazy(() =>
    memoriesOf(
      placements.filter((each) => !isPlaceholder(each)),
      elf?.header.entry,
      target,
    ),
  );
  const assumptions = [...allocations]
    .filter(([, { allocated, assumed }]) => assumed && !allocated)
    .map(([{ name }]): Assumption => ({ name, claim: "unallocated" }));

  const regionOf = (address: number, declaredName: string | undefined): Region | undefined =>
    regions.find(({ name, origin }) => name === declaredName && address >= origin) ??
    counters.regionFor(address);
  const memoryIn = (section: Placement, region: Region | undefined): Memory => {
    const known = (kind: MemoryKind): Memory => ({ kind, isGuess: false });
    if (isPlaceholder(section)) return known("other");
    if (isAvr) return known(isMappedFlash(section, chip, regions) ? "flash" : avrMemoryAt(section.address));
    return region ? known(region.kind) : (loneMemories().get(section) ?? known("other"));
  };
  const memoryOf = (section: Placement): MemoryKind =>
    memoryIn(
      section,
      regions.find((each) => contains(each, section.address)),
    ).kind;
  const evidence = { placements, memoryOf, map, script };

  /** An orphan that something else gave an address is checked against no region, and may cross the end of one. */
  const escapes = ({ map: output, address, size }: Placement, region: Region): boolean =>
    !!output &&
    isOrphan(output) &&
    address + size > region.origin + region.length &&
    counters.isOutOfTurn(region, address);

  const place = (placement: Placement): Section => {
    const { name, address, size } = placement;
    const declared = scriptSectionFor(script, name);
    const storage = storageOf(placement, evidence);
    const { stored } = storage;
    const isCopied = stored && hasLoadAddress(placement);
    const loadAddress = isCopied ? placement.loadAddress : address;
    const nearest = regionOf(address, declared?.region);
    const memory = memoryIn(placement, nearest);
    // Newer AVRs see their flash a second time, in the data space. Only some scripts have a region for that.
    const isInWindow =
      isAvr && isCopied && memory.kind === "flash" && (address < 2 ** 16 || nearest?.kind === "ram");
    const region = nearest && (isInWindow || (!isAvr && escapes(placement, nearest))) ? undefined : nearest;
    const loadRegion = isCopied ? regionOf(loadAddress, declared?.loadRegion) : undefined;
    const holder = !isCopied ? memory.kind : isAvr ? avrMemoryAt(loadAddress) : (loadRegion?.kind ?? "flash");
    // An image that is loaded straight into RAM still has to be kept somewhere.
    const loadMemory = !stored ? undefined : holder === "ram" && !isPacked ? "flash" : holder;
    const section: Section = {
      name,
      address,
      loadAddress,
      size,
      stored,
      assumed: false,
      memory: memory.kind,
      loadMemory,
      region,
      loadRegion,
      pieces: [],
      map: placement.map,
      elf: placement.elf,
    };
    const own =
      size > 0 ? assumptionsAbout(section, memory, allocations.get(placement), storage.assumed) : [];
    assumptions.push(...own);
    section.assumed = own.length > 0;
    return section;
  };

  const sections: Section[] = [];
  for (const placement of placements) {
    if (placement.size === 0 && !movesCounterThoughEmpty(placement)) continue;
    const section = place(placement);
    const { region, loadRegion, address, loadAddress, size } = section;
    if (size > 0) sections.push(section);
    if (isThreadTemplate(section) || isPlacedByOption(placement, map)) continue;
    if (region) counters.advance(region, address + size);
    if (!loadRegion) continue;
    // The script of an AVR Dx stores .rodata in the last page of flash with AT(address), which ld does not count.
    const isInLastPage =
      isAvr && region?.kind === "flash" && loadAddress - counters.counterOf(loadRegion) >= SMALLEST_FREE_GAP;
    if (!isInLastPage) counters.advance(loadRegion, loadAddress + size);
  }
  for (const region of regions) region.used = counters.counterOf(region) - region.origin;
  return { regions, sections, assumptions };
}
