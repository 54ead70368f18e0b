// The chips of the matrix, and how to run an image on each.
import { spawnSync } from "node:child_process";

const ARM_IO = `
static void host(int request, const void *argument) {
  register int r0 __asm__("r0") = request;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}
static void put(char character) { host(3, &character); }
void finish(void) { host(0x18, (void *)0x20026); }
`;

const ENABLE_FLOAT = `
__attribute__((constructor(101))) static void enable_float(void) { *(volatile unsigned *)0xe000ed88 = 15 << 20; }
`;

const AVR_IO = `
#include <avr/interrupt.h>
#include <avr/sleep.h>
static void put(char character) {
  UCSR0B = 1 << TXEN0;
  while (!(UCSR0A & (1 << UDRE0))) {}
  UDR0 = character;
}
void finish(void) { put('\\n'); put('\\n'); cli(); sleep_enable(); sleep_cpu(); }
`;

const EMIT = `
void emit(unsigned read, unsigned long value) {
  put('<');
  for (int shift = 8; shift >= 0; shift -= 4) put('a' + ((read >> shift) & 15));
  for (int shift = 28; shift >= 0; shift -= 4) put('a' + ((value >> shift) & 15));
  put('>');
  put('\\n');
}
`;

function output(name, args) {
  const { stdout, stderr, error } = spawnSync(name, args, { encoding: "latin1", timeout: 20_000 });
  if (error) throw error;
  return stdout + stderr;
}

function arm(machine, cpu, origin = 0) {
  const options = ["-M", machine, "-display", "none", "-serial", "none", "-monitor", "none", "-semihosting"];
  return {
    family: "arm",
    cpu: ["-mthumb", ...cpu.split(" ")],
    origin,
    io: ARM_IO + EMIT + (cpu.includes("-mfloat-abi=hard") ? ENABLE_FLOAT : ""),
    run: (elf) => output("qemu-system-arm", [...options, "-kernel", elf]),
  };
}

function avr(mcu, dialect, cpu = []) {
  return {
    family: "avr",
    cpu: [`-mmcu=${mcu}`, ...cpu],
    dialect,
    io: AVR_IO + EMIT,
    run(elf) {
      // From an ELF, simavr loads .text and .data only.
      output("avr-objcopy", ["-O", "ihex", "--gap-fill", "0xff", elf, `${elf}.hex`]);
      return output("simavr", ["-m", mcu, "-f", "16000000", `${elf}.hex`]);
    },
  };
}

const CORTEX_M55 = arm("mps3-an547", "-mcpu=cortex-m55 -mfloat-abi=hard");

export const TARGETS = {
  "Cortex-M0": arm("microbit", "-mcpu=cortex-m0"),
  "Cortex-M3 with section anchors": arm("netduino2", "-mcpu=cortex-m3 -fsection-anchors", 0x08000000),
  "Cortex-M4 with -mpure-code": arm("mps2-an386", "-mcpu=cortex-m4 -mpure-code"),
  "ATmega328P with __flash": avr("atmega328p", "__flash"),
  "ATmega328P with pgm_read": avr("atmega328p", "pgm_read"),
};

/** Run at fewer levels. */
export const MORE_TARGETS = {
  "Cortex-M0 with -mpure-code": arm("microbit", "-mcpu=cortex-m0 -mpure-code"),
  "Cortex-M7 with hard float": arm("mps2-an500", "-mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16"),
  "Cortex-M33 with -mlong-calls": arm("mps2-an505", "-mcpu=cortex-m33 -mlong-calls", 0x10000000),
  "Cortex-M55": CORTEX_M55,
  "ATmega2560 with __memx and -mcall-prologues": avr("atmega2560", "__memx", ["-mcall-prologues"]),
  "ATmega2560 with pgm_read_far": { ...avr("atmega2560", "pgm_read"), isFar: true },
};

/** For the programs of product.ts. */
export const PRODUCT_TARGETS = {
  "Cortex-M0": TARGETS["Cortex-M0"],
  "Cortex-M3": TARGETS["Cortex-M3 with section anchors"],
  "Cortex-M55": CORTEX_M55,
  "Cortex-M4 with clang": { ...arm("mps2-an386", "-mcpu=cortex-m4 -mfloat-abi=soft"), isClang: true },
  "Cortex-M55 with clang": { ...CORTEX_M55, isClang: true },
  "ATmega328P with __flash": TARGETS["ATmega328P with __flash"],
  "ATmega328P with pgm_read": { ...TARGETS["ATmega328P with pgm_read"], hasOwnSection: true },
};
