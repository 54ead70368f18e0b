import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createReport, loadFirmware } from "../../../src/index.js";
import { fwlens } from "../../support/command.js";
import { buildFirmware, SECTION_FLAGS } from "../../support/toolchain.js";

const stringsOf = (file) => createReport(loadFirmware(file), { strings: true }).strings;
const byText = (strings) => Object.fromEntries(strings.map((each) => [each.text, each]));

const FILES = {
  "main.c": `
    const char *volatile sink; const void *volatile wide; volatile int level; volatile double ratio;
    void check_level(int);
    void __assert_func(const char *file, int line, const char *function, const char *text) {
      sink = file; sink = function; sink = text; for (;;) {}
    }
    const char *const menu[] = { "Open the valve", "Close the valve" };
    __attribute__((noinline)) void greet(void) { sink = "Grüße, world\\n"; wide = u"wide text"; }
    __attribute__((noinline)) void fail(void) { sink = "fatal error"; }
    int main(void) { greet(); fail(); check_level(level); sink = menu[level]; ratio *= 1.2345; }`,
  "drivers/level.c": `
    #include <assert.h>
    extern const char *volatile sink;
    __attribute__((noinline)) void check_level(int level) { assert(level < 10); sink = "level is fine"; }`,
};

test.each([["-O0"], ["-Os"], ["-O2 -flto"]])("strings have their text, user and kind at %s", (level) => {
  const build = buildFirmware("arm", FILES, { flags: [...level.split(" "), "-g", ...SECTION_FLAGS] });
  const strings = stringsOf(build.map);
  expect(byText(strings)).toMatchObject({
    "Grüße, world\n": { size: 16, users: ["greet"], object: "main.o", kind: undefined },
    "Open the valve": { size: 15, users: ["menu"] },
    "level is fine": {
      users: [expect.stringMatching(/^check_level/)],
      object: "drivers/level.o",
      kind: undefined,
    },
    "drivers/level.c": { kind: "file" },
    "level < 10": { kind: "assert" },
    check_level: { kind: "function" },
  });
  expect(strings.map(({ size }) => size)).toEqual(strings.map(({ size }) => size).sort((a, b) => b - a));
  if (level !== "-O0") expect(byText(strings)["wide text"]).toMatchObject({ size: 20, users: ["greet"] });

  build.run("objcopy", ["-O", "binary", "app.elf", "app.bin"]);
  const image = readFileSync(join(build.folder, "app.bin"));
  for (const { text, address, size } of strings.filter((each) => each.text !== "wide text"))
    expect(image.toString("utf8", address, address + size)).toBe(`${text}\0`);
  expect(byText(stringsOf(build.elf))["level is fine"].size).toBe(14);
});

test("AVR strings are found in RAM and in program memory", () => {
  const source = `
    #include <avr/pgmspace.h>
    const char *volatile sink;
    __attribute__((noinline)) void from_ram(void) { sink = "copied to RAM"; }
    __attribute__((noinline)) void from_flash(void) { sink = PSTR("stays in flash"); }
    int main(void) { from_ram(); from_flash(); }`;
  expect(stringsOf(buildFirmware("avr", { "main.c": source }).map)).toMatchObject([
    { text: "stays in flash", size: 15, section: ".text", users: ["from_flash"] },
    { text: "copied to RAM", size: 14, section: ".data", users: ["from_ram"] },
  ]);
});

test.each(["-gdwarf-4", "-gstabs"])(
  "a string in code that LTO inlined keeps its object, with %s",
  (debug) => {
    const files = {
      "main.c": "void setup(void); int main(void) { setup(); }",
      "sketch.c": `const char *volatile sink;\nvoid setup(void) {\nsink = "from the sketch";\n}`,
    };
    expect(stringsOf(buildFirmware("avr", files, { flags: ["-Os", "-flto", debug] }).map)).toMatchObject([
      { text: "from the sketch", users: ["main"], object: "sketch.o" },
    ]);
  },
);

test("the asserts of SDKs are told from messages", () => {
  const kinds = {
    "drivers/pwm.c:93 : config": "assert",
    "tcp_close: active pcb->state != CLOSED": "assert",
    "void run()": "function",
    "level == %d": undefined,
    "== Menu ==": undefined,
    "could not run(now)": undefined,
  };
  const uses = Object.keys(kinds).map((text) => `sink = "${text}";`);
  const source = `const char *volatile sink; __attribute__((noinline)) void run(void) { ${uses.join("")} } int main(void) { run(); }`;
  const strings = stringsOf(buildFirmware("arm", { "main.c": source }).map);
  expect(Object.fromEntries(strings.map(({ text, kind }) => [text, kind]))).toEqual(kinds);
});

test("a string stays text in every format, and the symbol rows stay as they are", () => {
  const source = `const char *volatile sink; int main(void) { sink = "=1|<b>\\033[2J\\n::error::x"; sink = __FILE__; }`;
  const { map } = buildFirmware("arm", { "main.c": source });
  const output = (...args) => fwlens([map, "--strings", ...args]).stdout;
  expect(output()).toContain(String.raw`"=1|<b>\x1b[2J\n::error::x"`);
  expect(output()).toContain("7 B in 1 source path.");
  expect(output("-f", "markdown")).toContain(String.raw`=1\|&lt;b&gt;`);
  expect(output("-f", "csv")).toContain(String.raw`'=1|<b>\x1b[2J\x0a::error::x,`);
  expect(output("--filter", "*.c")).not.toContain("<b>");
  const { strings, ...rest } = JSON.parse(output("-f", "json"));
  expect(strings[0].text).toBe("=1|<b>\x1b[2J\n::error::x");
  expect(rest).toEqual(JSON.parse(fwlens([map, "-f", "json"]).stdout));
  expect(fwlens([map, "--strings", "--no-elf"])).toMatchObject({
    stdout: expect.not.stringContaining("No strings"),
    stderr: expect.stringContaining("their text is only in the ELF"),
  });
});
