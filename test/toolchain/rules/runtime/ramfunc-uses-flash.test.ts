// No emulator models a busy flash, so the disassembly tells whether the code in RAM names anything in flash.
import { expect, test } from "vitest";
import { findingsOf } from "../../../support/rules.js";
import { buildFirmware } from "../../../support/toolchain.js";
import { ARM_PRELUDE, script, testFault, testLookAlike } from "./variants.js";

const RULE = "ramfunc-uses-flash";
const SCRIPT = script(
  ["ORIGIN = 0x00000000", "ORIGIN = 0x08000000"],
  ["*(.data .data.*)", "*(.ramfunc) *(.data .data.*)"],
);
const PRELUDE = `${ARM_PRELUDE}
  #include <string.h>
  #define IN_RAM __attribute__((section(".ramfunc"), noipa))
  #define START(command) (REGISTER(0x40022010) = (command))
  #define WAIT() do {} while (REGISTER(0x4002200c) & 1)
  volatile unsigned choice, result; char page[64], staged[64];`;

function staysInRam(build) {
  const code = build.run("objdump", ["-d", "-j", ".data", "app.elf"]);
  return !/\.word\t0x0800|\t80[\da-f]{5} </.test(code);
}

const driver = (text, options = () => ({})) => ({
  files: () => ({ "main.c": `${PRELUDE} ${text}\n int main(void) { rewrite(choice); }`, "link.ld": SCRIPT }),
  options,
  works: staysInRam,
  finding: "warning rewrite",
});

testFault(RULE, "memcpy through a veneer", {
  ...driver(`IN_RAM void rewrite(unsigned count) {
    START(1);
    #if FIXED
    for (volatile char *to = staged, *from = page; count--;) *to++ = *from++;
    #else
    memcpy(staged, page, count);
    #endif
    WAIT();
  }`),
  says: ["calls memcpy in flash", "through the veneer __memcpy_veneer"],
});

testFault(RULE, "a constant table", {
  ...driver(`\n#define TABLE unsigned commands[4] = { 2, 10, 18, 27 }
    \n#if FIXED\n volatile TABLE;\n#else\n const TABLE;\n#endif
    IN_RAM void rewrite(unsigned sector) { START(1); START(commands[(sector + choice) & 3]); WAIT(); }`),
  says: ["reads commands in flash"],
});

testFault(RULE, "a long call in the loop that waits, from a helper in RAM", {
  ...driver(`\n#if FIXED\n IN_RAM\n#endif
    __attribute__((long_call, noipa)) void feed_watchdog(void) { result++; }
    IN_RAM void idle(void) { feed_watchdog(); result++; }
    IN_RAM void rewrite(unsigned sector) { START(sector); while (REGISTER(0x4002200c) & 1) idle(); }`),
  says: ["idle calls feed_watchdog in flash"],
});

testFault(RULE, "a switch on a Cortex-M0", {
  ...driver(
    `IN_RAM void rewrite(unsigned sector) {
      START(1);
      switch (sector) {
        case 0: result = 5; break; case 1: result += 9; break; case 2: choice = 1; break;
        case 3: result ^= 3; break; case 4: choice += 7; break; case 5: result--; break;
      }
      WAIT();
    }`,
    (isFixed) => ({ cpu: ["-mcpu=cortex-m0", "-mthumb"], flags: isFixed ? ["-fno-jump-tables"] : [] }),
  ),
  says: [/__gnu_thumb1_case|unnamed bytes in \.rodata/, "-fno-jump-tables"],
});

const LOG = "__attribute__((noipa)) void note(void) { result++; }";

testLookAlike("a driver that uses flash only before its command and after its wait", {
  ...driver(
    `${LOG} IN_RAM void rewrite(unsigned sector) { REGISTER(0x40022004) = 0x45670123; note(); START(sector); WAIT(); note(); result++; }`,
  ),
  works: (build) => !staysInRam(build),
});

test("a function that is in RAM for speed gives only an info", () => {
  const text = `${PRELUDE} ${LOG} IN_RAM void on_sample(void) { REGISTER(0x40010810) = 1; note(); result++; } int main(void) { on_sample(); }`;
  const { map } = buildFirmware("arm", { "main.c": text, "link.ld": SCRIPT });
  expect(findingsOf(RULE, map)).toMatchObject([{ severity: "info", evidence: ["on_sample uses note"] }]);
});

testFault(RULE, "a driver that does not wait", {
  ...driver(`\n#if FIXED\n IN_RAM\n#endif\n ${LOG}
    IN_RAM void flash_start(unsigned sector) { START(sector); note(); result++; }
    #define rewrite flash_start\n`),
  finding: "warning flash_start",
  says: ["calls note in flash"],
});
