import { describe, expect, test } from "vitest";
import { ARM_SCRIPT } from "../../../support/toolchain.js";
import { patchGain } from "../../analysis/survival/gain.js";
import { buildSettings, checked, oneSetting } from "../../analysis/survival/settings.js";

const own = (name) => `${name} 0x8000 : { KEEP(*(${name})) } > FLASH`;
const warnedOf = (build, options) => checked(build, options).foldable.map(({ subject }) => subject);

/** A struct that is read by index, so that nothing is folded today. */
function inSection(section, name = "curve") {
  return {
    declarations: `struct curve { unsigned points[4]; }; extern const struct curve ${name};`,
    definitions: `IN("${section}") USED const struct curve ${name} = { { 1, 2, 3, 5 } };`,
    code: `port = ${name}.points[port];`,
  };
}

describe("what is meant to be patched", () => {
  test.each([".params", ".board", ".audio_cfg"])("a variable that code uses, in %s", (section) => {
    expect(checked(buildSettings(inSection(section), { sections: own(section) })).foldable).toMatchObject([
      { subject: "curve", severity: "warning" },
    ]);
  });

  test("a setting in a section that other chips have for their boot ROM", () => {
    const program = { ...inSection(".flash_config"), code: "port = curve.points[1];" };
    expect(checked(buildSettings(program, { sections: own(".flash_config") })).flagged).toEqual(["curve"]);
  });

  test.each(["(r)", "(rw)", ""])("the constants of a file that has a region %s of its own", (attributes) => {
    const script = ARM_SCRIPT.replace(
      "RAM (rwx)",
      `PAGE ${attributes} : ORIGIN = 1024K, LENGTH = 1K\n RAM (rwx)`,
    ).replace(".text :", ".page : { KEEP(*settings.o(.rodata*)) } > PAGE\n .text :");
    const program = {
      declarations: "extern const unsigned baud; unsigned divisor(void);",
      definitions: "const unsigned baud = 9600;\nunsigned divisor(void) { return 72000000 / baud; }",
      code: "port = baud + divisor();",
      files: { "link.ld": script },
    };
    expect(warnedOf(buildSettings(program, { lto: false }))).toEqual(["baud"]);
  });

  test("a watched variable, unless it only has to be present", () => {
    const build = buildSettings({ ...inSection(".rodata.curve") });
    expect(warnedOf(build)).toEqual([]);
    expect(warnedOf(build, { survive: ["curve"] })).toEqual(["curve"]);
    expect(warnedOf(build, { config: { watch: [{ name: "curve", require: "present" }] } })).toEqual([]);
  });

  test("a struct of numbers beside a large array, but not the array or its descriptor", () => {
    const { declarations, definitions, code } = inSection(".extra");
    const program = {
      declarations: `${declarations} extern const char pixels[2048]; struct picture { int width; const char *data; }; extern const struct picture logo;`,
      definitions: `${definitions} IN(".extra") const char pixels[2048] = { 1 };\nIN(".extra") USED const struct picture logo = { 4, pixels };`,
      code: `${code} port = (&logo)[port].data[port];`,
    };
    expect(warnedOf(buildSettings(program, { sections: own(".extra") }))).toEqual(["curve"]);
  });
});

describe("what stays quiet", () => {
  test.each([".fonts", ".qspi", ".option_bytes"])("%s", (section) => {
    expect(warnedOf(buildSettings(inSection(section), { sections: own(section) }))).toEqual([]);
  });

  test.each([true, false])("a stamp that the source never uses, with LTO: %s", (lto) => {
    const program = {
      declarations: "extern const char stamp[8];",
      definitions:
        'IN(".stamp") USED const char stamp[8] = "1.2.3";\nvoid tick(void) { __asm__ volatile("nop"); }',
      code: "extern void tick(void); tick(); port = sizeof stamp; /* stamp[0] */",
    };
    const { flagged, row } = checked(buildSettings(program, { lto, sections: own(".stamp") }));
    expect({ flagged, guaranteed: row("stamp").guaranteed }).toEqual({ flagged: [], guaranteed: false });
  });

  test.each([
    [".fw_info", []],
    [".id_code", []],
    [".board", ["words"]],
  ])("without the source, the name %s decides about a variable that no code reads", (section, warned) => {
    const program = { definitions: `IN("${section}") USED static const unsigned words[2] = { 1, 2 };` };
    expect(warnedOf(buildSettings(program, { sections: own(section), flags: ["-Os"], lto: false }))).toEqual(
      warned,
    );
  });

  test("ordinary PROGMEM", () => {
    const program = {
      declarations: "extern FLASH char text[8];",
      definitions: 'FLASH char text[8] = "hello";',
      code: "port = text[port];",
    };
    expect(warnedOf(buildSettings(program, { target: "avr" }))).toEqual([]);
  });

  test("a linker set, also where LTO reorders it and removes nothing but makes its end marker local", () => {
    const entry = (name, key) => `IN(".set.1") USED static const struct entry ${name} = { ${key}, 0, 0 };`;
    const program = {
      declarations:
        "struct entry { unsigned key, low, high; }; extern const struct entry set_start[], set_end[];",
      definitions: `${entry("first", 1)}\n${entry("second", 2)}\n${entry("third", 3)}\nIN(".set.9") USED const struct entry set_end[0] = {};`,
      code: "for (const struct entry *at = set_start; at != set_end; at++) port = at->key;",
    };
    const sections = ".set 0x8000 : { set_start = .; KEEP(*(SORT(.set.*))) } > FLASH";
    const [baseline, build] = [false, true].map((lto) => buildSettings(program, { lto, sections }));
    const { findings, flagged } = checked(build, { baseline });
    expect([...flagged, ...findings.filter(({ severity }) => severity !== "info")]).toEqual([]);
  });

  test("a set that code never walks, whose entries a macro names", () => {
    const entry = (line) => `IN(".info") USED static const char *const __info${line} = "${line}";`;
    const sections = ".info 0x8000 : { info_start = .; KEEP(*(.info)) info_end = .; } > FLASH";
    const program = { definitions: [26, 34].map(entry).join("\n") };
    expect(warnedOf(buildSettings(program, { sections, flags: ["-Os"] }))).toEqual([]);
  });
});

describe("the advised fix", () => {
  const SECTION = '__attribute__((section(".params"), used))';
  const FIXES = {
    "`const volatile`": (place) => ({
      local: `${place} const volatile u32 gain = 77;`,
      read: "*(const u32 *)&gain",
    }),
    "a file that has no code": (place, fix) => ({
      apart: `${place} const u32 gain = 77;`,
      local: "extern const u32 gain;",
      isApartPlain: fix.includes("-fno-lto"),
    }),
  };

  test.each([
    { compiler: "gcc", place: SECTION, flags: ["-flto"], count: 2 },
    { compiler: "gcc", place: SECTION, flags: [], count: 2 },
    { compiler: "gcc", place: "__attribute__((used))", flags: ["-flto"], count: 1 },
    { compiler: "clang", place: SECTION, flags: [], count: 1 },
    { compiler: "clang", place: SECTION, flags: ["-flto"], count: 1 },
    { compiler: "clang", place: SECTION, flags: ["-flto=thin", "-grecord-command-line"], count: 1 },
  ])(
    "makes a patch work and the finding go: $compiler, $place, $flags",
    ({ compiler, place, flags, count }) => {
      const run = (program) => {
        const { path, follows } = patchGain({ compiler, language: "c", flags: ["-g", ...flags], program });
        const { findings, foldable, row } = checked(path, { survive: ["gain"] });
        return { follows, fix: [...findings, ...foldable][0]?.fix, address: row("gain").address };
      };
      const { follows, fix } = run({ local: `${place} const u32 gain = 77;` });
      expect(follows).toBe(false);
      expect(fix.includes("-fno-lto")).toBe(flags.length > 0);
      const advised = Object.entries(FIXES).filter(([words]) => fix.includes(words));
      expect(advised).toHaveLength(count);
      for (const [, fixed] of advised) {
        const { address, ...outcome } = run(fixed(place, fix));
        expect(outcome).toEqual({ follows: true, fix: undefined });
        expect(address).toBeLessThan(0x20000000);
      }
    },
  );
});

test("a fold that nobody watches is a warning in a build without LTO", () => {
  const program = { ...oneSetting("USED"), code: "port = divisor();" };
  program.declarations += " unsigned divisor(void);";
  program.definitions += "\nunsigned divisor(void) { return baud / 16; }";
  const { findings } = checked(buildSettings(program, { lto: false }));
  expect(findings).toMatchObject([{ rule: "lto-folded", severity: "warning" }]);
  expect(findings[0].fix).not.toMatch(/lto/i);
});

test("a renamed variable makes the baseline stale, and is not blamed on LTO", () => {
  const baseline = buildSettings(inSection(".params", "old_curve"), { lto: false });
  const { findings } = checked(buildSettings(inSection(".params")), { baseline });
  expect(findings).toMatchObject([
    { subject: "old_curve", severity: "warning", message: expect.stringContaining("stale") },
  ]);
});

test.each([true, false])("PROGMEM data that is read from RAM is no fold, with LTO: %s", (lto) => {
  const program = {
    declarations: "extern const char table[8] __attribute__((progmem));",
    definitions: "const char table[8] __attribute__((progmem)) = { 1, 2, 3, 4 };",
    code: "port = table[port];",
  };
  const { faults, row } = checked(buildSettings(program, { target: "avr", lto }));
  expect({ faults, status: row("table").status }).toEqual({ faults: [], status: "unread" });
});

test.each(["-g", "-gdwarf-2"])(
  "`__flash` data that asks for a section is meant to be patched, with %s",
  (debug) => {
    const { definitions, ...rest } = inSection(".params");
    const program = {
      ...rest,
      declarations: rest.declarations.replace("const", "FLASH"),
      definitions: definitions.replace(
        'IN(".params") USED const',
        '__attribute__((section(".params"))) FLASH',
      ),
    };
    expect(checked(buildSettings(program, { target: "avr", flags: ["-Os", debug] })).foldable).toMatchObject([
      { subject: "curve", fix: expect.stringContaining("remove __flash") },
    ]);
  },
);

test("`__flash` data with a section attribute, which avr-gcc 5 ignores, is not taken for removed", () => {
  const program = oneSetting('__attribute__((section(".params"), used))', "volatile");
  const { faults, row } = checked(buildSettings(program, { target: "avr" }));
  expect({ faults, status: row("baud").status }).toEqual({ faults: [], status: "read" });
});
