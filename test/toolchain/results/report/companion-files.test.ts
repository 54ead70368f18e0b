import { copyFileSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createReport, loadFirmware } from "../../../../src/index.js";
import { memoryUsage, usedByRegion } from "../../../support/binutils.js";
import { fwlens } from "../../../support/command.js";
import { folderWith } from "../../../support/files.js";
import { isolated } from "../../../support/rules.js";
import { ARM_SCRIPT, buildFirmware, tool } from "../../../support/toolchain.js";

const program = (variables) => ({
  "main.c": `volatile int ${variables}; int main(void) { return first + second; }`,
});
const build = buildFirmware("arm", program("first, second"));
const owners = ({ symbols }) =>
  symbols.map(({ name, address, size, source }) => ({ name, address, size, source }));

test("an ELF whose sections have the same sizes is still found stale by its symbols", () => {
  const swapped = buildFirmware("arm", program("second, first"));
  const firmware = loadFirmware(isolated(build.map, swapped.elf));
  expect(firmware.inputs.elf).toBeUndefined();
  expect(firmware.warnings.join()).toMatch(/app\.elf is stale.* is at 0x/);
});

test("a stripped ELF gives the sections, and the map the symbols", () => {
  build.run("strip", ["app.elf", "-o", "stripped"]);
  const report = createReport(loadFirmware(build.map, { elf: join(build.folder, "stripped") }));
  expect(report.warnings.join()).toContain("is stripped");
  expect(report.totals).toEqual(loadFirmware(build.map).totals);
  expect(report.symbols.map(({ name }) => name)).toContain("first");
});

test("compressed debug sections give the same sources", () => {
  build.run("objcopy", ["--compress-debug-sections=zlib", "app.elf", "compressed"]);
  const plain = createReport(loadFirmware(build.map));
  expect(plain.symbols.find(({ name }) => name === "first").source).toMatch(/main\.c$/);
  expect(owners(createReport(loadFirmware(build.map, { elf: join(build.folder, "compressed") })))).toEqual(
    owners(plain),
  );
});

test("a script beside the map is used only while it fits the build", () => {
  const map = isolated(build.map);
  const script = join(map, "../../board.ld");
  const found = () => loadFirmware(map).inputs.script;
  writeFileSync(script, ARM_SCRIPT);
  expect(found()).toBe(script);
  utimesSync(script, new Date(), new Date(Date.now() + 3_600_000));
  expect(found()).toBeUndefined();
  writeFileSync(script, ARM_SCRIPT.replace("16K", "32K"));
  expect(found()).toBeUndefined();
  expect(() => loadFirmware(map, { script })).toThrow("its region RAM differs");
});

test("an ELF alone gets its regions from the script", () => {
  const elf = isolated(undefined, build.elf);
  expect(loadFirmware(elf).regions).toEqual([]);
  expect(usedByRegion(loadFirmware(elf, { script: join(build.folder, "link.ld") }))).toEqual(
    memoryUsage(build.log),
  );
});

test("a build log that holds the output of -Wl,-M reads as the map does", () => {
  const flags = [
    "-T",
    "link.ld",
    "--gc-sections",
    "-M",
    "--cref",
    "--print-memory-usage",
    "startup.o",
    "main.o",
    "-o",
    "piped",
  ];
  const log = `make: Entering directory\n[ 50%] Linking C executable app\n\n${build.run("ld", flags)}`;
  const { stdout, stderr } = fwlens(["-", "--format", "json"], { input: log });
  expect(stderr).toBe("");
  expect(usedByRegion(JSON.parse(stdout))).toEqual(memoryUsage(build.log));
});

test("an lld map is refused by name, and its ELF is read", () => {
  const folder = folderWith();
  for (const file of ["link.ld", "startup.o", "main.o"])
    copyFileSync(join(build.folder, file), join(folder, file));
  tool("ld.lld", ["-T", "link.ld", "-Map=app.map", "startup.o", "main.o", "-o", "app.elf"], { cwd: folder });
  expect(readFileSync(join(folder, "app.map"), "utf8")).toContain("VMA");
  expect(fwlens([join(folder, "app.map")])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("an LLVM lld map"),
  });
  expect(loadFirmware(join(folder, "app.elf")).totals.ram).toBe(loadFirmware(build.map).totals.ram + 4);
  expect(loadFirmware(folder).inputs.elf).toBe(join(folder, "app.elf"));
});

test("a project folder with the map of another linker stands for its ELF, wherever that is", () => {
  const files = { "app.map": "Component: ARM Compiler 5 Tool: armlink [4d3601]\n", "make.out": "done\n" };
  const folder = folderWith({ ...files, "Objects/app.axf": readFileSync(build.elf) });
  expect(loadFirmware(folder).inputs).toEqual({ elf: join(folder, "Objects/app.axf") });
  expect(() => loadFirmware(folderWith(files))).toThrow("is a Keil (armlink) map");
});

test("an object file is not a build", () => {
  expect(() => loadFirmware(join(build.folder, "main.o"))).toThrow("is an object file");
});

test("an ELF is not stale because its script uses one name for an empty section and a filled one", () => {
  const script = ARM_SCRIPT.replace(
    ".text :",
    ".code : { . = ALIGN(4); mark = .; }  > FLASH\n  .code ALIGN(8) :",
  );
  const twice = buildFirmware("arm", { ...program("first, second"), "link.ld": script });
  expect(readFileSync(twice.map, "utf8").match(/^\.code /gm)).toHaveLength(2);
  expect(loadFirmware(twice.map)).toMatchObject({ inputs: { elf: twice.elf }, warnings: [] });
});

test("an ELF that is given with --elf proves that the link succeeded, whatever its name", () => {
  const folder = folderWith({ "app.map": readFileSync(build.map), "other.elf": readFileSync(build.elf) });
  const [map, elf] = ["app.map", "other.elf"].map((name) => join(folder, name));
  expect(loadFirmware(map)).toMatchObject({ inputs: { elf }, hasLinked: false });
  expect(loadFirmware(map, { elf })).toMatchObject({ inputs: { elf }, hasLinked: true });
});

test("an ELF is not stale because objcopy renamed a function and left its section's name", () => {
  const files = {
    "main.cpp": "int step(int), old(int); volatile int in; int main() { return step(in) + old(in); }",
    "new.cpp": "int step(int n) { return n + 1; }",
    "old.cpp": "int step(int n) { return n * 3; }",
  };
  const { folder, run, map, elf } = buildFirmware("arm", files, {
    flags: ["-Os", "-ffunction-sections", "-fno-exceptions"],
    mayFail: true,
  });
  run("objcopy", ["--redefine-sym", "_Z4stepi=_Z3oldi", "old.o"]);
  run("ld", ["-T", "link.ld", "-Map=app.map", "startup.o", "main.o", "new.o", "old.o", "-o", "app.elf"]);
  expect(readFileSync(map, "utf8").match(/^ \.text\._Z4stepi\b/gm)).toHaveLength(2);
  expect(loadFirmware(folder)).toMatchObject({ inputs: { elf }, warnings: [] });
});
