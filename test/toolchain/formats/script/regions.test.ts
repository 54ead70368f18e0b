import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { EVALUATION_ORDER, read, WHOLE_LANGUAGE } from "../../../formats/script/support.js";
import { tool } from "../../../support/toolchain.js";
import { linkerFor, regionsIn, TARGETS } from "./support.js";

/** The toolchain keeps its scripts in `lib/ldscripts` or `ldscripts`, beside the `bin` of the ld that gcc runs. */
function shippedScripts(target) {
  const root = dirname(dirname(tool(`${target}-gcc`, ["-print-prog-name=ld"]).trim()));
  const folder = join(root, target === "avr" ? "lib/ldscripts" : "ldscripts");
  return readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]);
}

describe.each(TARGETS)("%s-ld", (target) => {
  const { link } = linkerFor(target);

  test.each(shippedScripts(target))("reads the same regions from %s", (_, text) => {
    expect(read(text)).toMatchObject({ regions: regionsIn(link(text)), warnings: [] });
  });

  test.each(EVALUATION_ORDER)("reads the same regions for %s", (_, text) => {
    expect(read(text).regions).toMatchObject(regionsIn(link(text)));
  });

  test.each(["rwx", "RX", "!rx", "rw!xi", "!w x", "a L", "r!w!x"])(
    "prints the attributes (%s) alike",
    (attributes) => {
      const text = `MEMORY { ALL (rwx) : o = 0, l = 1K A (${attributes}) : o = 1K, l = 1K }`;
      expect(read(text).regions).toMatchObject(regionsIn(link(text)));
    },
  );

  test("applies --defsym alike", () => {
    const text = "MEMORY { A (rwx) : o = start, l = DEFINED(size) ? size : 1K }";
    const linked = link(text, ["empty.o", "--defsym=start=256", "--defsym=size=32K"]);
    expect(read(text, { symbols: { start: 256, size: "32K" } }).regions).toMatchObject(regionsIn(linked));
  });
});

test.each(["ld", "arm-none-eabi-ld", "avr-ld"])("the script of %s --verbose is read", (ld) => {
  const script = read(tool(ld, ["--verbose"]).split(/^=+$/m)[1]);
  expect(script.warnings).toEqual([]);
  expect(script.sections.map(({ name }) => name)).toEqual(expect.arrayContaining([".text", ".data", ".bss"]));
});

test("ld parses the script that the grammar is tested with", () => {
  // The script cannot link, but ld looks for the missing file only once it has parsed all above.
  const { log } = linkerFor("arm-none-eabi").link(`${WHOLE_LANGUAGE} INCLUDE missing.ld`);
  expect(log).toContain("missing.ld");
  expect(log).not.toMatch(/syntax error|invalid character/);
});
