import { describe, expect, test } from "vitest";
import { explainSymbol, loadFirmware } from "../../../src/index.js";
import { lazy } from "../../../src/util/lazy.js";
import { elsewhere, expectSaving } from "../../support/retained.js";
import { isolated } from "../../support/rules.js";
import { ARM_SCRIPT, armScript, buildFirmware, SECTION_FLAGS } from "../../support/toolchain.js";

const why = (query, build) => explainSymbol(loadFirmware(build), query).matches[0];
const namesOf = ({ chain }) => chain.map(({ name }) => name);
const FLAGS = ["-Os", "-gdwarf-4", ...SECTION_FLAGS];

describe.each(["-O0", "-Os -flto"])("malloc through std::array::at, with %s", (level) => {
  const source =
    "#include <array>\nstd::array<int, 4> table; volatile unsigned in;\nint main() { return table.at(in); }";
  const build = lazy(() =>
    buildFirmware(
      "arm",
      { "lookup.cpp": source },
      { flags: [...FLAGS, ...level.split(" ")], fileFlags: { "startup.c": ["-fno-lto"] } },
    ),
  );

  test.each([
    ["the objects", () => build().map],
    ["the map and the ELF", () => elsewhere(build(), { elf: true })],
    ["the map alone", () => elsewhere(build())],
    ["a map without cross-references", () => elsewhere(build(), { cref: false })],
  ])("is traced to the project's file from %s", (_, input) => {
    const { status, chain } = why("malloc", input());
    expect(status).toBe("present");
    const thrower = chain.findIndex(({ name }) => name.startsWith("std::__throw_out_of_range_fmt"));
    expect(chain[thrower - 1].object).toMatch(
      level.includes("-flto") ? /^lookup\.o$|link-time/ : /^lookup\.o$/,
    );
    expect(chain.at(-1).name).toBe("malloc");
  });

  test("names std::array::at, inlined or not, and the line", () => {
    const { chain } = why("malloc", build().map);
    expect(chain.flatMap(({ name, inlined = [] }) => [name, ...inlined]).join()).toContain("::at");
    expect(chain.map(({ calledAt }) => calledAt)).toContainEqual({
      file: expect.stringContaining("lookup.cpp"),
      line: 3,
    });
  });
});

describe.each(["arm", "avr"])("%s", (target) => {
  const FILES = {
    "main.c": `#include <stdlib.h>
      int parse(const char *); extern void optional(void) __attribute__((weak)); volatile int in; char line[8];
      static inline int doubled(int x) { return 2 * x + in; }
      int forgotten(void) { return in; }
      int main(void) { if (optional) optional(); in = doubled(in); return PARSE(line); }`,
    "parse.c": `#include <stdlib.h>
      int history[20]; int parse(const char *text) { return history[*text] += strtol(text, 0, 0); }`,
    "spare.c": "int spare(void) { return 4; }",
  };
  const options = (...flags) => ({
    flags: [...FLAGS, "-fno-common", "-DPARSE=parse", ...flags],
    archives: { "libspare.a": ["spare.c"] },
  });
  const build = lazy(() => buildFirmware(target, FILES, options()));

  test("what goes with a function is what the linker frees without it", () => {
    const without = buildFirmware(target, FILES, options("-UPARSE", "-DPARSE=*"));
    for (const input of [build().map, elsewhere(build(), { elf: true })]) {
      const match = why("parse", input);
      expect(namesOf(match).slice(-2)).toEqual(["main", "parse"]);
      expect(match.frees.exact).toBe(true);
      expectSaving({ saves: match.frees }, build(), without);
    }
  });

  test("a chain is found from the ELF alone, and from the map alone", () => {
    expect(namesOf(why("strtol", isolated(undefined, build().elf))).slice(-3)).toEqual([
      "main",
      "parse",
      "strtol",
    ]);
    expect(namesOf(why("strtol", elsewhere(build())))).toEqual(["parse.o", "strtol"]);
    expect(why("parse", elsewhere(build())).reason).toBe("main.o refers to it");
  });

  test.each([
    ["forgotten", "collected"],
    ["doubled", "inlined"],
    ["spare", "not-extracted"],
    ["qsort", "not-extracted"],
    ["optional", "undefined"],
    ["prase", "never-seen"],
  ])("%s is %s", (name, status) => {
    expect(why(name, build().map)).toMatchObject({ name, status, chain: [] });
  });

  test("under LTO", () => {
    const lto = buildFirmware(target, FILES, {
      ...options("-flto"),
      fileFlags: { "startup.c": ["-fno-lto"] },
    });
    expect(why("forgotten", lto.map).status).toBe("removed");
    expect(why("forgotten", elsewhere(lto)).status).toBe("removed");
    expect(why("parse", lto.map).status).toBe("inlined");
    expect(namesOf(why("history", lto.map)).slice(-2)).toEqual(["main", "history"]);
  });

  test("a map alone does not call gone what LTO may have made local", () => {
    const flags = ["-Os", "-flto", "-fno-inline", "-DPARSE=parse"];
    const lto = buildFirmware(target, FILES, { flags, fileFlags: { "startup.c": ["-fno-lto"] } });
    expect(why("parse", lto.map).status).toBe("present");
    expect(why("parse", elsewhere(lto)).status).toBe("unknown");
  });
});

test("the script's doing: KEEP with its line, and /DISCARD/", () => {
  const script = armScript({ flash: ".stamp : { KEEP(*(.stamp)) } > FLASH\n/DISCARD/ : { *(.notes) }" });
  const source = `__attribute__((section(".stamp"))) const int stamp = 1; __attribute__((section(".notes"))) const int note = 2; int main(void) {}`;
  const { map } = buildFirmware("arm", { "main.c": source, "link.ld": script });
  const line = script.split("\n").findIndex((text) => text.includes(".stamp")) + 1;
  expect(why("stamp", map)).toMatchObject({
    root: "keep",
    placement: { pattern: "*(.stamp)", keep: true, location: { line } },
  });
  expect(why("note", map)).toMatchObject({
    status: "discarded",
    reason: expect.stringContaining("*(.notes)"),
  });
});

test("a symbol that the script provides, and that nothing asks for", () => {
  const files = {
    "main.c": "int main(void) {}",
    "link.ld": `${ARM_SCRIPT}\nPROVIDE(heap_limit = 0x20001000);`,
  };
  const build = buildFirmware("arm", files);
  expect(build.run("nm", ["app.elf"])).not.toContain("heap_limit");
  expect(explainSymbol(loadFirmware(build.map), "heap_limit").matches).toMatchObject([
    { status: "not-provided" },
  ]);
});

test.each([[[]], [["-flto"]]])("an ATmega2560's trampolines are no step of a chain %s", (lto) => {
  // The trampolines of 80 handlers reach past 0x200, which is also where RAM starts.
  const numbers = Array.from({ length: 80 }, (_, index) => index + 10);
  const source = `#include <avr/interrupt.h>
    #include <avr/pgmspace.h>
    ${numbers.map((n) => `static void run_${n}(void) { PORTA = ${n}; }`).join("\n")}
    void (*const commands[])(void) PROGMEM = { ${numbers.map((n) => `run_${n}`).join()} };
    volatile uint8_t count, received[16];
    ISR(USART0_RX_vect) { received[count++ & 15] = UDR0; }
    int main(void) { for (;;) ((void (*)(void))pgm_read_word(&commands[received[0]]))(); }`;
  const flags = ["-Os", ...SECTION_FLAGS, ...lto];
  const build = buildFirmware("avr", { "main.c": source }, { cpu: ["-mmcu=atmega2560"], flags });
  const firmware = loadFirmware(build.map);
  for (const { chain, name } of explainSymbol(firmware, "run_*").matches)
    expect(chain.slice(-3).map((step) => step.name)).toEqual(["main", "commands", name]);
  expect(explainSymbol(firmware, "commands").matches[0].frees.symbols).toBe(1 + numbers.length);
});

test("a variable at the start of .bss is used by the main that LTO inlined into the start-up code", () => {
  const source = `static volatile char history[2000]; volatile int in = 1;
    __attribute__((noinline)) int oldest(void) { return history[in]; }
    int main(void) { history[in] = 1; return oldest(); }`;
  const build = buildFirmware("arm", { "main.c": source }, { flags: [...FLAGS, "-flto"] });
  const symbols = build.run("nm", ["app.elf"]);
  expect(symbols).not.toMatch(/ main$/m);
  expect(/^(\w+) . history$/m.exec(symbols)[1]).toBe(/^(\w+) . _sbss$/m.exec(symbols)[1]);
  expect(namesOf(why("history", build.map))).toEqual(["Reset_Handler", "history"]);
});
