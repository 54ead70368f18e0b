import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadFirmware } from "../../../src/index.js";
import { sizedSymbols } from "../../support/binutils.js";
import { duplicatesIn, headlines } from "../../support/duplicates.js";
import { folderWith, hasShared, shared } from "../../support/files.js";
import { editedMap, sample, SAMPLE_NAMES } from "../../support/samples.js";

const THERMOSTAT = "avr-thermostat/O0";
const symbol = (name) =>
  sizedSymbols(sample(THERMOSTAT).text("symbols.txt")).find((each) => each.name === name);

it.each(SAMPLE_NAMES)("finds no duplicates in %s", (name) => {
  expect(duplicatesIn(sample(name).map)).toEqual([]);
  expect(duplicatesIn(sample(name).map, { elf: false })).toEqual([]);
});

describe("a sample's ELF, where convert and show_status have one size", () => {
  function patched({ copyCode, copyName }) {
    const bytes = readFileSync(sample(THERMOSTAT).elf);
    const { elf } = loadFirmware(sample(THERMOSTAT).elf);
    const [from, to] = ["convert", "show_status"].map(
      (name) => elf.section(".text").offset + symbol(name).address,
    );
    if (copyCode) bytes.copy(bytes, to, from, from + symbol("convert").size);
    if (copyName) bytes.write("convert\0", bytes.indexOf("show_status\0", elf.section(".strtab").offset));
    return join(folderWith({ "app.elf": bytes }), "app.elf");
  }

  it("has a duplicate body when they get one name and one code", () => {
    expect(duplicatesIn(patched({ copyCode: true, copyName: true }))).toMatchObject([
      { rule: "duplicate-body", subject: "convert", saves: { flash: symbol("convert").size, ram: 0 } },
    ]);
  });

  it("has identical code when they get one code", () => {
    expect(headlines(duplicatesIn(patched({ copyCode: true })))).toEqual(["info identical-code convert"]);
  });

  it("has neither when they only get one name", () => {
    expect(duplicatesIn(patched({ copyName: true }))).toEqual([]);
  });
});

describe("a sample's map alone", () => {
  const renamed = (from, to) => editedMap(THERMOSTAT, (text) => text.replace(from, to));

  it("has a likely duplicate when two sections of one size get one name", () => {
    const findings = duplicatesIn(renamed(".text.show_status", ".text.convert"));
    expect(findings).toMatchObject([{ rule: "duplicate-body", bytes: symbol("convert").size }]);
    expect(findings[0].evidence.at(-1)).toContain("not proven");
  });

  it("has none when the sizes differ", () => {
    expect(duplicatesIn(renamed(".text.interpolate", ".text.convert"))).toEqual([]);
  });

  it("does not take one file's namesakes for the copies of a header's variable", () => {
    expect(duplicatesIn(renamed(".bss.tail", ".bss.head"))).toEqual([]);
  });

  it.each([
    ["another size", 8, true, ["warning odr-mismatch motor::Drive::step"]],
    ["the same size", 0, true, []],
    ["another size and no group, as a weak default has", 8, false, []],
  ])("judges a dropped copy with %s", (_, more, isGrouped, expected) => {
    const name = "_ZN5motor5Drive4stepEv";
    const { size } = sizedSymbols(sample("arm-motor/Os").text("symbols.txt")).find(
      (each) => each.name === name,
    );
    const groups = ["main", "controller"].map(
      (file) => ` .group         0x00000000        0x8 obj/${file}.o\n`,
    );
    const rows = `${isGrouped ? groups.join("") : ""} .text.${name}\n                0x00000000       0x${(size + more).toString(16)} obj/controller.o\n`;
    const map = editedMap("arm-motor/Os", (text) =>
      text.replace(/^ \.group .*\n/gm, "").replace("Discarded input sections\n\n", `$&${rows}`),
    );
    expect(headlines(duplicatesIn(map))).toEqual(expected);
  });
});

describe.skipIf(!hasShared)("the real maps in ../shared", () => {
  const folder = join(shared, "maps");
  const maps = hasShared ? readdirSync(folder).filter((name) => /^(?!nongnu).*\.map$/.test(name)) : [];

  it.each(maps)("%s gets at most one warning", (name) => {
    const severities = duplicatesIn(join(folder, name)).map(({ severity }) => severity);
    expect([[], ["warning"]]).toContainEqual(severities.filter((severity) => severity !== "info"));
  });
});
