import { describe, expect, test } from "vitest";
import { explanation, FINISH, fromMap, symbolOf, verdicts, works } from "../../../support/linking.js";
import { findingsOf, isolated } from "../../../support/rules.js";
import { ARM_SCRIPT, ARM_STARTUP, armScript, buildFirmware } from "../../../support/toolchain.js";
import { AVR_SCRIPT, GC, GC_CREF, LTO, PLAIN } from "../linking-support.js";

const SCRIPTS = {
  arm: (section) => armScript({ flash: `${section} > FLASH` }),
  avr: (section) => AVR_SCRIPT.replace("  .calibration :", `  ${section} > text\n$&`),
};
const placed = (section, name, linkage = "static") =>
  `__attribute__((section("${section}"), used)) ${linkage} const int ${name} = 1;\n`;
const IDLE = "int main(void) { for (;;) {} }";
const WALK = `extern const int table_start[], table_end[]; volatile int sum;
int main(void) { for (const int *entry = table_start; entry < table_end; entry++) sum += *entry; }`;
const table = (pattern) => `.table : { table_start = .; ${pattern} table_end = .; }`;

describe.each(Object.entries(SCRIPTS))("%s", (target, script) => {
  test.each([
    ["C", "c", PLAIN],
    ["C++ with LTO", "cpp", LTO],
  ])("a registration table in %s", (_, language, flags) => {
    const build = (pattern) =>
      buildFirmware(
        target,
        {
          "main.c": WALK,
          [`led.${language}`]: placed(".commands", "led"),
          "link.ld": script(table(pattern)),
        },
        { flags },
      );
    const [bad, good] = [build("*(.commands)"), build("KEEP(*(.commands))")];
    const size = (built) => symbolOf(built, "table_end").address - symbolOf(built, "table_start").address;
    expect([size(bad), size(good) > 0]).toEqual([0, true]);
    expect(verdicts(bad)).toEqual(fromMap("error .commands"));
    expect(explanation(bad.map)).toMatch(/table_start.*KEEP\(\*\(\.commands\)\)/s);
    expect(verdicts(good)).toEqual({});
  });

  test("without --cref, only the objects show that the code walks the table", () => {
    const files = {
      "main.c": WALK,
      "led.c": placed(".commands", "led"),
      "link.ld": script(table("*(.commands)")),
    };
    expect(verdicts(buildFirmware(target, files, { link: GC }))).toEqual({
      ...fromMap("warning .commands"),
      all: "error .commands",
      objects: "error .commands",
    });
  });

  test("a sorted table keeps only the entry that code names", () => {
    const files = {
      "main.c": WALK.replace("{ for", "{ extern const int first; sum = first; for"),
      "first.c": placed(".commands.1", "first", ""),
      "second.c": placed(".commands.2", "second"),
      "link.ld": script(table("*(SORT(.commands.*))")),
    };
    expect(verdicts(buildFirmware(target, files))).toEqual(fromMap("warning .commands.2"));
  });

  test("a version stamp", () => {
    const build = (section, link = GC_CREF) =>
      buildFirmware(
        target,
        { "main.c": placed(".version", "stamp", "") + IDLE, "link.ld": script(section) },
        { link },
      );
    const bad = build(".version : { *(.version) }");
    expect(symbolOf(bad, "stamp")).toBeUndefined();
    expect(verdicts(bad)).toEqual(fromMap("warning .version"));
    for (const good of [
      build(".version : { KEEP(*(.version)) }"),
      build(".version : { *(.version) }", [...GC, "-Wl,-u,stamp"]),
    ]) {
      expect(symbolOf(good, "stamp")).toBeDefined();
      expect(verdicts(good)).toEqual({});
    }
  });

  test("the script misspells the section", () => {
    const files = {
      "main.c": placed(".version", "stamp") + IDLE,
      "link.ld": script(".id : { KEEP(*(.verison)) }"),
    };
    const bad = buildFirmware(target, files);
    expect(verdicts(bad)).toEqual(fromMap("warning .version"));
    expect(explanation(bad.map)).toContain("a similar name: *(.verison) in .id");
  });

  test("a section that the link places by its address", () => {
    const link = [...GC, "-Wl,--section-start=.serial=0x7000"];
    const bad = buildFirmware(target, { "main.c": placed(".serial", "number") + IDLE }, { link });
    expect(verdicts(bad)).toEqual(fromMap("warning .serial"));
  });
});

test("the constructor table", () => {
  const files = {
    "main.cpp": `${FINISH} volatile int ready; struct Led { Led() { ready = 1; } } led; int main() { finish(ready); }`,
  };
  const good = buildFirmware("arm", files);
  const script = ARM_SCRIPT.replace("KEEP(*(.init_array))", "*(.init_array)");
  const bad = buildFirmware("arm", { ...files, "link.ld": script });
  expect([works(bad), works(good)]).toEqual([false, true]);
  expect(verdicts(bad)).toEqual(fromMap("error .init_array"));
  expect(verdicts(good)).toEqual({});
});

test("AVR constructors and start-up steps", () => {
  const files = {
    "main.cpp": `volatile int ready; struct Led { Led() { ready = 1; } } led; ${IDLE}
      __attribute__((naked, used, section(".init3"))) static void early() { ready = 2; }`,
  };
  const build = (script) => buildFirmware("avr", { ...files, "link.ld": script });
  const withoutConstructors = build(AVR_SCRIPT.replace("KEEP(*(.ctors))", "*(.ctors)"));
  expect(symbolOf(withoutConstructors, "_GLOBAL__sub_I_\\w+")).toBeUndefined();
  expect(verdicts(withoutConstructors)).toEqual(fromMap("error .ctors"));
  const withoutStep = build(
    AVR_SCRIPT.replace(
      "KEEP(*(SORT_BY_NAME(.init[0-9])))",
      "KEEP(*(.init[0-2])) *(.init3) KEEP(*(.init[4-9]))",
    ),
  );
  expect(symbolOf(withoutStep, "_ZL5earlyv")).toBeUndefined();
  expect(verdicts(withoutStep)).toEqual(fromMap("error .init3"));
  expect(verdicts(build(AVR_SCRIPT))).toEqual({});
});

test("the vector table", () => {
  const script = ARM_SCRIPT.replace("KEEP(*(.isr_vector))", "*(.isr_vector)");
  const bad = buildFirmware("arm", { "main.c": IDLE, "link.ld": script });
  expect(symbolOf(bad, "vectors")).toBeUndefined();
  expect(verdicts(bad)).toEqual(fromMap("error .isr_vector"));
});

test("a spare vector table is no fault", () => {
  const source = `${IDLE} __attribute__((section(".vectors"), used)) static int (*const spare[4])(void) = { main };`;
  expect(verdicts(buildFirmware("arm", { "main.c": source }))).toEqual({});
});

test.each([
  ["without LTO", PLAIN],
  ["with LTO", LTO],
])("entries that a build step reads from the objects need no KEEP, %s", (_, flags) => {
  const sources = ["a", "b", "c"].map((name) => [`${name}.c`, placed(".requests", name)]);
  const build = buildFirmware("avr", { "main.c": IDLE, ...Object.fromEntries(sources) }, { flags });
  expect(findingsOf("dropped-section", build.map)).toEqual([]);
  expect(verdicts(build, "dropped-section")).toEqual({});
});

test("so do many such entries where LTO hides their files", () => {
  const source = '__attribute__((section(".requests"), used)) static char text[2000] = "a";';
  const build = buildFirmware(
    "avr",
    { "main.c": IDLE + source },
    { flags: ["-Os", "-flto"], link: ["-Wl,--gc-sections"] },
  );
  expect(findingsOf("dropped-section", isolated(build.map))).toEqual([]);
});

test("a stamp that the script does not mention", () => {
  const build = buildFirmware("arm", { "main.c": placed(".fw_version", "stamp") + IDLE });
  expect(verdicts(build)).toEqual(fromMap("warning .fw_version"));
});

test("a library's own section names are no fault", () => {
  const files = {
    "main.c": "void used(void); int main(void) { used(); }",
    "lib.c": `void used(void) {} ${placed("i.unused", "unused")}`,
  };
  expect(verdicts(buildFirmware("arm", files, { archives: { "libvendor.a": ["lib.c"] } }))).toEqual({});
});

test("what is meant to be collected is no fault", () => {
  const source = `${IDLE}
    int unused(void) { return 1; }
    const int unused_table[4] = { 1 };
    __attribute__((section(".ramfunc"))) int unused_in_ram(void) { return 2; }
    __attribute__((section(".noinit"))) int unused_scratch;
    __attribute__((section(".ccmram"))) int unused_fast = 3;
    ${placed(".info.keep.1", "kept")} ${placed(".info.2", "optional")}
    ${placed("._export.static.a", "exported")}
    ${placed(".option_word_a", "a")} ${placed(".option_word_of_larger_chips", "b")}
    ${placed(".unwanted", "unwanted")}
    __attribute__((section("._mutex.static.lock"))) void *lock = &lock;`;
  const script = armScript({
    flash: `.info : { info_start = .; KEEP(*(.info.keep.*)) *(.info.*) info_end = .; } > FLASH
      .options : { KEEP(*(.option_word_a)) } > FLASH
      /DISCARD/ : { *(.unwanted) }`,
    ram: `.mutexes : { mutex_start = .; *(._mutex.static.*) mutex_end = .; } > RAM AT> FLASH
      .fast : { fast_start = .; *(.ramfunc) *(.ccmram) fast_end = .; } > RAM AT> FLASH
      .noinit (NOLOAD) : { noinit_start = .; *(.noinit) noinit_end = .; } > RAM`,
  });
  expect(verdicts(buildFirmware("arm", { "main.c": source, "link.ld": script }))).toEqual({});
});

test("an SDK's early steps, which the script leaves out, are no fault", () => {
  const step = (priority) => `__asm__(".section .preinit_array.${priority}, \\"a\\"\\n.word sdk\\n.text");`;
  const files = {
    "main.c": "void sdk(void); int main(void) { sdk(); }",
    "sdk.c": `void sdk(void) {} ${step("00100")} ${step("00200")}`,
    "link.ld": ARM_SCRIPT.replace(/^.*preinit_array.*$/gm, ""),
  };
  const build = buildFirmware("arm", files, { archives: { "libsdk.a": ["sdk.c"] } });
  const findings = findingsOf("dropped-section", build.map);
  expect(build.run("objdump", ["-h", "app.elf"])).not.toContain("preinit_array");
  expect(findings).toMatchObject([{ severity: "info", subject: ".preinit_array" }]);
});

test("a second start-up file's vector table is no error beside a table of another name", () => {
  const files = {
    "main.c": IDLE,
    "startup.c": ARM_STARTUP.replace(".isr_vector", ".first"),
    "link.ld": ARM_SCRIPT.replaceAll(".isr_vector", ".first"),
    "vendor.c": placed(".isr_vector", "spare"),
  };
  const found = verdicts(buildFirmware("arm", files), "dropped-section");
  expect(found).toEqual({ objects: "warning .isr_vector", map: "warning .isr_vector" });
});
