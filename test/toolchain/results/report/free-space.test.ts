// Space that ld counts as used, but that shrinks when the program grows.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createBaseline, createReport, loadFirmware, loadSnapshot } from "../../../../src/index.js";
import { allocatedSections, memoryUsage, usedByRegion } from "../../../support/binutils.js";
import { fwlens } from "../../../support/command.js";
import { folderWith } from "../../../support/files.js";
import { findingsOf, isolated } from "../../../support/rules.js";
import { armScript, buildFirmware, storedBytes } from "../../../support/toolchain.js";

const GROWTH = { flash: 4000, ram: 8000 };
const RAM_END = "ORIGIN(RAM) + LENGTH(RAM)";
const FLASH_END = "ORIGIN(FLASH) + LENGTH(FLASH)";

const program = ({ flash, ram }) => `
const char table[${16 + flash}] = { 1 };
volatile char buffer[${104 + ram}];
__attribute__((section(".serial"), used)) const int serial = 7;
int main(void) { return table[buffer[0]]; }`;
const link = (script, growth = { flash: 0, ram: 0 }) =>
  buildFirmware("arm", { "main.c": program(growth), "link.ld": armScript(script) });
const sizeOf = (build, name) =>
  allocatedSections(build.run("objdump", ["-h", "app.elf"])).find((section) => section.name === name).size;

const growthOver = (baseline, path, region) =>
  findingsOf("budget", path, { baseline, config: { budgets: [{ region, growth: 0 }] } })[0]?.bytes;

/** As the first release saved it. */
function unmarkedSnapshot(build) {
  const path = join(folderWith(), "saved.json");
  fwlens([build.map, "--save", path]);
  const saved = JSON.parse(readFileSync(path, "utf8"), (key, value) => (key === "spare" ? undefined : value));
  for (const region of saved.report.regions) region.free = region.length - region.used;
  return loadSnapshot(join(folderWith({ "old.json": JSON.stringify(saved) }), "old.json"));
}

const LAYOUTS = {
  "a heap and a log that take the rest": {
    ram: `.heap (NOLOAD) : { . = ALIGN(8); . = ${RAM_END} - 1K; } > RAM
          .log (NOLOAD) : { . = ${FLASH_END}; } > FLASH`,
  },
  "padding whose size the script works out": {
    ram: `heap_size = ${RAM_END} - _ebss;
          .heap (NOLOAD) : { . += heap_size; } > RAM
          .checksum : { . = ${FLASH_END} - 4; LONG(0) } > FLASH`,
  },
  "sections at the top": {
    ram: `.stack ${RAM_END} - 1K (NOLOAD) : { . += 1K; } > RAM
          .serial ${FLASH_END} - 4 : { KEEP(*(.serial)) } > FLASH`,
  },
};

describe.each(Object.entries(LAYOUTS))("%s", (_, script) => {
  const [small, large] = [link(script), link(script, GROWTH)];
  const forms = { "map and ELF": ({ map }) => map, "map alone": ({ map }) => isolated(map) };

  test.each(Object.entries(forms))("hide no growth, from the %s", (_form, pathOf) => {
    const baseline = createBaseline(loadFirmware(pathOf(small)));
    const budgets = ["FLASH", "flash", "RAM", "ram"].map((region) => ({
      region,
      limit: "90%",
      growth: 1000,
    }));
    const findings = findingsOf("budget", pathOf(large), { baseline, config: { budgets } });
    expect(Object.fromEntries(findings.map(({ subject, bytes }) => [subject, bytes + 1000]))).toEqual({
      ...GROWTH,
      FLASH: GROWTH.flash,
      RAM: GROWTH.ram,
    });
  });

  test("count as free, while `used` stays ld's", () => {
    const report = createReport(loadFirmware(small.map));
    expect(usedByRegion(report)).toEqual(memoryUsage(small.log));
    for (const { free, length } of report.regions) expect(length - free).toBeLessThan(2000);
    expect(fwlens([small.map]).stdout).toMatch(
      /RAM: ld counts [\d,]+ B\. [\d,]+ B of that count as free here/,
    );
  });
});

describe("a heap that takes the rest", () => {
  const script = {
    ram: `STACK_SIZE = 1K; .heap (NOLOAD) : { __HeapBase = .; . = ${RAM_END} - STACK_SIZE; } > RAM`,
  };
  const [small, large] = [link(script), link(script, GROWTH)];

  test("is a heap, although the stack's size is in the expression", () => {
    const rows = createReport(loadFirmware(small.map)).symbols.filter(({ section }) => section === ".heap");
    expect(rows).toMatchObject([{ name: "[reserved heap]", size: sizeOf(small, ".heap") }]);
  });

  test("is shown as free in the totals", () => {
    const heap = sizeOf(small, ".heap").toLocaleString("en");
    expect(fwlens([small.map]).stdout).toContain(` B static, ${heap} B still free)`);
  });

  test("is found in the ELF alone, and said to be assumed", () => {
    const before = loadFirmware(isolated(undefined, small.elf));
    expect(before.assumptions.join()).toContain(".heap: assumed to take whatever is left");
    expect(growthOver(createBaseline(before), isolated(undefined, large.elf), "ram")).toBe(GROWTH.ram);
  });

  test("is found in a snapshot that does not mark it", () => {
    const old = unmarkedSnapshot(small);
    expect(["RAM", "ram"].map((region) => growthOver(old, large.map, region))).toEqual([
      GROWTH.ram,
      GROWTH.ram,
    ]);
  });
});

test.each([
  ["a heap of a fixed size", { ram: ".heap (NOLOAD) : { . += LENGTH(RAM) / 4; } > RAM" }],
  ["a stack that is given by its offset", { ram: ".stack (NOLOAD) : { . = 3K; } > RAM" }],
  ["a page for parameters", { flash: ".serial : { KEEP(*(.serial)) . = 2K; } > FLASH" }],
])("%s is not free", (_, script) => {
  const build = link(script);
  const used = memoryUsage(build.log);
  for (const { name, length, free } of loadFirmware(build.map).regions)
    expect(length - free).toBe(used[name]);
});

test("the room in front of the code is not free, because the code grows upwards", () => {
  const script = armScript().replace(".text :", ".text 0x8000 :");
  const build = buildFirmware("arm", { "main.c": program(GROWTH), "link.ld": script });
  const [{ length, free }] = loadFirmware(build.map).regions;
  expect(length - free).toBe(memoryUsage(build.log).FLASH);
});

test("the gap before .rodata in the last page of an AVR's flash is free", () => {
  const script = `
MEMORY { text : ORIGIN = 0, LENGTH = 128K  data : ORIGIN = 0x804000, LENGTH = 16K  rodata : ORIGIN = 0xa08000, LENGTH = 32K }
SECTIONS { .text : { *(.text*) } > text  .rodata 0xa08000 : AT(0x18000) { *(.rodata*) } > rodata }`;
  const files = { "main.c": "const char gain[200] = { 1 }; int main(void) { return 0; }", "link.ld": script };
  const build = buildFirmware("avr", files, { cpu: ["-mmcu=avrxmega4"], link: ["-nostdlib"] });
  const report = createReport(loadFirmware(build.map));
  expect(usedByRegion(report)).toEqual(memoryUsage(build.log));
  expect(report.regions[0].free).toBe(128 * 1024 - sizeOf(build, ".text") - 200);
});

test("the report says by how much a region's figure differs from the total", () => {
  const build = link({ flash: ".aligned ALIGN(256) : { LONG(1) } > FLASH" });
  const gaps = memoryUsage(build.log).FLASH - storedBytes(build);
  expect(fwlens([build.map]).stdout).toContain(`leave out the gaps between sections (${gaps} B in FLASH`);
});

test("padding that aligns the next image is no growth over a snapshot that does not mark free space", () => {
  const build = link({
    ram: `.page_gap (NOLOAD) : { . = ALIGN(8K); } > FLASH
          .serial : { KEEP(*(.serial)) } > FLASH`,
  });
  expect(sizeOf(build, ".page_gap")).toBeGreaterThan(4096);
  expect(growthOver(unmarkedSnapshot(build), build.map, "FLASH")).toBeUndefined();
});
