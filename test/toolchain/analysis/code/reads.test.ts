// Which variables does the linked code read? The source of each small program says so, and nm says where they are.
import { describe, expect, test } from "vitest";
import { findReads } from "../../../../src/analysis/code/reads/find-reads.js";
import { loadFirmware } from "../../../../src/index.js";
import { armScript, buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const M0 = ["-mcpu=cortex-m0", "-mthumb"];
const HIGH_FLASH = armScript().replace("ORIGIN = 0x00000000", "ORIGIN = 0x08000000");
const PORT = "#define PORT(n) (*(volatile unsigned *)(0x40000000 + 4 * n))\n";

function addressOf(build, name) {
  const [, address, size] = new RegExp(`^(\\w+) (\\w+) \\w ${name}$`, "m").exec(
    build.run("nm", ["-S", "app.elf"]),
  );
  return { start: parseInt(address, 16), end: parseInt(address, 16) + parseInt(size, 16) };
}

/** By name: "read", "unknown" or "unread". */
function statuses(build, ...names) {
  const firmware = loadFirmware(build.map);
  const ranges = names.map((name) => addressOf(build, name));
  const status = ({ accesses, doubts }) =>
    accesses.length > 0 ? "read" : doubts.length > 0 ? "unknown" : "unread";
  const found = findReads(firmware.elf, ranges, undefined, firmware);
  return Object.fromEntries(names.map((name, index) => [name, status(found[index])]));
}

/** Builds twice, so that `VALUE` in the source is a number that equals the variable's address. */
function withCoincidence(target, files, name, options) {
  const build = (value) =>
    buildFirmware(target, files, { ...options, fileFlags: { "main.c": [`-DVALUE=${value}`] } });
  const { start } = addressOf(build(0x1234567), name);
  const second = build(start);
  expect(addressOf(second, name).start).toBe(start);
  return second;
}

describe("a number that equals an address", () => {
  test.each([["-gdwarf-2"], ["-g0"]])("in AVR bytes is no read, with %s", (debug) => {
    const source = `#include <avr/io.h>
      __attribute__((used)) const __flash char gain = 7;
      const __flash char descriptor[] = { 8, 1, VALUE & 255, VALUE >> 8 & 255, 0x40, 2, 0, 1 };
      volatile char sent;
      int main(void) { for (;; sent++) UDR0 = descriptor[PINB]; }`;
    const build = withCoincidence("avr", { "main.c": source }, "gain", { flags: ["-Os", debug], link: [] });
    expect(statuses(build, "gain").gain).not.toBe("read");
  });

  test("in settings that are copied to RAM is no read", () => {
    const files = {
      "main.c": `${PORT} const struct settings { unsigned word[3]; } stored = {{ 9600, VALUE, 1 }};`,
      "use.c": `${PORT} extern const struct settings { unsigned word[3]; } stored;
        const unsigned stamp[4] = { 1, 2, 3, 4 };
        struct settings active;
        int main(void) { active = stored; PORT(0) = active.word[PORT(1)]; }`,
    };
    const build = withCoincidence("arm", files, "stamp", { cpu: M0, link: ["-Wl,--gc-sections,-u,stamp"] });
    expect(statuses(build, "stamp", "stored")).toEqual({ stamp: "unread", stored: "read" });
  });

  test("is no read as a one-bit mask, and an address in a peripheral is one only for an array", () => {
    const source = `${PORT}
      const unsigned word = 1, samples[8] = { 1, 2 };
      const struct { int a, b, c; } page = { 1, 2, 3 };
      struct { unsigned channel; void *next; } dma;
      int main(void) {
        PORT(0) = (unsigned)&word, PORT(1) = (unsigned)samples, PORT(2) = (unsigned)&page;
        dma.channel = 1 << 27;
      }`;
    const build = buildFirmware("arm", { "main.c": source, "link.ld": HIGH_FLASH });
    expect(statuses(build, "word", "samples", "page", "vectors")).toEqual({
      word: "unread",
      samples: "read",
      page: "unknown",
      vectors: "unread",
    });
  });
});

test.each(["-Os", "-O2"])("AVR passes addresses to a variadic function from any register, at %s", (level) => {
  const source = `#include <avr/io.h>
    #include <avr/pgmspace.h>
    #include <stdio.h>
    const char format[] PROGMEM = "%S: %d", name[] PROGMEM = "pump", late[] PROGMEM = "%ld %ld", idle[] PROGMEM = "x";
    char line[32];
    __attribute__((noinline, noclone)) void report(long a, long b, const char *text) { printf_P(text, a, b); }
    int main(void) { for (;;) snprintf_P(line, sizeof line, format, name, ADC), report(ADC, ADC, late); }`;
  const build = buildFirmware("avr", { "main.c": source }, { flags: [level], link: [] });
  expect(statuses(build, "format", "name", "late", "idle")).toEqual({
    format: "read",
    name: "read",
    late: "read",
    idle: "unread",
  });
});

describe("pointers at odd offsets are followed", () => {
  const menu = (place, read, port) => `
    const short speed ${place} = 1200, depth ${place} = 35, idle ${place} = 1;
    struct __attribute__((packed)) { char key; const short *at; } menu[] = { {'d', &depth}, {'s', &speed} };
    int main(void) { ${port} = ${read}(menu[${port}].at); }`;
  const expected = { speed: "read", depth: "read", idle: "unread" };

  test("on AVR", () => {
    const source = `#include <avr/pgmspace.h>\n${menu("PROGMEM", "pgm_read_word", "OCR1A")}`;
    const build = buildFirmware("avr", { "main.c": source }, { flags: ["-Os"], link: [] });
    expect(statuses(build, ...Object.keys(expected))).toEqual(expected);
  });

  test.each(["cortex-m0", "cortex-m4"])("on %s", (cpu) => {
    const files = { "main.c": PORT + menu("", "*", "PORT(0)"), "link.ld": HIGH_FLASH };
    const build = buildFirmware("arm", files, { cpu: [`-mcpu=${cpu}`, "-mthumb"], link: [] });
    expect(statuses(build, ...Object.keys(expected))).toEqual(expected);
  });
});

test.each(["cortex-m0", "cortex-m3"])(
  "a linker set whose count is a quotient is read in full, on %s",
  (cpu) => {
    const source = `${PORT}
    #define ENTRY(name) __attribute__((used, section(".set"))) const struct entry name
    struct entry { int key, flags, value; };
    ENTRY(first) = { 1 }; ENTRY(second) = { 2 }; ENTRY(third) = { 3 };
    __attribute__((used, section(".next"))) const struct entry beyond = { 4 };
    extern const struct entry begin[], finish[];
    int main(void) {
      unsigned count = ((unsigned)finish - (unsigned)begin) / sizeof(struct entry);
      for (unsigned i = 0; i < count; i++) PORT(0) = begin[i].value;
    }`;
    const script = armScript({
      flash: ".set : { begin = .; KEEP(*(.set)) finish = .; KEEP(*(.next)) } > FLASH",
    });
    const build = buildFirmware(
      "arm",
      { "main.c": source, "link.ld": script },
      { cpu: [`-mcpu=${cpu}`, "-mthumb"] },
    );
    expect(statuses(build, "first", "second", "third", "beyond")).toEqual({
      first: "read",
      second: "read",
      third: "read",
      beyond: "unread",
    });
  },
);

test("a loop's second turn stays within its array", () => {
  const files = {
    "main.c": `${PORT} extern const int pair[2];
      void use(int);
      int main(void) { for (unsigned char i = PORT(0); i < 2; i++) use(pair[i]); }`,
    "data.c": `${PORT} const int pair[2] = { 1, 2 }, after[2] = { 3, 4 }; void use(int value) { PORT(1) = value; }`,
  };
  const options = {
    flags: ["-Os", ...SECTION_FLAGS],
    fileFlags: { "data.c": ["-fno-toplevel-reorder"] },
    link: [],
  };
  const build = buildFirmware("arm", { ...files, "link.ld": HIGH_FLASH }, options);
  expect(addressOf(build, "after").start).toBe(addressOf(build, "pair").end);
  expect(statuses(build, "pair", "after")).toEqual({ pair: "read", after: "unread" });
});

test("an AVR pointer to the middle of a table is followed through a variable", () => {
  const source = `#include <avr/pgmspace.h>
    const char table[40] PROGMEM = { 1 };
    const char *volatile cursor;
    __attribute__((noinline)) void start(void) { cursor = table + 30; }
    int main(void) { start(); PORTB = pgm_read_byte(cursor); }`;
  expect(statuses(buildFirmware("avr", { "main.c": source }), "table")).toEqual({ table: "read" });
});

test("the AVR Dx flash window shows the page that __flmap names", () => {
  const code = (page) => `.global __flmap, main
    .set __flmap, ${page}
    .section .progmem.data, "a"
    .type limit, @object
    .size limit, 1
    limit: .byte 42
    .text
    .type main, @function
    main: lds r24, limit + 0x8000
    ret
    .size main, . - main`;
  const status = (page) =>
    statuses(
      buildFirmware("avr", { "main.S": code(page) }, { cpu: ["-mmcu=atxmega64a4u"], link: [] }),
      "limit",
    );
  expect([status(0), status(1)]).toEqual([{ limit: "read" }, { limit: "unread" }]);
});

test("an instruction that is not known leaves the variables of its function in doubt", () => {
  const source = `const int limit = 5;
    int main(void) { __asm__ volatile("ldc p3, c0, [%0]" : : "r"(&limit)); }`;
  const build = buildFirmware("arm", { "main.c": source, "link.ld": HIGH_FLASH });
  expect(statuses(build, "limit")).toEqual({ limit: "unknown" });
});

test.each(["-Os", "-O2"])("a checksum from a section's start to its end reads all of it, at %s", (level) => {
  const files = {
    "main.c": `#define ITEM __attribute__((used, section(".set"))) const char
      ITEM first[100] = { 1 }; ITEM second[100] = { 2 }; ITEM third[100] = { 3 };
      extern const char begin[], finish[];
      unsigned crc(const char *, unsigned);
      int main(void) { return crc(begin, finish - begin); }`,
    "crc.c": `unsigned crc(const char *data, unsigned length) {
        unsigned sum = ~0u;
        while (length--) {
          sum ^= *data++;
          for (char bit = 0; bit < 8; bit++) sum = sum >> 1 ^ (0xedb88320 & -(sum & 1));
        }
        return sum;
      }`,
    "link.ld": armScript({ flash: ".set : { begin = .; KEEP(*(.set)) finish = .; } > FLASH" }),
  };
  const build = buildFirmware("arm", files, { flags: [level, ...SECTION_FLAGS] });
  expect(Object.values(statuses(build, "first", "second", "third"))).toEqual(["read", "read", "read"]);
});

test("a walk through a linker set goes past the labels inside it", () => {
  const source = `${PORT}
    #define ENTRY(name, level) __attribute__((used, section(".set." #level))) const struct entry name
    struct entry { int key, flags, value; };
    ENTRY(first, 1) = { 1 }; ENTRY(second, 2) = { 2 }; ENTRY(third, 2) = { 3 };
    extern const struct entry begin[], middle[], finish[];
    int main(void) {
      PORT(1) = middle->key;
      for (const struct entry *entry = begin; entry != finish && !PORT(2); entry++) PORT(0) = entry->value;
    }`;
  const flash = ".set : { begin = .; KEEP(*(.set.1)) middle = .; KEEP(*(.set.2)) finish = .; } > FLASH";
  const build = buildFirmware("arm", { "main.c": source, "link.ld": armScript({ flash }) });
  expect(Object.values(statuses(build, "first", "second", "third"))).toEqual(["read", "read", "read"]);
});

test("an index into a table of one record does not reach the next variable", () => {
  const files = {
    "main.c": `${PORT} extern const struct { int a, b, c; } single[];
      int main(void) { return single[PORT(0)].b; }`,
    "data.c": "const int single[3] = { 1 }, after[30] = { 2 };",
    "link.ld": HIGH_FLASH,
  };
  const build = buildFirmware("arm", files, { flags: ["-Os", "-fno-toplevel-reorder"], link: [] });
  expect(statuses(build, "single", "after")).toEqual({ single: "read", after: "unread" });
});

test.each([12, 200])("the end of a walk over %i bytes may serve as the next variable's address", (size) => {
  const code = `.syntax unified
    .global main
    .type main, %function
    main: ldr r1, =first
    add r2, r1, #${size}
    1: ldrb r0, [r1], #1
    cmp r1, r2
    bne 1b
    ldr r0, [r1]
    bx lr
    .pool
    .size main, . - main
    .section .rodata
    .irp name, first, second, third
    .type \\name, %object
    .size \\name, ${size}
    \\name: .zero ${size}
    .endr
    `;
  const build = buildFirmware("arm", { "main.S": code });
  expect(Object.values(statuses(build, "first", "second", "third"))).toEqual(["read", "read", "unread"]);
});

test("a variable may point to either of two neighbours that share an anchor", () => {
  const source = `${PORT}
    static const struct bank { short valid, level; } factory = { 1, 70 }, user = { 1, 71 };
    const struct bank *volatile active;
    int main(void) { active = PORT(0) ? &user : &factory; return active->level; }`;
  const flags = ["-O2", "-fsection-anchors", "-g"];
  const build = buildFirmware("arm", { "main.c": source, "link.ld": HIGH_FLASH }, { flags });
  expect(statuses(build, "factory", "user")).toEqual({ factory: "read", user: "read" });
});

describe("data that is full of links to itself", () => {
  test("still leads to what its entries point to", () => {
    const entries = Array.from(
      { length: 40 },
      (_, n) => `{ &ring[${(n + 1) % 40}], ${n === 2 ? "label" : 0} }`,
    );
    const source = `${PORT}
      const char label[8] = "second", spare[8] = "spare";
      struct node { struct node *next; const char *text; } ring[40] = { ${entries} };
      int main(void) { return ring[0].next->next->text[PORT(0)]; }`;
    const build = buildFirmware("arm", { "main.c": source, "link.ld": HIGH_FLASH }, { link: [] });
    expect(statuses(build, "label", "spare")).toEqual({ label: "read", spare: "unread" });
  });

  test("is not followed out of malloc into all that allocates", () => {
    const source = `#include <stdlib.h>
      ${PORT}
      int main(void) { for (;;) { unsigned *block = malloc(PORT(0)); PORT(1) = block[PORT(2)]; free(block); } }`;
    const build = buildFirmware("arm", { "main.c": source, "link.ld": HIGH_FLASH });
    const firmware = loadFirmware(build.map);
    const [{ accesses, doubts }] = findReads(
      firmware.elf,
      [addressOf(build, "__malloc_av_")],
      undefined,
      firmware,
    );
    const readers = accesses.map(({ reader }) => reader.name);
    expect(readers).toEqual(expect.arrayContaining(["_malloc_r", "_free_r"]));
    expect(readers).not.toContain("main");
    expect(doubts.filter((doubt) => doubt.includes("too long"))).toEqual([]);
  });
});
