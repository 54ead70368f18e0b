import { describe, expect, test } from "vitest";
import { elsewhere, expectSaving } from "../../../support/retained.js";
import { findingsOf, isolated } from "../../../support/rules.js";
import { buildFirmware, SECTION_FLAGS, tool } from "../../../support/toolchain.js";

const findings = (build) => findingsOf("static-init", build);
const about = (subject, build) => findings(build).find((finding) => finding.subject === subject);
const FLAGS = ["-Os", "-g", ...SECTION_FLAGS];
const CPP = [...FLAGS, "-std=gnu++11", "-fno-exceptions"];

describe("the order of constructors is that of a run", () => {
  const SAY = {
    arm: `void say(char c) { register int r0 asm("r0") = 3; register char *r1 asm("r1") = &c; asm volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory"); }
      int main(void) { say('\\n'); register int r0 asm("r0") = 0x18, r1 asm("r1") = 0x20026; asm volatile("bkpt 0xab" : : "r"(r0), "r"(r1)); }`,
    avr: `#include <avr/io.h>
      void say(char c) { UCSR0B = 1 << TXEN0; while (!(UCSR0A & 1 << UDRE0)) {} UDR0 = c; }
      int main(void) { say('\\n'); say(0); SMCR = 1; asm("cli\\nsleep"); }`,
  };
  const RUN = {
    arm: "qemu-system-arm -M lm3s6965evb -nographic -semihosting -kernel app.elf",
    avr: "simavr -m atmega328p -f 8000000 app.elf",
  };
  const speaker = (letter) =>
    `extern "C" void say(char); struct Loud_${letter} { char c; Loud_${letter}() : c(1) { say('${letter}'); } } loud_${letter};`;

  test.each(["arm", "avr"])("%s", (target) => {
    const files = {
      "X.cpp": speaker("X"),
      "Y.c": "void say(char); __attribute__((constructor)) void begin(void) { say('Y'); }",
      "Z.cpp": speaker("Z"),
      "main.c": SAY[target],
    };
    const build = buildFirmware(target, files, { flags: FLAGS });
    const [spoken] = /[XYZ]{3}/.exec(
      tool("sh", ["-c", `${RUN[target]} 2>&1`], { cwd: build.folder, timeout: 60_000 }),
    );
    for (const input of [build.map, elsewhere(build, { elf: true }), elsewhere(build)]) {
      const { severity, evidence } = about("constructors", input);
      expect(severity).toBe("info");
      expect(evidence.map((line) => / in (\w)\.o/.exec(line)[1]).join("")).toBe(spoken);
    }
    const names = about("constructors", isolated(undefined, build.elf)).evidence;
    expect(names.map((line) => /loud_(\w)/.exec(line)?.[1] ?? "Y").join("")).toBe(spoken);
  });
});

test.each(["arm", "avr"])("a constexpr constructor runs nothing on %s", (target) => {
  const source =
    "struct Pin { int n; constexpr Pin(int n) : n(n) {} }; Pin pin(3); int main() { return pin.n; }";
  expect(findings(buildFirmware(target, { "main.cpp": source }, { flags: CPP }).map)).toEqual([]);
});

const singleton = (destructor = "") => `volatile int in;
  struct Clock { int ticks; Clock() : ticks(in) {} ${destructor} };
  Clock &clock() { static Clock instance; return instance; }
  int main() { return clock().ticks; }`;

describe("guards", () => {
  test("cost what -fno-threadsafe-statics frees", () => {
    const build = (...more) =>
      buildFirmware("arm", { "main.cpp": singleton() }, { flags: [...CPP, ...more] });
    const [bad, good] = [build(), build("-fno-threadsafe-statics")];
    for (const input of [bad.map, elsewhere(bad, { elf: true }), elsewhere(bad)]) {
      expect(about("guards", input).severity).toBe("warning");
      expect(about("guards", input).evidence[0]).toContain("clock::instance");
    }
    expectSaving(about("guards", bad.map), bad, good);
    expect(findings(good.map)).toEqual([]);
  });

  test("are worth knowing on AVR, where the project supplies them", () => {
    const support = `extern "C" int __cxa_guard_acquire(long long *g) { return !*(char *)g; }
      extern "C" void __cxa_guard_release(long long *g) { *(char *)g = 1; }`;
    const build = (...more) =>
      buildFirmware("avr", { "main.cpp": singleton(), "abi.cpp": support }, { flags: [...CPP, ...more] });
    expect(findings(build().map)).toMatchObject([{ subject: "guards", severity: "info" }]);
    expect(findings(build("-fno-threadsafe-statics").map)).toEqual([]);
  });
});

test.each(["arm", "avr"])("atexit costs what an empty one frees on %s", (target) => {
  const flags = [...CPP, "-fno-threadsafe-statics"];
  const files = { "main.cpp": singleton("~Clock() { in = ticks; }") };
  const bad = buildFirmware(target, files, { flags });
  const finding = about("atexit", bad.map);
  const good = buildFirmware(target, { ...files, "stub.cpp": /`(.*)`/.exec(finding.fix)[1] }, { flags });
  expect(finding.severity).toBe("warning");
  expectSaving(finding, bad, good);
  expect(findings(good.map)).toEqual([]);
});

describe.each(["arm", "avr"])("on %s", (target) => {
  test.each([[[]], [["-flto"]]])("what a constructor builds is told from what it uses %s", (lto) => {
    const header = "struct Uart { volatile int baud; Uart(); }; extern Uart console;";
    const files = {
      "uart.cpp": `${header} Uart::Uart() { baud = 96; } Uart console;`,
      "main.cpp": `${header} struct Logger { volatile int rate; Logger() { rate = console.baud; } } logger;
        int main() { return logger.rate; }`,
    };
    const build = buildFirmware(target, files, { flags: [...CPP, "-gdwarf-4", ...lto] });
    const text = about("constructors", build.map).evidence.join("\n");
    expect(text).toContain("constructs logger, and uses console");
    expect(text).toMatch(/constructs console(?!,| and)/);
  });
});

test("a constructor's line goes on past the setting up of iostream, and leaves out the library's variables", () => {
  const source = `#include <iostream>
    volatile int rate;
    struct Port { int baud; Port() : baud(rate) {} } port;
    int main() { return port.baud; }`;
  const build = buildFirmware("arm", { "main.cpp": source }, { flags: FLAGS });
  expect(about("constructors", build.map).evidence.find((line) => line.includes("main.o"))).toMatch(
    /: constructs std::__ioinit and port, and uses rate$/,
  );
});
