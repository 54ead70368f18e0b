import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { explanation, linkingFaults, verdicts } from "../../../support/linking.js";
import { armScript, buildFirmware } from "../../../support/toolchain.js";

const MIB = 1024 * 1024;

function binSize(build, ...options) {
  build.run("objcopy", ["-O", "binary", ...options, "app.elf", "app.bin"]);
  return statSync(join(build.folder, "app.bin")).size;
}

/** The memories lie closer than on a real chip, to keep the .bin small enough for a test. */
function arm(definition, section, far = "FAR (rw) : ORIGIN = 8M") {
  const script = armScript({ ram: section }).replace("  RAM (rwx)", `  ${far}, LENGTH = 16K\n$&`);
  const source = `__attribute__((section(".far"))) ${definition}; volatile int slot; int main(void) { return data[slot]; }`;
  return buildFirmware("arm", { "main.c": source, "link.ld": script });
}

test("a buffer in a second RAM, without NOLOAD", () => {
  const bad = arm("int data[64]", ".far : { *(.far) } > FAR");
  const good = arm("int data[64]", ".far (NOLOAD) : { *(.far) } > FAR");
  const [finding] = linkingFaults(bad.map);
  expect(finding.fix).toBe("mark .far (NOLOAD) in the script");
  expect(finding.bytes).toBe(binSize(bad) - binSize(good));
  expect(verdicts(bad)).toMatchObject({ all: "warning .far", objects: "warning .far", elf: "warning .far" });
  expect(verdicts(good)).toEqual({});
});

test("initial values that are stored in RAM are lost at power-off", () => {
  const bad = arm("int data[64] = { 1, 2 }", ".far : { *(.far) } > FAR");
  const good = arm("int data[64] = { 1, 2 }", ".far : { *(.far) } > FAR AT> FLASH");
  expect([binSize(bad) > 8 * MIB, binSize(good) < MIB]).toEqual([true, true]);
  expect(verdicts(bad)).toMatchObject({ all: "error .far", objects: "error .far", mapAndElf: "error .far" });
  expect(explanation(bad.map)).toContain("AT> FLASH");
  expect(verdicts(good)).toEqual({});
});

test("constants in an external flash", () => {
  const build = arm("const int data[64] = { 1, 2 }", ".far : { *(.far) } > QSPI", "QSPI (r) : ORIGIN = 8M");
  const [finding] = linkingFaults(build.map);
  expect(finding).toMatchObject({ severity: "warning", fix: expect.stringContaining("objcopy -R .far") });
  expect(finding.bytes).toBe(binSize(build) - binSize(build, "-R", ".far"));
});

test("several sections that are programmed apart make one finding", () => {
  const sections = ".far : { *(.far) } > QSPI\n.options 12M : { LONG(1) }";
  const build = arm("const int data[64] = { 1, 2 }", sections, "QSPI (r) : ORIGIN = 8M");
  const bytes = binSize(build) - binSize(build, "-R", ".far", "-R", ".options");
  expect(linkingFaults(build.map)).toMatchObject([
    { bytes, fix: expect.stringContaining("-R .far -R .options") },
  ]);
});

test("a parameter page at the end of a small flash is no fault", () => {
  const good = arm("const int data[64] = { 1, 2 }", ".far 127K : { *(.far) } > FLASH");
  expect(binSize(good)).toBeLessThan(MIB);
  expect(verdicts(good)).toEqual({});
});

test("on AVR, a section in external RAM; but not the EEPROM or the fuses", () => {
  const source = (section) => `#include <avr/io.h>
    #include <avr/eeprom.h>
    FUSES = { .low = 0xff };
    EEMEM uint8_t saved = 1;
    __attribute__((section("${section}"))) volatile char data[64];
    int main(void) { return data[1] + eeprom_read_byte(&saved); }`;
  const bad = buildFirmware(
    "avr",
    { "main.c": source(".xram") },
    { link: ["-Wl,--section-start=.xram=0x802000"] },
  );
  const good = buildFirmware("avr", { "main.c": source(".noinit") });
  const flashImage = (build) => binSize(build, "-R", ".eeprom", "-R", ".fuse");
  expect(linkingFaults(bad.map).find(({ rule }) => rule === "image-gap").bytes).toBe(
    flashImage(bad) - flashImage(good),
  );
  expect(verdicts(bad, "image-gap")).toMatchObject({ all: "warning .xram", map: "warning .xram" });
  expect(verdicts(good)).toEqual({});
});

test("a build ID in RAM needs a place in flash, and no copy", () => {
  const script = (note) => armScript({ ram: note }).replace("0x20000000", "8M");
  const build = (note, id = "sha1") =>
    buildFirmware(
      "arm",
      { "main.c": "int main(void) {}", "link.ld": script(note) },
      { link: [`-Wl,--build-id=${id}`] },
    );
  const bad = build(".note.gnu.build-id : { *(.note.gnu.build-id) } > RAM AT> RAM");
  const [{ fix }] = linkingFaults(bad.map);
  expect(fix).not.toContain("copy");
  expect(fix).toContain("--build-id=none");
  const good = build(/`(.*)`/.exec(fix)[1]);
  expect([bad, good, build("", "none")].map((each) => binSize(each) < MIB)).toEqual([false, true, true]);
  expect(verdicts(good)).toEqual({});
});
