import { describe, expect, test } from "vitest";
import { elsewhere, expectSaving, footprint } from "../../../support/retained.js";
import { findingsOf, isolated } from "../../../support/rules.js";
import { buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const findings = (build) => findingsOf("heavy-runtime", build);
const about = (subject, build) => findings(build).find((finding) => finding.subject === subject);
const GC = ["-Wl,--gc-sections", "-Wl,--cref"];
const NANO = [...GC, "--specs=nano.specs"];
const FLAGS = ["-Os", "-g", ...SECTION_FLAGS];

/** It is found from every kind of input, and traced to the project's file wherever a map names that. */
function expectEverywhere(subject, build) {
  for (const input of [
    build.map,
    elsewhere(build, { elf: true }),
    elsewhere(build),
    elsewhere(build, { cref: false }),
  ])
    expect(about(subject, input)?.evidence[0], input).toMatch(/^reached from .*main\.o/);
  expect(about(subject, isolated(undefined, build.elf))).toBeDefined();
}

describe("float printf", () => {
  const PRINT = {
    "main.c": `#include <stdio.h>\nchar text[20]; volatile int in; int main(void) { snprintf(text, 20, "%d", in); }`,
  };

  test("by -u _printf_float", () => {
    const bad = buildFirmware("arm", PRINT, { link: [...NANO, "-u", "_printf_float"] });
    const good = buildFirmware("arm", PRINT, { link: NANO });
    expect(about("float printf", bad.map).severity).toBe("warning");
    for (const input of [bad.map, elsewhere(bad, { elf: true })])
      expectSaving(about("float printf", input), bad, good, ["flash"]);
    expect(about("float printf", elsewhere(bad))).toBeDefined();
    for (const input of [good.map, elsewhere(good), isolated(undefined, good.elf)])
      expect(about("float printf", input)).toBeUndefined();
  });

  test("in the full newlib, with the doubles that it needs in its cost", () => {
    const bad = buildFirmware("arm", PRINT);
    expectEverywhere("float printf", bad);
    expect(findings(bad.map).map(({ subject }) => subject)).toEqual(["float printf"]);
    const good = buildFirmware("arm", { "main.c": PRINT["main.c"].replace("snprintf", "sniprintf") });
    expect(about("float printf", good.map)).toBeUndefined();
  });

  const printing = (format, value) => ({
    "main.c": PRINT["main.c"].replace('"%d", in', `"${format}", ${value}`),
  });

  test.each([
    ["arm", [...NANO, "-u", "_printf_float"]],
    ["arm", GC],
    ["avr", [...GC, "-Wl,-u,vfprintf", "-lprintf_flt", "-lm"]],
  ])("is kept where a format needs it, on %s with %s", (target, link) => {
    const needed = buildFirmware(target, printing("%.2f V", "in / 3.0"), { link });
    const { severity, evidence, fix, saves } = about("float printf", needed.map);
    expect([severity, saves]).toEqual(["info", undefined]);
    expect(evidence).toContain('the format "%.2f V" in main needs it');
    expect(fix).not.toMatch(/remove|nano/);
    expect(about("float printf", elsewhere(needed)).fix).toMatch(/^if no format uses %f/);
    const spare = about("float printf", buildFirmware(target, PRINT, { link }).map);
    expect(spare.evidence.join()).toContain("no format needs it");
  });

  test("newlib-nano is not advised where a format needs long long", () => {
    const { fix } = about("float printf", buildFirmware("arm", printing("%lld", "in * 5LL")).map);
    expect(fix).toContain("iprintf");
    expect(fix).not.toContain("nano");
  });

  test("in avr-libc", () => {
    const bad = buildFirmware("avr", PRINT, { link: [...GC, "-Wl,-u,vfprintf", "-lprintf_flt", "-lm"] });
    for (const input of [bad.map, elsewhere(bad)])
      expect(about("float printf", input).severity).toBe("warning");
    expect(findings(buildFirmware("avr", PRINT).map)).toEqual([]);
  });
});

describe.each(["arm", "avr"])("malloc on %s", (target) => {
  test("is worth knowing where the project calls it", () => {
    const build = (buffer) =>
      buildFirmware(target, {
        "main.c": `#include <stdlib.h>\nchar *volatile kept; int main(void) { kept = ${buffer}; }`,
      });
    const [bad, good] = [build("malloc(16)"), build("(char *)&kept")];
    expectEverywhere("malloc", bad);
    expect(about("malloc", bad.map).severity).toBe("info");
    expectSaving(about("malloc", bad.map), bad, good);
    expect(findings(good.map)).toEqual([]);
  });
});

test("malloc is a warning where a library call brings it", () => {
  const source = `#include <stdio.h>\nint main(void) { puts("hello"); }`;
  const finding = about("malloc", buildFirmware("arm", { "main.c": source }).map);
  expect(finding).toMatchObject({ severity: "warning", saves: undefined });
  expect(finding.evidence[0]).toMatch(/main \(main\.o\) → puts → .*_malloc_r/);
});

test("rand costs all of stdio, through an assert", () => {
  const build = (call, files = {}) =>
    buildFirmware(
      "arm",
      { "main.c": `#include <stdlib.h>\nvolatile int out; int main(void) { out = ${call}; }`, ...files },
      { link: NANO },
    );
  const bad = build("rand()");
  const finding = about("assert", bad.map);
  expect(finding).toMatchObject({ severity: "warning", fix: expect.stringContaining("rand_r") });
  expect(finding.evidence[0]).toMatch(/main .*→ rand → __assert_func/);
  expect(finding.bytes / (footprint(bad).flash - footprint(build("4")).flash)).toBeCloseTo(1, 1);
  const good = build("rand()", { "halt.c": /`(.*)`/.exec(finding.fix)[1] });
  expectSaving(finding, bad, good, ["flash"]);
  expect(about("assert", good.map)).toBeUndefined();
});

describe("exceptions", () => {
  const AT =
    "#include <array>\nstd::array<int, 4> table; volatile unsigned in; int main() { return table.at(in); }";
  const HALT = "\nnamespace std { void __throw_out_of_range_fmt(const char *, ...) { for (;;) {} } }";

  test.each([[[]], [["-flto"]]])("through std::array::at %s", (lto) => {
    const options = (...more) => ({
      flags: [...FLAGS, ...lto, ...more],
      fileFlags: { "startup.c": ["-fno-lto"] },
    });
    const bad = buildFirmware("arm", { "main.cpp": AT }, options());
    const good = buildFirmware("arm", { "main.cpp": AT + HALT }, options("-fno-exceptions"));
    if (lto.length === 0) expectEverywhere("exceptions", bad);
    for (const input of [bad.map, elsewhere(bad, { elf: true })]) {
      expect(about("exceptions", input).severity).toBe("warning");
      expectSaving(about("exceptions", input), bad, good);
    }
    expect(findings(good.map)).toEqual([]);
  });

  test("the unwinder alone, in C", () => {
    const files = {
      "main.c":
        "volatile int in; __attribute__((noinline)) int get(void) { return in; } int main(void) { return get() + 1; }",
    };
    const bad = buildFirmware("arm", files, { flags: [...FLAGS, "-funwind-tables"] });
    expect(about("exceptions", bad.map).fix).toContain("-fno-unwind-tables");
    expectSaving(about("exceptions", bad.map), bad, buildFirmware("arm", files), ["flash"]);
  });
});

test("iostream, by its header alone", () => {
  const build = (header) => buildFirmware("arm", { "main.cpp": `#include <${header}>\nint main() {}` });
  const [bad, good] = [build("iostream"), build("iosfwd")];
  expectEverywhere("iostream", bad);
  const finding = about("iostream", bad.map);
  expect(finding.severity).toBe("warning");
  expectSaving(finding, bad, good);
  expect(findings(bad.map).map(({ subject }) => subject)).toEqual(["iostream"]);
  expect(findings(good.map)).toEqual([]);
});

test("the demangler, by the verbose terminate handler", () => {
  // Some toolchains are built without it, so it is asked for by name.
  const main =
    "#include <exception>\nint main() { std::set_terminate(__gnu_cxx::__verbose_terminate_handler); throw 1; }";
  const bad = buildFirmware("arm", { "main.cpp": main });
  const finding = about("demangler", bad.map);
  const good = buildFirmware("arm", { "main.cpp": main, "halt.cpp": /`(.*)`/.exec(finding.fix)[1] });
  expectEverywhere("demangler", bad);
  expectSaving(finding, bad, good, ["flash"]);
  expect(about("demangler", good.map)).toBeUndefined();
});

describe("soft doubles", () => {
  const build = (suffix, cpu) =>
    buildFirmware(
      "arm",
      {
        "main.c": `volatile float in; int main(void) { in = in * 3.3${suffix} / 4095.1${suffix} + 0.1${suffix}; }`,
      },
      { cpu },
    );

  test("from a constant without its f, beside a single-precision FPU", () => {
    const cpu = ["-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"];
    const [bad, good] = [build("", cpu), build("f", cpu)];
    expectEverywhere("soft doubles", bad);
    const { severity, bytes } = about("soft doubles", bad.map);
    expect(severity).toBe("warning");
    expect(Math.abs(bytes / (footprint(bad).flash - footprint(good).flash) - 1)).toBeLessThan(0.1);
    expect(findings(good.map)).toEqual([]);
  });

  test("are not soft floats", () => {
    expect(findings(build("f", ["-mcpu=cortex-m0", "-mthumb"]).map)).toEqual([]);
  });
});

test("exceptions: the cost, where only the map names the destructors", () => {
  const build = (access) =>
    buildFirmware("arm", {
      "main.cpp": `#include <array>\nstd::array<int, 4> slots; volatile int in; int main() { return ${access}; }`,
    });
  const [bad, good] = [build("slots.at(in)"), build("slots[in]")];
  const freed = footprint(bad).flash - footprint(good).flash;
  expect(Math.abs(about("exceptions", isolated(bad.map)).bytes - freed)).toBeLessThan(freed / 10);
});

test("a float format that is not followed to printf still keeps the advice conditional", () => {
  const source = `#include <stdio.h>
    const char later[] = "vbat %.3f"; const char *volatile pending; char text[20]; volatile int port;
    int main(void) { pending = later; return snprintf(text, sizeof text, "%d", port); }`;
  const link = [...GC, "-Wl,-u,vfprintf", "-lprintf_flt", "-lm"];
  const finding = about(
    "float printf",
    buildFirmware("avr", { "main.c": source }, { flags: FLAGS, link }).map,
  );
  expect(finding).toMatchObject({
    severity: "info",
    fix: expect.stringMatching(/^if no format/),
    saves: undefined,
  });
  expect(finding.evidence.join()).toContain("vbat %.3f");
});
