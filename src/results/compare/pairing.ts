// Finds the same thing in several builds, by ever looser keys.
import { groupBy } from "../../util/collections.js";

/** Undefined keeps an item out of that round. */
export type KeyOf<T> = (item: T) => string | undefined;

/** One thing, with its counterpart in each build that has one. */
export type Row<T> = (T | undefined)[];

/** Each round pairs, in order, the items with equal keys that earlier rounds left over. Maps new items to old. */
function pair<T>(olds: readonly T[], news: readonly T[], rounds: readonly KeyOf<T>[]): Map<T, T> {
  const partners = new Map<T, T>();
  const waiting = new Set(olds.toReversed());
  for (const keyOf of rounds) {
    if (waiting.size === 0 || partners.size === news.length) break;
    const candidates = groupBy(waiting, keyOf);
    candidates.delete(undefined);
    for (const item of news) {
      const partner = partners.has(item) ? undefined : candidates.get(keyOf(item))?.pop();
      if (partner === undefined) continue;
      partners.set(item, partner);
      waiting.delete(partner);
    }
  }
  return partners;
}

/**
 * Puts every item of every list in exactly one row. A list is matched against the latest item of each row.
 * @param roundsFor the keys to try on these two sides, the strictest first
 */
export function matchAcross<T extends object>(
  lists: readonly (readonly T[])[],
  roundsFor: (olds: readonly T[], news: readonly T[]) => KeyOf<T>[],
): Row<T>[] {
  const rows: Row<T>[] = [];
  const rowOfLatest = new Map<T, Row<T>>();
  lists.forEach((items, index) => {
    const olds = [...rowOfLatest.keys()];
    const partners = pair(olds, items, roundsFor(olds, items));
    for (const item of items) {
      const partner = partners.get(item);
      const row = (partner && rowOfLatest.get(partner)) ?? lists.map(() => undefined);
      if (partner === undefined) rows.push(row);
      else rowOfLatest.delete(partner);
      row[index] = item;
      rowOfLatest.set(item, row);
    }
  });
  return rows;
}

/** The row's item in the last build that has one. */
export function latestOf<T>(row: Row<T>): T {
  return row.findLast((item) => item !== undefined) as T;
}
