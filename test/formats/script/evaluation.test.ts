import { describe, expect, test } from "vitest";
import { EVALUATION_ORDER, extentsOf, read, refusalOf, valuesOf } from "./support.js";

const RAM = "MEMORY { RAM : o = 0x2000, l = 0x100 }";

test.each([
  ["4096 + 010000 + 0x1000 + $1000 + 1000h + 10000o + 4096d + 4k", 8 * 4096],
  ["101b + 0x1M + $2K", 5 + 1048576 + 2048],
  ["0x1b + 0x1d", 0x1b + 0x1d],
  ["1 + 2 * 3 << 1 | 1", 15],
  ["1 | 2 == 2", 1],
  ["10 - 3 - 2", 5],
  ["0 ? 1 : 0 ? 2 : 3", 3],
  ["-8 / 2", -4],
  ["-7 % 4", -3],
  ["-1 > 1", 1],
  ["-1 >> 60", 15],
  ["0xffffffffffffffff + 2", 1],
  ["0xffffffff + 1", 2 ** 32],
  ["0x20000000000001 & 0xf", 1],
  ["ALIGN(13, 6) + LOG2CEIL(0) + LOG2CEIL(1025)", 29],
])("%s is %d", (expression, value) => {
  expect(valuesOf(read(`x = ${expression};`)).x).toBe(value);
});

test.each([
  ".",
  "ALIGN(4)",
  "SIZEOF(.a) * 0",
  "ADDR(.a)",
  "SIZEOF_HEADERS",
  "CONSTANT(MAXPAGESIZE)",
  "main",
  "x + 1",
  ". ? 1 : 2",
])("%s is not known", (expression) => {
  expect(valuesOf(read(`SECTIONS { .a 0x100 : { } x = ${expression}; }`))).toEqual({ x: undefined });
});

describe("symbols", () => {
  test("may be used above their assignment", () => {
    expect(valuesOf(read("a = b + 1; b = c + 1; c = 1;"))).toEqual({ a: 3, b: 2, c: 1 });
  });

  test("in a section are known only where they are not relative to it", () => {
    const body = "a = 4; b = ABSOLUTE(4); c = ORIGIN(RAM) + LENGTH(RAM); d = ORIGIN(RAM) * 2; e = size;";
    expect(valuesOf(read(`${RAM} size = 8; SECTIONS { .a : { ${body} } }`))).toEqual({
      size: 8,
      c: 0x2100,
    });
  });

  test("PROVIDE gives way to an assignment and to an earlier PROVIDE", () => {
    expect(read("PROVIDE(a = 1); a = 2; PROVIDE(b = 3); PROVIDE(b = 4); c = b;").symbols).toMatchObject([
      { name: "a", value: 2, provided: false },
      { name: "b", value: 3, provided: true },
      { name: "c", value: 3, provided: false },
    ]);
  });

  test("--defsym takes numbers and expressions, and DEFINED sees it", () => {
    const text = "MEMORY { A : o = DEFINED(start) ? start : 0, l = DEFINED(size) ? size : 1K }";
    expect(read(text)).toMatchObject({
      regions: [{ origin: 0, length: 1024 }],
      assumedUndefined: ["start", "size"],
    });
    expect(read(text, { symbols: { start: 256, size: "32K - start" } })).toMatchObject({
      regions: [{ origin: 256, length: 32512 }],
      assumedUndefined: [],
    });
  });

  test("a faulty --defsym is named", () => {
    expect(refusalOf(() => read("", { symbols: { size: "4 +" } })).message).toContain("--defsym size:1:4");
  });
});

describe("regions", () => {
  test.each(EVALUATION_ORDER)("follow ld for %s", (_, text, regions) => {
    expect(extentsOf(read(text))).toEqual(regions);
  });

  test("one that needs an undefined symbol is left out, with the cause", () => {
    expect(read(`${RAM} MEMORY { APP : o = start, l = 4 }`)).toMatchObject({
      regions: [{ name: "RAM" }],
      unknownRegions: ["APP"],
      warnings: [expect.stringMatching(/APP is not known: start has no value.*--defsym/)],
    });
  });

  test.each([
    [
      `${RAM} end = ORIGIN(RAM) + 4; MEMORY { B : o = end, l = 1 }`,
      "B depends on ORIGIN(RAM) before ld has set it",
    ],
    ["MEMORY { A : o = 0, l = 4K - 8K }", "A has the length -4096"],
    [`${RAM} ${RAM}`, "RAM is declared again"],
  ])("%s gets a warning", (text, warning) => {
    expect(read(text).warnings).toEqual([expect.stringContaining(warning)]);
  });

  test("a fragment reads, with one warning for each region that it lacks", () => {
    const script = read("top = ORIGIN(RAM);\nSECTIONS { .a : { } >RAM AT>ROM\n.b : { } >ROM }");
    expect(script.sections[0]).toMatchObject({ region: "RAM", loadRegion: "ROM" });
    expect(valuesOf(script)).toEqual({ top: undefined });
    expect(script.warnings).toEqual([
      "link.ld:1: memory region RAM is not declared in this script",
      "link.ld:2: memory region ROM is not declared in this script",
    ]);
  });
});

test("a section's address takes a symbol's value at that point, and its alignment", () => {
  const { sections } = read("SECTIONS { x = 0x101; .a x : { } x = 0x201; .b x : ALIGN(16) { } }");
  expect(sections.map(({ address }) => address)).toEqual([0x101, 0x210]);
});

describe("ASSERT", () => {
  test("that fails is a warning", () => {
    expect(read(`${RAM}\nASSERT(LENGTH(RAM) >= 1K, "too little RAM")`).warnings).toEqual([
      "link.ld:2: ASSERT fails: too little RAM",
    ]);
  });

  test.each(["LENGTH(RAM) == 256", "SIZEOF(.a) > 0", "DEFINED(main)", "stack > 4"])(
    "(%s) is not known to fail",
    (condition) => {
      expect(read(`${RAM} PROVIDE(stack = 4); ASSERT(${condition}, "no")`).warnings).toEqual([]);
    },
  );
});
