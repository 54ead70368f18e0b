// Lists of names and lines, cut to the length that a message can hold.
import { unique } from "./collections.js";

const MOST_LINES = 8;

/** `a`, `a and b`, or `a, b and 3 more`, with no name twice. Only those shown are described. */
export function leading<T>(items: readonly T[], describe: (item: T) => string, most = 3): string {
  const shown = unique(items.slice(0, most).map(describe));
  const last = items.length > most ? `${items.length - shown.length} more` : shown.pop();
  return shown.length > 0 ? `${shown.join(", ")} and ${last ?? ""}` : (last ?? "");
}

/** A line for each of the first few. */
export function firstLines<T>(
  items: readonly T[],
  describe: (item: T, index: number) => string,
  most = MOST_LINES,
): string[] {
  const more = items.length > most ? [`and ${items.length - most} more`] : [];
  return [...items.slice(0, most).map(describe), ...more];
}

/** The first few of the distinct items. */
export function listed(items: Iterable<string>, most = 5): string {
  return leading(unique(items), String, most);
}

/** The lines that apply. */
export function lines(...candidates: (string | false | undefined)[]): string[] {
  return candidates.filter((line) => typeof line === "string");
}
