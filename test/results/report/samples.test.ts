import { describe, expect, test } from "vitest";
import { createBreakdown, createReport, loadFirmware } from "../../../src/index.js";
import { memoryUsage, sizedSymbols, symbolsWithoutRow, usedByRegion } from "../../support/binutils.js";
import { expectRowsAddUp } from "../../support/report.js";
import { isolated } from "../../support/rules.js";
import { sample, SAMPLE_NAMES } from "../../support/samples.js";

describe.each(SAMPLE_NAMES)("%s", (name) => {
  const { map, text } = sample(name);

  test("has ld's memory usage from the map alone", () => {
    const firmware = loadFirmware(isolated(map));
    expect(usedByRegion(firmware)).toEqual(memoryUsage(text("memory-usage.txt")));
    expect(firmware.warnings).toEqual([]);
    expectRowsAddUp(firmware);
  });

  test("has a row for each of nm's symbols with the ELF", () => {
    const firmware = loadFirmware(map);
    expect(symbolsWithoutRow(sizedSymbols(text("symbols.txt")), createReport(firmware))).toEqual([]);
    expectRowsAddUp(firmware);
  });
});

test("same-named statics stay apart, also under LTO", () => {
  const names = sizedSymbols(sample("avr-thermostat/Os").text("symbols.txt")).map(({ name }) => name);
  const twin = names.find((name, index) => names.indexOf(name) !== index);
  for (const build of ["avr-thermostat/Os", "avr-thermostat/Os-lto"]) {
    const { rows } = createBreakdown(loadFirmware(sample(build).map), { by: ["symbol"], filter: `${twin}*` });
    expect(new Set(rows.map(({ object }) => object)).size).toBe(2);
  }
});

test("a default handler's aliases count once", () => {
  const { symbols } = createReport(loadFirmware(sample("arm-logger/Os").map));
  expect(symbols.find(({ name }) => name === "Default_Handler").aliases).toContain("NMI_Handler");
  expect(symbols.map(({ name }) => name)).not.toContain("NMI_Handler");
});

test("C++ names are demangled, and keep their mangled form, from the map alone too", () => {
  const { map, text } = sample("arm-motor/Os");
  const members = sizedSymbols(text("symbols.txt")).filter(({ name }) => name.startsWith("_ZN"));
  for (const firmware of [loadFirmware(map), loadFirmware(isolated(map))]) {
    const { symbols } = createReport(firmware);
    for (const { address } of members) {
      expect(symbols.find((row) => row.address === address)).toMatchObject({
        name: expect.not.stringMatching(/^_Z/),
        mangled: expect.stringMatching(/^_ZN/),
      });
    }
  }
});

test("top keeps the largest symbols, and filter those that match", () => {
  const { map, text } = sample("arm-logger/Os");
  const [largest] = sizedSymbols(text("symbols.txt")).sort((a, b) => b.size - a.size);
  const firmware = loadFirmware(map);
  expect(createReport(firmware, { top: 2 }).symbols).toContainEqual(expect.objectContaining(largest));
  expect(createReport(firmware, { filter: "Reset_H*" }).symbols.map(({ name }) => name)).toEqual([
    "Reset_Handler",
  ]);
  expect(createReport(firmware, { filter: "libg_nano.a" }).symbols.map(({ name }) => name)).toContain(
    "memcpy",
  );
});
