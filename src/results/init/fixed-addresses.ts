// Which flash addresses hold from build to build. Pinning one that follows the code would fail every commit.
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { soundsLikeVectorTable } from "../../model/section-kinds.js";

/** Alignment is taken to skip less than this. */
const WIDEST_ALIGNMENT = 4096;

function isMoreThanAlignment(from: number, to: number): boolean {
  let alignment = WIDEST_ALIGNMENT;
  while (to % alignment !== 0) alignment /= 2;
  return to - from >= alignment;
}

function isAnchored({ regions, map, script }: Firmware, { name, address }: Section): boolean {
  return (
    regions.some(({ origin }) => origin === address) ||
    map?.fixedAddresses.some(({ section }) => section === name) === true ||
    script()?.sections.some((section) => section.name === name && section.address === address) === true
  );
}

function loadAddressOf({ section, address }: Piece): number {
  return section.loadAddress + address - section.address;
}

/**
 * Of the addresses of variables that were placed on purpose, those that no change to code or ordinary data can shift:
 * only such variables and vector tables lie between them and a place that the link fixes.
 */
export function fixedAddresses(firmware: Firmware, placed: ReadonlySet<number>): Set<number> {
  const pieces = firmware.sections
    .filter(({ loadMemory }) => loadMemory === "flash")
    .sort((a, b) => a.loadAddress - b.loadAddress)
    .flatMap((section) => section.pieces.filter(({ kind }) => kind !== "fill"));
  const fixed = new Set<number>();
  let isFixed = true;
  let previous: Piece | undefined;
  for (const piece of pieces) {
    const { section, address, input } = piece;
    if (placed.has(address)) {
      const end = previous ? loadAddressOf(previous) + previous.size : -Infinity;
      const opensSection = previous?.section !== section;
      isFixed ||= isMoreThanAlignment(end, address) || (opensSection && isAnchored(firmware, section));
      if (isFixed) fixed.add(address);
    } else if (!soundsLikeVectorTable(input?.name ?? section.name)) isFixed = false;
    previous = piece;
  }
  return fixed;
}
