import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { plainReader } from "../../src/formats/elf/compressed-sections.js";
import { ElfFile } from "../../src/formats/elf/elf-file.js";
import { bytesOf, elfWith, openElf, samplePath, u32 } from "./support.js";

test.each(["arm-logger/Os", "avr-thermostat/Os-lto"])("%s has the sized symbols that nm lists", (build) => {
  const listed = [
    ...readFileSync(samplePath(build, "symbols.txt"), "latin1").matchAll(/^(\w{8}) (\w{8}) \w (\S+)$/gm),
  ];
  const read = openElf(samplePath(build))
    .symbols()
    .filter(({ size }) => size > 0);
  expect(read.map(({ name, address, size }) => `${name} ${address} ${size}`).sort()).toEqual(
    listed.map(([, address, size, name]) => `${name} ${parseInt(address, 16)} ${parseInt(size, 16)}`).sort(),
  );
});

test("the named symbols are the same objects as in the whole table, but for the marks", () => {
  const path = samplePath("arm-logger/Os", "firmware.elf");
  const [elf, whole] = [openElf(path), openElf(path).symbols()];
  const named = elf.namedSymbols();
  expect(elf.symbols()).toEqual(whole);
  expect(named.length).toBeLessThan(whole.length);
  const expected = elf.symbols().filter(({ name }) => name !== "$t" && name !== "$d");
  expect(named).toHaveLength(expected.length);
  expect(named.every((symbol, index) => symbol === expected[index])).toBe(true);
});

test("another kind of file, and a cut one, are refused by name", () => {
  const whole = readFileSync(samplePath("arm-logger/Os"));
  expect(() => new ElfFile(Buffer.from(":10000000"), "a.hex")).toThrow("a.hex is not an ELF file");
  expect(() => new ElfFile(whole.subarray(0, 1000), "a.elf")).toThrow(/a.elf is damaged: it was cut short/);
});

test("a count of sections past the limit is refused", () => {
  const bytes = elfWith({});
  bytes.writeUInt16LE(0, 48);
  bytes.writeUInt32LE(0x7fffffff, bytes.readUInt32LE(32) + 20);
  expect(() => new ElfFile(bytes, "a.elf")).toThrow(/claims 2147483647 sections/);
});

function plainBytes(kind, statedSize, packed) {
  const section = { bytes: bytesOf([kind, statedSize, 1].map(u32), packed), flags: 0x800 };
  const elf = new ElfFile(elfWith({ ".debug_str": section }), "a.elf");
  return plainReader(elf, elf.section(".debug_str")).bytes;
}

/** One block that repeats a byte. */
const zstdRun = (letter, count) =>
  bytesOf(u32(0xfd2fb528), 0x20, count, u32((count << 3) | 3).subarray(0, 3), Buffer.from(letter));

test("a zstd section may have several frames", () => {
  expect(plainBytes(2, 5, bytesOf(zstdRun("a", 2), zstdRun("b", 3))).toString()).toBe("aabbb");
});

test("a compressed section may not grow past its stated size, nor state one past the limit", () => {
  const packed = deflateSync(Buffer.alloc(1000));
  expect(plainBytes(1, 1000, packed)).toHaveLength(1000);
  expect(() => plainBytes(1, 999, packed)).toThrow(/cannot be decompressed/);
  expect(() => plainBytes(2, 4, zstdRun("a", 5))).toThrow(/grows past 4 bytes/);
  expect(() => plainBytes(1, 0xffffffff, packed)).toThrow(/the limit is/);
});
