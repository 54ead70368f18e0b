import { describe, expect, test } from "vitest";
import {
  matchesDescription,
  parseInputDescription,
  placementOf,
} from "../../../src/formats/script/patterns.js";
import { read } from "./support.js";

const object = { file: "build/nvm.o", section: ".text" };
const member = { file: "nvm.o", archive: "lib/libhal.a", section: ".text" };

test.each([
  ["*(.text)", true, true],
  ["*(.text.*)", false, false],
  ["*(.data .t[a-e]?t)", true, true],
  ["*nvm.o(.text*)", true, true],
  ["build/nvm.o()", true, false],
  ["*libhal.a:(.text)", false, true],
  ["*libhal.a:nvm.o(.text)", false, true],
  ["*libhal.a:uart.o(.text)", false, false],
  [":*nvm.o(.text)", true, false],
  ["*libhal.a(.text)", false, false],
  ["lib/libhal.a(.text)", false, true],
  ["*(EXCLUDE_FILE(*libhal.a) .text)", true, false],
  ["*(EXCLUDE_FILE(*nvm.o) .data .text)", true, true],
  ["EXCLUDE_FILE(build/*) *(.data .text)", false, true],
])("%s takes an object: %s, a member: %s", (text, takesObject, takesMember) => {
  const description = parseInputDescription(text);
  expect([object, member].map((input) => matchesDescription(description, input))).toEqual([
    takesObject,
    takesMember,
  ]);
});

test("a drive letter is no archive", () => {
  expect(
    matchesDescription(parseInputDescription("C:/build/*.o(.text)"), { ...object, file: "C:/build/a.o" }),
  ).toBe(true);
});

describe("parseInputDescription", () => {
  test("reads sorted files and sections as maps print them", () => {
    expect(parseInputDescription(" SORT(*)(SORT_BY_NAME(.a.*) .b)")).toEqual({
      text: "SORT(*)(SORT_BY_NAME(.a.*) .b)",
      keep: false,
      file: { pattern: "*", excludedFiles: [], sorts: ["SORT_BY_NAME"] },
      sections: [
        { pattern: ".a.*", excludedFiles: [], sorts: ["SORT_BY_NAME"] },
        { pattern: ".b", excludedFiles: [], sorts: [] },
      ],
      flags: [],
    });
  });

  test.each([
    "",
    "*fill*",
    "FILL mask 0xff",
    "CONSTRUCTORS",
    "SORT (CONSTRUCTORS)",
    ". = ALIGN (0x4)",
    "PROVIDE (end = .)",
    "*(.a",
    "f<int>(char)",
    ".text 0x0 0x4 libc.a(memcpy.o)",
  ])("%j is no description", (text) => {
    expect(parseInputDescription(text)).toBeUndefined();
  });
});

describe("placementOf", () => {
  const script = read(`SECTIONS {
    .ram : { *nvm.o(*.fast) }
    .text : { *(.text.startup) *(.text*) *(.text.late) }
    .ro : ONLY_IF_RO { *(.table) }
    .bss : { *(COMMON) INPUT_SECTION_FLAGS(SHF_WRITE) *(.state) }
    /DISCARD/ : { build/nvm.o }
  }`);

  test.each([
    ["nvm.o", ".text.fast", ".ram", "*nvm.o(*.fast)", true],
    ["a.o", ".text.fast", ".text", "*(.text*)", true],
    ["a.o", ".text.startup", ".text", "*(.text.startup)", true],
    ["a.o", ".text.late", ".text", "*(.text*)", true],
    ["a.o", "COMMON", ".bss", "*(COMMON)", true],
    ["build/nvm.o", ".other", "/DISCARD/", "build/nvm.o", true],
    ["a.o", ".table", ".ro", "*(.table)", false],
    ["a.o", ".state", ".bss", "INPUT_SECTION_FLAGS(SHF_WRITE) *(.state)", false],
  ])("%s(%s) goes to %s by %s", (file, section, name, text, certain) => {
    expect(placementOf(script, { file, section })).toMatchObject({
      section: { name },
      input: { text },
      certain,
    });
  });

  test("an orphan has none", () => {
    expect(placementOf(script, { file: "a.o", section: ".other" })).toBeUndefined();
  });
});
