// Guarantees and warnings against the truth by execution, on the programs of product.ts. With FWLENS_MATRIX=full, every
// program runs on every chip with every protection.
import { expect, test } from "vitest";

import { groupBy } from "../../../../src/util/collections.js";
import { CPP_PRODUCT, PRODUCT } from "./product.js";
import { buildProgram, programFor, PROTECTIONS, waysFor } from "./program.js";
import { checked } from "./settings.js";
import { PRODUCT_TARGETS } from "./targets.js";
import { experiment, truthOf } from "./truth.js";

const IS_FULL = process.env.FWLENS_MATRIX === "full";
const LEVELS = ["-Os", "-O2", "-O0", "-Os", "-O3"];
const LAYOUTS = ["one section", "a section each"];
/** avr-gcc 5 writes STABS for `-g`. */
const DEBUG_FLAGS = ["-g", "-g", "-gdwarf-4"];
const FAULTS = ["folded", "partly-folded", "eliminated"];

const inTurn = (choices, turn) => choices[turn % choices.length];

const cells = Object.entries({ C: PRODUCT, "C++": CPP_PRODUCT }).flatMap(([language, ways], w) =>
  Object.entries(PRODUCT_TARGETS).flatMap(([chip, target], t) =>
    Object.keys(PROTECTIONS).flatMap((protection, p) => {
      const canBeBuilt =
        waysFor(target, ways).length > 0 && !(target.dialect === "__flash" && protection === "not const");
      const flags = [inTurn(LEVELS, w + t + 2 * p), inTurn(DEBUG_FLAGS, t + p)];
      const lto = target.isClang && (w + p) % 2 === 1 ? "-flto=thin" : "-flto";
      const cell = { language, ways, chip, target, protection, flags, lto, layout: inTurn(LAYOUTS, t + p) };
      return canBeBuilt && (IS_FULL || (t + p + 2 * w) % 5 === 0) ? [cell] : [];
    }),
  ),
);

/** Whether GCC's manual, or the lack of code and LTO in their file, rules out a fold. */
function isProtected({ protection }, mode) {
  return protection === "nothing" ? mode === "without LTO" : protection !== "nothing, beside the code";
}

function rowsOf(cell) {
  const { target, layout, ways, protection, flags } = cell;
  const program = programFor(target, layout, waysFor(target, ways), PROTECTIONS[protection]);
  const [plain, lto] = [[], [cell.lto]].map((more) => {
    const build = buildProgram(target, layout, program, [...flags, ...more]);
    return { path: build.map ?? build.elf, outcome: experiment(target, build, program) };
  });
  // `__flash` data has no section of its own, so only a watch says that it is to be patched.
  const survive = target.dialect === "__flash" ? program.variables.map(({ name }) => name) : [];
  const rows = (mode, { path, outcome }, baseline) => {
    const { row, flagged } = checked(path, { survive, baseline });
    return program.variables.map(({ name }) => ({
      mode,
      name,
      truth: truthOf(program, name, outcome, plain.outcome),
      status: row(name)?.status,
      guaranteed: row(name)?.guaranteed ?? false,
      isFlagged: flagged.includes(name),
      isProtected: isProtected(cell, mode),
      compiler: target.isClang ? "clang" : "GCC",
    }));
  };
  return [
    ...rows("without LTO", plain),
    ...rows("LTO alone", lto),
    ...rows("LTO with a baseline", lto, { map: plain.path }),
  ];
}

const rows = [];

test.each(cells)("$language on $chip with $flags and $lto, protected by $protection", (cell) => {
  const own = rowsOf(cell);
  rows.push(...own);
  const faulty = own.filter(({ truth }) => FAULTS.includes(truth));
  expect({
    falseGuarantees: faulty.filter(({ guaranteed }) => guaranteed),
    silentFaults: faulty.filter(({ isFlagged }) => !isFlagged),
    falseAlarms: own.filter(({ guaranteed, isFlagged }) => guaranteed && isFlagged),
    falseFolds: own.filter(({ truth, status }) => truth === "read" && FAULTS.includes(status)),
  }).toEqual({ falseGuarantees: [], silentFaults: [], falseAlarms: [], falseFolds: [] });
});

test("under GCC, at least 95% of the protected variables are guaranteed", () => {
  const count = (some, holds) => some.filter(holds).length;
  for (const [compiler, own] of groupBy(rows, ({ compiler }) => compiler)) {
    console.log(compiler, {
      verdicts: own.length,
      guaranteed: count(own, ({ guaranteed }) => guaranteed),
      protected: count(own, ({ isProtected }) => isProtected),
      faults: count(own, ({ truth }) => FAULTS.includes(truth)),
      faultsCalledRead: count(own, ({ truth, status }) => FAULTS.includes(truth) && status === "read"),
      rightStatus: count(own, ({ truth, status }) => truth === status),
    });
  }
  const safe = rows.filter(({ compiler, isProtected }) => compiler === "GCC" && isProtected);
  expect(count(safe, ({ guaranteed }) => guaranteed) / safe.length).toBeGreaterThanOrEqual(0.95);
});

test("the programs bring about every fault", () => {
  expect([...new Set(rows.map(({ truth }) => truth))]).toEqual(expect.arrayContaining(FAULTS));
});
