import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseMap } from "../../../grammars/map/parse-map.js";
import { Archive } from "../../../src/formats/archive.js";
import { readLtoObject } from "../../../src/formats/lto/lto-object.js";
import { openObjectFiles } from "../../../src/load/objects.js";
import { openElf, sourceOver } from "../../formats/support.js";
import { folderWith } from "../../support/files.js";
import { buildFirmware, SECTION_FLAGS, tool } from "../../support/toolchain.js";

const PROGRAM = {
  "main.c": `#include <string.h>
int used(int); volatile int port; const char *volatile text = "abc";
int main(void) { text = "bc"; return used(port) + strlen(text); }`,
  "lib/a_member_with_a_long_name.c": "int used(int x) { return x + 1; }",
  "lib/spare.c": "int spare(void) { return 2; }",
};
const archives = { "libx.a": ["lib/a_member_with_a_long_name.c", "lib/spare.c"] };

function open(mapPath) {
  const map = parseMap(readFileSync(mapPath, "utf8"), mapPath);
  const warnings = [];
  const objects = openObjectFiles({
    map,
    mapPath,
    searchFolders: [],
    warn: (message) => warnings.push(message),
  });
  const inputs = map.outputSections
    .flatMap(({ statements }) => statements)
    .filter(({ kind }) => kind === "input");
  const files = [...new Set(inputs.map(({ file }) => file))].filter((file) => file !== "linker stubs");
  return { objects, warnings, files };
}

test.each([
  ["arm", []],
  ["arm", ["-funwind-tables"]],
  ["avr", []],
  ["avr", ["-mrelax"]],
])("%s %j: every input of a fresh link is found and current", (target, flags) => {
  const { map } = buildFirmware(target, PROGRAM, { archives, flags: ["-Os", ...SECTION_FLAGS, ...flags] });
  const { objects, warnings, files } = open(map);
  expect(files).toContain("libx.a(a_member_with_a_long_name.o)");
  expect(files.filter((file) => !objects.get(file))).toEqual([]);
  expect(objects.membersDefining("spare").map(({ name }) => name)).toEqual(["libx.a(spare.o)"]);
  expect(warnings).toEqual([]);
});

test.each(["arm", "avr"])("%s: an object that was compiled again is stale", (target) => {
  const { map, folder, run } = buildFirmware(target, PROGRAM);
  writeFileSync(join(folder, "main.c"), PROGRAM["main.c"].replace("return", "port = 7; port = 9; return"));
  run("gcc", [
    target === "avr" ? "-mmcu=atmega328p" : "-mcpu=cortex-m3",
    "-Os",
    ...SECTION_FLAGS,
    "-c",
    "main.c",
  ]);
  expect(open(map).objects.absence("main.o")).toBe("stale");
});

test.each(["arm", "avr"])("%s: the members of a thin archive", (target) => {
  const { folder, run } = buildFirmware(target, PROGRAM);
  run("ar", ["rcsT", "lib/thin.a", "lib/a_member_with_a_long_name.o", "lib/spare.o"]);
  const cpu = target === "avr" ? ["-mmcu=atmega328p"] : ["-mcpu=cortex-m3", "--specs=nosys.specs"];
  run("gcc", [...cpu, "main.o", "lib/thin.a", "-Wl,-Map=thin.map"]);
  const { objects, files } = open(join(folder, "thin.map"));
  expect(files.filter((file) => !objects.get(file))).toEqual([]);
  expect(objects.members("lib/thin.a")).toHaveLength(2);
  expect(objects.membersDefining("spare")).toHaveLength(1);
});

test("a real library has the members and the index that ar and nm list", () => {
  const path = tool("avr-gcc", ["-mmcu=atmega328p", "-print-file-name=libc.a"]).trim();
  const archive = new Archive(sourceOver(readFileSync(path)));
  expect(archive.members().map(({ name }) => name)).toEqual(tool("avr-ar", ["t", path]).trim().split("\n"));
  const index = [...tool("avr-nm", ["-s", path]).matchAll(/^(\S+) in (\S+)$/gm)];
  expect(index.length).toBeGreaterThan(100);
  for (const [, symbol, member] of index)
    expect(archive.definers(symbol).map(({ name }) => name)).toContain(member);
});

describe.each(["arm-none-eabi-", "avr-", ""])("LTO objects of %sgcc", (prefix) => {
  // Enough variables for numbers of two bytes.
  const numbers = Array.from({ length: 200 }, (_, index) => index);
  const source = `${numbers.map((n) => `${n % 3 ? "" : `__attribute__((section(".s${n}")))`} int v${n} = ${n};`).join("\n")}
extern int needed __attribute__((section(".elsewhere"))), optional __attribute__((weak));
__attribute__((weak)) int fallback() { return optional; }
__attribute__((section(".private"), used)) static int hidden[2] = {1, 2};
template <class T> struct Box { static T item; };
template <class T> T Box<T>::item = 1;
__attribute__((section(".ramfunc"))) int run() { return needed + Box<int>::item; }`;
  const cwd = folderWith({ "a.cpp": source });
  const compile = (output, flags) => {
    tool(`${prefix}gcc`, ["-Os", "-flto", ...flags, "-c", "a.cpp", "-o", output], { cwd });
    return readLtoObject(openElf(join(cwd, output)));
  };
  const slim = compile("slim.o", []);

  test("slim and fat", () => {
    expect([slim.slim, compile("fat.o", ["-ffat-lto-objects"]).slim]).toEqual([true, false]);
  });

  test("the symbols are those of gcc-nm", () => {
    const listed = [...tool(`${prefix}gcc-nm`, ["slim.o"], { cwd }).matchAll(/ (\w) (\S+)$/gm)];
    expect(
      Object.fromEntries(slim.symbols.map(({ name, defined, weak }) => [name, { defined, weak }])),
    ).toEqual(
      Object.fromEntries(
        listed.map(([, letter, name]) => [
          name,
          { defined: !"Uwv".includes(letter), weak: "WVwv".includes(letter) },
        ]),
      ),
    );
    expect(slim.symbols.filter(({ comdat }) => comdat).map(({ name }) => name)).toEqual(["_ZN3BoxIiE4itemE"]);
  });

  test("each variable has the section that its source names", () => {
    const expected = numbers.filter((n) => n % 3 === 0).map((n) => [`.s${n}`, `v${n}`]);
    expect(
      Object.fromEntries(slim.placedVariables().map(({ section, symbol }) => [section, symbol])),
    ).toEqual({
      ...Object.fromEntries(expected),
      ".private": prefix === "avr-" ? undefined : "_ZL6hidden",
    });
  });
});
