// The rows of a grid, sorted and searched.
import { plainName } from "../../../../formats/demangle/plain-name.js";
import { compareText } from "../../../../util/collections.js";
import { globMatcher, isGlob } from "../../../../util/glob.js";
import { baseName } from "../../../../util/paths.js";
import { printable } from "../../../escape.js";

export type SortKey = string | number;

interface Entry<Row> {
  row: Row;
  /** As it is shown, in lower case. */
  text: string;
  /** What a glob may match; known once a glob has asked. */
  names?: string[];
}

/** A fact as a whole, and each of its words, file names and C++ names. */
function namesIn(fact: string): string[] {
  const words = fact.split(/,? /);
  return [
    fact,
    baseName(fact),
    ...(words.length > 1 || fact.includes("(") ? [plainName(fact), ...words] : []),
  ];
}

function testFor<Row>(word: string): (entry: Entry<Row>) => boolean {
  if (!isGlob(word)) return ({ text }) => text.includes(word);
  const matches = globMatcher(word);
  const literals = word.split(/\[[^\]]*\]|[*?\\]/).filter(Boolean);
  return (entry) => {
    const { text } = entry;
    if (!literals.every((literal) => text.includes(literal))) return false;
    // A name such as `f(char*)` or `[fill]` holds the signs of a glob.
    return text.includes(word) || (entry.names ??= text.split("\n").flatMap(namesIn)).some(matches);
  };
}

/** Rows in a chosen order, narrowed by a search. Each search is one pass over text that was prepared once. */
export class Listing<Row> {
  shown: Row[] = [];
  private entries: Entry<Row>[];
  private tests: ((entry: Entry<Row>) => boolean)[] = [];

  constructor(rows: readonly Row[], textOf: (row: Row) => (string | undefined)[]) {
    this.entries = rows.map((row) => ({
      row,
      text: textOf(row)
        .map((fact = "") => printable(fact))
        .join("\n")
        .toLowerCase(),
    }));
    this.narrow();
  }

  /** Keeps the rows that hold every word and match every glob, in any case. */
  search(query: string): void {
    this.tests = query.toLowerCase().split(/\s+/).filter(Boolean).map(testFor);
    this.narrow();
  }

  sort(keyOf: (row: Row) => SortKey, direction: 1 | -1): void {
    const compare = (a: SortKey, b: SortKey): number =>
      typeof a === "number" && typeof b === "number" ? a - b : compareText(String(a), String(b));
    this.entries = this.entries
      .map((entry) => ({ entry, key: keyOf(entry.row) }))
      .sort((a, b) => direction * compare(a.key, b.key))
      .map(({ entry }) => entry);
    this.narrow();
  }

  private narrow(): void {
    const matching = this.entries.filter((entry) => this.tests.every((test) => test(entry)));
    this.shown = matching.map(({ row }) => row);
  }
}
