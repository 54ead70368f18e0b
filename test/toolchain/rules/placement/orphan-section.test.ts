import { describe, expect, test } from "vitest";
import { explanation, FINISH, fromMap, symbolOf, verdicts, works } from "../../../support/linking.js";
import { ARM_SCRIPT, ARM_STARTUP, armScript, buildFirmware } from "../../../support/toolchain.js";
import { AVR_SCRIPT, LTO, PLAIN } from "../linking-support.js";

const RULE = "orphan-section";
const variable = (section, value = "") =>
  `__attribute__((section("${section}"))) volatile int gain ${value};`;
const intoData = (script, section) => script.replace("*(.data .data.*)", `$& *(${section})`);
const arm = (source, script = ARM_SCRIPT, options = {}) =>
  buildFirmware("arm", { "main.c": FINISH + source, "link.ld": script }, options);
const CHECK = "volatile int other = 1; int main(void) { finish(gain - other == 39); }";

describe("initial values", () => {
  test.each([
    ["without LTO", PLAIN],
    ["with LTO", LTO],
  ])("on ARM, %s", (_, flags) => {
    const source = variable(".tuning", "= 40") + CHECK;
    const [bad, good] = [
      arm(source, ARM_SCRIPT, { flags }),
      arm(source, intoData(ARM_SCRIPT, ".tuning"), { flags }),
    ];
    expect([works(bad), works(good)]).toEqual([false, true]);
    expect(verdicts(bad, RULE)).toMatchObject({
      all: "error .tuning",
      mapAndElf: "error .tuning",
      map: "warning .tuning",
    });
    expect(explanation(bad.map)).toMatch(/gain.*outside _sdata.*add \*\(\.tuning\) to \.data/s);
    expect(verdicts(good)).toEqual({});
  });

  test("on AVR, in C++", () => {
    const source = `${variable(".tuning", "= 40")} volatile int other = 1; int main() { return gain + other; }`;
    const bad = buildFirmware("avr", { "main.cpp": source });
    const good = buildFirmware("avr", { "main.cpp": source, "link.ld": intoData(AVR_SCRIPT, ".tuning") });
    const isCopied = (build) => symbolOf(build, "gain").address < symbolOf(build, "__data_end").address;
    expect([isCopied(bad), isCopied(good)]).toEqual([false, true]);
    expect(verdicts(bad, RULE)).toMatchObject({ all: "error .tuning", mapAndElf: "error .tuning" });
    expect(verdicts(bad, RULE).map).toContain(".tuning");
    expect(verdicts(good)).toEqual({});
  });

  test("a script without wildcards misses the sections of -fdata-sections", () => {
    const bad = arm(`volatile int gain = 40; ${CHECK}`, ARM_SCRIPT.replace("*(.data .data.*)", "*(.data)"));
    expect(works(bad)).toBe(false);
    expect(verdicts(bad, RULE)).toMatchObject(fromMap("error .data.*"));
  });

  test("start-up does not clear them either", () => {
    const bad = arm(`volatile int gain; ${CHECK}`, ARM_SCRIPT.replace("*(.bss .bss.*)", "*(.bss)"));
    expect(symbolOf(bad, "gain").address).toBeGreaterThanOrEqual(symbolOf(bad, "_ebss").address);
    expect(verdicts(bad, RULE)).toMatchObject(fromMap("error .bss.gain"));
  });

  test("many buffers make one finding", () => {
    const source = [..."abc"]
      .map((name) => `__attribute__((section(".${name}"))) volatile int ${name};`)
      .join("");
    expect(verdicts(arm(`${source} int main(void) { return a + b + c; }`)).all).toMatch(
      /^warning \.\w, \.\w and \.\w$/,
    );
  });

  test("a linker that writes its own table for start-up code leaves none out", () => {
    const script = armScript({ flash: ".dinit : { LONG(0) } > FLASH" });
    expect(verdicts(arm(variable(".tuning", "= 40") + CHECK, script))).toEqual({});
  });

  test("that table may be a part of .text", () => {
    const table = '__attribute__((section(".dinit"), used)) static const int table[2] = { 1, 2 };';
    const script = ARM_SCRIPT.replace("*(.text .text.*)", "KEEP(*(.dinit)) $&");
    expect(verdicts(arm(table + variable(".tuning", "= 40") + CHECK, script), RULE)).toEqual({});
  });

  test("start-up code that copies it by other means", () => {
    const startUp = ARM_STARTUP.replace("to < _edata", "to < _sbss");
    const good = buildFirmware("arm", {
      "main.c": FINISH + variable(".tuning", "= 40") + CHECK,
      "startup.c": startUp,
    });
    expect(works(good)).toBe(true);
    expect(verdicts(good, RULE).all).toBeUndefined();
  });

  test("a buffer of zeros is a lesser fault, which NOLOAD mends", () => {
    const source = variable(".dma_buffer") + CHECK;
    expect(verdicts(arm(source), RULE)).toMatchObject(fromMap("warning .dma_buffer"));
    expect(verdicts(arm(source, armScript({ ram: ".dma (NOLOAD) : { *(.dma_buffer) } > RAM" })))).toEqual({});
  });
});

describe("the wrong memory", () => {
  const code = (section) =>
    `__attribute__((section("${section}"), noinline)) void erase(void) { finish(1); } int main(void) { erase(); }`;
  const runsInRam = (build) => symbolOf(build, "erase").address >= 0x20000000;

  test("a function for RAM stays in flash", () => {
    const [bad, good] = [arm(code(".ramfunc")), arm(code(".ramfunc"), intoData(ARM_SCRIPT, ".ramfunc"))];
    expect([runsInRam(bad), runsInRam(good), works(good)]).toEqual([false, true, true]);
    expect(verdicts(bad)).toMatchObject(fromMap("warning .ramfunc"));
    expect(verdicts(good)).toEqual({});
  });

  test("the script spells it otherwise", () => {
    const bad = arm(code(".quick"), intoData(ARM_SCRIPT, ".quikc"));
    expect(runsInRam(bad)).toBe(false);
    expect(verdicts(bad)).toMatchObject(fromMap("warning .quick"));
  });

  test("parameters miss the region that was set aside for them", () => {
    const script = ARM_SCRIPT.replace(
      "LENGTH = 1024K",
      "LENGTH = 64K\n  CONFIG (r) : ORIGIN = 64K, LENGTH = 1K",
    );
    const source = `__attribute__((section(".config"))) const int table[2] = { 1, 2 };
      volatile int slot; int main(void) { return table[slot]; }`;
    const [bad, good] = [
      arm(source, script),
      arm(source, script.replace("/* flash */", ".config : { *(.config) } > CONFIG")),
    ];
    expect([bad, good].map((build) => symbolOf(build, "table").address === 0x10000)).toEqual([false, true]);
    expect(verdicts(bad)).toMatchObject(fromMap("warning .config"));
    expect(verdicts(good)).toEqual({});
  });

  test("the vector table is not first", () => {
    const bad = arm("int main(void) {}", ARM_SCRIPT.replace(/ *\.isr_vector :.*/, ""), { link: [] });
    expect(symbolOf(bad, "vectors").address).not.toBe(0);
    expect(verdicts(bad)).toMatchObject(fromMap("error .isr_vector"));
  });
});

test("orphans that work are no fault", () => {
  const source = `__attribute__((section("hooks"), used)) static const int hook = 40;
    extern const int __start_hooks[];
    __attribute__((section(".cold"), noinline)) int cold(void) { return __start_hooks[0]; }
    int main(void) { finish(cold() == 40); }`;
  const good = arm(source);
  expect(works(good)).toBe(true);
  expect(verdicts(good)).toEqual({});
});

test("an AVR boot section that the link places is no fault", () => {
  const source =
    '__attribute__((section(".bootloader"), noinline)) void boot(void) { __asm__("spm"); } int main(void) { boot(); }';
  const good = buildFirmware(
    "avr",
    { "main.c": source },
    { link: ["-Wl,--section-start=.bootloader=0x7000"] },
  );
  expect(symbolOf(good, "boot").address).toBe(0x7000);
  expect(verdicts(good)).toEqual({});
});
