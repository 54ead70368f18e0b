// Sections go in, and out come the totals and how much of each region is taken, reserved and free.
import { sumBy } from "../util/collections.js";
import { oncePer } from "../util/lazy.js";
import { type Claim, coveredBytes, type Range, resolveClaims } from "./claims.js";
import type { Firmware, Piece, Region, Section, SpareSpace } from "./firmware.js";
import { isThreadTemplate } from "./layout/placement.js";
import { isForHardware } from "./section-kinds.js";

/** A run of a region's bytes that a section takes. */
export interface Block extends Range {
  section: string;
  /** Present where the bytes are padding that shrinks when the program grows. */
  spare?: SpareSpace["kind"];
}

/** A smaller gap between sections is alignment, which the program cannot use. */
export const SMALLEST_FREE_GAP = 256;

export function rangeOf({ address, size }: { address: number; size: number }): Range {
  return { start: address, end: address + size };
}

export const spareBytes: (section: Section) => number = oncePer(({ pieces }: Section) =>
  pieces.reduce((total, piece) => (piece.spare ? total + piece.size : total), 0),
);

function blockOf(piece: Piece): Block {
  const kind = piece.kind === "reserved" ? "reserved" : "padding";
  return { ...rangeOf(piece), section: piece.section.name, spare: piece.spare && kind };
}

/** What the sections take of a region: where they run, and where their images lie. */
function blocksIn(region: Region, sections: readonly Section[]): Block[] {
  return sections.flatMap((section) => {
    const at = (address: number): Block => ({
      start: address,
      end: address + section.size,
      section: section.name,
    });
    const image = section.loadRegion === region ? [at(section.loadAddress)] : [];
    if (section.region !== region || isThreadTemplate(section)) return image;
    return image.concat(spareBytes(section) > 0 ? section.pieces.map(blockOf) : at(section.address));
  });
}

/** The part of what ld counts as used that the program can still grow into. */
export function spareSpaceIn(region: Region, blocks: readonly Block[], start: number): SpareSpace[] {
  const claims: (Claim & { block?: Block })[] = [
    ...blocks.map((block) => ({ start: block.start, end: block.end, rank: block.spare ? 1 : 0, block })),
    { start, end: region.origin + region.used, rank: 2 },
  ];
  const spaces: SpareSpace[] = [];
  const sectionsBelow: string[] = [];
  for (const { start: address, end, claim } of resolveClaims(claims)) {
    const { block } = claim;
    const size = end - address;
    if (block?.spare) spaces.push({ kind: block.spare, section: block.section, address, size });
    else if (block) sectionsBelow.push(block.section);
    if (block || size < SMALLEST_FREE_GAP) continue;
    // Nothing can grow into the bytes below a boot loader, or behind a vector table.
    const growing = sectionsBelow.findLast((name) => !isForHardware(name));
    const isBelowTopOfRam =
      region.kind === "ram" && size > region.linkerLength - region.used && region.lengthFrom === "linker";
    if (growing !== undefined || isBelowTopOfRam)
      spaces.push({ kind: "gap", section: growing, address, size });
  }
  return spaces;
}

export function reservedBytes(sections: readonly Section[]): number {
  return coveredBytes(
    sectionsInRam(sections).flatMap(({ pieces }) =>
      pieces.filter(({ kind }) => kind === "reserved").map(rangeOf),
    ),
  );
}

export function sectionsInRam(sections: readonly Section[]): Section[] {
  return sections.filter((section) => section.memory === "ram" && !isThreadTemplate(section));
}

/** @param start where the region's memory really begins */
export function measureRegion(region: Region, all: readonly Section[], start = region.origin): void {
  const counted = { start, end: region.origin + region.used };
  const sections = all.filter((section) => section.region === region || section.loadRegion === region);
  const blocks = blocksIn(region, sections);
  region.occupied = coveredBytes(blocks);
  region.reserved = reservedBytes(sections.filter((section) => section.region === region));
  const overflow = blocks.reduce((last, { end }) => Math.max(last, end), counted.end) - start - region.length;
  // Regions may overlap, so a gap in this one may hold sections of another.
  const guests = all
    .filter((each) => each.region !== region && each.address >= start && each.address < counted.end)
    .map((section) => ({ ...rangeOf(section), section: section.name }));
  region.spare = overflow > 0 ? [] : spareSpaceIn(region, [...blocks, ...guests], start);
  const taken = coveredBytes([counted, ...blocks]) - sumBy(region.spare, ({ size }) => size);
  region.free = overflow > 0 ? -overflow : region.length - taken;
}

export function totalsOf(sections: readonly Section[]): Firmware["totals"] {
  return {
    flash: sumBy(sections, ({ loadMemory, size }) => (loadMemory === "flash" ? size : 0)),
    ram: coveredBytes(sectionsInRam(sections).map(rangeOf)),
  };
}
