// Bounds against the stack that runs really use. FWLENS_MATRIX=full runs every chip at every level, and prints the
// figures of docs/stack.md.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { frameBytesAt } from "../../../../src/analysis/stack/stack.js";
import { demangle } from "../../../../src/formats/demangle/demangle.js";
import { analyzeStack, loadFirmware } from "../../../../src/index.js";
import { PROGRAMS } from "./programs.js";
import { buildFor, CHIPS, LEVELS, measuredUse } from "./targets.js";

const isFull = process.env.FWLENS_MATRIX === "full";
const cases = Object.entries(PROGRAMS).flatMap(([name, { only }], row) =>
  Object.entries(CHIPS).flatMap(([chip, { target }], column) =>
    LEVELS.filter((_, index) => isFull || index === (row + column) % LEVELS.length)
      .filter(() => [undefined, target, chip].includes(only))
      .map((level) => [name, chip, level]),
  ),
);
const excesses = [];
let comparedFrames = 0;

/** The frames that GCC calls static, beside those of fwlens. */
function framesOf(build, firmware) {
  const rows = readFileSync(join(build.folder, "main.su"), "utf8").matchAll(/:(\w+)\t(\d+)\tstatic$/gm);
  const pieces = firmware.sections.flatMap((section) => section.pieces);
  return [...rows].flatMap(([, name, bytes]) => {
    const piece = pieces.find(({ symbol }) => demangle(symbol) === name);
    return piece ? [{ name, gcc: Number(bytes), found: frameBytesAt(firmware, piece.address) }] : [];
  });
}

/** GCC for ARM leaves out the argument registers that a function pushes to join its arguments on the stack. */
const PUSHED_ARGUMENTS = { total: 16, by_value: 16 };

test.each(cases)("%s on %s at %s", (name, chip, level) => {
  const { isDeepest, reason, link = [], flags = [], ...program } = PROGRAMS[name];
  const { target } = CHIPS[chip];
  const hasFrames = !level.includes("lto") && program.language !== "cpp";
  const build = buildFor(chip, level, {
    ...program,
    link: link[target] ?? link,
    flags: hasFrames ? [...flags, "-fstack-usage"] : flags,
  });
  const firmware = loadFirmware(build.map);
  const { worst, roots } = analyzeStack(firmware);
  const reasons = roots.flatMap((root) => root.reasons);

  for (const { name: symbol, gcc, found } of hasFrames ? framesOf(build, firmware) : []) {
    const pushed = target === "arm" ? (PUSHED_ARGUMENTS[symbol] ?? 0) : 0;
    expect.soft(found, `the frame of ${symbol}`).toBe(gcc + pushed);
    comparedFrames++;
  }
  if (reason) {
    expect(worst.bounded).toBe(false);
    expect(reasons).toEqual([expect.stringMatching(reason)]);
    return;
  }
  const used = measuredUse(chip, build);
  if (isFull) console.log(`${name}, ${chip}, ${level}: used ${used}, bound ${worst.bytes}`);
  expect(reasons).toEqual([]);
  expect(worst.bytes).toBeGreaterThanOrEqual(used);
  if (!isDeepest) return;
  excesses.push(worst.bytes / used - 1);
  expect(worst.bytes).toBeLessThanOrEqual(used * 1.25);
});

test("where the run takes the deepest path, the median bound is within 5% of it", () => {
  const at = (share) => excesses.toSorted((a, b) => a - b)[Math.floor(share * (excesses.length - 1))];
  if (isFull)
    console.log({ runs: excesses.length, median: at(0.5), ninth: at(0.9), most: at(1), comparedFrames });
  expect(at(0.5)).toBeLessThanOrEqual(0.05);
});
