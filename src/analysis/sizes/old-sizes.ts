// Sizes that were saved before free space was told from contents go in, and come out with that space marked.
// Against an unmarked baseline, a heap that fills the RAM would hide all growth.
import type { Region } from "../../model/firmware.js";
import { looksLikeTheRest } from "../../model/pieces/padding.js";
import { type Block, rangeOf, spareSpaceIn } from "../../model/usage.js";
import { sumBy } from "../../util/collections.js";
import type { ReportSection, ReportSymbol, Sizes } from "./types.js";

function blocksOf(section: ReportSection, padding: ReportSymbol | undefined, { name }: Region): Block[] {
  const { address, loadAddress, size, region, loadRegion } = section;
  const block = (start: number, end: number): Block => ({ start, end, section: section.name });
  const image = loadRegion === name ? [block(loadAddress, loadAddress + size)] : [];
  if (region !== name) return image;
  if (!padding) return [...image, block(address, address + size)];
  const { start, end } = rangeOf(padding);
  const spare = padding.kind === "reserved" ? "reserved" : "padding";
  return [...image, block(address, start), { ...block(start, end), spare }, block(end, address + size)];
}

/** As `. = ALIGN(64K)` makes it, to start the next image in flash on a new page. */
function alignsAnImage(padding: ReportSymbol, sections: readonly ReportSection[]): boolean {
  const { end } = rangeOf(padding);
  const isAligned = end % 2 ** Math.ceil(Math.log2(padding.size)) === 0;
  return isAligned && sections.some(({ stored, loadAddress }) => stored && loadAddress === end);
}

export function withSpareSpace<T extends Sizes>(sizes: T): T {
  if (sizes.regions.some(({ spare }) => spare) || sizes.sections.some(({ spare }) => spare)) return sizes;
  const unstored = new Set(sizes.sections.filter(({ stored }) => !stored).map(({ name }) => name));
  const paddings = new Map(
    sizes.symbols
      .filter(
        (row) => /^\[(?:fill|reserved)/.test(row.name) && unstored.has(row.section) && looksLikeTheRest(row),
      )
      .filter((row) => !alignsAnImage(row, sizes.sections))
      .map((row) => [row.section, row]),
  );
  const regions = sizes.regions.map((region) => {
    const blocks = sizes.sections.flatMap((section) => blocksOf(section, paddings.get(section.name), region));
    const spare = region.free < 0 ? [] : spareSpaceIn(region, blocks, region.origin);
    return { ...region, spare, free: region.free + sumBy(spare, ({ size }) => size) };
  });
  const sections = sizes.sections.map((section) => ({ ...section, spare: paddings.get(section.name)?.size }));
  return { ...sizes, regions, sections };
}
