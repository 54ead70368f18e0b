// What a diff says beyond sizes: addresses that moved, strings, free space, and code from included files.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { fwlens, fwlensJson } from "../../../support/command.js";
import { expectDeltasAddUp } from "../../../support/diff.js";
import { ARM_SCRIPT, armScript, buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const MAIN = "volatile int in = 1;\nint main(void) { for (;;) in += 3; }";
const arm = (files) => buildFirmware("arm", { "main.c": MAIN, ...files });
const diffOf = (before, after, ...options) => fwlensJson(["diff", before.map, after.map, ...options]);
const textOf = (before, after) => fwlens(["diff", before.map, after.map]).stdout;
const plain = arm();

function addressesOf(build, section) {
  const [, address, loadAddress] = new RegExp(` \\${section} +\\w+ +(\\w+) +(\\w+)`).exec(
    build.run("objdump", ["-h", "app.elf"]),
  );
  return { address: parseInt(address, 16), loadAddress: parseInt(loadAddress, 16) };
}

describe("addresses", () => {
  test("a vector table that moved is named once, with or without the ELF", () => {
    const moved = arm({ "link.ld": ARM_SCRIPT.replace("ORIGIN = 0x00000000", "ORIGIN = 0x4000") });
    const change = { before: 0, after: 0x4000 };
    expect(diffOf(plain, moved).moves).toEqual([{ kind: "vector table", name: "vectors", ...change }]);
    expect(diffOf(plain, moved, "--no-elf").moves).toEqual([
      { kind: "section", name: ".isr_vector", ...change },
    ]);
    expect(textOf(plain, moved)).not.toContain("No change");
  });

  test("a table inside a section has not moved against a build that shows only the section", () => {
    const inner = arm({
      "link.ld": ARM_SCRIPT.replace(
        "{ KEEP(*(.isr_vector))",
        "{ LONG(0) . = ALIGN(1024); KEEP(*(.isr_vector))",
      ),
    });
    const snapshot = join(inner.folder, "old.json");
    fwlens([inner.map, "--no-elf", "--save", snapshot]);
    expect(fwlensJson(["diff", snapshot, inner.map]).moves).toEqual([]);
  });

  test("a load address that moved is named", () => {
    const moved = arm({
      "link.ld": ARM_SCRIPT.replace(".data : ALIGN(4)", ".data : AT(0x8000) ALIGN(4)").replace(
        " AT> FLASH",
        "",
      ),
    });
    expect(diffOf(plain, moved).moves).toEqual([
      { kind: "load address", name: ".data", before: addressesOf(plain, ".data").loadAddress, after: 0x8000 },
    ]);
  });

  test("and the initial stack pointer", () => {
    const moved = arm({ "link.ld": ARM_SCRIPT.replace("LENGTH(RAM);", "LENGTH(RAM) - 64;") });
    expect(diffOf(plain, moved).moves).toMatchObject([
      { kind: "initial stack pointer", before: 0x20004000, after: 0x20003fc0 },
    ]);
  });

  test("what only shifts with the code has not moved", () => {
    const grown = arm({ "main.c": MAIN.replace("in += 3", "in = in * in / (in + 5)") });
    expect(addressesOf(grown, ".data").loadAddress).not.toBe(addressesOf(plain, ".data").loadAddress);
    expect(diffOf(plain, grown).moves).toEqual([]);
  });

  test("a changed constant is not called no change", () => {
    expect(textOf(plain, arm({ "main.c": MAIN.replace("3", "4") }))).toContain(
      "the bytes in the image differ",
    );
  });
});

test.each(["arm", "avr"])("%s: the strings that came and went are named", (target) => {
  const printing = (...texts) =>
    buildFirmware(target, {
      "main.c": `const char *volatile out; int main(void) { ${texts.map((text) => `out = "${text}";`).join(" ")} }`,
    });
  const [before, after] = [printing("stays here", "old text"), printing("stays here", "a longer text\\n")];
  expect(diffOf(before, after).strings).toMatchObject([
    { text: "a longer text\n", delta: 15, status: "added" },
    { text: "old text", delta: -9, status: "removed" },
  ]);
  expect(textOf(before, after)).toMatch(/^"a longer text\\n" +\+15 +added$/m);
});

test("a heap that takes the rest of RAM does not hide growth", () => {
  const heap = ".heap (NOLOAD) : { . = ABSOLUTE(ORIGIN(RAM) + LENGTH(RAM)); } > RAM";
  const [before, after] = [1000, 5000].map((size) =>
    arm({
      "main.c": `volatile char log_[${size}];\nint main(void) { return log_[1]; }`,
      "link.ld": armScript({ ram: heap }),
    }),
  );
  const { totals, contents, limits } = diffOf(before, after, "--max-growth", "ram=1K");
  expect([totals.ram.delta, contents.ram.delta]).toEqual([0, 4000]);
  expect(limits).toMatchObject([{ measured: "total RAM", delta: 4000, exceeded: true }]);
  expect(textOf(before, after)).toContain("RAM +4,000 B");
  expect(fwlensJson(["compare", before.map, after.map]).builds[1].fromFirst.ram.delta).toBe(4000);
});

test.each(["arm", "avr"])(
  "%s: under LTO, what comes from an included file stays with its object",
  (target) => {
    const files = {
      "glyphs.h": `static const char glyphs[200] = { 1, 2, 3 };`,
      "parts/send.inc": "void send(int n) { extern volatile int in; while (n--) in = n; }",
      "screen.c": `#include "glyphs.h"\nint glyph(int n) { return glyphs[n]; }`,
      "link.c": `#include "parts/send.inc"`,
      "main.c":
        "int glyph(int); void send(int); volatile int in;\nint main(void) { send(in); in = glyph(in); }",
    };
    const [before, after] = [[], ["-flto"]].map((lto) =>
      buildFirmware(target, files, { flags: ["-Os", "-gdwarf-4", ...SECTION_FLAGS, ...lto] }),
    );
    const diff = diffOf(before, after);
    expectDeltasAddUp(diff);
    expect(diff.components.map(({ name }) => name)).not.toContain("glyphs.h");
    expect(diff.components.find(({ name }) => name === "screen.o").after).toBe(200);
    expect(diff.symbols.find(({ name }) => name === "send").inlinedInto).toHaveLength(1);
  },
);

test("without DWARF, a function that LTO inlined is not called removed, and a finding is not new", () => {
  const files = {
    "send.c": `const char *volatile out;\nvoid send(void) { out = "a text that is long enough to be worth a finding"; }`,
    "main.c": "void send(void);\nint main(void) { send(); }",
  };
  const [before, after] = [[], ["-flto"]].map((lto) =>
    buildFirmware("avr", files, { flags: ["-Os", "-gstabs", ...lto] }),
  );
  expect(after.run("nm", ["app.elf"])).not.toMatch(/ send$/m);
  expect(textOf(before, after)).toMatch(/^send .* inlined or gone$/m);
  expect(fwlensJson(["check", after.map]).findings).toMatchObject([{ rule: "const-in-ram" }]);
  expect(diffOf(before, after).findings).toEqual({ added: [], resolved: [] });
});
