import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readAvrDevice } from "../../../../src/formats/avr-device.js";
import { ElfFile } from "../../../../src/formats/elf/elf-file.js";
import { createReport, loadFirmware } from "../../../../src/index.js";
import { chipOfStartupFile } from "../../../../src/model/avr/chips.js";
import { isolated } from "../../../support/rules.js";
import { buildFirmware, tool } from "../../../support/toolchain.js";

const MAIN = { "main.c": "volatile char x = 1; int main(void) { return x; }" };
const lengths = (report) =>
  Object.fromEntries(report.regions.slice(0, 2).map(({ name, length }) => [name, length]));

test("the chip table agrees with the notes in avr-libc's start-up files", () => {
  const library = dirname(tool("avr-gcc", ["-print-file-name=libc.a"]).trim());
  const files = readdirSync(library, { recursive: true }).filter((file) => /crt\w+\.o$/.test(file));
  const chips = files.map((file) => [
    file,
    readAvrDevice(new ElfFile(readFileSync(join(library, file)), file)),
  ]);
  const plain = chips.filter(([, chip]) => chip.flashStart === 0);
  expect(plain.length).toBeGreaterThan(200);
  for (const [file, chip] of plain) expect(chipOfStartupFile([file])).toEqual(chip);
});

test("the chip's capacity replaces the family's, found by the start-up file or the ELF's note", () => {
  const family = [
    "-Wl,--defsym=__TEXT_REGION_LENGTH__=128K,--defsym=__DATA_REGION_LENGTH__=0xffa0,--defsym=__DATA_REGION_ORIGIN__=0x800060",
  ];
  const build = buildFirmware("avr", MAIN, { cpu: ["-mmcu=atmega168"], link: family });
  for (const path of [isolated(build.map), isolated(undefined, build.elf)]) {
    const report = createReport(loadFirmware(path));
    expect(lengths(report)).toEqual({ text: 16384, data: 1024 });
    expect(report.regions[1].free).toBe(1024 - report.totals.ram);
  }
});

test("without the chip the capacity is said to be the family's, until --mcu names it", () => {
  const build = buildFirmware("avr", MAIN, { cpu: ["-mmcu=atmega168"], link: ["-nostartfiles"] });
  expect(loadFirmware(build.map).warnings.join()).toMatch(/family's, not the chip's.*--mcu/);
  const named = createReport(loadFirmware(build.map, { mcu: "ATmega168" }));
  expect([lengths(named), named.warnings]).toEqual([{ text: 16384, data: 1024 }, []]);
  expect(() => loadFirmware(build.map, { mcu: "atmega1" })).toThrow("not a known AVR");
});

test.each([
  ["avr64ea48", 65536, 6144],
  ["avr32eb14", 32768, 3072],
  ["avr16du20", 16384, 2048],
  ["attiny11", 1024, 0],
])("%s has the sizes of its data sheet", (name, flash, ram) => {
  expect(chipOfStartupFile([`crt${name}.o`])).toMatchObject({ flash, ram });
});
