import { keepUnboxed } from "../util/unboxed.js";

export interface Range {
  start: number;
  /** The first address after it. */
  end: number;
}

export interface Claim extends Range {
  /** Where claims overlap, the lowest rank wins; between equals, the one that starts first. */
  rank: number;
}

/** Sorts in place. Most lists are in order already, and to see that is much quicker than to sort. */
export function inAddressOrder<T extends Range>(ranges: T[]): T[] {
  let previous = -Infinity;
  for (const { start } of ranges) {
    if (start < previous) return ranges.sort((a, b) => a.start - b.start);
    previous = start;
  }
  return ranges;
}

/** Gives each claimed byte to exactly one claim. The shares come in address order. */
export function resolveClaims<T extends Claim>(claims: readonly T[]): (Range & { claim: T })[] {
  const waiting = inAddressOrder(claims.filter(({ start, end }) => end > start));
  const shares: (Range & { claim: T })[] = [];
  /** By falling rank, so that the winner is last. */
  const open: T[] = [];
  let position = 0;
  const shareOutUpTo = (limit: number): void => {
    for (let claim = open.at(-1); claim && position < limit; claim = open.at(-1)) {
      const end = Math.min(claim.end, limit);
      if (end > position) {
        const last = shares.at(-1);
        if (last?.claim === claim) last.end = end;
        else shares.push({ start: position, end, claim });
        position = end;
      }
      if (claim.end <= position) open.pop();
    }
    position = limit;
  };
  for (const claim of waiting) {
    shareOutUpTo(claim.start);
    if (open.length === 0) open.push(claim);
    else open.splice(open.findLastIndex(({ rank }) => rank > claim.rank) + 1, 0, claim);
  }
  shareOutUpTo(Infinity);
  return shares;
}

/** The bytes that the ranges cover, each counted once. */
export function coveredBytes(ranges: readonly Range[]): number {
  let total = 0;
  let position = 0;
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    total += Math.max(0, end - Math.max(start, position));
    position = Math.max(position, end);
  }
  return total;
}

keepUnboxed({ start: 0, end: 0 } satisfies Range);
