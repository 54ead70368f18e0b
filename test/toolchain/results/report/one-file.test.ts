// The map alone and the ELF alone must each give the sizes that the two give together.
import { describe, expect, test } from "vitest";
import { createReport, loadFirmware } from "../../../../src/index.js";
import { allocatedSections, sectionFacts, sizedSymbols } from "../../../support/binutils.js";
import { fwlens } from "../../../support/command.js";
import { isolated } from "../../../support/rules.js";
import { armScript, buildFirmware, storedBytes } from "../../../support/toolchain.js";

const MAIN = "volatile int level = 3, count; int main(void) { return level + count; }";
const array = (section, name, size) => `__attribute__((section("${section}"), used)) char ${name}[${size}];`;
const area = (section, flags, size) => `.section ${section}${flags}\n.space ${size}\n`;
const sectionsOf = (build) => allocatedSections(build.run("objdump", ["-h", "app.elf"]));
const sizeOf = (build, ...names) =>
  sectionsOf(build).reduce((total, { name, size }) => total + (names.includes(name) ? size : 0), 0);
const elfAlone = (build) => createReport(loadFirmware(isolated(undefined, build.elf)));
const mapAlone = (build) => createReport(loadFirmware(isolated(build.map)));
const reservations = ({ symbols }) =>
  Object.fromEntries(symbols.filter(({ kind }) => kind === "reserved").map(({ name, size }) => [name, size]));
const bare = (files, link = []) =>
  buildFirmware("arm", { "startup.c": undefined, ...files }, { link: ["-nostdlib", ...link] });

const STACK_DUMMY = ".stack_dummy (NOLOAD) : { KEEP(*(.stack*)) } > RAM";
const HEAP = ".heap (NOLOAD) : { KEEP(*(.heap*)) } > RAM";

describe("from the map alone", () => {
  test.each([
    [
      "a stack that is a C array",
      { "stack.c": array(".stack", "stack", 2048) },
      { ram: STACK_DUMMY },
      ".stack_dummy",
    ],
    [
      "a stack that an assembly file does not allocate",
      { "areas.S": area(".stack", "", 2048) },
      { ram: ".stack_dummy : { KEEP(*(.stack*)) } > RAM" },
      ".stack_dummy",
    ],
    [
      "a heap and a stack that an assembly file allocates",
      { "areas.S": area(".stack", ',"a"', 2048) + area(".heap", ',"a"', 512) },
      { ram: `${HEAP} ${STACK_DUMMY.replace("(NOLOAD)", "0x20003800 (NOLOAD)")}` },
      ".stack_dummy",
    ],
    [
      "a DSECT that only gives a size",
      { "nvm.c": array(".nvm", "storage", 4096) },
      {
        ram: ".nvm (DSECT) : { KEEP(*(.nvm)) } > FLASH  nvm = ORIGIN(FLASH) + LENGTH(FLASH) - SIZEOF(.nvm);",
      },
      ".nvm",
    ],
    [
      "a CMSIS heap that is stretched over the free RAM",
      {},
      { ram: ".heap (COPY) : { __end__ = .; KEEP(*(.heap*)) . = ORIGIN(RAM) + LENGTH(RAM); } > RAM" },
      ".heap",
    ],
  ])("%s is as in the ELF, and said to be assumed", (_, files, script, name) => {
    const build = buildFirmware("arm", { "main.c": MAIN, ...files, "link.ld": armScript(script) });
    const report = mapAlone(build);
    expect(sectionFacts(report)).toEqual(sectionsOf(build));
    expect(report.assumptions.join()).toContain(name);
  });
});

describe("from the ELF alone", () => {
  const START = `${MAIN} void start(void) { main(); }`;
  const DATA = ".data : { *(.data*) } > RAM AT> FLASH  .bss : { *(.bss*) } > RAM";

  test("code that is stored at a second address of the same flash is not in RAM", () => {
    const script = `ENTRY(start)
MEMORY { CACHED_FLASH : o = 0x08000000, l = 64K  FLASH : o = 0x0c000000, l = 64K  RAM : o = 0x20000000, l = 4K }
SECTIONS { .text : { *(.text*) } > CACHED_FLASH AT> FLASH  ${DATA} }`;
    const build = bare({ "main.c": START, "link.ld": script });
    const totals = { flash: storedBytes(build), ram: sizeOf(build, ".data", ".bss") };
    expect([elfAlone(build).totals, loadFirmware(build.map).totals]).toEqual([totals, totals]);
    expect(fwlens([build.map]).stdout).toContain(`count ${sizeOf(build, ".text")} B only once`);
  });

  test("code that a loader puts in RAM counts there, and placeholders and option bytes count nowhere", () => {
    const script = `ENTRY(start)
MEMORY { iram : o = 0x40080000, l = 64K  irom : o = 0x400d0000, l = 64K  dram : o = 0x3ffb0000, l = 64K  OPTIONS : o = 0x100a100, l = 16 }
SECTIONS {
  .iram0.text : { *(.text.start) } > iram
  .flash.text : { *(.text*) } > irom
  .dram0.dummy (NOLOAD) : { . += 4096; } > dram
  .dram0.data : { *(.data*) } > dram
  .dram0.bss : { *(.bss*) } > dram
  .option_setting : { LONG(1) } > OPTIONS
}`;
    const build = bare({ "main.c": START, "link.ld": script });
    const totals = {
      flash: sizeOf(build, ".iram0.text", ".flash.text", ".dram0.data"),
      ram: sizeOf(build, ".iram0.text", ".dram0.data", ".dram0.bss"),
    };
    for (const report of [elfAlone(build), mapAlone(build), loadFirmware(build.map)])
      expect(report.totals).toEqual(totals);
    expect(fwlens([build.map]).stdout).toMatch(/These totals[^]*place\s+\(\.dram0\.dummy\)/);
    expect(elfAlone(build).assumptions.join()).toMatch(/\.iram0\.text.*: assumed to be in RAM/);
  });

  test.each([
    ["code at the address of an Arm's RAM", ".text 0x20001000 : { *(.text*) }", { ".text": "ram" }],
    [
      "constants that a cache maps",
      ".text 0x400d0000 : { *(.text*) }  tables 0x3f400040 : AT(0x10040) { *(.rodata*) }",
      { ".text": "flash", tables: "flash" },
    ],
    [
      "data for a programming tool",
      ".text 0 : { *(.text*) }  .fw_meta : { LONG(1) }  .chipmeta 0x90500000 : { LONG(1) }",
      { ".fw_meta": "flash", ".chipmeta": "other" },
    ],
  ])("the memory is found of %s", (_, sections, memories) => {
    const source = "const char table[8] = { 1 }; const char *start(void) { return table; }";
    const build = bare({ "main.c": source, "link.ld": `ENTRY(start) SECTIONS { ${sections} }` });
    const found = elfAlone(build).sections.map(({ name, memory }) => [name, memory]);
    expect(Object.fromEntries(found)).toMatchObject(memories);
  });

  // GNU ld lays these out as Keil's and IAR's linkers do.
  test("compressed variables take their unpacked size in RAM, and a marked block is the stack", () => {
    const script = `ENTRY(start)
SECTIONS {
  ER_IROM1 0x08000000 : {
    *(.text*) . = ALIGN(4);
    "Region$$Table$$Base" = .; LONG(LOADADDR(RW_IRAM1)) LONG(0x20000000) LONG(400) LONG(0) "Region$$Table$$Limit" = .;
  }
  RW_IRAM1 0x20000000 : AT(ADDR(ER_IROM1) + SIZEOF(ER_IROM1)) { *(.data*) }
  ZI_IRAM1 0x20000000 + 400 (NOLOAD) : { *(.bss*) "CSTACK$$Base" = .; . += 1024; *(.limit) }
}`;
    const limit = '.section .limit,"aw",%nobits\n.type CSTACK$$Limit,%object\nCSTACK$$Limit:\n';
    const build = bare({ "main.c": START, "limit.S": limit, "link.ld": script });
    const report = elfAlone(build);
    expect(report.totals).toEqual({ flash: storedBytes(build), ram: 400 + sizeOf(build, "ZI_IRAM1") });
    expect(reservations(report)).toEqual({ "[reserved stack]": 1024 });
  });
});

test("a kernel's stacks are reserved, and other arrays with such names are not", () => {
  const arrays = [
    array(".noinit.a", "z_main_stack", 1024),
    array(".noinit.b", "stack_trace", 256),
    array(".bss.c", "undo_stack", 256),
  ];
  const script = armScript({ ram: "noinit (NOLOAD) : { *(.noinit.*) } > RAM" });
  const build = buildFirmware("arm", { "main.c": MAIN + arrays.join("\n"), "link.ld": script }, { link: [] });
  for (const report of [elfAlone(build), mapAlone(build)])
    expect(reservations(report)).toEqual({ z_main_stack: 1024 });
});

test("constants that are linked at the address of an AVR's flash window take no RAM", () => {
  const script = `MEMORY { text : o = 0, l = 48K  data : o = 0x802800, l = 6K }
SECTIONS { .text : { *(.text*) } > text  .rodata 0x804100 : AT(0x100) { *(.rodata*) }  .bss : { *(.bss*) *(COMMON) } > data }`;
  const files = {
    "main.c": "const char table[128] = { 1 }; char at; int main(void) { return table[at]; }",
    "link.ld": script,
  };
  const build = buildFirmware("avr", files, { cpu: ["-mmcu=avrxmega2"], link: ["-nostdlib"] });
  for (const report of [elfAlone(build), mapAlone(build)])
    expect(report.totals).toEqual({ flash: storedBytes(build), ram: 1 });
});

test("a function whose size is too large, as old AVR linkers leave it, does not shift the next one", () => {
  const code = (name, bytes, stated) =>
    `.section .text.${name},"ax"\n.global ${name}\n.type ${name},@function\n${name}: .space ${bytes}\n.size ${name},${stated}\n`;
  const build = buildFirmware(
    "avr",
    { "main.S": code("first", 20, 26) + code("main", 100, 100) },
    { link: [] },
  );
  const { address } = sizedSymbols(build.run("nm", ["-S", "app.elf"])).find(({ name }) => name === "main");
  for (const { symbols } of [elfAlone(build), createReport(loadFirmware(build.map))]) {
    expect(symbols.filter(({ name }) => name === "first" || name === "main")).toMatchObject([
      { address: address - 20, size: 20 },
      { address, size: 100 },
    ]);
  }
});

test("an empty array does not own the bytes after it", () => {
  const source = `${MAIN} __attribute__((section(".list"), used)) int end_marker[0];`;
  const files = { "main.c": source, "other.c": 'asm(".section .list,\\"aw\\"\\n.space 12\\n.text");' };
  const script = armScript({ flash: ".list : { KEEP(*(.list)) } > FLASH" });
  const { symbols } = createReport(loadFirmware(buildFirmware("arm", { ...files, "link.ld": script }).map));
  expect(symbols.filter(({ section }) => section === ".list")).toMatchObject([
    { name: "[unnamed in other.o]", size: 12 },
  ]);
});
