import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createBreakdown, loadFirmware } from "../../../../src/index.js";
import { fwlens, fwlensJson } from "../../../support/command.js";
import { expectRowsAddUp } from "../../../support/report.js";
import { buildFirmware } from "../../../support/toolchain.js";

const nops = (count) => `__asm__ volatile(".rept ${count}\\n nop\\n .endr");`;
/** Each `nop` takes 2 bytes on both targets. */
const FILES = {
  "main.c": "void loop(void); int main(void) { for (;;) loop(); }",
  "app/helper.h": `static inline void helper(void) { ${nops(30)} }`,
  "app/loop.c": `#include "helper.h"\nvoid send(void);\nvoid loop(void) {\n${nops(100)}\nhelper();\nsend();\n}`,
  "app/drivers/uart.c": `void send(void) {\n${nops(50)}\n}`,
};

test.each([
  ["arm", "-g"],
  ["avr", "-gdwarf-4"],
  ["avr", "-gstabs"],
])("code that LTO inlined counts for its own source file, on %s with %s", (target, debug) => {
  const build = buildFirmware(target, FILES, { flags: ["-Os", "-flto", debug] });
  expect(build.run("nm", ["app.elf"])).not.toMatch(/ (?:loop|send)$/m);
  const firmware = loadFirmware(build.map);
  const { rows } = createBreakdown(firmware, { by: ["source"] });
  const flashOf = (file) => rows.find(({ name }) => name.endsWith(file)).flash;
  // The jump back may count for either file.
  expect(flashOf("app/loop.c") - 260).toBeOneOf([0, 2, 4]);
  expect(flashOf("app/drivers/uart.c") - 100).toBeOneOf([0, 2, 4]);
  expectRowsAddUp(firmware);
});

test("folders form a tree, and groups follow the config", () => {
  const build = buildFirmware("arm", FILES, { flags: ["-Os", "-g", "-ffunction-sections"] });
  const sizeOf = (name) =>
    parseInt(new RegExp(`(\\w+) T ${name}$`, "m").exec(build.run("nm", ["-S", "app.elf"]))[1], 16);
  const [loop, send] = [sizeOf("loop"), sizeOf("send")];
  const [project] = fwlensJson([build.map, "--by", "folder"]).breakdown.rows;
  expect(project.children[0]).toMatchObject({
    name: "app",
    folder: `${project.folder}/app`,
    flash: loop + send,
    children: [
      { name: "[own files]", flash: loop },
      { name: "drivers", flash: send },
    ],
  });
  expect(fwlens([build.map, "--no-elf", "--by", "folder,object", "-f", "csv"]).stdout).toContain(
    `\napp/drivers,app/drivers/uart.o,${send},${send},0\n`,
  );

  expect(fwlens([build.map, "--by", "group"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("needs groups"),
  });
  const groups = { drivers: ["drivers/*"], application: ["app/*"] };
  writeFileSync(join(build.folder, "fwlens.config.json"), JSON.stringify({ groups }));
  const { rows } = fwlensJson([build.map, "--by", "group"]).breakdown;
  expect(Object.fromEntries(rows.map(({ name, flash }) => [name, flash]))).toEqual({
    application: loop,
    drivers: send,
    "[no group]": expect.any(Number),
  });
});
