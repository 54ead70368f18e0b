// Users keep snapshots for years. The files in version-1/ stand for theirs, and must never be saved again.
import { join } from "node:path";
import { expect, test } from "vitest";
import { fwlensJson } from "../../support/command.js";
import { expectNoChange } from "../../support/diff.js";
import { sample } from "../../support/samples.js";

const [noLto, broken] = ["no-lto", "broken"].map((name) =>
  join(import.meta.dirname, "version-1", `${name}.json`),
);
const VERDICTS = { baud_rate: "eliminated", sample_rate_hz: "folded", fan_config: "partly-folded" };

test("snapshots of format version 1 still give their diff", () => {
  const { regions, symbols, survival } = fwlensJson(["diff", noLto, broken]);
  // As ld printed them for the two links.
  expect(regions).toMatchObject([
    { name: "FLASH", before: 540, after: 432 },
    { name: "RAM", before: 3072, after: 3072 },
    { name: "PARAMS", before: 28, after: 24 },
  ]);
  expect(symbols.find(({ name }) => name === "board_read_adc").inlinedInto).toEqual(["SysTick_Handler"]);
  expect(Object.fromEntries(survival.map(({ symbol, after }) => [symbol, after]))).toEqual(VERDICTS);
});

test("one still serves as a baseline and as a column", () => {
  const { survival } = fwlensJson(["check", sample("arm-params/broken").folder, "--baseline", noLto]);
  expect(Object.fromEntries(survival.map(({ symbol, status }) => [symbol, status]))).toMatchObject(VERDICTS);
  expect(fwlensJson(["compare", noLto, broken]).smallestPassing).toBe("no-lto");
});

test("against today's reading of the same build, one shows nothing as new", () => {
  const diff = fwlensJson(["diff", broken, sample("arm-params/broken").folder]);
  expectNoChange(diff);
  expect(diff).toMatchObject({ moves: [] });
  expect(diff).not.toHaveProperty("strings");
  expect(diff).not.toHaveProperty("stack.before");
});
