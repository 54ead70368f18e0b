import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { diffSnapshots, loadSnapshot } from "../../../../src/index.js";
import { sizedSymbols } from "../../../support/binutils.js";
import { expectDeltasAddUp, expectNoChange } from "../../../support/diff.js";
import { isolated } from "../../../support/rules.js";
import { armScript, buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const INPUTS = {
  "map and ELF": ({ map }) => map,
  "map alone": ({ map }) => isolated(map),
  "ELF alone": ({ elf }) => isolated(undefined, elf),
};
const LTO = { flags: ["-Os", "-gdwarf-4", "-flto", ...SECTION_FLAGS] };
const NO_DEBUG_LTO = { flags: ["-Os", "-flto"] };

const diffOf = (before, after, inputOf = INPUTS["map and ELF"]) =>
  diffSnapshots(loadSnapshot(inputOf(before)), loadSnapshot(inputOf(after)));
const symbolsOf = (build) => sizedSymbols(build.run("nm", ["-S", "app.elf"]));
const namesOf = (build) => symbolsOf(build).map(({ name }) => name);
const named = ({ symbols }, name) => symbols.filter((symbol) => symbol.name === name);

function sectionSizes(build) {
  const rows = build
    .run("readelf", ["-SW", "app.elf"])
    .matchAll(/\] (\S+) +\S+ +\w+ \w+ (\w+) \w+ +\w*A\w* /g);
  return new Map([...rows].map(([, name, size]) => [name, parseInt(size, 16)]));
}

/** A file with a static buffer, a static function and a function's static, all named as in the other files. */
const driver = (name, size, more = "") => `
static volatile char buffer[${size}];
static __attribute__((noinline)) int step(int x) { ${more} return buffer[x] + ${size}; }
int ${name}(int x) { static volatile int count = ${size}; buffer[x] = count++; return step(x); }
`;
const MAIN = `int uart(int), spi(int); volatile int in;
int main(void) { for (;;) in = uart(in) + spi(in); }`;
const project = (changes = {}) => ({
  "main.c": MAIN,
  "uart/driver.c": driver("uart", 16),
  "spi/driver.c": driver("spi", 24),
  ...changes,
});
const WITH_CONSTRUCTOR = project({
  "clock.cpp": `extern "C" volatile int in;
namespace { struct Clock { Clock() { start = in; } volatile int start; } clock; }`,
});

describe.each(["arm", "avr"])("%s", (target) => {
  const plain = buildFirmware(target, project());

  test("symbol deltas add up to section deltas, which equal the difference of the ELFs", () => {
    const changes = {
      "spi/driver.c": driver("spi", 90, "buffer[1] = buffer[2] / buffer[3];"),
      "main.c": `#include <string.h>\nchar text[9] = "grown";\n${MAIN.replace("in = ", 'in = strlen(text + in) + "ab"[in] + ')}`,
    };
    for (const after of [{}, LTO, { flags: ["-O0"] }].map((how) =>
      buildFirmware(target, project(changes), how),
    )) {
      const [old, current] = [plain, after].map(sectionSizes);
      const expected = [...new Set([...old.keys(), ...current.keys()])]
        .map((name) => [name, (current.get(name) ?? 0) - (old.get(name) ?? 0)])
        .filter(([, delta]) => delta !== 0);
      expect(expected.length).toBeGreaterThan(2);
      for (const inputOf of Object.values(INPUTS)) {
        const diff = diffOf(plain, after, inputOf);
        const changed = diff.sections
          .filter(({ delta }) => delta !== 0)
          .map(({ name, delta }) => [name, delta]);
        expect(Object.fromEntries(changed)).toEqual(Object.fromEntries(expected));
        expectDeltasAddUp(diff);
      }
    }
  });

  test.each([
    ["with debug data", LTO],
    ["without", NO_DEBUG_LTO],
    ["in several partitions", { flags: [...LTO.flags, "-flto-partition=max"] }],
  ])("two LTO links in different folders show no change, %s", (_, how) => {
    const [one, two] = [1, 2].map(() => buildFirmware(target, WITH_CONSTRUCTOR, how));
    const temporaries = [one, two].map(({ map }) => /\w+(?=\.ltrans0)/.exec(readFileSync(map, "utf8"))[0]);
    expect(temporaries[0]).not.toBe(temporaries[1]);
    for (const inputOf of Object.values(INPUTS)) expectNoChange(diffOf(one, two, inputOf));
  });

  test("nor do two builds that compile and link in one command", () => {
    const cpu =
      target === "arm" ? ["-mcpu=cortex-m3", "-mthumb", "--specs=nosys.specs"] : ["-mmcu=atmega328p"];
    const [one, two] = [1, 2].map(() => {
      const build = buildFirmware(target, project());
      build.run("gcc", [...cpu, "-Os", ...Object.keys(project()), "-Wl,-Map=app.map", "-o", "app.elf"]);
      return build;
    });
    for (const inputOf of Object.values(INPUTS)) expectNoChange(diffOf(one, two, inputOf));
  });

  test("nor does a toolchain of another version in another place", () => {
    const text = readFileSync(plain.map, "utf8");
    const elsewhere = text.replace(/\/usr\/lib\/gcc\/([\w-]+)\/[\d.]+/g, "c:/tools/gcc-14/lib/gcc/$1/14.2.1");
    expect(elsewhere).not.toBe(text);
    const copy = isolated(plain.map);
    writeFileSync(copy, elsewhere);
    expectNoChange(diffSnapshots(loadSnapshot(isolated(plain.map)), loadSnapshot(copy)));
  });

  test.each([
    ["without LTO", {}],
    ["with LTO", LTO],
  ])("same-named statics stay apart, even when they swap sizes, %s", (_, how) => {
    const swapped = project({ "uart/driver.c": driver("uart", 24), "spi/driver.c": driver("spi", 16) });
    const diff = diffOf(buildFirmware(target, project(), how), buildFirmware(target, swapped, how));
    const rows = named(diff, "buffer").map(({ source, delta }) => [/\w+(?=\/driver)/.exec(source)[0], delta]);
    expect(Object.fromEntries(rows)).toEqual({ uart: 8, spi: -8 });
  });

  test("a static that is renumbered has not changed", () => {
    const counters = (names) => ({
      "main.c": `${names.map((name) => `int ${name}(void) { static volatile char count[${name.length}]; return count[0]; }`).join("\n")}
int main(void) { return ${names.map((name) => `${name}()`).join(" + ")}; }`,
    });
    const [before, after] = [
      ["aa", "bbbb"],
      ["c", "aa", "ddd", "bbbb", "eeeee"],
    ].map((names) => buildFirmware(target, counters(names)));
    const nameOfPair = (build) =>
      symbolsOf(build).find(({ name, size }) => /^count\./.test(name) && size === 2).name;
    expect(nameOfPair(before)).not.toBe(nameOfPair(after));
    expect(named(diffOf(before, after), "count")).toMatchObject(
      [5, 3, 1].map((size) => ({ before: 0, after: size })),
    );
  });

  test("a function and its clones are one row", () => {
    const source = {
      "main.c": `volatile int in;
static __attribute__((noinline)) int scale(int x, int unused, int by) { for (int i = 0; i < by; i++) in = x * i; return in; }
int main(void) { return scale(in, 1, 70) + scale(in + 1, 2, 70); }`,
    };
    const [before, after] = ["-O0", "-O2"].map((level) => buildFirmware(target, source, { flags: [level] }));
    const [old, clone] = [before, after].map((build) =>
      symbolsOf(build).find(({ name }) => name.startsWith("scale")),
    );
    expect(clone.name).toMatch(/^scale\.(constprop|isra)\./);
    expect(named(diffOf(before, after), "scale")).toMatchObject([{ before: old.size, after: clone.size }]);
  });

  test("a function that went says where it was inlined", () => {
    const source = (attribute) => ({
      "main.cpp": `volatile int in;
namespace io { __attribute__((${attribute})) inline int sample(int x) { in = x; return in * 3; } }
__attribute__((${attribute})) static inline int settle(int x) { in = x; return in + 7; }
struct Port { int level; __attribute__((${attribute})) Port(int x) : level(x + in) { in = 1; } };
__attribute__((noinline)) int first() { return io::sample(in) + settle(in) + Port(in).level; }
int main() { return first() + io::sample(in); }`,
    });
    const [before, after] = ["noinline", "always_inline"].map((each) => buildFirmware(target, source(each)));
    expect(namesOf(after).join()).not.toMatch(/sample|settle/);
    const gone = diffOf(before, after).symbols.filter(({ status }) => status === "removed");
    expect(Object.fromEntries(gone.map(({ name, inlinedInto }) => [name, inlinedInto]))).toEqual({
      "io::sample(int)": ["first()", "main"],
      "settle(int)": ["first()"],
      "Port::Port(int)": ["first()"],
    });
  });

  test("a variable that changes section has moved, and a deleted function was not inlined", () => {
    const source = (initialiser, call) => ({
      "main.c": `volatile char table[40]${initialiser};
__attribute__((noinline)) int extra(void) { return table[2]; }
int main(void) { return table[1]${call}; }`,
    });
    const diff = diffOf(
      buildFirmware(target, source("", " + extra()")),
      buildFirmware(target, source(" = { 1 }", "")),
    );
    expect(named(diff, "table")).toMatchObject([
      { section: ".bss", delta: -40, status: "moved", movedTo: ".data" },
      { section: ".data", delta: 40, status: "moved", movedFrom: ".bss" },
    ]);
    expect(
      named(diff, "extra").map(({ status, inlinedInto, mayBeInlined }) => [
        status,
        inlinedInto ?? mayBeInlined,
      ]),
    ).toEqual([["removed", undefined]]);
  });
});

test("objects given by absolute paths match across checkouts", () => {
  const [one, two] = [1, 2].map(() => {
    const build = buildFirmware("avr", project());
    const objects = Object.keys(project()).map((name) => join(build.folder, name.replace(/c$/, "o")));
    build.run("gcc", ["-mmcu=atmega328p", ...objects, "-Wl,-Map=app.map", "-o", "app.elf"]);
    return build;
  });
  for (const inputOf of Object.values(INPUTS)) expectNoChange(diffOf(one, two, inputOf));
});

describe("a commit to a build with flash variables", () => {
  const parameter = (name) => `__attribute__((section(".params"), used)) const volatile int ${name} = 5;\n`;
  const build = (names, address, how = {}) =>
    buildFirmware(
      "arm",
      {
        "main.c": `${names.map(parameter).join("")}int main(void) { return ${names.join(" + ")}; }`,
        "link.ld": armScript({ flash: `.params ${address} : { KEEP(*(.params)) } > FLASH` }),
      },
      { flags: ["-Os", "-g", "-fno-toplevel-reorder"], ...how },
    );

  test("shows those that changed place, though no size changed", () => {
    expect(diffOf(build(["a", "b"], "0xf000"), build(["b", "a"], "0xf000")).symbols).toMatchObject([
      { name: "a", status: "moved", address: { before: 0xf000, after: 0xf004 } },
      { name: "b", status: "moved", address: { before: 0xf004, after: 0xf000 } },
    ]);
  });

  test("does not show those that shifted with the code", () => {
    expect(named(diffOf(build(["a"], ""), build(["a", "b"], "")), "a")).toEqual([]);
  });

  test("does not blame LTO for one that the commit deleted", () => {
    const diff = diffOf(build(["a", "b"], "0xf000"), build(["a"], "0xf000", LTO));
    expect(named(diff, "b")).toMatchObject([{ status: "removed" }]);
    expect(diff.findings.added.filter(({ severity }) => severity === "error")).toEqual([]);
  });
});
