// The verdicts against the truth by execution. With FWLENS_MATRIX=full, every program runs on every chip at every
// level.
import { expect, test } from "vitest";
import { groupBy } from "../../../../src/util/collections.js";
import { LAYOUTS, waysFor } from "./program.js";
import { CPP_SCENES, SCENES } from "./scenes.js";
import { MORE_TARGETS, TARGETS } from "./targets.js";
import { EVIDENCE, isFalseComfort, trial } from "./trial.js";
import { CPP_WAYS, WAYS } from "./ways.js";

const IS_FULL = process.env.FWLENS_MATRIX === "full";
const LEVELS = ["-O0", "-Os", "-O2", "-O3"];
const PROGRAMS = { ways: WAYS, scenes: SCENES, "C++": [...CPP_WAYS, ...CPP_SCENES] };

const inTurn = (choices, turn) => Object.keys(choices)[turn % Object.keys(choices).length];

// The layouts and the kinds of evidence take turns, so that each meets every chip and level in some program.
const cells = Object.entries(PROGRAMS).flatMap(([program, ways], p) =>
  Object.entries({ ...TARGETS, ...MORE_TARGETS }).flatMap(([chip, target], t) =>
    LEVELS.flatMap((level, l) => {
      const isCore = program === "ways" && chip in TARGETS;
      const isChosen = IS_FULL || isCore || (program !== "ways" && (t + p) % LEVELS.length === l);
      const fits = waysFor(target, ways).length > 0;
      const [layout, evidence] = [inTurn(LAYOUTS, t + l + p), inTurn(EVIDENCE, t + 2 * l + p)];
      return isChosen && fits ? [{ program, ways, chip, target, level, layout, evidence }] : [];
    }),
  ),
);

const rows = [];

test.each(cells)("$program on $chip at $level, $layout, with $evidence: no false `read`", (cell) => {
  const own = trial(cell);
  rows.push(...own);
  expect(own.filter(isFalseComfort)).toEqual([]);
});

const rightIn = (some) => some.filter(({ status, truth }) => status === truth).length;

test("at least 98% of all verdicts are right", () => {
  for (const [mode, own] of groupBy(rows, ({ mode }) => mode)) {
    const wrong = groupBy(
      own.filter(({ status, truth }) => status !== truth),
      ({ truth, status }) => `${truth} called ${status}`,
    );
    const misses = [...wrong].map(([kind, { length }]) => `${length} ${kind}`);
    console.log(`${mode}: ${rightIn(own)} of ${own.length} right; ${misses.join(", ")}`);
  }
  expect(rightIn(rows) / rows.length).toBeGreaterThanOrEqual(0.98);
});

test.each(["without LTO", "LTO with a baseline", "LTO alone"])("so are those of one mode: %s", (mode) => {
  // Without a baseline, only the source shows a partial fold, and only of a member that it names.
  const isCounted = ({ truth }) => mode !== "LTO alone" || truth !== "partly-folded";
  const counted = rows.filter((row) => row.mode === mode && isCounted(row));
  expect(rightIn(counted) / counted.length).toBeGreaterThanOrEqual(0.98);
});

test("the programs bring about every status", () => {
  expect(new Set(rows.map(({ truth }) => truth))).toEqual(
    new Set(["read", "folded", "partly-folded", "unread", "eliminated"]),
  );
});
