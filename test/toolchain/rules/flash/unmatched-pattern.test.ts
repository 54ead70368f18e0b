import { describe, expect, test } from "vitest";
import { explanation, fromMap, symbolOf, verdicts } from "../../../support/linking.js";
import { ARM_SCRIPT, buildFirmware } from "../../../support/toolchain.js";
import { AVR_SCRIPT, GC, GC_CREF, LTO, PLAIN } from "../linking-support.js";

const RULE = "unmatched-pattern";
const MAIN = `void nvm_erase(unsigned); volatile unsigned page; int main(void) { for (;;) nvm_erase(page); }`;
const nvm = (attributes = "") =>
  `__attribute__((noinline ${attributes})) void nvm_erase(unsigned page) { *(volatile unsigned *)0x100 = page; }`;

const TARGETS = {
  arm: {
    address: 0x20000000,
    script: (pattern) => ARM_SCRIPT.replace("  .text :", `  .nvm : { ${pattern} } > RAM AT> FLASH\n$&`),
  },
  avr: {
    address: 0x7000,
    script: (pattern) =>
      AVR_SCRIPT.replace("LENGTH = 32K", "LENGTH = 28K\n  boot (rx) : ORIGIN = 0x7000, LENGTH = 4K").replace(
        "  .text :",
        `  .nvm : { ${pattern} } > boot\n$&`,
      ),
  },
};

describe.each(Object.entries(TARGETS))("%s", (target, { address, script }) => {
  const BY_FILE = "*nvm.o(.text .text.*)";
  const build = (pattern, options, files = {}) =>
    buildFirmware(target, { "main.c": MAIN, "nvm.c": nvm(), "link.ld": script(pattern), ...files }, options);
  const isPlaced = (built) => symbolOf(built, "nvm_erase\\S*")?.address === address;

  test.each([
    ["with debug data and --cref", LTO, GC_CREF],
    ["with neither, and no function sections", ["-O2", "-flto"], []],
  ])("LTO renames the object, %s", (_, flags, link) => {
    const bad = build(`KEEP(${BY_FILE})`, { flags, link });
    expect(isPlaced(bad)).toBe(false);
    expect(verdicts(bad)).toEqual(fromMap(`error ${BY_FILE}`));
    expect(explanation(bad.map)).toMatch(/nvm\.o with -fno-lto/);
  });

  test("LTO inlines the function away", () => {
    const bad = build(BY_FILE, { flags: LTO }, { "nvm.c": nvm().replace("noinline", "") });
    expect(symbolOf(bad, "nvm_erase")).toBeUndefined();
    expect(verdicts(bad, RULE)).toEqual(fromMap(`error ${BY_FILE}`));
  });

  test("LTO renames an archive's member", () => {
    const pattern = "*libnvm.a:*(.text .text.*)";
    const archives = { "libnvm.a": ["nvm.c"] };
    expect(verdicts(build(pattern, { flags: LTO, archives }), RULE)).toEqual(fromMap(`error ${pattern}`));
    expect(verdicts(build(pattern, { flags: PLAIN, archives }))).toEqual({});
  });

  test("fix: -fno-lto for that file", () => {
    const good = build(BY_FILE, { flags: LTO, fileFlags: { "nvm.c": ["-fno-lto"] } });
    expect(isPlaced(good)).toBe(true);
    expect(verdicts(good)).toEqual({});
  });

  test("fix: a section attribute, beside the old pattern", () => {
    const good = build(`${BY_FILE} *(.nvm)`, { flags: LTO }, { "nvm.c": nvm(', section(".nvm")') });
    expect(isPlaced(good)).toBe(true);
    expect(verdicts(good)).toEqual({});
  });

  test("the build system gives the object another name", () => {
    const files = { "nvm.c": undefined, "nvm.c.c": nvm() };
    const [bad, good] = [build(BY_FILE, {}, files), build("*nvm.c.o(.text .text.*)", {}, files)];
    expect([isPlaced(bad), isPlaced(good)]).toEqual([false, true]);
    expect(verdicts(bad)).toEqual(fromMap(`warning ${BY_FILE}`));
    expect(explanation(bad.map)).toContain("*nvm.c.o");
    expect(verdicts(good)).toEqual({});
  });

  test("a pattern for a file that this build does not have is no fault", () => {
    expect(verdicts(build("*bootloader.o(.text*) *crtbegin.o(.dtors)", { flags: LTO, link: GC }))).toEqual(
      {},
    );
  });
});

describe("a pattern that comes after the wide one", () => {
  const script = (wide) =>
    ARM_SCRIPT.replace("*(.text .text.*)", wide).replace(
      "/* ram */",
      ".nvm : { *nvm.o(.text*) } > RAM AT> FLASH",
    );
  const build = (wide, flags) =>
    buildFirmware("arm", { "main.c": MAIN, "nvm.c": nvm(), "link.ld": script(wide) }, { flags });
  const EXCLUDING = "*(EXCLUDE_FILE(*nvm.o) .text*)";

  test("catches nothing", () => {
    const bad = build("*(.text*)", PLAIN);
    expect(symbolOf(bad, "nvm_erase").address).toBeLessThan(0x20000000);
    expect(verdicts(bad)).toEqual(fromMap("warning *nvm.o(.text*)"));
  });

  test("fix: EXCLUDE_FILE", () => {
    const good = build(EXCLUDING, PLAIN);
    expect(symbolOf(good, "nvm_erase").address).toBeGreaterThanOrEqual(0x20000000);
    expect(verdicts(good)).toEqual({});
  });

  test("LTO defeats the pair, which is one fault", () => {
    expect(verdicts(build(EXCLUDING, LTO))).toEqual(fromMap("error *nvm.o(.text*)"));
  });
});

test("LTO defeats an EXCLUDE_FILE that leaves a file to a later wide pattern", () => {
  const pattern = "*(EXCLUDE_FILE(*nvm.o) .text*)";
  const script = ARM_SCRIPT.replace("*(.text .text.*)", pattern).replace("*(.data .data.*)", "*(.text*) $&");
  const build = (flags) =>
    buildFirmware("arm", { "main.c": MAIN, "nvm.c": nvm(), "link.ld": script }, { flags });
  expect(verdicts(build(LTO))).toEqual(fromMap(`error ${pattern}`));
  expect(verdicts(build(PLAIN))).toEqual({});
});

test("a C++ file's variables miss their memory", () => {
  const pattern = "*buffers.o(.bss*)";
  const files = {
    "main.cpp": "extern volatile char frame[64]; int main() { for (;;) frame[3] = frame[5]; }",
    "buffers.cpp": "volatile char frame[64];",
    "link.ld": ARM_SCRIPT.replace("  .data :", `  .dma (NOLOAD) : { ${pattern} } > RAM\n$&`),
  };
  expect(verdicts(buildFirmware("arm", files, { flags: LTO }))).toEqual(fromMap(`error ${pattern}`));
  expect(verdicts(buildFirmware("arm", files))).toEqual({});
});
