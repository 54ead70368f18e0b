import { ARM_STARTUP } from "../../../support/toolchain.js";
import { ARM_PRELUDE, AVR_PRELUDE, edited, inQemu, script, testFault, testLookAlike } from "./variants.js";

const RULE = "startup-init";
const LEVEL = `${ARM_PRELUDE} volatile unsigned level = 7; int main(void) { finish(level == 7); }`;
const CONSTRUCTORS = "  for (void (**init)(void)";
const startUpWith = (code) => edited(ARM_STARTUP, [CONSTRUCTORS, `${code}\n${CONSTRUCTORS}`]);

testFault(RULE, "a copy from the end of the code, where another section lies before .data", {
  files: (isFixed) => ({
    "main.c": `${LEVEL} IN(".stamp") __attribute__((used)) const unsigned stamp[2] = { 1, 2 };`,
    "link.ld": script(
      ["/* flash */", "_etext = .; .stamp : { KEEP(*(.stamp)) } > FLASH"],
      ["_sidata = LOADADDR(.data)", isFixed ? "_sidata = LOADADDR(.data)" : "_sidata = _etext"],
    ),
  }),
  finding: "error .data",
  says: ["_sidata", "8 B too early", "level", "LOADADDR(.data)"],
});

testFault(RULE, "one copy for two sections, with padding between them in RAM only", {
  files: (isFixed) => ({
    "main.c": `${ARM_PRELUDE} volatile unsigned level = 7; IN(".tuning") volatile unsigned gain = 9;
      int main(void) { finish(level == 7 && gain == 9); }`,
    "link.ld": script([
      "_edata = .; } > RAM AT> FLASH",
      isFixed
        ? "*(.tuning) _edata = .; } > RAM AT> FLASH"
        : "} > RAM AT> FLASH\n .tuning ALIGN(64) : { *(.tuning) _edata = .; } > RAM AT> FLASH",
    ]),
  }),
  finding: "error .tuning",
  says: ["gain", "several sections"],
});

testFault(RULE, "a copy by words from an odd address, on a Cortex-M0", {
  files: (isFixed) => ({
    "main.c": `${LEVEL} IN(".stamp") __attribute__((used)) const char stamp[3] = "v1";`,
    "link.ld": script(
      ["/* flash */", `.stamp : { KEEP(*(.stamp)) ${isFixed ? ". = ALIGN(4);" : ""} _etext = .; } > FLASH`],
      [".data : ALIGN(4)", ".data : AT(_etext) ALIGN(4)"],
      ["> RAM AT> FLASH", "> RAM"],
    ),
  }),
  options: () => ({ cpu: ["-mcpu=cortex-m0", "-mthumb"] }),
  works: (build) => inQemu(build, "microbit"),
  finding: "error .data alignment",
  says: ["load address is not a multiple of 4", "Armv6-M", "ALIGN(4)"],
});

const FAST_DATA = script([
  "/* ram */",
  ".fast : { fast_start = .; *(.fast) fast_end = .; } > RAM2 AT> FLASH fast_image = LOADADDR(.fast);",
]);
const FAST_SYMBOLS = "extern unsigned fast_start[], fast_end[], fast_image[];";
const COPY_FAST = `${FAST_SYMBOLS} for (int i = 0; fast_start + i < fast_end; i++) ((volatile unsigned *)fast_start)[i] = fast_image[i];`;
const GAINS = `${ARM_PRELUDE} IN(".fast") volatile unsigned gains[40] = { 9, [39] = 3 };`;
const USE_GAINS = "finish(gains[0] == 9 && gains[39] == 3);";

testFault(RULE, "a section in a second RAM that is never copied", {
  files: (isFixed) => ({
    "main.c": `${GAINS} int main(void) { ${USE_GAINS} }`,
    "startup.c": startUpWith(isFixed ? COPY_FAST : ""),
    "link.ld": FAST_DATA,
  }),
  finding: "error .fast",
  says: ["does not copy .fast", "gains", "LOADADDR(.fast)"],
});

testLookAlike("a section that a copy list covers", {
  files: () => ({
    "main.c": `${GAINS} int main(void) { ${USE_GAINS} }`,
    "startup.c": startUpWith(`extern const struct { unsigned *from, *to, words; } list_start[], list_end[];
      for (__typeof__(list_start[0]) *row = list_start; row < list_end; row++)
        for (unsigned i = 0; i < row->words; i++) row->to[i] = row->from[i];`),
    "link.ld": edited(FAST_DATA, [
      "/* flash */",
      ".list : { list_start = .; LONG(LOADADDR(.fast)) LONG(ADDR(.fast)) LONG(SIZEOF(.fast) / 4) list_end = .; } > FLASH",
    ]),
  }),
});

testLookAlike("a section that the program copies when it needs it", {
  files: () => ({
    "main.c": `${GAINS} void SysTick_Handler(void) { ${COPY_FAST} ${USE_GAINS} }
      int main(void) { REGISTER(0xe000ed04) = 1 << 26; for (;;) {} }`,
    "link.ld": FAST_DATA,
  }),
});

const CLEAR_FAST = `extern unsigned zero_start[], zero_end[];
  for (volatile unsigned *to = zero_start; to < zero_end; to++) *to = 0;`;
const secondRam = (name, pattern) =>
  script([
    ".bss (NOLOAD)",
    `${name} (NOLOAD) : { zero_start = .; *(${pattern}) zero_end = .; } > RAM2\n .bss (NOLOAD)`,
  ]);
const COUNT = "volatile unsigned count; int main(void) { finish(++count == 1); }";

testFault(RULE, "an ordinary variable in a second RAM that is never cleared", {
  files: (isFixed) => ({
    "main.c": `${ARM_PRELUDE} ${COUNT}`,
    "startup.c": startUpWith(isFixed ? CLEAR_FAST : ""),
    "link.ld": secondRam(".fast", ".bss.count"),
  }),
  finding: "error .fast",
  says: ["does not clear .fast", "reads count"],
});

testFault(RULE, "a counter in a section of its own that is never cleared", {
  files: (isFixed) => ({
    "main.c": `${ARM_PRELUDE} IN(".ccmram") ${COUNT}`,
    "startup.c": startUpWith(isFixed ? CLEAR_FAST : ""),
    "link.ld": secondRam(".ccmram", ".ccmram"),
  }),
  finding: "warning .ccmram",
  says: ["count does not start at zero"],
});

testLookAlike("a buffer that is written before it is read, and a counter that is meant to survive", {
  files: () => ({
    "main.c": `${ARM_PRELUDE} IN(".ccmram") volatile unsigned samples[8]; IN(".noinit") volatile unsigned boots;
      int main(void) { boots++; for (int i = 0; i < 8; i++) samples[i] = i; finish(samples[1] == 1); }`,
    "link.ld": script([
      "/* ram */",
      ".ccmram (NOLOAD) : { *(.ccmram) } > RAM2 .noinit (NOLOAD) : { *(.noinit) } > RAM2",
    ]),
  }),
});

const NO_INIT = ".noinit (NOLOAD) : { *(.bss.noinit) } > RAM\n";
const OVER_A_RESET = `${ARM_PRELUDE} IN(".bss.noinit") volatile unsigned reason; volatile unsigned other;
  int main(void) {
    if (REGISTER(0x20008000)++ == other) { reason = 42; REGISTER(0xe000ed0c) = 0x05fa0004; for (;;) {} }
    finish(reason == 42);
  }`;

testFault(RULE, "a no-init variable that an earlier pattern takes", {
  files: (isFixed) => ({
    "main.c": OVER_A_RESET,
    "link.ld": script(isFixed ? [".bss (NOLOAD)", `${NO_INIT} .bss (NOLOAD)`] : ["/* ram */", NO_INIT]),
  }),
  finding: "error .bss.noinit",
  says: [
    "clears reason",
    "*(.bss .bss.*)",
    "*(.bss.noinit) in .noinit catches nothing",
    "move .noinit before .bss",
  ],
});

testFault(RULE, "the same, where only the output section has a telling name", {
  files: (isFixed) => {
    const section = NO_INIT.replace(".bss.noinit", ".bss.cause");
    return {
      "main.c": OVER_A_RESET.replace(".bss.noinit", ".bss.cause"),
      "link.ld": script(isFixed ? [".bss (NOLOAD)", `${section} .bss (NOLOAD)`] : ["/* ram */", section]),
    };
  },
  finding: "error .bss.cause",
  says: ["clears reason"],
});

testFault(RULE, "a no-init section between the bounds of the clearing", {
  files: (isFixed) => ({
    "main.c": OVER_A_RESET,
    "link.ld": script(
      ["{ _sbss = .;", "{"],
      [".bss (NOLOAD)", `${NO_INIT} _sbss = ADDR(${isFixed ? ".bss" : ".noinit"}); .bss (NOLOAD)`],
    ),
  }),
  finding: "warning .noinit",
  says: ["together with .bss"],
});

testFault(RULE, "an AVR section at a fixed address that is never copied", {
  target: "avr",
  files: (isFixed) => ({
    "main.c": `${AVR_PRELUDE} __attribute__((section(".table"))) volatile char gain = 9; volatile char level = 7;
      int main(void) { finish(gain == 9 && level == 7); }`,
    "extra.ld": `SECTIONS { .table 0x800400 : AT(0x2000) { *(.table) } table_image = LOADADDR(.table); } INSERT AFTER .noinit;`,
    "copy.c": isFixed
      ? `#include <avr/pgmspace.h>
        extern volatile char gain, table_image[];
        __attribute__((constructor)) static void copy(void) { gain = pgm_read_byte(table_image); }`
      : undefined,
  }),
  options: () => ({ link: ["-Wl,--gc-sections", "-Wl,-T,extra.ld"] }),
  works: (build) => build.run("objdump", ["-d", "app.elf"]).match(/\blpm\b/g).length > 1,
  finding: "error .table",
  says: ["does not copy .table", "gain"],
});

testLookAlike("a byte from an odd address that goes into a word, on a Cortex-M0", {
  files: () => ({
    "main.c": `${ARM_PRELUDE} extern volatile unsigned model; int main(void) { finish(model == 6); }`,
    "startup.c": `volatile unsigned model; const volatile unsigned char models[4] __attribute__((section(".rodata.models"), aligned(4))) = { 5, 6 };
      ${startUpWith("model = models[1];")}`,
  }),
  options: () => ({ cpu: ["-mcpu=cortex-m0", "-mthumb"] }),
  works: (build) => inQemu(build, "microbit"),
});

testFault(RULE, "memcpy gets the length in words", {
  files: (isFixed) => ({
    "main.c": `${ARM_PRELUDE} volatile unsigned levels[8] = { 1, [7] = 8 }; int main(void) { finish(levels[7] == 8); }`,
    "startup.c": edited(ARM_STARTUP, [
      "for (volatile unsigned *to = _sdata; to < _edata; to++) *to = *from++;",
      `__builtin_memcpy(_sdata, from, (_edata - _sdata) * ${isFixed ? 4 : 1});`,
    ]),
  }),
  finding: "error .data",
  says: ["does not copy all of .data", "levels"],
});

testFault(RULE, "memset gets the length in words", {
  files: (isFixed) => ({
    "main.c": `${ARM_PRELUDE} volatile unsigned a, b, c, d; int main(void) { finish(!(a | b | c | d)); }`,
    "startup.c": edited(ARM_STARTUP, [
      "for (volatile unsigned *to = _sbss; to < _ebss; to++) *to = 0;",
      `__builtin_memset(_sbss, 0, (_ebss - _sbss) * ${isFixed ? 4 : 1});`,
    ]),
    "link.ld": script(["*(COMMON) . = ALIGN(4); _ebss = .; } > RAM", "_ebss = .; } > RAM2"]),
  }),
  finding: "error .bss",
  says: ["does not clear all of .bss", "length in bytes"],
});
