import { lastAtOrBefore } from "../../util/collections.js";

/** Half-open. */
export type AddressRange = readonly [start: number, end: number];

export interface Span<T> {
  start: number;
  end: number;
  value: T;
}

function startOf({ start }: Span<unknown>): number {
  return start;
}

/** Finds what covers an address. Spans may overlap. */
export class SpanIndex<T> {
  private readonly spans: Span<T>[];
  /** The highest end among the spans up to each index. */
  private readonly reach: number[];

  constructor(spans: readonly Span<T>[]) {
    this.spans = spans.toSorted((a, b) => a.start - b.start);
    let highest = 0;
    this.reach = this.spans.map(({ end }) => (highest = Math.max(highest, end)));
  }

  startingAt(address: number): T[] {
    const found: T[] = [];
    for (
      let index = lastAtOrBefore(this.spans, address, startOf);
      this.spans[index]?.start === address;
      index--
    ) {
      found.push((this.spans[index] as Span<T>).value);
    }
    return found.reverse();
  }

  /** By start, and in the given order where they start together. */
  covering(address: number): Span<T>[] {
    const found: Span<T>[] = [];
    let index = lastAtOrBefore(this.spans, address, startOf);
    for (; index >= 0 && (this.reach[index] ?? 0) > address; index--) {
      const span = this.spans[index];
      if (span && span.end > address) found.push(span);
    }
    return found.reverse();
  }
}
