import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createReport, loadFirmware } from "../../../../src/index.js";
import {
  allocatedSections,
  memoryUsage,
  sectionFacts,
  sizedSymbols,
  symbolsWithoutRow,
  usedByRegion,
} from "../../../support/binutils.js";
import { expectRowsAddUp } from "../../../support/report.js";
import { isolated } from "../../../support/rules.js";
import { ARM_SCRIPT, armScript, buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const MAIN = `
volatile int seed = 7, sink;
static const char *const names[] = { "idle", "running", "stopped" };
__attribute__((noinline)) int scale(int x) { return x * seed + names[x % 3][0]; }
int main(void) { for (;;) sink = scale(sink); }`;

const OVERLAYS = `
volatile int sink;
__attribute__((section(".erase"), noinline)) void erase(void) { sink = 1; sink = 2; sink = 3; sink = 4; }
__attribute__((section(".write"), noinline)) void write(void) { sink = 5; }
int main(void) { erase(); write(); }`;

const STREAMS = `
#include <iostream>
#include <regex>
thread_local int calls = 1, failures;
extern "C" void *__aeabi_read_tp() { return 0; }
int main() { std::string line; std::cin >> line; std::cout << std::regex_match(line, std::regex("a+b*")) << calls++ << failures++; }`;

const AVR_MEMORIES = `
#include <avr/eeprom.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
FUSES = { .low = 0xff };
uint8_t EEMEM setting[5] = { 1 };
const char text[] PROGMEM = "odd length!";
uint8_t boots __attribute__((section(".noinit")));
volatile uint8_t counter = 3, zeroed;
int main(void) { for (;;) zeroed = pgm_read_byte(text + counter) + eeprom_read_byte(setting) + boots++; }`;

const LTO = ["-Os", "-gdwarf-4", "-flto", ...SECTION_FLAGS];

const BUILDS = {
  "ARM, plain": () => buildFirmware("arm", { "main.c": MAIN }),
  "ARM, a kernel's list of heaps among the initialised data": () =>
    buildFirmware("arm", {
      "main.c": `${MAIN}\n__attribute__((section(".heap_list"))) int pool = 1;\n__attribute__((section(".lock_list"))) int lock = 2;`,
      "link.ld": ARM_SCRIPT.replace(
        "  _sidata",
        "heap_area : { KEEP(*(.heap_list)) } > RAM AT> FLASH\nlock_area : { KEEP(*(.lock_list)) } > RAM AT> FLASH\n  _sidata",
      ),
    }),
  "ARM, without section flags or garbage collection": () =>
    buildFirmware("arm", { "main.c": MAIN }, { flags: ["-O0"], link: [] }),
  "ARM, -flto": () => buildFirmware("arm", { "main.c": MAIN }, { flags: LTO }),
  "ARM, an overlay": () =>
    buildFirmware("arm", {
      "main.c": OVERLAYS,
      "link.ld": armScript({
        ram: "OVERLAY : { .erase { *(.erase) } .write { *(.write) } } > RAM AT> FLASH",
      }),
    }),
  "ARM, a NOLOAD stack and buffer": () =>
    buildFirmware("arm", {
      "main.c": `${MAIN}\n__attribute__((section(".stack"), used)) char stack[1024]; __attribute__((section(".dma"), used)) char frames[300];`,
      "link.ld": armScript({
        ram: ".dma (NOLOAD) : ALIGN(32) { KEEP(*(.dma)) } > RAM\n.stack (NOLOAD) : ALIGN(8) { KEEP(*(.stack)) } > RAM",
      }),
    }),
  "ARM, C++ with iostream and regex": () =>
    buildFirmware("arm", {
      "main.cpp": STREAMS,
      "link.ld": armScript({ ram: ".tdata : { *(.tdata*) } > RAM AT> FLASH\n.tbss : { *(.tbss*) } > RAM" }),
    }),
  "ARM, a table in flash that sounds like a stack": () =>
    buildFirmware("arm", {
      "main.c": `${MAIN}\n__attribute__((section(".stack_observers"))) const int observers[4] = { 1 };`,
      "link.ld": armScript({ flash: ".observers : { KEEP(*(.stack_observers)) } > FLASH" }),
    }),
  "ARM, an allocated heap and dummy stack": () =>
    buildFirmware("arm", {
      "main.c": MAIN,
      "room.S": '.section .heap,"aw",%nobits\n.space 512\n.section .stack,"aw",%nobits\n.space 1024\n',
      "link.ld": armScript({
        ram: ".heap : { KEEP(*(.heap)) } > RAM\n.stack_dummy : { KEEP(*(.stack)) } > RAM",
      }),
    }),
  "ARM, big-endian": () =>
    buildFirmware(
      "arm",
      { "main.c": MAIN },
      { cpu: ["-mcpu=cortex-m3", "-mthumb", "-mbig-endian"], link: ["-nostdlib"] },
    ),
  "AVR, every memory": () => buildFirmware("avr", { "main.c": AVR_MEMORIES }),
  "AVR, -flto": () => buildFirmware("avr", { "main.c": MAIN }, { flags: LTO }),
  "AVR, no data": () => buildFirmware("avr", { "main.c": "int main(void) { for (;;); }" }, { link: [] }),
  "AVR, relaxed ATmega2560": () =>
    buildFirmware("avr", { "main.c": MAIN }, { cpu: ["-mmcu=atmega2560", "-mrelax"] }),
  "AVR, flash mapped into the data space": () =>
    buildFirmware(
      "avr",
      { "main.c": "const char t[] = {1, 2, 3}; volatile char i = 1; int main(void) { i = t[(int)i]; }" },
      { cpu: ["-mmcu=attiny10"] },
    ),
  "AVR, a bootloader": () => buildFirmware("avr", { "main.c": MAIN }, { link: ["-Wl,-Ttext=0x7000"] }),
  "AVR, --section-start": () =>
    buildFirmware(
      "avr",
      { "main.c": `${MAIN}\n__attribute__((section(".id"))) const char id[8] = "x";` },
      { link: ["-Wl,--section-start=.id=0x7f00"] },
    ),
};

describe.each(Object.keys(BUILDS))("%s", (name) => {
  test("matches binutils from the map alone, with the ELF, and from the ELF alone", () => {
    const build = BUILDS[name]();
    const sections = allocatedSections(build.run("objdump", ["-h", "app.elf"]));
    for (const firmware of [loadFirmware(isolated(build.map)), loadFirmware(build.map)]) {
      const report = createReport(firmware);
      expect(report.warnings).toEqual([]);
      expect(usedByRegion(report)).toEqual(memoryUsage(build.log));
      expect(sectionFacts(report)).toEqual(sections);
      expectRowsAddUp(firmware);
    }

    const symbols = sizedSymbols(build.run("nm", ["-S", "app.elf"]));
    const alone = loadFirmware(isolated(undefined, build.elf));
    expect(sectionFacts(createReport(alone))).toEqual(sections);
    expect(alone.totals).toEqual(loadFirmware(build.map).totals);
    for (const firmware of [loadFirmware(build.map), alone]) {
      expect(symbolsWithoutRow(symbols, createReport(firmware)).length).toBeLessThanOrEqual(
        symbols.length / 100,
      );
    }
  });
});

test("overlays count once in RAM, and each in flash", () => {
  const build = BUILDS["ARM, an overlay"]();
  const sections = allocatedSections(build.run("objdump", ["-h", "app.elf"]));
  const size = (name) => sections.find((section) => section.name === name).size;
  const { totals } = loadFirmware(isolated(build.map));
  expect(totals.ram).toBe(size(".bss") + size(".erase"));
  expect(totals.flash).toBe(
    sections.filter(({ stored }) => stored).reduce((total, section) => total + section.size, 0),
  );
});

test("flash stays flash with the pattern of thread-local variables in it", () => {
  const build = buildFirmware("arm", {
    "main.c": `${MAIN}\n__thread int errors; void *__aeabi_read_tp(void) { return 0; } void SysTick_Handler(void) { errors++; }`,
    "link.ld": armScript({ flash: "tbss : { *(.tbss*) } > FLASH" }),
  });
  for (const firmware of [loadFirmware(build.map), loadFirmware(isolated(build.map))]) {
    expect(firmware.regions.map(({ kind }) => kind)).toEqual(["flash", "ram"]);
    expect(usedByRegion(firmware)).toEqual(memoryUsage(build.log));
  }
});

test("the regions are read when ld lists *default* first", () => {
  const script = `SECTIONS { /DISCARD/ : { *(.junk) } }\n${ARM_SCRIPT}`;
  const { map } = buildFirmware("arm", { "main.c": MAIN, "link.ld": script });
  expect(readFileSync(map, "utf8")).toMatch(/^\*default\*.*\nFLASH/m);
  // ld's own table leaves out the last region in this case, so the same link without that block is the oracle.
  expect(usedByRegion(loadFirmware(isolated(map)))).toEqual(memoryUsage(BUILDS["ARM, plain"]().log));
});

test("EEPROM and fuses are neither flash nor RAM", () => {
  const build = BUILDS["AVR, every memory"]();
  const [flash, ram] = [...build.run("size", ["-C", "app.elf"]).matchAll(/(\d+) bytes/g)].map(([, count]) =>
    Number(count),
  );
  expect(loadFirmware(isolated(build.map)).totals).toEqual({ flash, ram });
});

test("a stack is reserved, and apart from static data", () => {
  const report = createReport(loadFirmware(isolated(BUILDS["ARM, a NOLOAD stack and buffer"]().map)));
  expect(report.reserved).toBe(1024);
  expect(report.assumptions.join()).toContain(".stack: assumed not to be stored");
});

test.each([
  ["into nothing", ARM_SCRIPT.replace("1024K", "128")],
  ["into the next region", ARM_SCRIPT.replace("1024K", "128\n  CONFIG (r) : ORIGIN = 128, LENGTH = 4K")],
])("a link that overflows %s has ld's figures", (_, script) => {
  const build = buildFirmware("arm", { "main.c": MAIN, "link.ld": script }, { mayFail: true });
  const report = createReport(loadFirmware(isolated(build.map)));
  expect(build.linked).toBe(false);
  expect(usedByRegion(report)).toEqual(memoryUsage(build.log));
  expect(report.regions[0].free).toBe(-Number(/overflowed by (\d+) bytes/.exec(build.log)[1]));
});

test("unallocated heap and stack take no RAM", () => {
  const build = buildFirmware("arm", {
    "main.c": MAIN,
    "room.S": '.section .heap\n.space 512\n.section .stack\n.space 1024\n.section .log\n.ascii "text"\n',
    "link.ld": armScript({
      ram: ".heap (COPY) : { KEEP(*(.heap)) } > RAM\n.stack (COPY) : { KEEP(*(.stack)) } > RAM\n.log 0 (INFO) : { KEEP(*(.log)) }",
    }),
  });
  expect(usedByRegion(loadFirmware(isolated(build.map)))).toEqual(memoryUsage(build.log));
});

test.each([
  ["arm", "DWARF", LTO, true],
  ["avr", "DWARF", LTO, true],
  ["avr", "STABS", ["-Os", "-g", "-flto"], true],
  ["arm", "the cross-reference table", LTO, false],
  ["avr", "the cross-reference table", LTO, false],
])("under LTO on %s, %s gives symbols their own object", (target, _, flags, withElf) => {
  const files = {
    "main.c": "int scale(int); volatile int sink; int main(void) { for (;;) sink = scale(sink); }",
    "lib/scale.c":
      "volatile int gains[4] = { 1, 2 }; __attribute__((noinline)) int scale(int x) { return gains[x & 3]; }",
  };
  const build = buildFirmware(target, files, { flags });
  const { symbols } = createReport(loadFirmware(isolated(build.map, withElf ? build.elf : undefined)));
  const objectOf = (name) => symbols.find((symbol) => symbol.name === name).object;
  expect(readFileSync(build.map, "utf8")).toContain("ltrans");
  expect(["scale", "gains", "sink"].map(objectOf)).toEqual(["lib/scale.o", "lib/scale.o", "main.o"]);
  expect(JSON.stringify(symbols)).not.toContain("ltrans");
});
