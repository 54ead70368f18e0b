// What each piece adds to the totals.
import { type Range, resolveClaims } from "../../model/claims.js";
import type { Firmware, Piece, Region, Section } from "../../model/firmware.js";
import { inlinedSourcesOf } from "../../analysis/origins/inlined-sources.js";
import { rangeOf, sectionsInRam } from "../../model/usage.js";
import { groupBy, sumBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";

export interface Share {
  piece: Piece;
  size: number;
  flash: number;
  ram: number;
  region?: Region;
  /** Set for code that was inlined from another source file than the piece's own. */
  source?: string;
}

/** Overlays share their RAM; the largest is charged for it. */
const chargedRanges = oncePer((firmware: Firmware): Map<Section, Range[]> => {
  const claims = sectionsInRam(firmware.sections).map((section) => ({
    ...rangeOf(section),
    rank: -section.size,
    section,
  }));
  return groupBy(resolveClaims(claims), ({ claim }) => claim.section);
});

export function sharesOf(firmware: Firmware, pieces: readonly Piece[]): Share[] {
  const charged = chargedRanges(firmware);
  return pieces.map((piece) => {
    const { size, section } = piece;
    const ranges = charged.get(section);
    const ram = ranges ? bytesWithin(ranges, piece) : 0;
    return { piece, size, flash: section.loadMemory === "flash" ? size : 0, ram };
  });
}

function bytesWithin(ranges: readonly Range[], { address, size }: Piece): number {
  return sumBy(ranges, ({ start, end }) =>
    Math.max(0, Math.min(end, address + size) - Math.max(start, address)),
  );
}

/** A share for each source file that wrote a part of the piece. */
export function splitBySource(firmware: Firmware, share: Share): Share[] {
  const rest = { ...share };
  const inlined = inlinedSourcesOf(firmware, share.piece).map(({ source, size }) => {
    const [flash, ram] = [Math.min(size, rest.flash), Math.min(size, rest.ram)];
    rest.size -= size;
    rest.flash -= flash;
    rest.ram -= ram;
    return { piece: share.piece, source, size, flash, ram };
  });
  return rest.size > 0 ? [rest, ...inlined] : inlined;
}

/** A copied piece lies in two regions, and so becomes two shares. */
export function splitByRegion(share: Share): Share[] {
  const { piece, size, flash, ram } = share;
  const { region, loadRegion, memory } = piece.section;
  const running = {
    ...share,
    region,
    size: memory === "ram" ? ram : size,
    flash: loadRegion ? 0 : flash,
    ram,
  };
  if (!loadRegion) return [running];
  const image = { ...share, region: loadRegion, ram: 0 };
  // Flash that is mapped a second time is one memory.
  return running.size === 0 || (!region && memory === "flash") ? [image] : [running, image];
}
