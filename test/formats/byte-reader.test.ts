import { expect, test } from "vitest";
import { ByteReader } from "../../src/formats/byte-reader.js";

const over = (bytes, littleEndian = true) => new ByteReader(Buffer.from(bytes), littleEndian, "x.elf");

// The short ones are the examples of the DWARF standard.
test.each([
  [[2], 2, 2],
  [[0x7e], 126, -2],
  [[0xff, 0], 127, 127],
  [[0x81, 0x7f], 16257, -127],
  [[0xb9, 0x64], 12857, -3527],
  [[0xff, 0xff, 0xff, 0xff, 0x0f], 0xffffffff, 0xffffffff],
])("LEB128 %j", (bytes, unsigned, signed) => {
  expect([over(bytes).uleb(), over(bytes).sleb()]).toEqual([unsigned, signed]);
});

test("a small negative number is exact in a long encoding", () => {
  expect(over([0xfe, ...Array(8).fill(0xff), 0x7f]).sleb()).toBe(-2);
});

test("a number that never ends is refused", () => {
  expect(() => over(Array(100).fill(0x80)).uleb()).toThrow(/has no end/);
});

test("odd sizes follow the byte order", () => {
  expect([over([1, 2, 3]).unsigned(3), over([1, 2, 3], false).unsigned(3)]).toEqual([0x030201, 0x010203]);
});

test("reading past the end names the file", () => {
  expect(() => over([1]).u16()).toThrow("x.elf is damaged: it needs 2 bytes at offset 0, but ends at 1");
});
