import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { hasFlag, SectionFlag, SectionType } from "../../../src/formats/elf/records.js";
import { openElf } from "../../formats/support.js";
import { folderWith } from "../../support/files.js";
import { armScript, buildFirmware, tool } from "../../support/toolchain.js";

const SOURCE = `
template <class T> __attribute__((noinline)) T twice(T x) { return x + x; }
int table[4] = {1, 2}; static volatile int counter; extern int outside __attribute__((weak));
extern "C" int entry(int i) { return twice(table[i]) + twice<char>(counter) + outside; }`;

const hex = (digits) => parseInt(digits, 16);
const rows = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));

function compile(compiler, flags) {
  const cwd = folderWith({ "a.cpp": SOURCE });
  tool(compiler, [...flags, "-O1", "-fno-exceptions", "-c", "a.cpp"], { cwd });
  tool(compiler, [...flags, "-nostdlib", "-static", "-Wl,-e,entry", "a.o", "-o", "a.elf"], { cwd });
  return cwd;
}

function expectAsReadelf(path) {
  const elf = openElf(path);
  const readelf = (option) => tool("readelf", ["-W", option, path]);
  expect(
    elf.sections.slice(1).map(({ name, address, offset, size }) => [name, address, offset, size]),
  ).toEqual(
    rows(readelf("-S"), /^ +\[ *[1-9]\d*\] (\S+) +\S+ +(\w+) (\w+) (\w+)/gm).map(([name, ...numbers]) => [
      name,
      ...numbers.map(hex),
    ]),
  );
  const places = { undefined: "UND", absolute: "ABS", common: "COM" };
  expect(
    elf
      .symbols()
      .map(({ name, address, thumb, size, type, binding, placement, section }) => [
        address + Number(thumb),
        size,
        { none: "notype", function: "func" }[type] ?? type,
        binding,
        places[placement] ?? String(section.index),
        type === "section" ? "" : name,
      ]),
  ).toEqual(
    rows(readelf("-s"), /^ +\d+: (\w+) +(\d+) (\w+) +(\w+) +\w+ +(\w+) ?(.*)$/gm).map(
      ([value, size, type, binding, place, name]) => [
        hex(value),
        Number(size),
        type.toLowerCase(),
        binding.toLowerCase(),
        place,
        type === "SECTION" ? "" : name,
      ],
    ),
  );
  const typeRange = elf.header.is64Bit ? 2 ** 32 : 256;
  expect(
    elf.sections
      .slice(1)
      .flatMap((section) => elf.relocations(section))
      .map(({ offset, type, symbol, addend }) => [
        offset,
        elf.symbols().indexOf(symbol) * typeRange + type,
        addend,
      ]),
  ).toEqual(
    rows(readelf("-r"), /^([0-9a-f]+) +([0-9a-f]+) .*?(?: ([+-]) (\w+))?$/gm).map(
      ([offset, info, sign, addend]) => [hex(offset), hex(info), sign && hex(sign + addend)],
    ),
  );
}

describe.each([
  ["ARM", "arm-none-eabi-gcc", ["-mthumb", "-mcpu=cortex-m3"]],
  ["big-endian ARM", "arm-none-eabi-gcc", ["-mbig-endian"]],
  ["AVR", "avr-gcc", ["-mmcu=avr5"]],
  ["the host", "gcc", []],
])("%s", (_, compiler, flags) => {
  const folder = compile(compiler, flags);

  test.each(["a.o", "a.elf"])("%s reads as with readelf", (file) => expectAsReadelf(join(folder, file)));
});

test("64-bit big-endian", () => {
  const cwd = folderWith({ "data.bin": "12345" });
  tool("objcopy", ["-I", "binary", "-O", "elf64-big", "data.bin", "a.o"], { cwd });
  expect(openElf(join(cwd, "a.o")).header).toMatchObject({ is64Bit: true, littleEndian: false });
  expectAsReadelf(join(cwd, "a.o"));
});

test("more sections than the file header can count", () => {
  const lines = Array.from({ length: 66000 }, (_, index) => `.section .s${index},"a"\n.byte 0\n`);
  const cwd = folderWith({ "a.s": `${lines.join("")}.global last\nlast:\n` });
  tool("as", ["a.s", "-o", "a.o"], { cwd });
  const last = openElf(join(cwd, "a.o"))
    .symbols()
    .find(({ name }) => name === "last");
  expect(last.section.name).toBe(".s65999");
});

test.each([
  [
    "arm",
    {
      "main.c": `int value = 1; __attribute__((section(".one"))) int one[3] = {1}; __attribute__((section(".two"))) int two[3] = {2};
        int main(void) { return one[value] + two[value]; }`,
      "link.ld": armScript({ ram: "OVERLAY : AT(0x8000) { .first { *(.one) } .second { *(.two) } } > RAM" }),
    },
  ],
  [
    "avr",
    {
      "main.c": `volatile int value = 1; __attribute__((section(".eeprom"), used)) char kept = 2; int main(void) { return value; }`,
    },
  ],
])("%s load addresses are objdump's", (target, files) => {
  const build = buildFirmware(target, files, { link: [] });
  const listed = rows(
    build.run("objdump", ["-h", "app.elf"]),
    /^ *\d+ (\S+) +0*[1-9a-f]\w* +\w+ +(\w+) .*\n.*\bLOAD\b/gm,
  );
  const stored = openElf(build.elf).sections.filter(
    (section) =>
      hasFlag(section, SectionFlag.alloc) && section.type !== SectionType.nobits && section.size > 0,
  );
  expect(stored.some(({ address, loadAddress }) => address !== loadAddress)).toBe(true);
  expect(stored.map(({ name, loadAddress }) => [name, loadAddress])).toEqual(
    listed.map(([name, address]) => [name, hex(address)]),
  );
});
