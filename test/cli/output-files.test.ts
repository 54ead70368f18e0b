import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { refuseToReplace } from "../../src/load/protected-files.js";
import { fwlens } from "../support/command.js";
import { folderWith, root } from "../support/files.js";
import { sample } from "../support/samples.js";

const { map, elf, text } = sample("avr-thermostat/Os");
const fileWith = (name, contents) => join(folderWith({ [name]: contents }), name);

test.each([
  ["a map", "link.txt", text("firmware.map")],
  ["a map", "utf16.txt", Buffer.from(`\ufeff${text("firmware.map")}`, "utf16le")],
  ["a map", "keil.MAP", "Component: ARM Compiler"],
  ["an ELF file", "firmware", readFileSync(elf)],
  ["an ELF file", "libhal", "!<arch>\n"],
  ["a linker script", "memory.txt", readFileSync(join(root, "linker-scripts/cortex-m.ld"))],
  ["a source file", "main.c", "int main;"],
  ["a source file", "Makefile", "all:"],
  ["a config", "fwlens.config.json", "{}"],
  ["a config", "strict.json", '// ours\n{ /* limits */ "budgets": [] }'],
  ["a snapshot", "v1.json", '{\n "format": "fwlens-snapshot",\n "version": 1 }'],
])("%s named %s is protected", (what, name, contents) => {
  expect(() => refuseToReplace(fileWith(name, contents))).toThrow(`${name} is ${what}`);
});

test("a link to a source file is protected", () => {
  const folder = folderWith({ "main.c": "int main;" });
  symlinkSync("main.c", join(folder, "out.txt"));
  expect(() => refuseToReplace(join(folder, "out.txt"))).toThrow("is a source file");
});

test.each([
  ["firmware.map", text("firmware.map"), ["compare", map, map, "-o"]],
  ["fwlens.config.json", "{}", [map, "--save"]],
  ["main.c", "int main;", ["check", map, "-o"]],
])("the command leaves %s whole, though it does not read it", (name, contents, args) => {
  const path = fileWith(name, contents);
  expect(fwlens([...args, path])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("overwritten"),
  });
  expect(readFileSync(path, "utf8")).toBe(contents);
});

test.each(["table", "json", "markdown", "csv"])("an earlier result as %s is replaced", (format) => {
  const path = fileWith("result", fwlens([map, "--format", format]).stdout);
  expect(fwlens([map, "--top", "1", "-o", path])).toMatchObject({ status: 0, stderr: "" });
});

test("two outputs cannot share a file", () => {
  const path = join(folderWith(), "out");
  expect(fwlens([map, "-o", path, "--save", path]).stderr).toContain("--output and --save both name");
  expect(existsSync(path)).toBe(false);
});

test("a table that goes to a .json file gets a warning, unless it was asked for", () => {
  const path = join(folderWith(), "r.json");
  expect(fwlens([map, "-o", path])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("--format json"),
  });
  expect(fwlens([map, "-o", path, "--format", "table"]).stderr).toBe("");
});
