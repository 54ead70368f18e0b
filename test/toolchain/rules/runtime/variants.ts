// Tests of the faults that show only on the chip. Each program is built with and without LTO, and run in an emulator.
// With FWLENS_MATRIX=full, it is also built at -O0 and -O2.
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { checkFirmware, loadFirmware, RULE_NAMES } from "../../../../src/index.js";
import { FINISH } from "../../../support/linking.js";

import { ARM_SCRIPT, buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const LEVELS = [
  "-Os",
  "-Os -flto",
  ...(process.env.FWLENS_MATRIX === "full" ? ["-O0", "-O2", "-O2 -flto"] : []),
];

/** Gives `finish(ok)`. A fault ends the run as a failure. */
export const ARM_PRELUDE = `${FINISH}
#ifdef __cplusplus
extern "C"
#endif
void HardFault_Handler(void) { finish(0); }
// A library call for the argument would overwrite the registers that finish() has set.
#define finish(ok) do { volatile int is_ok = (ok); finish(is_ok); } while (0)
#define REGISTER(address) (*(volatile unsigned *)(address))
#define IN(name) __attribute__((section(name)))
`;

export const AVR_PRELUDE = `#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
static void put(char c) { UCSR0B = 1 << TXEN0; while (!(UCSR0A & 1 << UDRE0)) {} UDR0 = c; }
static void finish(int ok) { put(ok ? '+' : '-'); put('!'); put('\\n'); cli(); sleep_mode(); }
`;

export const SECOND_RAM = 0x21000000;

/** The usual script with a second RAM, after `[old, new]` replacements. */
export function script(...edits) {
  const second = `RAM2 (rw) : ORIGIN = ${SECOND_RAM}, LENGTH = 8K\n  RAM (rwx)`;
  return edited(ARM_SCRIPT, ["RAM (rwx)", second], ...edits);
}

export function edited(text, ...edits) {
  return edits.reduce((result, [old, replacement]) => {
    if (!result.includes(old)) throw new Error(`no "${old}" to replace`);
    return result.replace(old, () => replacement);
  }, text);
}

/** A program that hangs has misbehaved. One that must work gets a long time, so that a busy machine fails no test. */
let patience = 0;

export function inQemu({ elf }, machine = "mps2-an385", more = []) {
  // A chip's RAM starts with random contents, and QEMU's with zeros.
  const dirt =
    machine === "mps2-an385"
      ? ["-device", `loader,addr=${SECOND_RAM},data=0x5555555555555555,data-len=8`]
      : [];
  const args = ["-M", machine, "-display", "none", "-semihosting", "-kernel", elf, ...dirt, ...more];
  const { status, error } = spawnSync("qemu-system-arm", args, { timeout: patience, killSignal: "SIGKILL" });
  if (error && error.code !== "ETIMEDOUT") throw error;
  return status === 0;
}

export function inSimavr(build, mcu = "atmega328p") {
  build.run("objcopy", ["-O", "ihex", "app.elf", "app.hex"]);
  const options = { cwd: build.folder, encoding: "utf8", timeout: 30_000 };
  const { stdout, stderr, error } = spawnSync("simavr", ["-m", mcu, "-f", "16000000", "app.hex"], options);
  if (error) throw error;
  return (stdout + stderr).includes("+!");
}

function built({ target = "arm", files, options = () => ({}) }, level, isFixed) {
  const { flags = [], ...rest } = options(isFixed);
  const all = [...level.split(" "), "-gdwarf-4", ...SECTION_FLAGS, `-DFIXED=${Number(isFixed)}`, ...flags];
  return buildFirmware(target, files(isFixed), { ...rest, flags: all });
}

function runs(program, build, isFixed) {
  patience = isFixed ? 20_000 : 1500;
  return (program.works ?? (program.target === "avr" ? inSimavr : inQemu))(build);
}

const RULES = [
  "startup-init",
  "vector-table",
  "region-overlap",
  "wrong-architecture",
  "progmem-access",
  "ramfunc-uses-flash",
  "printf-float",
  "init-order",
];

/** The errors and warnings of one rule, or of all these rules. */
export function faultsOf(path, rule) {
  const wanted = rule ? [rule] : RULES;
  const rules = Object.fromEntries(
    RULE_NAMES.filter((name) => !wanted.includes(name)).map((name) => [name, "off"]),
  );
  return checkFirmware(loadFirmware(path), { config: { rules } }).findings.filter(
    ({ severity }) => severity !== "info",
  );
}

/**
 * The faulty build misbehaves and the rule names it; the fixed one works, and the rules are quiet.
 * - `files`, `options`: of `buildFirmware`, as functions of whether it is the fixed build. The sources see `FIXED`.
 * - `works`: the oracle, where it is not the usual emulator
 * - `finding`: its severity and subject; `says`: words of its message, evidence or fix
 */
export function testFault(rule, title, program) {
  test.each(LEVELS.filter((level) => !program.except?.includes(level)))(`${title}, %s`, (level) => {
    const [faulty, fixed] = [false, true].map((isFixed) => built(program, level, isFixed));
    expect([runs(program, faulty, false), runs(program, fixed, true)]).toEqual([false, true]);
    const found = faultsOf(faulty.map, rule);
    expect(found.map(({ severity, subject }) => `${severity} ${subject}`).join(", ")).toMatch(
      new RegExp(`^${program.finding}$`),
    );
    const text = found.flatMap(({ message, evidence, fix }) => [message, ...evidence, fix]).join("\n");
    for (const words of program.says) expect(text).toMatch(words);
    expect(faultsOf(fixed.map)).toEqual([]);
  });
}

/** A correct program that resembles a fault: it works, and the rules are quiet. */
export function testLookAlike(title, program) {
  test.each(LEVELS)(`${title} is right, %s`, (level) => {
    const build = built(program, level, true);
    expect(runs(program, build, true)).toBe(true);
    expect(faultsOf(build.map)).toEqual([]);
  });
}
