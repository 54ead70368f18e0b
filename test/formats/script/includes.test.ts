import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { LIMITS } from "../../../src/util/limits.js";
import { folderWith } from "../../support/files.js";
import { extentsOf, read, readAmong, readFile, refusalOf, valuesOf } from "./support.js";

/** link.ld includes part1.ld, which includes part2.ld, and so on. */
function chain(length, includesPerFile) {
  const files = Array.from({ length }, (_, index) => [
    index ? `part${index}.ld` : "link.ld",
    `INCLUDE part${index + 1}.ld\n`.repeat(includesPerFile),
  ]);
  return { ...Object.fromEntries(files), [`part${length}.ld`]: "last = 1;" };
}

test("INCLUDE works at the top, in MEMORY, in SECTIONS and in an output section", () => {
  const script = readAmong({
    "link.ld":
      'INCLUDE top.ld\nMEMORY { INCLUDE "my flash.ld" RAM : o = 8, l = 1 }\nSECTIONS { INCLUDE parts/text.ld }',
    "top.ld": "size = 4;",
    "my flash.ld": "FLASH (rx) : o = 0, l = size",
    "parts/text.ld": ".text : { *(.first) INCLUDE inputs.ld\n*(.last) } >FLASH",
    "parts/inputs.ld": "\n\n*(.text*)",
  });
  expect(script.files.map((file) => basename(file))).toEqual([
    "link.ld",
    "top.ld",
    "my flash.ld",
    "text.ld",
    "inputs.ld",
  ]);
  expect(extentsOf(script)).toEqual([
    ["FLASH", 0, 4],
    ["RAM", 8, 1],
  ]);
  expect(
    script.sections[0].inputs.map(({ text, location }) => [text, basename(location.file), location.line]),
  ).toEqual([
    ["*(.first)", "text.ld", 1],
    ["*(.text*)", "inputs.ld", 3],
    ["*(.last)", "text.ld", 2],
  ]);
});

test("search paths come first, then SEARCH_DIR, then the script's folder", () => {
  const given = folderWith({ "a.ld": "a = 1;" });
  const named = folderWith({ "a.ld": "a = 2;", "b.ld": "b = 2;" });
  const own = folderWith({
    "link.ld": `SEARCH_DIR("${named}") INCLUDE a.ld INCLUDE b.ld INCLUDE c.ld`,
    "b.ld": "b = 3;",
    "c.ld": "c = 3;",
  });
  expect(valuesOf(readFile(join(own, "link.ld"), { searchPaths: [given] }))).toEqual({ a: 1, b: 2, c: 3 });
});

test("a file may be included twice", () => {
  const script = readAmong({ "link.ld": "n = 0; INCLUDE more.ld INCLUDE more.ld", "more.ld": "n += 1;" });
  expect(valuesOf(script).n).toBe(2);
  expect(script.files).toHaveLength(2);
});

test("nesting up to the limit is read", () => {
  expect(valuesOf(readAmong(chain(LIMITS.includeDepth, 1)))).toEqual({ last: 1 });
});

test.each([
  [
    "a missing file",
    { "link.ld": "\nINCLUDE gone.ld" },
    /link\.ld:2:9: cannot find the included file gone\.ld/,
  ],
  ["a folder", { "link.ld": "INCLUDE parts", "parts/a.ld": "" }, /cannot find the included file parts/],
  [
    "a fault in the included file",
    { "link.ld": "INCLUDE a.ld", "a.ld": "\n\nx = ;" },
    /a\.ld:3:5: syntax error/,
  ],
  [
    "a cycle",
    { "link.ld": "INCLUDE a.ld", "a.ld": "INCLUDE ./link.ld" },
    /cycle: .*link\.ld includes .*a\.ld includes .*link\.ld/,
  ],
  ["nesting past the limit", chain(LIMITS.includeDepth + 1, 1), /nested more than 32 deep/],
  ["exponential fan-out", chain(30, 4), /includes files more than 2,000 times/],
  [
    "a large file many times",
    { "link.ld": "INCLUDE a.ld\n".repeat(100), "a.ld": " ".repeat(LIMITS.scriptBytes / 16) },
    /with all that it includes, is over/,
  ],
])("%s is refused", (_, files, message) => {
  expect(refusalOf(() => readAmong(files)).message).toMatch(message);
});

test("too many SEARCH_DIR commands are refused", () => {
  const text = Array.from({ length: LIMITS.searchFolders + 1 }, (_, index) => `SEARCH_DIR(lib${index})`).join(
    "\n",
  );
  expect(refusalOf(() => read(text)).message).toContain("folders to search");
});
