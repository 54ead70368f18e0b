import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createReport, InputError, loadConfig, loadFirmware, loadScript } from "../../src/index.js";
import { memoryUsage, usedByRegion } from "../support/binutils.js";
import { fwlens, fwlensJson } from "../support/command.js";
import { folderWith, root } from "../support/files.js";
import { isolated } from "../support/rules.js";
import { editedMap, sample } from "../support/samples.js";

const NAME = "arm-logger/Os";
const { map, elf, text } = sample(NAME);
const usage = memoryUsage(text("memory-usage.txt"));
const results = (path, options) => ({ ...createReport(loadFirmware(path, options)), name: "", inputs: {} });

const utf16 = (source) => Buffer.from(source, "utf16le");
const FORMS = {
  CRLF: (source) => source.replaceAll("\n", "\r\n"),
  CR: (source) => source.replaceAll("\n", "\r"),
  "CR CR LF": (source) => source.replaceAll("\n", "\r\r\n"),
  "a UTF-8 byte-order mark": (source) => `\ufeff${source}`,
  "UTF-16 from PowerShell": (source) => utf16(`\ufeff${source.replaceAll("\n", "\r\n")}`),
  "UTF-16, big-endian": (source) => utf16(`\ufeff${source}`).swap16(),
  "UTF-16 without a mark": utf16,
  "no final line end": (source) => source.trimEnd(),
  "trailing spaces": (source) => source.replaceAll("\n", "  \n"),
};

describe.each(Object.entries(FORMS))("a file with %s", (_, convert) => {
  const converted = (source) => join(folderWith({ file: convert(source) }), "file");

  test("reads as the plain map", () => {
    const report = results(editedMap(NAME, convert));
    expect(usedByRegion(report)).toEqual(usage);
    expect(report).toEqual(results(isolated(map)));
  });

  test("reads as the plain script", () => {
    const { regions } = loadScript(converted(readFileSync(join(root, "linker-scripts/cortex-m.ld"), "utf8")));
    expect(regions.map(({ length }) => length)).toEqual([62 * 1024, 16 * 1024]);
  });

  test("reads as the plain config", () => {
    expect(loadConfig(converted('{\n"watch": [{ "name": "größe" }]\n}\n'))).toEqual({
      watch: [{ name: "größe" }],
    });
  });
});

describe("a legacy code page", () => {
  const inGbk = (source) => Buffer.from(source.replaceAll("obj/", "\xb2\xfa\xc6\xb7/"), "latin1");

  test("keeps the sizes, and is named in a warning", () => {
    const report = results(editedMap(NAME, inGbk));
    expect(usedByRegion(report)).toEqual(usage);
    expect(report.warnings.join()).toContain("--encoding");
  });

  test("gives the right names with --encoding", () => {
    const report = results(editedMap(NAME, inGbk), { encoding: "gbk" });
    expect(report.symbols.map(({ object }) => object)).toContain("产品/main.o");
    expect(report.warnings).toEqual([]);
  });

  test("does not matter in a script's comments", () => {
    const script = Buffer.from("/* gr\xf6\xdfe */ MEMORY { ROM : org = 0, len = 1K }", "latin1");
    expect(loadScript(join(folderWith({ "a.ld": script }), "a.ld"))).toMatchObject({
      regions: [{ length: 1024 }],
      warnings: [],
    });
  });
});

test("translated headings change nothing", () => {
  const translated = (source) =>
    source
      .replace(/^Archive member.*/, "アーカイブのメンバー")
      .replace("Discarded input sections", "Отброшенные входные разделы")
      .replace("Memory Configuration", "Configuración de la memoria")
      .replace(/^Name .*/m, "名称           来源             长度             属性")
      .replace("Linker script and memory map", "链结器命令稿和内存映射")
      .replaceAll(" load address ", "  加载地址 ")
      .replaceAll("(size before relaxing)", "(taille avant relaxe)")
      .replace(/Cross Reference Table\n\nSymbol/, "Tableau de références croisées\n\nSymbole");
  expect(results(editedMap(NAME, translated))).toEqual(results(isolated(map)));
});

test("build-log lines above the map are passed over", () => {
  const log =
    "make: Entering directory 'fw'\n\narm-none-eabi-gcc -Wl,-M main.o\nmain.c:3:1: warning: unused (x)\n.text 0x100 0x200\n";
  expect(results(editedMap(NAME, (source) => log + source))).toEqual(results(isolated(map)));
});

test("standard input takes a map, an ELF or a script", () => {
  expect(usedByRegion(fwlensJson(["-"], { input: readFileSync(map) }))).toEqual(usage);
  expect(fwlensJson(["report", "-"], { input: readFileSync(elf) }).totals).toEqual(loadFirmware(map).totals);
  expect(fwlensJson(["script", "-"], { input: "MEMORY { ROM : org = 0, len = 1K }" }).regions[0].length).toBe(
    1024,
  );
});

test("paths may have spaces, brackets and any script", () => {
  const folder = "C:\\Program Files (x86)/мой 项目\\";
  const path = editedMap(
    NAME,
    (source) => source.replaceAll("obj/", folder).replaceAll("/usr/lib/", folder),
    "ｆｗ (1) é.map",
  );
  const report = fwlensJson([path]);
  expect(usedByRegion(report)).toEqual(usage);
  expect(report.symbols.find(({ name }) => name === "main").object).toBe(`${folder}main.o`);
  expect(report.symbols.find(({ name }) => name === "memcpy")).toMatchObject({
    object: "lib_a-memcpy.o",
    archive: expect.stringMatching(/^C:.*_nano\.a$/),
  });
});

test("a damaged line is a warning with its number, and the rest is read", () => {
  const lines = text("firmware.map").split("\n");
  const index = lines.findLastIndex((line) => /^ \.text +0x.* 0x[1-9a-f]/.test(line));
  const report = results(
    editedMap(NAME, () => lines.with(index, lines[index].replace("0x", "??")).join("\n")),
  );
  expect(report.warnings).toEqual([expect.stringContaining(`line ${index + 1} is damaged`)]);
  expect(usedByRegion(report)).toEqual(usage);
});

test("a damaged section heading says that the totals may lack it", () => {
  const report = results(editedMap(NAME, (source) => source.replace(/^(\.rodata +)0x/m, "$1??")));
  expect(report.warnings.join()).toContain("the totals lack that section");
});

test("a map that was cut short is never a small firmware", () => {
  const whole = text("firmware.map");
  const outcomes = new Set();
  for (let end = 1; end < whole.length; end += Math.floor(whole.length / 97)) {
    for (const cut of [whole.slice(0, end), whole.slice(0, whole.lastIndexOf("\n", end) + 1)]) {
      try {
        expect(usedByRegion(loadFirmware(editedMap(NAME, () => cut)))).toEqual(usage);
        outcomes.add("whole");
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).toMatch(/cut short|is empty/);
        outcomes.add("refused");
      }
    }
  }
  expect(outcomes.size).toBe(2);
});

describe("a stale ELF", () => {
  const stale = sample("arm-logger/O2").elf;

  test("beside the map is named in a warning, and left out", () => {
    const { status, stdout, stderr } = fwlens([isolated(map, stale), "--format", "json"]);
    expect([status, usedByRegion(JSON.parse(stdout))]).toEqual([0, usage]);
    expect(stderr).toMatch(/app\.elf is stale.*left out/);
  });

  test("is an error when it is asked for", () => {
    expect(fwlens([map, "--elf", stale])).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining("is stale"),
    });
  });
});

test("a folder stands for its one build, and an ELF finds its map", () => {
  expect(loadFirmware(sample(NAME).folder).inputs).toMatchObject({ map, elf });
  expect(loadFirmware(elf).inputs).toMatchObject({ map, elf });
  expect(() => loadFirmware(join(root, "samples/arm-logger"))).toThrow("holds 5 builds");
  expect(() => loadFirmware(folderWith())).toThrow("holds no map");
});

test.each([
  [".pio/build/board/debug/out/app.map", ["web/app.js.map"]],
  ["build/zephyr/zephyr.map", ["build/zephyr/zephyr_pre0.map", "build/zephyr/zephyr_final.map"]],
  ["build/zephyr/zephyr_final.map", ["build/zephyr/zephyr_pre0.map", "build/zephyr/zephyr_pre1.map"]],
])("a project's root stands for %s, beside %j", (wanted, others) => {
  const folder = folderWith(
    Object.fromEntries([wanted, ...others].map((name) => [name, text("firmware.map")])),
  );
  expect(loadFirmware(folder).inputs.map).toBe(join(folder, wanted));
});

// ld 2.47 writes these lines; the toolchain suite's ld is older.
test.each([
  ["--start-lib", (source) => source.replace(/^LOAD .*\n/m, "START LIB\n$&END LIB\n")],
  [
    "--stats",
    (source) =>
      `${source}Stats: linker version: 2.47\n\nStats: phase               cpu time\nStats: ALL          3026\n`,
  ],
  [
    "--stats without --cref",
    (source) => `${source.split("\nCross Reference")[0]}Stats: args: ld -o a.elf 0x10\n`,
  ],
])("the lines of %s are not damage", (_, edit) => {
  const { warnings, totals, map: read } = loadFirmware(editedMap(NAME, edit));
  expect({ warnings, totals }).toEqual({ warnings: [], totals: loadFirmware(map).totals });
  expect(read.crossReferences?.find(({ symbol }) => symbol.startsWith("Stats"))).toBeUndefined();
});

test("an ELF under another name is found when it is the same build", () => {
  const path = isolated(map);
  copyFileSync(elf, join(path, "../other.axf"));
  expect(loadFirmware(path).inputs.elf).toMatch(/other\.axf$/);
  // With a map of its own, it is another link's.
  copyFileSync(path, join(path, "../other.map"));
  expect(loadFirmware(path).inputs.elf).toBeUndefined();
});
