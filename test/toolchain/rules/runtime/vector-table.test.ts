import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ARM_STARTUP } from "../../../support/toolchain.js";
import { ARM_PRELUDE, edited, inQemu, script, testFault, testLookAlike } from "./variants.js";

const RULE = "vector-table";
const PRELUDE = `${ARM_PRELUDE}
#define VTOR REGISTER(0xe000ed08)
#define TAKE_SYSTICK() do { REGISTER(0xe000ed04) = 1 << 26; __asm__ volatile("dsb; isb"); } while (0)
extern void (*const vectors[16])(void);
`;
const TICK = `${PRELUDE} void SysTick_Handler(void) { finish(1); }`;
const startUpWith = (code) =>
  edited(ARM_STARTUP, ["  const unsigned *from", `${code}\n  const unsigned *from`]);

testFault(RULE, "a copy in RAM with the alignment of a word", {
  files: (isFixed) => ({
    "main.c": `${PRELUDE} volatile unsigned before[8] = { 1 }; IN(".ram_vectors") void (*volatile table[98])(void);
      static void on_tick(void) { finish(1); }
      int main(void) {
        for (int i = 0; i < 15; i++) table[i] = HardFault_Handler;
        table[15] = on_tick; VTOR = (unsigned)table; TAKE_SYSTICK(); finish(!before[0]);
      }`,
    "link.ld": script([
      "/* ram */",
      `.ram_vectors (NOLOAD) : ALIGN(${isFixed ? 512 : 4}) { *(.ram_vectors) } > RAM`,
    ]),
  }),
  finding: "error table",
  says: ["0x20000020", "a multiple of 512", "ALIGN(512) on .ram_vectors"],
});

testFault(RULE, "a copy that memcpy makes, in an ordinary array", {
  files: () => ({
    "main.c": `${PRELUDE} volatile unsigned before = 1; void (*table[48])(void) __attribute__((aligned(FIXED ? 256 : 4)));
      static void on_tick(void) { finish(before); }
      int main(void) {
        __builtin_memcpy(table, (void *)VTOR, sizeof table); table[15] = on_tick;
        VTOR = (unsigned)table; __asm__ volatile("" : : : "memory"); TAKE_SYSTICK(); finish(0);
      }`,
  }),
  finding: "error table",
  says: ["a multiple of 256"],
});

const atFlashOrigin = (origin) =>
  script(["ORIGIN = 0x00000000, LENGTH = 1024K", `ORIGIN = ${origin}, LENGTH = 64K`]);

/** Runs an STM32 application that is linked for 0x08008000, behind a bootloader that is not part of its image. */
function behindBootloader(build) {
  const word = (symbol) =>
    parseInt(new RegExp(`^(\\w+) \\w ${symbol}$`, "m").exec(build.run("nm", ["app.elf"]))[1], 16);
  const table = Buffer.alloc(64);
  for (let slot = 0; slot < 16; slot++) table.writeUInt32LE(word("HardFault_Handler") | 1, 4 * slot);
  table.writeUInt32LE(word("_estack"), 0);
  table.writeUInt32LE(word("Reset_Handler") | 1, 4);
  writeFileSync(join(build.folder, "boot.bin"), table);
  return inQemu(build, "netduino2", [
    "-device",
    `loader,file=${join(build.folder, "boot.bin")},addr=0x08000000`,
  ]);
}

testFault(RULE, "a table in flash behind a header", {
  files: (isFixed) => ({
    "main.c": `${TICK} int main(void) { VTOR = (unsigned)vectors; TAKE_SYSTICK(); finish(0); }`,
    "link.ld": atFlashOrigin(isFixed ? "0x08008080" : "0x08008020"),
  }),
  works: behindBootloader,
  finding: "error vectors",
  says: ["0x08008020", "a multiple of 128"],
});

testFault(RULE, "SystemInit points VTOR at the bootloader's table", {
  files: () => ({
    "main.c": `${TICK} void SystemInit(void) { VTOR = 0x08000000 | (FIXED ? 0x8000 : 0); }
      int main(void) { TAKE_SYSTICK(); finish(0); }`,
    "startup.c": startUpWith("void SystemInit(void); SystemInit();"),
    "link.ld": atFlashOrigin("0x08008000"),
  }),
  works: behindBootloader,
  finding: "(error|warning) VTOR",
  says: ["sets VTOR to 0x08000000", "vector table at 0x08008000", "VECT_TAB_OFFSET"],
});

testFault(RULE, "a library function gets the wrong offset", {
  files: () => ({
    "main.c": `${TICK} void set_table(unsigned base, unsigned offset);
      int main(void) { set_table(0x08000000, FIXED ? 0x8000 : 0); TAKE_SYSTICK(); finish(0); }`,
    "nvic.c":
      "void set_table(unsigned base, unsigned offset) { *(volatile unsigned *)0xe000ed08 = base | (offset & 0x1fffff80); }",
    "link.ld": atFlashOrigin("0x08008000"),
  }),
  works: behindBootloader,
  finding: "warning VTOR",
  says: ["stores 0x08000000 to VTOR"],
});

testLookAlike("a wrong VTOR that main corrects", {
  files: () => ({
    "main.c": `${TICK} int main(void) { VTOR = (unsigned)vectors; TAKE_SYSTICK(); finish(0); }`,
    "startup.c": startUpWith("*(volatile unsigned *)0xe000ed08 = 0x08000000;"),
    "link.ld": atFlashOrigin("0x08008000"),
  }),
  works: behindBootloader,
});

testLookAlike("a bootloader that points VTOR at its application", {
  files: () => ({
    "main.c": `${PRELUDE} int main(void) {
      if (REGISTER(0x8000) == 0) finish(1);
      VTOR = 0x8000; ((void (*)(void))REGISTER(0x8004))();
    }`,
  }),
});

testLookAlike("VTOR at the mirror of flash at address 0", {
  files: () => ({
    "main.c": `${TICK} int main(void) { VTOR = 0; TAKE_SYSTICK(); finish(0); }`,
    "link.ld": atFlashOrigin("0x08000000"),
  }),
  works: (build) => inQemu(build, "netduino2"),
});

const stackAt = (top) => script(["_estack = ORIGIN(RAM) + LENGTH(RAM)", `_estack = ${top}`]);
const TOP = "ORIGIN(RAM) + LENGTH(RAM)";
const SUMS_DOUBLES = `${PRELUDE}
  #include <stdarg.h>
  __attribute__((noipa)) double last(int count, ...) {
    va_list list; va_start(list, count); double value = 0;
    while (count--) value = va_arg(list, double);
    return value;
  }
  int main(void) { finish(last(3, 1.0, 2.0, 3.0) == 3.0); }`;

testFault(RULE, "a stack pointer that is a multiple of 4 only", {
  files: (isFixed) => ({ "main.c": SUMS_DOUBLES, "link.ld": stackAt(`${TOP} - ${isFixed ? 8 : 4}`) }),
  finding: "warning initial stack pointer",
  says: ["0x20003ffc", "multiple of 8"],
});

testFault(RULE, "a stack pointer in flash", {
  files: (isFixed) => ({
    "main.c": SUMS_DOUBLES,
    "link.ld": edited(atFlashOrigin("0x08000000"), [TOP, isFixed ? TOP : "ORIGIN(FLASH) + LENGTH(FLASH)"]),
  }),
  works: (build) => inQemu(build, "netduino2"),
  finding: "error initial stack pointer",
  says: ["0x08010000", "not in RAM"],
});

testFault(RULE, "a stack pointer beyond the end of RAM", {
  files: (isFixed) => ({ "main.c": SUMS_DOUBLES, "link.ld": stackAt(isFixed ? TOP : "0x20008000") }),
  options: () => ({ cpu: ["-mcpu=cortex-m0", "-mthumb"] }),
  works: (build) => inQemu(build, "microbit"),
  finding: "warning initial stack pointer",
  says: ["in no RAM region", "RAM is 0x20000000 to 0x20004000"],
});

testLookAlike("a first word of zero, where the reset code sets the stack pointer itself", {
  files: () => ({
    "main.c": SUMS_DOUBLES,
    "startup.c": edited(
      ARM_STARTUP,
      ["{ (void (*)(void))_estack, Reset_Handler,", "{ 0, enter,"],
      ["int main(void);", "int main(void); void enter(void);"],
      ["void Reset_Handler", "__attribute__((used)) void Reset_Handler"],
    ),
    "enter.S":
      ".syntax unified\n.global enter\n.thumb_func\nenter: ldr r0, =_estack\n mov sp, r0\n b Reset_Handler\n",
  }),
});

testFault(RULE, "a handler in assembly without the Thumb bit", {
  files: (isFixed) => ({
    "main.c": `${PRELUDE} volatile int ticks; int main(void) { TAKE_SYSTICK(); finish(ticks); }`,
    "tick.S": `.syntax unified\n.global SysTick_Handler\n${isFixed ? ".thumb_func" : ""}
      SysTick_Handler: ldr r0, =ticks\n str r0, [r0]\n bx lr\n`,
  }),
  finding: "error SysTick_Handler",
  says: ["lacks the Thumb bit", "exception 15", ".thumb_func"],
});

testLookAlike("a copy in room that the script leaves out of its RAM region", {
  files: () => ({
    "main.c": `${TICK} volatile char buffer[200] = { 1 }; int main(void) { TAKE_SYSTICK(); finish(!buffer[0]); }`,
    "startup.c": startUpWith(`extern void (*const vectors[16])(void);
      for (int i = 0; i < 16; i++) ((void (*volatile *)(void))0x20000000)[i] = vectors[i];
      *(volatile unsigned *)0xe000ed08 = 0x20000000;`),
    "link.ld": script(["ORIGIN = 0x20000000", "ORIGIN = 0x20000048"]),
  }),
});

testLookAlike("a second table in flash that has only handlers", {
  files: () => ({
    "main.c": `${PRELUDE} static void on_tick(void) { finish(1); }
      __attribute__((aligned(128))) void (*const later[16])(void) = { [15] = on_tick };
      int main(void) { VTOR = (unsigned)later; TAKE_SYSTICK(); finish(0); }`,
  }),
});

testLookAlike("a bootloader that sets VTOR in one function, and jumps in another", {
  files: () => ({
    "main.c": `${TICK} __attribute__((noipa)) void move_table(void) { VTOR = 0x8000; }
      __attribute__((noipa)) void jump(const unsigned *table) {
        __asm__ volatile("msr msp, %0" : : "r"(table[0])); ((void (*)(void))table[1])();
      }
      int main(void) { if (!REGISTER(0x8100)) finish(1); move_table(); jump((unsigned *)0x8000); }`,
  }),
});

testLookAlike("a bootloader that holds its application as bytes", {
  files: () => ({
    "main.c": `${TICK} __attribute__((aligned(256))) const unsigned application[64] = { 0x20004000, 0x9001 };
      __attribute__((naked, noipa)) void jump(const void *table) { __asm__("ldm r0!, {r1, r2}; mov sp, r1; bx r2"); }
      int main(void) { if (!REGISTER(0x8100)) finish(1); VTOR = (unsigned)application; jump(application); }`,
  }),
});
