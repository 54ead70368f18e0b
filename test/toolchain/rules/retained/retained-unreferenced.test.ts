import { describe, expect, test } from "vitest";
import { explainSymbol, loadFirmware } from "../../../../src/index.js";
import { elsewhere, expectSaving, footprint, symbolsOf } from "../../../support/retained.js";
import { findingsOf, isolated } from "../../../support/rules.js";
import { ARM_SCRIPT, ARM_STARTUP, buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const findings = (build) => findingsOf("retained-unreferenced", build);
const FINE = ["-Os", "-gdwarf-4", "-fno-common", ...SECTION_FLAGS];
const CPP = [...FINE, "-std=gnu++11", "-fno-exceptions"];

const TABLES = {
  "tables.c":
    "const unsigned char used_table[16] = { 1 }, unused_table[400] = { 2 }; char unused_buffer[200], used_buffer[8];",
  "main.c": `extern const unsigned char used_table[]; extern char used_buffer[]; volatile int in;
    int main(void) { used_buffer[in] = used_table[in]; }`,
};
const LEFTOVER = `volatile long seed; long leftover(long x) { for (int i = 0; i < 9; i++) x = x * seed + (x >> i); return x / seed; }`;

describe.each(["arm", "avr"])("%s", (target) => {
  test("without --gc-sections", () => {
    const files = { ...TABLES, "leftover.c": LEFTOVER };
    const bad = buildFirmware(target, files, { flags: ["-Os", "-g"], link: ["-Wl,--cref"] });
    const good = buildFirmware(target, files, { flags: FINE });
    for (const input of [bad.map, elsewhere(bad, { elf: true })]) {
      const [finding, ...others] = findings(input);
      expect(others).toEqual([]);
      expect(finding).toMatchObject({ severity: "warning", subject: "--gc-sections" });
      expect(finding.message).toMatch(/unused_table, unused_buffer.*leftover/);
      expectSaving(finding, bad, good);
    }
    expect(findings(elsewhere(bad))[0]).toMatchObject({
      severity: "warning",
      message: expect.stringContaining("leftover"),
    });
    expect(findings(elsewhere(bad, { cref: false }))).toMatchObject([
      { severity: "info", subject: "--gc-sections" },
    ]);
    expect(findings(isolated(undefined, bad.elf))).toMatchObject([
      { severity: "info", message: expect.stringContaining("unused_table") },
    ]);
    for (const input of [
      good.map,
      elsewhere(good),
      elsewhere(good, { elf: true }),
      isolated(undefined, good.elf),
    ])
      expect(findings(input)).toEqual([]);
  });

  test("an increment is no index into the first variables", () => {
    const files = {
      "main.c": "int next(void); int main(void) { return next(); }",
      "next.c": "char spare[200] = { 1 }; int count = 3; int next(void) { return count++; }",
    };
    const bad = buildFirmware(target, files, { flags: ["-Os", "-ffunction-sections"] });
    const [finding] = findings(bad.map);
    expect(finding).toMatchObject({ severity: "warning", subject: "spare" });
    expectSaving(finding, bad, buildFirmware(target, files, { flags: FINE }));
  });

  test("without -fdata-sections", () => {
    const bad = buildFirmware(target, TABLES, { flags: ["-Os", "-g", "-ffunction-sections"] });
    const [finding] = findings(bad.map);
    expect(finding).toMatchObject({
      severity: "warning",
      location: { file: expect.stringContaining("tables.c") },
    });
    const good = buildFirmware(target, TABLES, {
      flags: ["-Os", "-ffunction-sections", ...finding.fix.match(/-f\S+/g)],
    });
    expectSaving(finding, bad, good);
    expect(findings(good.map)).toEqual([]);
    expect(findings(elsewhere(bad))).toMatchObject([
      { severity: "info", message: expect.stringContaining("unused_table") },
    ]);
  });

  const LOGGER = `struct Logger { char lines[200]; int level; Logger() { level = *(volatile int *)0x40; lines[level] = 1; } };`;

  test.each(["-O0", "-Os", "-Os -flto"])("a global that only its constructor uses, with %s", (level) => {
    const source = `struct Logger { volatile char lines[200]; Logger(); };
      Logger::Logger() { for (int i = 0; i < 200; i++) lines[i] = i; }`;
    const build = (more) =>
      buildFirmware(
        target,
        { "main.cpp": `${source} volatile int in; ${more}` },
        { flags: [...CPP, ...level.split(" ")] },
      );
    const bad = build("Logger logger; int main() { return in; }");
    const [finding] = findings(bad.map);
    expect(finding).toMatchObject({ severity: "warning", subject: "logger" });
    expectSaving(finding, bad, build("int main() { return in; }"));
    expect(findings(build("Logger logger; int main() { return logger.lines[in]; }").map)).toEqual([]);
  });

  test("such a global is all that start-up code clears", () => {
    const source = `${LOGGER} Logger logger; int main() {}`;
    const build = buildFirmware(
      target,
      { "main.cpp": source.replace("char lines", "volatile char lines") },
      { flags: [...CPP, "-flto"] },
    );
    expect(findings(build.map)).toMatchObject([{ severity: "warning", subject: "logger" }]);
  });

  test("an object behind an anchor that main also uses is in use", () => {
    const source = `${LOGGER} int before; Logger logger; int main() { before++; return logger.lines[before]; }`;
    const build = buildFirmware(target, { "main.cpp": source }, { flags: ["-O2", "-ffunction-sections"] });
    for (const input of [build.map, elsewhere(build, { elf: true })]) expect(findings(input)).toEqual([]);
  });

  test.each(["-O0", "-Os"])("an object that registers itself is in use, with %s", (level) => {
    const files = {
      "task.cpp": `struct Task { Task *next; char state[20]; Task(); }; Task *first; Task::Task() : next(first) { first = this; }
        int main() { for (Task *task = first; task; task = task->next) task->state[1]++; }`,
      "blink.cpp": "struct Task { Task *next; char state[20]; Task(); }; Task blink;",
    };
    const build = buildFirmware(target, files, { flags: [...CPP, level] });
    for (const input of [build.map, elsewhere(build, { elf: true }), isolated(build.map)])
      expect(findings(input)).toEqual([]);
  });

  describe.each([[[]], [["-flto"]]])("an archive member with a handler and a constructor %s", (lto) => {
    const handler =
      target === "avr" ? "__attribute__((signal, used)) void __vector_18()" : "void SysTick_Handler()";
    const header =
      "struct Port { volatile char ring[96]; volatile unsigned char head; Port(); void put(char); }; extern Port port;";
    const build = (main) =>
      buildFirmware(
        target,
        {
          "main.cpp": `${header} volatile char in; ${main}`,
          "port.cpp": `${header} Port port; Port::Port() { for (int i = 0; i < 96; i++) ring[i] = i; }
            void Port::put(char c) { ring[head++ % 96] = c; } extern "C" ${handler} { port.put(port.ring[3] * 7); }`,
        },
        {
          flags: [...CPP, ...lto],
          fileFlags: { "startup.c": ["-fno-lto"] },
          archives: { "libport.a": ["port.cpp"] },
        },
      );

    test("stays for dead code alone", () => {
      const bad = build("void trace() { port.put(in); } int main() { return in; }");
      const good = build("int main() { return in; }");
      const [finding, ...others] = findings(bad.map);
      expect(others).toEqual([]);
      expect(finding).toMatchObject({
        severity: "warning",
        message: expect.stringContaining("libport.a(port.o)"),
      });
      expectSaving(finding, bad, good);
      expect(findings(good.map)).toEqual([]);
    });

    test("is no fault when live code uses it", () => {
      const used = build("int main() { port.put(in); }");
      for (const input of [used.map, elsewhere(used, { elf: true })]) expect(findings(input)).toEqual([]);
    });
  });
});

describe("a wide KEEP", () => {
  const keeping = (pattern) => ({ ...TABLES, "link.ld": ARM_SCRIPT.replace(pattern, `KEEP(${pattern})`) });

  test("is named, with or without the script", () => {
    const good = buildFirmware("arm", TABLES);
    const constants = buildFirmware("arm", keeping("*(.rodata .rodata.*)"));
    const [finding] = findings(constants.map);
    expect(finding).toMatchObject({
      severity: "warning",
      subject: "unused_table",
      fix: expect.stringContaining("*(.rodata .rodata.*)"),
    });
    expectSaving(finding, constants, good);
    expect(findings(elsewhere(constants, { elf: true }))).toMatchObject([
      { severity: "info", subject: "unused_table" },
    ]);

    const zeroed = buildFirmware("arm", keeping("*(.bss .bss.*)"));
    expect(findings(elsewhere(zeroed, { elf: true }))).toMatchObject([
      { severity: "warning", message: expect.stringContaining("unused_buffer") },
    ]);
  });

  test("is not a KEEP of one section, nor -u", () => {
    const script = ARM_SCRIPT.replace("*(.rodata .rodata.*)", "KEEP(*(.rodata.unused_table)) $&");
    const link = ["-Wl,--gc-sections", "-Wl,-u,unused_buffer"];
    expect(findings(buildFirmware("arm", { ...TABLES, "link.ld": script }, { link }).map)).toEqual([]);
  });
});

test("on AVR, the bytes of a table are no pointers to an idle member's object or vtable", () => {
  const header = `struct Port { volatile char ring[96]; Port(); virtual void put(char); }; extern Port port;`;
  const build = (more) =>
    buildFirmware(
      "avr",
      {
        "main.cpp": `#include <avr/pgmspace.h>\n${header} volatile char in; ${more}
          const char masks[] PROGMEM = { 0, 1, 4, 1, 32, 1 }; int main() { return pgm_read_byte(masks + in); }`,
        "port.cpp": `${header} Port port; Port::Port() { ring[0] = 1; }
          void Port::put(char c) { for (int i = 0; i < 96; i++) ring[i] = ring[c] + i; }`,
      },
      { flags: [...CPP, "-flto"], archives: { "libport.a": ["port.cpp"] } },
    );
  const bad = build("void trace() { port.ring[1] = in; }");
  const [finding] = findings(bad.map);
  expect(finding).toMatchObject({ severity: "warning", message: expect.stringContaining("libport.a") });
  expectSaving(finding, bad, build(""));
});

describe("what hardware or another image calls is in use", () => {
  const everyInput = (build) => [build.map, elsewhere(build), elsewhere(build, { elf: true })];

  test.each([".gnu.linkonce.irq_vector_table", ".rodata.interrupts"])(
    "a vector table's second half in %s",
    (section) => {
      const source = `volatile int hits; static void on_irq(void) { hits++; } int main(void) {}
      __attribute__((section("${section}"), used)) void (*const irq_table[48])(void) = { [0 ... 47] = on_irq };`;
      const script = ARM_SCRIPT.replace("KEEP(*(.isr_vector))", `$& KEEP(*(${section}*))`);
      const build = buildFirmware("arm", { "main.c": source, "link.ld": script });
      for (const input of [...everyInput(build), isolated(undefined, build.elf)])
        expect(findings(input)).toEqual([]);
    },
  );

  test("the entry functions of a secure image", () => {
    const source = `volatile int key; __attribute__((noinline)) int mix(int n) { return key * n + (key >> 3); }
      __attribute__((cmse_nonsecure_entry)) int sign(int n) { return mix(n) + mix(n + 1); } int main(void) {}`;
    const build = buildFirmware(
      "arm",
      { "main.c": source },
      {
        cpu: ["-mcpu=cortex-m33", "-mthumb", "-mcmse"],
        link: ["-Wl,--gc-sections,--cref,--section-start=.gnu.sgstubs=0x8000"],
      },
    );
    for (const input of [...everyInput(build), isolated(undefined, build.elf)])
      expect(findings(input)).toEqual([]);
    const [{ root, frees }] = explainSymbol(loadFirmware(build.map), "sign").matches;
    expect(root).toBe("secure-entry");
    expect(frees.largest.map(({ name }) => name).sort()).toEqual(["__acle_se_sign", "key", "mix", "sign"]);
  });

  test("an archive's handler that only the vector table names", () => {
    const files = {
      "main.c": "int main(void) {}",
      "startup.c": ARM_STARTUP.replace(/(?<=void SysTick_Handler\(void\)).*/, ";"),
      "tick.c": "volatile int ticks[8]; void SysTick_Handler(void) { ticks[ticks[0]++ & 7] = 1; }",
    };
    const build = buildFirmware("arm", files, { archives: { "libtick.a": ["tick.c"] } });
    for (const input of everyInput(build)) expect(findings(input)).toEqual([]);
  });
});

test("a --wrap target is in use", () => {
  const files = {
    "main.c": "int work(int); int main(void) { return work(2); }",
    "wrap.c":
      "volatile int calls[4]; int __real_work(int); int __wrap_work(int n) { calls[n]++; return __real_work(n) + 1; }",
    "work.c": "volatile int level[4]; int work(int n) { return level[n] * level[n + 1] + level[0] * 77; }",
  };
  expect(findings(buildFirmware("arm", files, { link: ["-Wl,--wrap=work"] }).map)).toEqual([]);
});

test("a variable that code names beside its neighbour is no mere anchor", () => {
  const source = `static char frame[2000]; int ready; void (*volatile capture)(char *);
    int main(void) { ready = 0; while (!ready) {} capture(frame); }`;
  const build = buildFirmware("arm", { "main.c": source }, { flags: ["-O0", "-ffunction-sections"] });
  for (const input of [build.map, elsewhere(build, { elf: true })]) expect(findings(input)).toEqual([]);
});

test("under LTO, the flags belong on the link line", () => {
  const source = `volatile char port;
    __attribute__((used)) void spare() { for (char i = 0; i < port; i++) port = i * port; }
    __attribute__((noinline)) int poll() { return port; }
    int main() { return poll(); }`;
  const build = (...link) =>
    buildFirmware(
      "avr",
      { "main.cpp": source },
      {
        flags: ["-Os", "-flto"],
        fileFlags: { "main.cpp": SECTION_FLAGS },
        link: ["-Wl,--gc-sections", ...link],
      },
    );
  const bad = build();
  const [finding] = findings(bad.map);
  expect(finding.fix).toContain("link with -ffunction-sections");
  expectSaving(finding, bad, build("-ffunction-sections"));
});

test("no saving is stated where -fdata-sections adds more ARM code than it frees", () => {
  const names = [..."abcdefghijkl"];
  const all = names.join(" + ");
  const source = `char spare[20] = { 1 }; int ${names.map((name) => `${name} = 1`).join(", ")};
    ${names.map((name) => `__attribute__((noinline)) void set_${name}(void) { ${name} = ${all}; }`).join("\n")}
    int main(void) { ${names.map((name) => `set_${name}();`).join(" ")} }`;
  const build = (flags) => buildFirmware("arm", { "main.c": source }, { flags: ["-Os", ...flags] });
  const [before, after] = [build(["-ffunction-sections"]), build(SECTION_FLAGS)];
  expect(footprint(after).flash).toBeGreaterThan(footprint(before).flash);
  expect(findings(before.map)).toMatchObject([{ subject: "spare", saves: undefined }]);
});

test("an array is in use if the code names only its end", () => {
  const source = `char first[64], last[62]; volatile char after[2];
    __attribute__((noipa)) void fill(char *end, int size) { while (size--) *--end = 1; }
    int main(void) { fill(first + 64, 64); fill(last + 62, 62); return after[0]; }`;
  const build = buildFirmware(
    "arm",
    { "main.c": source },
    { flags: ["-Os", ...SECTION_FLAGS], link: ["-Wl,--gc-sections"] },
  );
  expect(findings(elsewhere(build, { elf: true }))).toEqual([]);
});

describe("from the ELF alone, these are in use", () => {
  const alone = (build) => findings(isolated(undefined, build.elf));

  test("the entries between two labels, and what they point to", () => {
    const source = `volatile int port; static void early(void) { port = 1; }
      __attribute__((section(".steps"), used)) void (*const step)(void) = early;
      extern void (*const __steps_start[])(void), (*const __steps_end[])(void);
      __attribute__((section(".steps"), used)) void (*const other)(void) = 0;
      int main(void) { for (void (*const *at)(void) = __steps_start; at < __steps_end; at++) (*at)(); }`;
    const script = ARM_SCRIPT.replace(
      "*(.rodata .rodata.*)",
      "$& __steps_start = .; KEEP(*(.steps)) __steps_end = .;",
    );
    const options = { flags: ["-Os", "-g", ...SECTION_FLAGS], link: ["-Wl,--gc-sections"] };
    expect(alone(buildFirmware("arm", { "main.c": source, "link.ld": script }, options))).toEqual([]);
  });

  test("start-up code that an AVR runs into", () => {
    const source = `volatile char port;
      __attribute__((naked, used, section(".init3"))) void early(void) { port = 1; port = 2; }
      int main(void) { return port; }`;
    expect(alone(buildFirmware("avr", { "main.c": source }, { flags: ["-Os"] }))).toEqual([]);
  });

  test("the unused functions of the C library, which the project cannot remove", () => {
    const source = "#include <stdlib.h>\nint main(void) { return rand(); }";
    const build = buildFirmware("avr", { "main.c": source }, { flags: ["-Os", "-gdwarf-4"] });
    expect(symbolsOf(build)).toContain("srand");
    expect(alone(build)).toEqual([]);
  });
});
