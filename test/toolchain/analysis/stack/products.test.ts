// Bounds of programs that are too tangled for the first pointer search, against the stack that runs really use.
// FWLENS_MATRIX=full runs every chip at every level.
import { expect, test } from "vitest";
import { analyzeStack, loadFirmware } from "../../../../src/index.js";
import { COMPANIONS, PRODUCTS, productSource } from "./product-programs.js";
import { buildFor, CHIPS, LEVELS, measuredUse } from "./targets.js";

const isFull = process.env.FWLENS_MATRIX === "full";
const cases = Object.entries(COMPANIONS).flatMap(([companion, { only }]) => {
  const builds = Object.keys(CHIPS)
    .filter((chip) => [undefined, chip].includes(only))
    .flatMap((chip) => LEVELS.map((level) => [chip, level]));
  return Object.keys(PRODUCTS).flatMap((name, row) =>
    builds
      .filter((_, index) => isFull || (index === (5 * row) % builds.length && (!only || row % 5 === 0)))
      .map((build) => [name, companion, ...build]),
  );
});

function resultOf(source, chip, level) {
  const build = buildFor(chip, level, { source });
  return { used: measuredUse(chip, build), ...analyzeStack(loadFirmware(build.map)) };
}

const LAYOUT_NOTE = expect.stringContaining("by the usual layout of C data");

test.each(cases)("%s, beside %s, on %s at %s", (name, companion, chip, level) => {
  const source = productSource(PRODUCTS[name], COMPANIONS[companion]);
  const { used, worst, notes, indirectCalls } = resultOf(source, chip, level);
  expect(notes).toContainEqual(LAYOUT_NOTE);
  expect(worst.bounded).toBe(true);
  expect(worst.bytes).toBeGreaterThanOrEqual(used);
  // A path through the C library could hide a miss in the bytes.
  const own = indirectCalls.filter(({ symbol }) => !/^(?:_|run_steps)/.test(symbol));
  expect(own.flatMap(({ targets }) => targets)).toContainEqual(expect.stringMatching(/^deep\b/));
});

test.each([
  ["a callback far into a large struct", "Cortex-M4F", "-Os"],
  ["a ring of bytes that carries structs", "Cortex-M0", "-O0"],
])("%s, alone on %s at %s, needs only the first search", (name, chip, level) => {
  const alone = { bytes: 300, text: "static void beside(void) {}" };
  const source = productSource(PRODUCTS[name], alone);
  const { used, worst, notes } = resultOf(source, chip, level);
  expect(notes).not.toContainEqual(LAYOUT_NOTE);
  expect(worst.bounded).toBe(true);
  expect(worst.bytes).toBeGreaterThanOrEqual(used);
});
