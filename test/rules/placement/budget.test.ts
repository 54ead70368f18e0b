import { expect, test } from "vitest";
import { createBaseline, loadFirmware } from "../../../src/index.js";
import { memoryUsage, sizedSymbols } from "../../support/binutils.js";
import { findingsOf } from "../../support/rules.js";
import { sample } from "../../support/samples.js";

const { map, text } = sample("arm-logger/O0");
const { FLASH, RAM } = memoryUsage(text("memory-usage.txt"));
const records = sizedSymbols(text("symbols.txt")).find(({ name }) => name === "records").size;
const smaller = sample("arm-logger/Os");
const growth = FLASH - memoryUsage(smaller.text("memory-usage.txt")).FLASH;
const baseline = createBaseline(loadFirmware(smaller.map));
const check = (budget, options = { baseline }) =>
  findingsOf("budget", map, { config: { budgets: [budget] }, ...options });

test.each([
  { region: "FLASH", limit: FLASH },
  { region: "ram", limit: `${Math.ceil((100 * RAM) / 16384)}%` },
  { region: "FLASH", limit: "60K", growth },
  { section: ".stack", limit: "2K" },
  { component: "journal.c", memory: "ram", limit: records + 16 },
])("valid: %j", (budget) => {
  expect(check(budget)).toEqual([]);
});

test.each([
  [{ region: "FLASH", limit: FLASH - 1 }, 1],
  [{ region: "RAM", limit: "25%" }, RAM - 4096],
  [{ region: "FLASH", growth: 0 }, growth],
  [{ section: ".stac?", limit: "0x400" }, 1024],
  [{ component: "*/journal.o", memory: "ram", limit: records }, expect.any(Number)],
])("invalid: %j", (budget, bytes) => {
  expect(check(budget)).toMatchObject([{ severity: "error", bytes }]);
});

test("flash stands for the total where no region has that name", () => {
  const avr = sample("avr-dimmer/Os");
  const used = memoryUsage(avr.text("memory-usage.txt")).text;
  expect(findingsOf("budget", avr.map, { budgets: { flash: "1%" } })).toMatchObject([{ bytes: used - 327 }]);
});

test("a budget that cannot be checked is never passed in silence", () => {
  expect(() => check({ region: "FLSH", limit: 1 })).toThrow("has no region FLSH");
  expect(check({ component: "nothing.o", limit: 1 })).toMatchObject([{ severity: "warning" }]);
  expect(check({ region: "FLASH", growth: 1 }, {})).toMatchObject([
    { fix: expect.stringContaining("--baseline") },
  ]);
});

test("a region's exact name wins over a total, and the message says which was measured", () => {
  const { PARAMS } = memoryUsage(text("memory-usage.txt"));
  expect(check({ region: "FLASH", limit: 0 })).toMatchObject([
    { bytes: FLASH, message: expect.stringMatching(/^region FLASH /) },
  ]);
  expect(check({ region: "flash", limit: 0 })).toMatchObject([
    { bytes: FLASH + PARAMS, message: expect.stringMatching(/^total flash /) },
  ]);
  expect(check({ region: "params", limit: 0 })).toMatchObject([{ subject: "PARAMS", bytes: PARAMS }]);
});

test("a group's budget counts the files that its globs match", () => {
  const groups = { storage: ["journal.*"], rest: ["*"] };
  const over = (budget) => check(budget, { config: { groups, budgets: [budget] } })[0]?.bytes;
  const journal = over({ component: "journal.*", memory: "ram", limit: 0 });
  expect(journal).toBeGreaterThanOrEqual(records);
  expect(over({ group: "storage", memory: "ram", limit: 0 })).toBe(journal);
  expect(over({ group: "storage", memory: "ram", limit: journal })).toBeUndefined();
  expect(() => over({ group: "storge", limit: 0 })).toThrow("has no such group");
});
