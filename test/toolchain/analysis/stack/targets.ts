// Builds a program for a chip, runs it in an emulator with a painted stack, and reads how much of that it used.
import { spawnSync } from "node:child_process";
import { buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const PRELUDE = `
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#define NOINLINE __attribute__((noinline, noclone))
/* A frame of n bytes, written at both ends so that the paint shows it. */
#define FRAME(n) volatile char frame[n]; frame[0] = 1; frame[(n) - 1] = 1
#define AFTER() ((void)frame[0])
#define USES(name, n) NOINLINE static void name(void) { FRAME(n); AFTER(); }
static volatile int one = 1, two = 2, sink;
`;

const ARM_RUNTIME = `
extern unsigned _sidata[], _sdata[], _edata[], _sbss[], _ebss[], _estack[];
extern void (*__init_array_start[])(void), (*__init_array_end[])(void);
int main(void);
__attribute__((weak)) void *__dso_handle;
__attribute__((weak, used)) void _fini(void) {}
__attribute__((weak, used)) int _write(int file, const char *text, int length) { return length; }
/* No default handler: the run would not take it, and yet it counts. */
void First_Handler(void) __attribute__((weak));
void Second_Handler(void) __attribute__((weak));
static char digits[] = "used 0000\\n";
static inline __attribute__((always_inline)) void host(int operation, const void *argument) {
  register int r0 __asm("r0") = operation;
  register const void *r1 __asm("r1") = argument;
  __asm volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}
#define PAINTED ((volatile unsigned char *)_estack - 6000)
void Reset_Handler(void) {
#ifdef __ARM_FP
  *(volatile unsigned *)0xe000ed88 = 0xf << 20;
#endif
  const unsigned *from = _sidata;
  for (volatile unsigned *to = _sdata; to < _edata; to++) *to = *from++;
  for (volatile unsigned *to = _sbss; to < _ebss; to++) *to = 0;
  unsigned char *sp;
  __asm volatile("mov %0, sp" : "=r"(sp));
  for (volatile unsigned char *to = PAINTED; to < sp; to++) *to = 0xa5;
  for (void (**init)(void) = __init_array_start; init < __init_array_end; init++) (*init)();
  main();
  volatile unsigned char *at = PAINTED;
  while (*at == 0xa5) at++;
  unsigned used = (unsigned char *)_estack - at;
  for (int i = 8; i > 4; i--, used >>= 4) digits[i] = "0123456789abcdef"[used & 15];
  host(4, digits);
  host(0x18, (void *)0x20026);
  for (;;) {}
}
__attribute__((section(".isr_vector"), used)) void (*const vectors[18])(void) = {
  (void (*)(void))_estack, Reset_Handler, [16] = First_Handler, Second_Handler };
`;

const AVR_RUNTIME = `
#include <avr/io.h>
#define PAINTED ((volatile unsigned char *)RAMEND - 1400)
__attribute__((section(".init3"), naked, used)) void paint(void) {
  __asm volatile("1: st Z+, %1\\n cpi r31, hi8(%2)\\n brne 1b" : : "z"(PAINTED), "d"((char)0xa5), "i"(RAMEND + 1));
}
/* exit() runs into it. */
__attribute__((section(".fini1"), naked, used)) void report(void) {
  register volatile unsigned char *at = PAINTED;
  __asm volatile("cli");
  while (*at == 0xa5) at++;
  register unsigned used = RAMEND + 1 - (unsigned)at;
  UCSR0B = 1 << TXEN0;
  for (register signed char i = -5; i < 5; i++) {
    register unsigned char digit = used >> 12;
    while (!(UCSR0A & 1 << UDRE0)) {}
    UDR0 = i < 0 ? "used "[i + 5] : i == 4 ? '\\n' : digit + (digit < 10 ? '0' : 'a' - 10);
    if (i >= 0) used <<= 4;
  }
  __asm volatile("sleep");
}
`;

const qemu = (machine) => ["qemu-system-arm", "-M", machine, "-nographic", "-semihosting", "-kernel"];
const simavr = (chip) => ["simavr", "-m", chip, "-f", "16000000"];

export const CHIPS = {
  "Cortex-M0": { target: "arm", cpu: ["-mcpu=cortex-m0", "-mthumb"], emulator: qemu("microbit") },
  "Cortex-M4F": {
    target: "arm",
    cpu: ["-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"],
    emulator: qemu("mps2-an386"),
  },
  ATmega328P: { target: "avr", cpu: ["-mmcu=atmega328p"], emulator: simavr("atmega328p") },
  ATmega2560: { target: "avr", cpu: ["-mmcu=atmega2560"], emulator: simavr("atmega2560") },
};

export const LEVELS = ["-O0", "-Os", "-O2", "-Os -flto"];

export function buildFor(chip, level, { source, language = "c", flags = [], link = [], files = {} }) {
  const { target, cpu } = CHIPS[chip];
  const isArm = target === "arm";
  const sources = {
    "startup.c": isArm ? ARM_RUNTIME : AVR_RUNTIME,
    [`main.${language}`]: PRELUDE + source,
    ...files,
  };
  const main = language === "cpp" ? ["-std=gnu++11", "-fno-exceptions", "-fno-rtti"] : [];
  return buildFirmware(target, sources, {
    cpu,
    flags: [...level.split(" "), ...SECTION_FLAGS, ...flags],
    fileFlags: { "startup.c": isArm ? [] : ["-Os", "-fno-lto"], [`main.${language}`]: main },
    link: ["-Wl,--gc-sections", ...link, "-lm"],
  });
}

export function measuredUse(chip, { elf }) {
  const [name, ...args] = CHIPS[chip].emulator;
  const { stdout, stderr } = spawnSync(name, [...args, elf], { encoding: "utf8", timeout: 60_000 });
  const [, digits] = /used ([0-9a-f]{4})/.exec(stdout + stderr) ?? [];
  if (digits === undefined) throw new Error(`${name} gave no figure: ${stdout}${stderr}`);
  return parseInt(digits, 16);
}
