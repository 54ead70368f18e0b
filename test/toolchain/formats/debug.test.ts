import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { baseName } from "../../../src/util/paths.js";
import { named, openDebug, openElf } from "../../formats/support.js";
import { folderWith } from "../../support/files.js";
import { ARM_SCRIPT, armScript, buildFirmware, SECTION_FLAGS, tool } from "../../support/toolchain.js";

const PROGRAM = {
  "math.h": `extern volatile int port;
static inline __attribute__((always_inline)) void put(int x) { port = x; }
static inline __attribute__((always_inline)) void pulse(int x) { put(x); port = 0; }`,
  "main.c": `#include "math.h"
struct config { char id; volatile short gain; struct { char low, high; } limits[2][3]; unsigned char a : 3, b : 5; };
const volatile struct config config = {1};
static volatile int count;
int step(int);
int unused(int x) { return x * 7 + port; }
__attribute__((noinline)) int main(void) {
  static volatile int calls;
  for (;;) port = step(count++ + calls++) + config.limits[port][1].high;
}`,
  "step.c": `#include "math.h"
volatile int port;
static volatile int count = 2;
__attribute__((noinline)) int step(int x) {
  pulse(x);
  return count += x;
}`,
};

const placeOf = (location) => location && `${baseName(location.file)}:${location.line}`;
const symbolsOf = (path, name) =>
  openElf(path)
    .symbols()
    .filter((each) => each.size > 0 && each.name.split(".")[0] === name);

function expectProgram(path, addr2line) {
  const debug = openDebug(path);
  const unitsOf = (name) =>
    symbolsOf(path, name).map(({ address, size }) => baseName(debug.unitAt(address + size - 1)));
  expect(["main", "step", "calls", "config"].flatMap(unitsOf)).toEqual([
    "main.c",
    "step.c",
    "main.c",
    "main.c",
  ]);
  expect(unitsOf("count").sort()).toEqual(["main.c", "step.c"]);

  const [step] = symbolsOf(path, "step");
  expect(named(debug.definitions(), "step")).toEqual([debug.definitionAt(step.address)]);
  expect(placeOf(debug.definitionAt(step.address).location)).toBe("step.c:4");
  expect(named(debug.definitions(), "unused").filter(({ address }) => address !== undefined)).toEqual([]);

  const addresses = Array.from({ length: step.size >> 1 }, (_, index) => step.address + 2 * index);
  const lines = tool(addr2line, ["-s", "-e", path, ...addresses.map((address) => address.toString(16))]);
  expect(addresses.map((address) => placeOf(debug.lineAt(address)))).toEqual(lines.match(/^\S+/gm));

  const type = debug.typeOf(named(debug.definitions(), "config")[0]);
  const padding = addr2line.startsWith("avr") ? 0 : 1;
  expect(type).toMatchObject({ size: symbolsOf(path, "config")[0].size, isConst: true, isVolatile: true });
  expect(type.fieldAt(1)?.path).toBe(padding ? undefined : "gain");
  expect(type.fieldAt(padding + 12)).toMatchObject({ path: "limits[1][1].high", size: 1 });
  expect(type.fieldAt(padding + 15)).toMatchObject({ path: "a", size: 1 });
  if (debug.format === "dwarf") expectInlining(debug, step);
}

function expectInlining(debug, step) {
  const [outer, inner] = debug.inlinedCalls().filter(({ host }) => host.name === "step");
  expect([outer.callee.name, placeOf(outer.callSite), outer.parent]).toEqual([
    "pulse",
    "step.c:5",
    undefined,
  ]);
  expect([inner.callee.name, placeOf(inner.callSite), inner.parent]).toEqual(["put", "math.h:3", outer]);
  expect(debug.definitions()).toContain(inner.callee);
  expect(outer.ranges.length).toBeGreaterThan(0);
  for (const address of outer.ranges.flat()) expect(address - step.address).toBeLessThanOrEqual(step.size);
}

const build = (target, files, flags, options) =>
  buildFirmware(target, files, { flags: ["-Os", ...SECTION_FLAGS, ...flags], ...options });

/** For compilers and byte orders that have no firmware libraries. */
function linkBare(prefix, flags) {
  const cwd = folderWith(PROGRAM);
  const link = ["-nostdlib", "-static", "-Wl,-e,main,--gc-sections", "main.c", "step.c", "-o", "a.elf"];
  tool(`${prefix}gcc`, ["-Os", ...SECTION_FLAGS, ...flags, ...link], { cwd });
  return join(cwd, "a.elf");
}

describe("one program in every format", () => {
  // Away from address 0, where discarded code misleads addr2line.
  const files = { ...PROGRAM, "link.ld": ARM_SCRIPT.replace("0x00000000", "0x08000000") };

  test.each(["-gdwarf-2", "-gdwarf-3", "-gdwarf-4", "-gdwarf-5", "-gdwarf-4 -flto", "-gdwarf-5 -flto"])(
    "ARM %s",
    (flags) => {
      expectProgram(build("arm", files, flags.split(" ")).elf, "arm-none-eabi-addr2line");
    },
  );

  test.each(["-gdwarf-2", "-gdwarf-4 -flto", "-gstabs+"])("AVR %s", (flags) => {
    expectProgram(build("avr", PROGRAM, flags.split(" ")).elf, "avr-addr2line");
  });

  test.each([
    ["64-bit DWARF", "", ["-gdwarf-5", "-gdwarf64"]],
    ["big-endian", "arm-none-eabi-", ["-gdwarf-4", "-mbig-endian"]],
  ])("%s", (_, prefix, flags) => {
    const path = linkBare(prefix, flags);
    const debug = openDebug(path);
    const [step] = symbolsOf(path, "step");
    expect(placeOf(debug.definitionAt(step.address).location)).toBe("step.c:4");
    expect(debug.typeOf(named(debug.definitions(), "config")[0]).fieldAt(16).path).toBe("a");
    expect(debug.producers().get(debug.unitAt(step.address))).toMatch(/^GNU C.* -Os/);
    expectInlining(debug, step);
  });

  test.each([
    ["arm-none-eabi-", "zlib"],
    ["arm-none-eabi-", "zlib-gnu"],
    ["", "zlib"],
    ["", "zstd"],
  ])("%sobjcopy --compress-debug-sections=%s", (prefix, kind) => {
    const plain = linkBare(prefix, ["-g"]);
    const small = `${plain}.small`;
    tool(`${prefix}objcopy`, [`--compress-debug-sections=${kind}`, plain, small]);
    const sizeOf = (path) => openElf(path).section(".debug_info")?.size ?? 0;
    expect(sizeOf(small)).toBeLessThan(sizeOf(plain));
    expect(openDebug(small).definitions()).toEqual(openDebug(plain).definitions());
  });
});

test("STABS under LTO gives functions the files of their lines, and variables none", () => {
  const { elf } = build("avr", PROGRAM, ["-gstabs", "-flto"]);
  const unitOf = (name) => openDebug(elf).unitAt(symbolsOf(elf, name)[0].address);
  expect(["main", "step"].map((name) => baseName(unitOf(name)))).toEqual(["main.c", "step.c"]);
  expect(unitOf("port")).toBeUndefined();
});

test("plain STABS, which has no lines for declarations, takes a function's first line", () => {
  const { elf } = build("avr", PROGRAM, ["-gstabs"]);
  expect(placeOf(openDebug(elf).definitionAt(symbolsOf(elf, "step")[0].address).location)).toBe("step.c:4");
});

test("one file may mix STABS and DWARF", () => {
  const { elf } = build("avr", PROGRAM, [], {
    fileFlags: { "main.c": ["-gstabs"], "step.c": ["-gdwarf-2"] },
  });
  const units = ["main", "step"].map((name) =>
    baseName(openDebug(elf).unitAt(symbolsOf(elf, name)[0].address)),
  );
  expect(units).toEqual(["main.c", "step.c"]);
});

test.each(["-gdwarf-4", "-gdwarf-5"])(
  "%s: collected code does not shadow the live code at address 0",
  (flag) => {
    const { elf } = build(
      "arm",
      {
        "startup.c": undefined,
        "link.ld":
          "ENTRY(entry) SECTIONS { .text 0 : { *(.text.first) *(.text.*) } .bss 0x1000 : { *(.bss*) } }",
        "dead.c": `extern volatile int port; int spare[64];
static __attribute__((noinline)) void first(void) { ${"port = 1;".repeat(40)} }
void collected(void) { first(); }
void kept(void) { port = 3; }`,
        "live.c": `volatile int port; void kept(void);
static __attribute__((noinline)) void first(void) { port = 2; }
void entry(void) { first(); kept(); }`,
      },
      [flag],
    );
    const debug = openDebug(elf);
    expect(symbolsOf(elf, "first")).toMatchObject([{ address: 0 }]);
    expect(placeOf(debug.definitionAt(0).location)).toBe("live.c:2");
    expect(placeOf(debug.lineAt(2))).toBe("live.c:2");
    expect(placeOf(debug.lineAt(symbolsOf(elf, "kept")[0].address))).toBe("dead.c:4");
    const removed = debug.definitions().filter(({ address }) => address === undefined);
    expect(removed.map(({ name }) => name).sort()).toEqual(["collected", "first", "spare"]);
  },
);

test("only the symbol tells overlays apart", () => {
  const overlay = (name) =>
    `__attribute__((section(".${name}"))) int ${name}(void) { return ${name.length}; }`;
  const files = {
    "main.c": "int one(void), three(void); int main(void) { return one() + three(); }",
    "one.c": overlay("one"),
    "three.c": overlay("three"),
    "link.ld": armScript({ ram: "OVERLAY : AT(0x8000) { .a { *(.one) } .b { *(.three) } } > RAM" }),
  };
  const { elf } = build("arm", files, ["-g"]);
  const debug = openDebug(elf);
  const [{ address }] = symbolsOf(elf, "one");
  expect(["one", "three"].map((name) => baseName(debug.unitAt(address, name)))).toEqual(["one.c", "three.c"]);
  expect(debug.definitionAt(address, "three").name).toBe("three");
  expect(debug.unitAt(address)).toBeUndefined();
});

describe.each([
  ["arm", "-g", ".thumb", "bx lr"],
  ["avr", "-gdwarf-2", "", "ret"],
  ["avr", "-gstabs", "", "ret"],
])("%s %s", (target, flag, prelude, leave) => {
  const routine = (binding, name) =>
    `.${binding} ${name}\n.type ${name}, %function\n${name}: ${leave}\n.size ${name}, . - ${name}`;
  const files = {
    "boot.S": [prelude, routine("global", "delay"), routine("weak", "hook"), ""].join("\n"),
    "default.c": "__attribute__((weak)) int level(void) { return 1; }\nint other(void) { return 5; }",
    "main.c": `void delay(void); int other(void); volatile int port;
__attribute__((noinline)) void hook(void) { port = 1; }
__attribute__((noinline)) int level(void) { return port; }
int main(void) { delay(); hook(); return level() + other(); }`,
  };
  const { elf } = buildFirmware(target, files, { flags: ["-Os", flag] });
  const addressOf = (name) => symbolsOf(elf, name)[0].address;

  test("assembly has a unit and lines", () => {
    expect(baseName(openDebug(elf).unitAt(addressOf("delay")))).toBe("boot.S");
    expect(placeOf(openDebug(elf).lineAt(addressOf("delay")))).toBe("boot.S:4");
  });

  test("an override does not go to the unit of the weak default", () => {
    expect(["hook", "level"].map((name) => baseName(openDebug(elf).unitAt(addressOf(name))))).toEqual([
      "main.c",
      "main.c",
    ]);
  });
});

describe.each([[[]], [["-flto"]]])("C++ %j", (flags) => {
  const files = {
    "shared.h": `namespace io { struct Base { int id; }; struct Port : Base { static volatile int opened; short pins[2]; }; }
__attribute__((noinline, noclone)) inline int next() { static volatile int last; return last++; }
int other();`,
    "main.cpp": `#include "shared.h"
volatile int io::Port::opened;
namespace { volatile io::Port port; }
extern const int version __attribute__((used, section(".rodata.stamp"))) = 3;
static const int revision __attribute__((used, section(".rodata.stamp"))) = 4;
int main() { return next() + other() + io::Port::opened + port.id; }`,
    "other.cpp": `#include "shared.h"\nint other() { return next(); }`,
  };
  const { elf } = build("arm", files, ["-g", "-fno-exceptions", ...flags], { link: [] });
  const debug = openDebug(elf);

  test.each([
    ["opened", "_ZN2io4Port6openedE", "main.cpp:2"],
    ["port", "_ZN12_GLOBAL__N_14portE", "main.cpp:3"],
    ["version", "version", "main.cpp:4"],
    ["revision", "_ZL8revision", "main.cpp:5"],
    ["next", "_Z4nextv", "shared.h:2"],
    ["last", "_ZZ4nextvE4last", "shared.h:2"],
  ])("%s is defined once, at its symbol", (name, symbol, place) => {
    const [{ address }] = symbolsOf(elf, symbol);
    const found = named(debug.definitions(), name);
    expect(found.map((each) => [each.address, placeOf(each.location)])).toEqual([[address, place]]);
    expect(debug.definitionAt(address, symbol)).toBe(found[0]);
  });

  test("a base class's members are fields", () => {
    const type = debug.typeOf(named(debug.definitions(), "port")[0]);
    expect([0, 6].map((offset) => type.fieldAt(offset).path)).toEqual(["id", "pins[1]"]);
  });
});

test("a function that GCC found identical to another is not taken for removed", () => {
  const body = "(void) { port = 1; port = 2; port = 3; port = 4; }";
  const files = {
    "main.c": "void lock(void), unlock(void); int main(void) { lock(); unlock(); }",
    "lock.c": `volatile int port;\nvoid lock${body}\nvoid unlock${body}`,
  };
  const { elf } = build("arm", files, ["-g"]);
  const [{ address }] = symbolsOf(elf, "unlock");
  expect(named(openDebug(elf).definitions(), "unlock")).toMatchObject([{ address }]);
});
