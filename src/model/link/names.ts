// Symbols are compared as people read them, since a map may list them mangled or not.
import { demangle, plainName } from "../../formats/demangle/demangle.js";
import { nearMisses } from "../../util/near-misses.js";

export interface SourceName {
  /** With its parameters. */
  full: string;
  /** With its scope, and without parameters. */
  qualified: string;
  /** The last part of `qualified`. */
  bare: string;
  /** A function with C++ linkage. */
  hasParameters: boolean;
}

export function sourceName(symbol: string): SourceName {
  const full = demangle(symbol);
  const qualified = plainName(full);
  const bare = /::([^:<>]+)$/.exec(qualified)?.[1] ?? qualified;
  return { full, qualified, bare, hasParameters: full.includes(`${bare}(`) };
}

export function isCName(symbol: string): boolean {
  return /^[\w$]+$/.test(symbol) && !symbol.startsWith("_Z");
}

/** Nearly the same name, but not one of a numbered series: `bank2` is no slip for `bank1`. */
export function isSlip(written: string, meant: string): boolean {
  const withoutDigits = (name: string): string => name.replace(/\d/g, "");
  return withoutDigits(written) !== withoutDigits(meant) && nearMisses(written, [meant]).length > 0;
}

const WRAPPER = "__wrap_";

/** The function that `--wrap` puts in the place of another. */
export function isWrapper(symbol: string): boolean {
  return symbol.startsWith(WRAPPER);
}

/** `malloc` for `__wrap_malloc`; any other name stays as it is. */
export function wrappedBy(symbol: string): string {
  return isWrapper(symbol) ? symbol.slice(WRAPPER.length) : symbol;
}
