import type { Place } from "./live-addresses.js";
import { type AddressRange, SpanIndex } from "./spans.js";

/** A function or variable that is in the program. */
export interface Placed extends Place {
  /** The first starts at `address`; a function may have a second, for its cold part. */
  ranges: readonly AddressRange[];
}

/** Live functions and variables by address. */
export class PlacedIndex<T extends Placed> {
  private readonly spans: SpanIndex<T>;

  constructor(readonly all: readonly T[]) {
    this.spans = new SpanIndex(
      all.flatMap((value) =>
        value.ranges.map(([start, end]) => ({ start, end: Math.max(end, start + 1), value })),
      ),
    );
  }

  covers(address: number): boolean {
    return this.spans.covering(address).length > 0;
  }

  covering(address: number, symbol?: string): T | undefined {
    // The nearest start wins, as a size in hand-written assembly may run on into the next function.
    const spans = this.spans.covering(address).sort((a, b) => b.start - a.start);
    return choose(
      spans.map(({ value }) => value),
      symbol,
    );
  }

  startingAt(address: number, symbol?: string): T | undefined {
    return choose(this.spans.startingAt(address), symbol);
  }
}

/** Aliases are as good as each other, but between overlays only the symbol can decide. */
function choose<T extends Placed>(candidates: readonly T[], symbol: string | undefined): T | undefined {
  const [first] = candidates;
  if (candidates.length <= 1) return first;
  const named = symbol === undefined ? [] : candidates.filter((each) => each.symbol?.name === symbol);
  const best = named.length > 0 ? named : candidates;
  return best.every((each) => each.symbol?.section === best[0]?.symbol?.section) ? best[0] : undefined;
}
