import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadFirmware } from "../../../src/index.js";
import { hasShared, shared } from "../../support/files.js";
import { expectRowsAddUp } from "../../support/report.js";

const folder = join(shared, "maps");
const names = hasShared ? readdirSync(folder).flatMap((file) => /^(.*)\.map$/.exec(file)?.[1] ?? []) : [];
const load = (name) => loadFirmware(join(folder, `${name}.map`));

describe.skipIf(!hasShared)("the real projects' maps in ../shared", () => {
  const expected = hasShared ? JSON.parse(readFileSync(join(folder, "expected.json"), "utf8")) : {};

  test.each(names.filter((name) => !name.startsWith("nongnu")))("%s is read whole, and adds up", (name) => {
    const firmware = load(name);
    expect(firmware.map.damagedLines).toEqual([]);
    expectRowsAddUp(firmware);
  });

  test.each(Object.keys(expected))("%s has its ELF's sections, from the map alone", (name) => {
    const sections = load(name).sections.map(({ name, address, size, stored }) => ({
      name,
      address,
      size,
      stored,
    }));
    expect(sections).toHaveLength(expected[name].length);
    expect(sections).toEqual(expect.arrayContaining(expected[name]));
  });

  test.each([
    ["nongnu-iar", "an IAR map"],
    ["nongnu-keil", "a Keil"],
    ["nongnu-lld-rust", "an LLVM lld map"],
  ])("%s is refused by name", (name, what) => {
    expect(() => load(name)).toThrow(what);
  });
});
