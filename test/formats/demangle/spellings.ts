import { readFileSync } from "node:fs";

/** Pairs of a mangled name and what `c++filt -i` of binutils 2.40 prints for it. */
export const SPELLINGS = readFileSync(new URL("c++filt.tsv", import.meta.url), "utf8")
  .trimEnd()
  .split("\n")
  .map((line) => line.split("\t"));
