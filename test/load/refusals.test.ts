import { readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBuildFile } from "../../src/load/load-firmware.js";
import { LIMITS } from "../../src/util/limits.js";
import { fwlens } from "../support/command.js";
import { folderWith } from "../support/files.js";
import { sample } from "../support/samples.js";

const gnuMap = sample("avr-dimmer/Os").text("firmware.map");

function expectRefusal(path, cause) {
  const { status, stdout, stderr } = fwlens([path]);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain(path);
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
  return stderr;
}

test.each([
  [/Keil/, "Component: ARM Compiler 5.06 Tool: armlink [4d35ed]\n"],
  [/IAR/, "#####\n# IAR ELF Linker V8.50 for ARM\n"],
  [/Texas Instruments/, "*****\n   TI ARM Linker PC v20.2.5\n*****\nMEMORY CONFIGURATION\n"],
  [/XC8/, "Microchip MPLAB XC8 Compiler V2.36\n\nLinker command line:\n"],
  [/XC16/, `section   address   length (PC units)   length (bytes) (dec)\n\n${gnuMap}`],
  [/XC16/, gnuMap.replace("elf32-avr)", "elf32-pic30)")],
  [/lld/, "     VMA      LMA     Size Align Out     In      Symbol\n"],
  [/JavaScript source map/, '{"version":3,"file":"a.js","sources":["a.ts"],"mappings":"AAAA"}'],
  [/HEX image/, ":100000000C9434000C943E000C943E000C943E0082\n"],
  [/linker script/, "MEMORY\n{\n}\n"],
  [/is empty/, ""],
  [/is empty/, "\n \n"],
  [/binary file/, Buffer.from([1, 2, 0, 200, 7, 9, 0, 0, 0, 5, 6, 7])],
  [/UTF-32/, Buffer.from("fffe000041000000", "hex")],
  [/not a GNU ld map/, "some notes\n"],
])("%s is said, with what to do instead", (cause, contents) => {
  expect(expectRefusal(join(folderWith({ "a.map": contents }), "a.map"), cause)).toContain("help: ");
});

test("a missing map names the flag that writes one", () => {
  expectRefusal(join(folderWith(), "none.map"), /no such file[^]*-Wl,-Map/);
});

test("an ELF that was cut short is refused", () => {
  const half = readFileSync(sample("avr-dimmer/Os").elf).subarray(0, 3000);
  expectRefusal(join(folderWith({ "a.elf": half }), "a.elf"), /cut short/);
});

test("a line past the limit is refused by its number", () => {
  expectRefusal(
    join(folderWith({ "a.map": `\n${" ".repeat(LIMITS.lineLength + 1)}\n${gnuMap}` }), "a.map"),
    /:2: .*limit/,
  );
});

test.each([
  ["a map", "", LIMITS.textFileBytes],
  ["an ELF", "\x7fELF", LIMITS.binaryFileBytes],
])("%s past its limit is refused before it is read", (_, start, limit) => {
  const path = join(folderWith({ "a.map": start }), "a.map");
  truncateSync(path, limit + 1);
  expect(() => readBuildFile(path)).toThrow("larger than the limit");
  expectRefusal(path, /larger than the limit/);
});

test.each([
  [/a map, not a linker script/, gnuMap],
  [/an ELF file, not a linker script/, readFileSync(sample("avr-dimmer/Os").elf)],
  [/IAR/, "define symbol __ICFEDIT_intvec_start__ = 0x08000000;\n"],
  [/Keil/, "LR_IROM1 0x08000000 0x10000 {\n  ER_IROM1 0x08000000 0x10000 {\n    .ANY (+RO)\n  }\n}\n"],
])("in place of a script, %s is said", (cause, contents) => {
  const run = fwlens(["script", join(folderWith({ "a.ld": contents }), "a.ld")]);
  expect(run).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
});

test("a misspelled command gets the right one offered", () => {
  const run = fwlens(["chek", sample("avr-dimmer/Os").map]);
  expect(run).toMatchObject({ status: 2, stderr: expect.stringContaining("did you mean check?") });
});

test("a baseline for another processor is refused", () => {
  const run = fwlens(["check", sample("arm-logger/Os").map, "--baseline", sample("avr-dimmer/Os").map]);
  expect(run).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("is for AVR, and the build for ARM"),
  });
});
