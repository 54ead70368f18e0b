// Replays ld's location counter of each region, which is what `--print-memory-usage` prints.
import type { Region } from "../firmware.js";
import { ALIGNMENT_SLACK, contains } from "./placement.js";

export class RegionCounters {
  private readonly counters: Map<Region, number>;

  constructor(regions: readonly Region[]) {
    this.counters = new Map(regions.map((region) => [region, region.origin]));
  }

  /**
   * The region that an address was most likely taken from: regions may overlap, and a failed link runs past
   * their ends, so it is the one whose counter stands closest below.
   */
  regionFor(address: number): Region | undefined {
    const regions = [...this.counters.keys()];
    const gap = (region: Region): number => address - this.counterOf(region);
    const holding = regions.filter((region) => contains(region, address));
    const overflowing = regions.filter((region) => {
      const pastEnd = this.counterOf(region) - (region.origin + region.length);
      const continues = gap(region) >= 0 && gap(region) < ALIGNMENT_SLACK && !holding.includes(region);
      return continues && (pastEnd > 0 || holding.length === 0);
    });
    const distance = (region: Region): number => (gap(region) < 0 ? Number.MAX_SAFE_INTEGER : gap(region));
    return [...overflowing, ...holding].sort((a, b) => distance(a) - distance(b))[0];
  }

  /** The address lies further on than any alignment could explain. */
  isOutOfTurn(region: Region, address: number): boolean {
    const gap = address - this.counterOf(region);
    return gap > 0 && address % 2 ** Math.ceil(Math.log2(gap + 1)) !== 0;
  }

  advance(region: Region, address: number): void {
    this.counters.set(region, Math.max(this.counterOf(region), address));
  }

  counterOf(region: Region): number {
    return this.counters.get(region) ?? region.origin;
  }
}
