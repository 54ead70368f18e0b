import { describe, expect, test } from "vitest";
import { ScriptParser } from "../../../grammars/script/script-parser.js";
import { LIMITS } from "../../../src/util/limits.js";
import { extentsOf, read, refusalOf, valuesOf, WHOLE_LANGUAGE } from "./support.js";

const inputsOf = (body) => read(`SECTIONS { .a : { ${body} } }`).sections[0].inputs;

test("the grammar passes Chevrotain's validation", () => {
  expect(() => new ScriptParser(true)).not.toThrow();
});

test("LIB lists files, as in ld 2.47, and is still a name where older scripts use it", () => {
  const script = read("LIB(../a.o, b.o) LIB = 4; MEMORY { LIB (rx) : ORIGIN = 0, LENGTH = 1K }");
  expect(script.regions).toMatchObject([{ name: "LIB", length: 1024 }]);
});

describe("the whole language", () => {
  const script = read(WHOLE_LANGUAGE);
  const section = (name) => script.sections.find((candidate) => candidate.name === name);

  test("reads without a warning, as plain data", () => {
    expect(script.warnings).toEqual([]);
    expect(JSON.parse(JSON.stringify(script))).toEqual(script);
  });

  test("gives regions, aliases, the last entry and externs", () => {
    expect(script).toMatchObject({
      regions: [
        { name: "FLASH", origin: 0x08000000, length: 65536, attributes: "xr", location: { line: 11 } },
        { name: "RAM", origin: 0x20000000, length: 0x5000, attributes: "rw !x" },
        { name: "IO-2", origin: 0x20005000, length: 1048576, attributes: "" },
      ],
      regionAliases: [{ alias: "CODE", region: "FLASH" }],
      entry: "start",
      externs: ["vectors", "table", "hook"],
    });
  });

  test("gives the sections in order, with their types", () => {
    expect(script.sections.map(({ name, type }) => (type ? `${name}(${type})` : name)).join(" ")).toBe(
      ".text .data .bss(NOLOAD) .info(INFO) .copy(COPY) .dsect(DSECT) .over(OVERLAY) .plain .fixed(READONLY) " +
        ".note(TYPE=SHT_NOTE) .both(READONLY) .bound .one .two .grouped .filled /DISCARD/",
    );
  });

  test("gives addresses only where they need no link", () => {
    expect(section(".data")).toMatchObject({
      address: undefined,
      region: "RAM",
      loadRegion: "FLASH",
      hasLoadExpression: false,
    });
    expect(section(".bound")).toMatchObject({
      address: 0x100,
      loadAddress: undefined,
      hasLoadExpression: true,
    });
    const member = { overlay: 1, address: 0x20004000, region: "RAM", hasLoadExpression: true };
    expect(section(".one")).toMatchObject({ ...member, loadAddress: 0x08008000 });
    expect(section(".two")).toMatchObject({ ...member, loadAddress: undefined });
  });

  test("gives each input section description", () => {
    const { inputs } = section(".text");
    expect(inputs.map(({ keep }) => keep)).toEqual([true, true, false, false, false, false, false, false]);
    expect(inputs[0]).toMatchObject({ text: "KEEP(*(.vectors))", location: { file: "link.ld", line: 27 } });
    expect(inputs[2].sections[0].sorts).toEqual(["SORT_BY_NAME", "SORT_BY_ALIGNMENT"]);
    expect(inputs[3]).toMatchObject({
      file: { pattern: "*", excludedFiles: ["*a.o", "*b.o"] },
      sections: [
        { pattern: ".rodata", excludedFiles: ["*c.o"] },
        { pattern: ".ro[a-z]?ta.*", excludedFiles: [] },
      ],
    });
    expect(inputs[4].flags).toEqual(["SHF_MERGE", "!SHF_WRITE"]);
    expect(inputs[6]).toMatchObject({ file: { pattern: "a.o" }, sections: [] });
  });

  test.each([
    ["CRLF", "\r\n"],
    ["CR", "\r"],
  ])("reads the same with %s line ends and a BOM", (_, end) => {
    expect(read(`\uFEFF${WHOLE_LANGUAGE.replaceAll("\n", end)}`)).toEqual(script);
  });
});

test("reads what binutils added after 2.40", () => {
  expect(valuesOf(read("a = 6 ^ 3 | 8; b = 6; b ^= 2;"))).toEqual({ a: 13, b: 4 });
  const body = 'ASCIZ "v1" LINKER_VERSION; REVERSE(*)(REVERSE(SORT(.a.*))) . = ALIGN(ALIGNOF(NEXT_SECTION));';
  expect(inputsOf(body)).toMatchObject([
    { file: { sorts: ["REVERSE"] }, sections: [{ sorts: ["REVERSE", "SORT_BY_NAME"] }] },
  ]);
});

test("reads INSERT", () => {
  expect(read("SECTIONS { .a : { } } INSERT BEFORE .text;").insert).toEqual({
    position: "before",
    section: ".text",
  });
});

describe("the same characters in different places", () => {
  test("foo*3 is a product in an expression and a pattern in a section", () => {
    expect(valuesOf(read("foo = 2; x = foo*3;")).x).toBe(6);
    expect(inputsOf("*(foo*3)")[0].sections[0].pattern).toBe("foo*3");
  });

  test("a-b is a difference in an expression and a name elsewhere", () => {
    const script = read("a = 5; b = 2; MEMORY { a-b : o = a-b, l = 1 } x = ORIGIN(a-b);");
    expect(extentsOf(script)).toEqual([["a-b", 3, 1]]);
    expect(valuesOf(script).x).toBe(3);
  });

  test("a/2 is one name", () => {
    expect(valuesOf(read("a = 6; x = a/2; y = a / 2;"))).toEqual({ a: 6, x: undefined, y: 3 });
  });

  test("a keyword of one place is a name in another", () => {
    expect(valuesOf(read('KEEP = 1; "len" = 2; x = KEEP + len;')).x).toBe(3);
    expect(inputsOf("*(MEMORY)")[0].sections[0].pattern).toBe("MEMORY");
  });

  test("a comma among patterns separates only where it stands alone", () => {
    const [{ sections }] = inputsOf("*(EXCLUDE_FILE(a.o , b.o) .a , .b, .c)");
    expect(sections.map(({ pattern }) => pattern)).toEqual([".a", ".b,", ".c"]);
  });

  test("between sections, = ends a name, as older versions of ld have it", () => {
    const script = read("SECTIONS { .a : { } >RAM=0xff .b : { } end=4; }");
    expect(script).toMatchObject({ sections: [{ region: "RAM" }, {}], symbols: [{ name: "end", value: 4 }] });
  });

  test("an assignment without spaces in a section is a file, with a warning", () => {
    expect(read("SECTIONS { .a : { .=ALIGN(4); } }").warnings).toEqual([
      expect.stringContaining("ld takes .=ALIGN as a file's name"),
    ]);
  });
});

describe("errors", () => {
  test("show the file, line, column and a caret", () => {
    expect(refusalOf(() => read("MEMORY {\r\n\tRAM : ORIGIN = , LENGTH = 4K\r\n}")).message).toBe(
      [
        'link.ld:2:17: syntax error: expected an expression but found ","',
        " 2 |  RAM : ORIGIN = , LENGTH = 4K",
        "   |                 ^",
      ].join("\n"),
    );
  });

  test.each([
    ["a = 1\nb = 2;", '2:1: syntax error: expected ";" but found "b"'],
    ["SECTIONS {\n .a : { *(.a) }\n\n", '2:16: syntax error: expected "}" but found the end of the file'],
    ["a = 1; }", '1:8: syntax error: expected a command but found "}"'],
    ["a = MAX(1);", '1:10: syntax error: expected "," but found ")"'],
    ["a = ABSOLUTE(1, 2);", '1:15: syntax error: expected ")" but found ","'],
    ["a = 1;\n/* open", "2:1: this comment is never closed"],
    ["MEMORY { A (rq) : o = 0, l = 1 }", "1:13: a region's attributes are"],
    ["a = 4 / (2 - 2);", "1:7: division by zero"],
    ['MEMORY { A : o = 0, l = 1 } REGION_ALIAS("A", A)', "1:29: A is already the name of a memory region"],
    ["FLASH (rx) : ORIGIN = 0, LENGTH = 2M", "1:7: this belongs inside MEMORY"],
    [".text : { *(.text) }", "1:7: this belongs inside SECTIONS"],
  ])("%j", (text, message) => {
    expect(refusalOf(() => read(text)).message).toContain(`link.ld:${message}`);
  });

  test.each([
    ["// memory\nMEMORY { }", "/* … */"],
    ["MEMORY { A : ORIGIN=0, LENGTH=1 }", "Put a space"],
  ])("%j gets help", (text, help) => {
    expect(refusalOf(() => read(text)).help).toContain(help);
  });

  test.each([
    ['#include "memory.h"\nSECTIONS { }', "1:1", "gcc -E"],
    ["MEMORY {\n# ifdef BOOT\n A : o = 0, l = 1\n# endif\n}", "2:1", "gcc -E"],
    ["MEMORY { A : o = 0, l = ${SIZE} }", "1:25", "build folder"],
    ["MEMORY { A : o = 0, l = @SIZE@ }", "1:25", "build folder"],
    ["MEMORY { A : o = {{ origin }}, l = 1 }", "1:18", "build folder"],
  ])("%j is named as a template", (text, place, help) => {
    const error = refusalOf(() => read(text));
    expect(error.message).toContain(`link.ld:${place}: this is a template`);
    expect(error.help).toContain(help);
  });

  test("line markers and comments are no template", () => {
    const text = '# if RAM is short, shrink this\n/* #include "a.h" ${A} */ a =\n# 7 "a.h" 2\n1;';
    expect(valuesOf(read(text))).toEqual({ a: 1 });
  });

  test("an invalid character is skipped with a warning", () => {
    const script = read("a = 1;\nb =\u00a02;");
    expect(valuesOf(script)).toEqual({ a: 1, b: 2 });
    expect(script.warnings).toEqual([expect.stringContaining("link.ld:2: ignored the invalid character")]);
  });

  test("a long line is cut, and escape codes do not reach the terminal", () => {
    const { message } = refusalOf(() => read(`${"a = 1; ".repeat(1000)}/* \x1b[2J */ }`));
    expect(message.length).toBeLessThan(400);
    expect(message).not.toContain("\x1b");
  });
});

describe("nesting", () => {
  test("up to the limit is read", () => {
    const depth = LIMITS.expressionDepth - 1;
    expect(valuesOf(read(`a = ${"MAX(1, 0 + ".repeat(depth)}7${")".repeat(depth)};`)).a).toBe(7);
  });

  test.each([
    ["a = ", "("],
    ["a = ", "-"],
    ["a = ", "1 ? 2 : "],
    ["a = ", "ASSERT("],
    ["SECTIONS { .a : { *(", "SORT("],
    ["SECTIONS { ", "GROUP : { "],
    ["INPUT(", "AS_NEEDED("],
    ["VERSION { { ", 'extern "C" { '],
  ])("%s%s… without end is refused", (start, repeated) => {
    expect(refusalOf(() => read(start + repeated.repeat(50_000))).message).toContain(
      "nested more than 200 deep",
    );
  });

  test("a long sum is no nesting", () => {
    expect(valuesOf(read(`a = 0${" + 1".repeat(50_000)};`)).a).toBe(50_000);
  });
});
