import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createBaseline, loadFirmware } from "../../../../src/index.js";
import { fwlens } from "../../../support/command.js";
import { explanation, linkingFaults, verdicts } from "../../../support/linking.js";
import { isolated } from "../../../support/rules.js";
import { ARM_SCRIPT, armScript, buildFirmware } from "../../../support/toolchain.js";
import { AVR_SCRIPT, GC, GC_CREF, LTO, PLAIN } from "../linking-support.js";

const SCRIPTS = { arm: ARM_SCRIPT.replace("1024K", "32K"), avr: AVR_SCRIPT };
const failed = (target, files, options) => {
  const build = buildFirmware(target, files, { mayFail: true, ...options });
  expect(build.linked).toBe(false);
  return build;
};
const both = (verdict) => ({ objects: verdict, map: verdict });

describe.each([
  ["arm", "RAM", "volatile char big[20000];"],
  ["arm", "FLASH", "const char big[32700] = { 1 };"],
  ["avr", "data", "volatile char big[3000];"],
  ["avr", "text", '__attribute__((section(".progmem.data"))) const char big[32700] = { 1 };'],
])("on %s, %s overflows", (target, region, definition) => {
  const files = (text) => ({
    "main.c": "extern volatile char big[]; int main(void) { return big[big[1]]; }",
    "big.c": text,
    "link.ld": SCRIPTS[target],
  });

  test("by what ld says, and the cause comes first", () => {
    const bad = failed(target, files(definition));
    const [, used, unit, length] = new RegExp(`${region}: +(\\d+) (K?B) +(\\d+) KB`).exec(bad.log);
    const [finding] = linkingFaults(isolated(bad.map));
    expect(finding.bytes).toBe(used * (unit === "KB" ? 1024 : 1) - length * 1024);
    expect(finding.evidence[1]).toMatch(/^big takes /);
    expect(verdicts(bad)).toEqual(both(`error ${region}`));
    expect(fwlens(["check", bad.map]).status).toBe(1);

    const good = buildFirmware(
      target,
      files(definition.replace(/\d{4,}/, (size) => size - finding.bytes - 4)),
    );
    expect(verdicts(good)).toEqual({});
    const baseline = createBaseline(loadFirmware(good.map));
    expect(explanation(bad.map, {}, { baseline })).toContain("grown most since the baseline: big (");
  });
});

test("an AVR program fits the family's limit, but not the chip", () => {
  const source = "volatile char big[3000]; int main(void) { return big[1]; }";
  const build = buildFirmware("avr", { "main.c": source }, { mayFail: true });
  expect(linkingFaults(build.map)).toMatchObject([
    { subject: "data", severity: "error", bytes: 3000 - 2048 },
  ]);
});

test("two sections overlap", () => {
  const source = '__attribute__((section(".id"))) const volatile int id = 1; int main(void) { return id; }';
  const files = (address) => ({
    "main.c": source,
    "link.ld": armScript({ ram: `.id ${address} : { *(.id) }` }),
  });
  expect(verdicts(failed("arm", files("0x50"))).objects).toContain("error .id");
  expect(verdicts(buildFirmware("arm", files("0x1000")))).toEqual({});
});

test("an ASSERT fails", () => {
  const files = (room) => ({
    "main.c": "volatile char big[15000]; int main(void) { return big[1]; }",
    "link.ld": `${ARM_SCRIPT} ASSERT(_ebss + ${room} <= _estack, "no room for the stack (2K)")`,
  });
  expect(verdicts(failed("arm", files(2048)))).toEqual(both("error no room for the stack (2K)"));
  expect(verdicts(buildFirmware("arm", files(1024)))).toEqual({});
});

test("a true ASSERT beside which ld prints 0", () => {
  const ram = `.rtc (NOLOAD) : { rtc_start = ABSOLUTE(.); . += 16; rtc_end = ABSOLUTE(.); } > RAM
    rtc_size = (ORIGIN(RAM) == ORIGIN(RAM)) ? (rtc_end - rtc_start) : (rtc_end - rtc_start);
    ASSERT((rtc_size <= LENGTH(RAM)), "RTC data does not fit")`;
  const good = buildFirmware("arm", { "main.c": "int main(void) {}", "link.ld": armScript({ ram }) });
  expect(readFileSync(good.map, "utf8")).toMatch(/0x0+ +ASSERT/);
  expect(verdicts(good)).toEqual({});
});

test("a section with a fixed address and no region may cross a region's end", () => {
  const script = armScript({ ram: ".marker 32K - 4 : { LONG(1) LONG(2) }" }).replace("1024K", "32K");
  const good = buildFirmware("arm", { "main.c": "int main(void) {}", "link.ld": script });
  expect(Object.values(verdicts(good)).join()).not.toContain("error");
});

const call = (declaration, use) => `${declaration}; int main() { return ${use}; }`;
/** The name, what the finding says of it, the files, and the change that it advises. */
const UNDEFINED = {
  "C++ calls C": [
    "uart_init()",
    /uart_init, with C linkage/,
    { "main.cpp": call("int uart_init()", "uart_init()"), "uart.c": "int uart_init(void) { return 1; }" },
    { "main.cpp": call('extern "C" int uart_init()', "uart_init()") },
  ],
  "C calls C++": [
    "uart_init",
    /uart_init\(\), with C\+\+ linkage/,
    { "main.c": call("int uart_init(void)", "uart_init()"), "uart.cpp": "int uart_init() { return 1; }" },
    { "uart.cpp": 'extern "C" int uart_init() { return 1; }' },
  ],
  "another namespace": [
    "hal::start(int)",
    /start\(int\), in another namespace/,
    {
      "main.cpp": call("namespace hal { int start(int); }", "hal::start(1)"),
      "hal.cpp": "int start(int n) { return n; }",
    },
    { "hal.cpp": "namespace hal { int start(int n) { return n; } }" },
  ],
  "other parameters": [
    "start(int)",
    /start\(long\), with other parameters/,
    { "main.cpp": call("int start(int)", "start(1)"), "hal.cpp": "int start(long n) { return n; }" },
    { "hal.cpp": "int start(int n) { return n; }" },
  ],
  "a static member": [
    "Motor::count",
    /define Motor::count in one source file/,
    { "main.cpp": call("struct Motor { static int count; }", "Motor::count") },
    { "motor.cpp": "struct Motor { static int count; }; int Motor::count;" },
  ],
  "a virtual function": [
    "vtable for Motor",
    /define every virtual function/,
    {
      "main.cpp": call(
        "struct Motor { virtual int run(); }; Motor motor, *volatile any = &motor",
        "any->run()",
      ),
    },
    { "motor.cpp": "struct Motor { virtual int run(); }; int Motor::run() { return 1; }" },
  ],
  "inline in a source file": [
    "scale(int)",
    /`inline`/,
    {
      "main.cpp": call("int scale(int)", "scale(2)"),
      "scale.cpp": "inline int scale(int n) { return 3 * n; } int six(int n) { return scale(n); }",
    },
    { "scale.cpp": "int scale(int n) { return 3 * n; }" },
  ],
  "a misspelling": [
    "uart_innit",
    /uart_init in uart\.o/,
    { "main.c": call("int uart_innit(void)", "uart_innit()"), "uart.c": "int uart_init(void) { return 1; }" },
    { "main.c": call("int uart_init(void)", "uart_init()") },
  ],
  "no definition at all": [
    "uart_init",
    /link the file that does/,
    { "main.c": call("int uart_init(void)", "uart_init()") },
    { "uart.c": "int uart_init(void) { return 1; }" },
  ],
};

describe.each(["arm", "avr"])("undefined on %s", (target) => {
  const flags = [...PLAIN, "-fno-rtti"];

  test.each(Object.entries(UNDEFINED))("%s", (_, [name, cause, files, fix]) => {
    const bad = failed(target, files, { flags });
    expect(bad.log).toContain(`undefined reference to \`${name}'`);
    expect(verdicts(bad)).toEqual({ objects: `error ${name}`, map: `warning ${name}` });
    expect(explanation(bad.map)).toMatch(cause);
    expect(explanation(isolated(bad.map))).toMatch(cause);
    expect(verdicts(buildFirmware(target, { ...files, ...fix }, { flags }))).toEqual({});
  });

  test.each([
    ["without --cref", PLAIN, GC, "error"],
    ["with LTO", LTO, GC_CREF, "error"],
    ["with LTO, and without --cref", LTO, GC, "warning"],
  ])("%s", (_, flags, link, severity) => {
    const [name, cause, files, fix] = UNDEFINED["C++ calls C"];
    const bad = failed(target, files, { flags, link });
    expect(verdicts(bad).objects).toBe(`${severity} ${name}`);
    expect(explanation(bad.map)).toMatch(cause);
    expect(verdicts(buildFirmware(target, { ...files, ...fix }, { flags, link }))).toEqual({});
  });

  test("a static definition", () => {
    const files = {
      "main.c": call("extern int limit", "limit"),
      "limit.c": "static volatile int limit = 3; int get(void) { return limit; }",
    };
    expect(explanation(failed(target, files).map)).toMatch(
      /limit\.o defines limit, but only for use in that file/,
    );
  });

  test("an extern that links only when optimised", () => {
    const files = {
      "main.c":
        "extern int trace; static int verbose(void) { return 0; } int main(void) { return verbose() ? trace : 0; }",
    };
    const bad = failed(target, files, { flags: [...PLAIN, "-O0"] });
    expect(verdicts(bad).objects).toBe("error trace");
    expect(explanation(bad.map)).toContain("compiled without optimisation");
    expect(verdicts(buildFirmware(target, files))).toEqual({});
  });

  test("archives in the wrong order", () => {
    const files = {
      "main.c": call("int high(void)", "high()"),
      "high.c": "int low(void); int high(void) { return low(); }",
      "low.c": "int low(void) { return 1; }",
    };
    const archives = { "liblow.a": ["low.c"], "libhigh.a": ["high.c"] };
    expect(explanation(failed(target, files, { archives }).map)).toMatch(
      /liblow\.a\(low\.o\).*--start-group/s,
    );
    const link = [...GC_CREF, "-Wl,--start-group", ...Object.keys(archives), "-Wl,--end-group"];
    expect(verdicts(buildFirmware(target, files, { archives, link }))).toEqual({});
  });

  test("ld's messages, captured with the map, make it certain", () => {
    const bad = failed(target, UNDEFINED["no definition at all"][2], { link: GC });
    const map = isolated(bad.map);
    writeFileSync(map, bad.log + readFileSync(bad.map, "utf8"));
    expect(linkingFaults(map)).toMatchObject([{ subject: "uart_init", severity: "error" }]);
  });

  test("weak references, collected users, --wrap and --defsym are no fault", () => {
    const files = {
      "main.c": `__attribute__((weak)) void idle_hook(void); void absent(void); extern char BUILD_NUMBER[];
        int work(void); void unused(void) { absent(); }
        int main(void) { if (idle_hook) idle_hook(); return work() + BUILD_NUMBER[0]; }`,
      "wrap.c": "int __real_work(void); int __wrap_work(void) { return __real_work() + 1; }",
      "work.c": "int work(void) { return 1; }",
    };
    const link = [...GC_CREF, "-Wl,--wrap=work", "-Wl,--defsym=BUILD_NUMBER=7"];
    expect(verdicts(buildFirmware(target, files, { link }))).toEqual({});
  });
});

test("a link that takes all of a library ignores what its unused members lack", () => {
  const link = [
    "-Wl,--cref,--whole-archive",
    "-lstdc++",
    "-Wl,--no-whole-archive,--unresolved-symbols=ignore-all",
  ];
  const files = {
    "main.c": "int main(void) {}",
    "link.ld": ARM_SCRIPT.replace("1024K", "8M").replace("16K", "1M"),
  };
  expect(
    linkingFaults(isolated(buildFirmware("arm", files, { link }).map)).filter(
      ({ rule }) => rule === "link-failure",
    ),
  ).toEqual([]);
});

describe.each(["arm", "avr"])("defined twice on %s", (target) => {
  const files = (definition) => ({
    "shared.h": definition,
    "main.cpp": '#include "shared.h"\nint other(); int main() { return USE + other(); }',
    "other.cpp": '#include "shared.h"\nint other() { return USE; }',
  });

  test.each([
    [
      "a function",
      "scale(int)",
      "__attribute__((noinline)) int scale(int n) { return 77 * n + 1; }\n#define USE scale(3)",
      PLAIN,
    ],
    ["a variable", "level", "int level = 3;\n#define USE level", PLAIN],
    ["a variable, with LTO", "level", "int level = 3;\n#define USE level", LTO],
  ])("%s in a header", (_, name, definition, flags) => {
    const bad = failed(target, files(definition), { flags });
    expect(bad.log).toContain(`multiple definition of \`${name}'`);
    // Only the older ld of the AVR toolchain lists both definitions, and under LTO neither does.
    const map = flags === LTO ? undefined : `${target === "avr" ? "error" : "warning"} ${name}`;
    expect(verdicts(bad)).toEqual({ objects: `error ${name}`, map });
    expect(explanation(bad.map)).toContain("main.o and other.o");
  });

  test("the objects tell two weak definitions from two strong ones", () => {
    const definition = "__attribute__((weak)) int twice(int n) { return 2 * n; }\n#define USE twice(3)";
    expect(linkingFaults(buildFirmware(target, files(definition)).map, { elf: false })).toEqual([]);
  });

  test.each(["inline", "static inline"])("fix: %s", (storage) => {
    const definition = `${storage} int twice(int n) { return 2 * n; }\n#define USE twice(3)`;
    expect(verdicts(buildFirmware(target, files(definition), { flags: [...PLAIN, "-O0"] }))).toEqual({});
  });
});

test("the ELF of a mended sibling does not prove that the link succeeded", () => {
  const files = (second) => ({
    "main.c": "int mode = 1; int next(void); int main(void) { return mode + next(); }",
    "next.c": `${second}; int next(void) { return mode++; }`,
  });
  const [bad, good] = [failed("arm", files("int mode = 2")), buildFirmware("arm", files("extern int mode"))];
  copyFileSync(good.elf, `${bad.folder}/good.elf`);
  expect(linkingFaults(bad.map)).toMatchObject([{ severity: "error", subject: "mode" }]);
});
