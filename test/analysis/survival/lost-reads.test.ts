import { expect, test } from "vitest";
import { lostReads } from "../../../src/analysis/survival/lost-reads.js";

function read(kind, offset, end, more) {
  const width = kind === "loop" || kind === "indexed" ? 4 : end - offset;
  return { kind, offset, end, width, stride: width, isBounded: true, reader: "main", ...more };
}
const direct = (offset, end, more) => read("direct", offset, end, more);
const table = read("indexed", 0, 16);
const checksum = read("argument", 0, 16, { through: "crc" });

test.each([
  ["an inlined reader", [direct(0, 4, { reader: "get" })], [direct(0, 4)]],
  ["an unrolled loop", [read("loop", 0, 8)], [direct(0, 4), direct(4, 8)]],
  ["a first turn that is back in its loop", [direct(0, 4), read("loop", 4, 16)], [read("loop", 0, 16)]],
  ["merged loads", [direct(0, 2), direct(2, 4)], [direct(0, 4)]],
  ["a narrowed load", [direct(0, 4)], [direct(3, 4)]],
  ["an index that became known", [table], [direct(8, 12)]],
  ["a pointer that is no longer followed", [direct(0, 4, { through: "crc" })], [checksum]],
])("%s loses nothing", (_, before, after) => expect(lostReads(before, after, new Set(["main"]))).toEqual([]));

test.each([
  ["a member", direct(16, 20), table],
  ["one element of a table that is still indexed", direct(8, 12), table],
  ["a member of a block that is still checksummed", direct(4, 8), checksum],
  ["one of two functions' reads of a member", direct(0, 4, { reader: "get" }), direct(0, 4)],
])("%s can be lost", (_, lost, kept) => {
  expect(lostReads([lost, kept], [kept], new Set(["main", "get"]))).toEqual([lost]);
});

test("a loop whose first turn became a constant is lost", () => {
  expect(lostReads([read("loop", 0, 16)], [read("loop", 4, 16)], new Set())).toHaveLength(1);
});
