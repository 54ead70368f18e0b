import { expect, test } from "vitest";
import { compareSnapshots, loadSnapshot } from "../../../src/index.js";
import { memoryUsage } from "../../support/binutils.js";
import { sample, snapshotOf } from "../../support/samples.js";

const LEVELS = ["O0", "Os", "O2", "O3", "Os-lto"];
const compare = (project, labels, options) =>
  compareSnapshots(
    labels.map((label) => ({ label, snapshot: snapshotOf(`${project}/${label}`) })),
    options,
  );
const verdictsOf = ({ builds }) => Object.fromEntries(builds.map(({ label, verdict }) => [label, verdict]));

test.each(["arm-logger", "avr-thermostat"])(
  "%s: regions are ld's, and the symbols explain the sections",
  (project) => {
    const { regions, sections, symbols, builds } = compare(project, LEVELS);
    const flash = regions.find(({ kind }) => kind === "flash");
    const usages = LEVELS.map((level) => memoryUsage(sample(`${project}/${level}`).text("memory-usage.txt")));
    expect(flash.used).toEqual(usages.map((usage) => usage[flash.name]));
    expect(builds.map(({ fits }) => fits)).toEqual(LEVELS.map(() => true));

    const growth = (rows) =>
      LEVELS.map((_, build) => rows.reduce((sum, { sizes }) => sum + sizes[build] - sizes[0], 0));
    expect(growth(symbols)).toEqual(growth(sections));
    const spreads = symbols.map(({ spread }) => spread);
    expect(spreads).toEqual(spreads.toSorted((a, b) => b - a));
  },
);

test("the smallest build is passed over when it folds a flash variable", () => {
  const comparison = compare("arm-logger", LEVELS);
  expect(comparison.survival).toContainEqual({
    symbol: "adc_reference_mv",
    guaranteed: [true, true, true, true, false],
    statuses: ["read", "read", "read", "read", "folded"],
  });
  expect(comparison.smallestPassing).toBe("Os");
});

test.each([[["broken", "mended", "no-lto"]], [["no-lto", "mended", "broken"]]])(
  "the order %j changes no verdict",
  (labels) => {
    const comparison = compare("arm-params", labels);
    expect(verdictsOf(comparison)).toEqual({ broken: "fails", mended: "passes", "no-lto": "passes" });
    const broken = comparison.survival.map(({ symbol, statuses }) => [
      symbol,
      statuses[labels.indexOf("broken")],
    ]);
    expect(Object.fromEntries(broken)).toMatchObject({
      baud_rate: "eliminated",
      sample_rate_hz: "folded",
      fan_config: "partly-folded",
    });
  },
);

test("PROGMEM data is read at every level, whichever of them is the baseline", () => {
  const statuses = compare("avr-thermostat", LEVELS).survival.flatMap((row) => row.statuses);
  expect([...new Set(statuses)]).toEqual(["read"]);
});

test("another program is no baseline", () => {
  const builds = ["arm-logger/O0", "arm-params/mended"].map((label) => ({
    label,
    snapshot: snapshotOf(label),
  }));
  expect(compareSnapshots(builds).builds[1]).toMatchObject({ verdict: "passes", baseline: undefined });
});

test("maps alone cannot show that a build passes", () => {
  const builds = ["Os", "Os-lto"].map((label) => ({
    label,
    snapshot: loadSnapshot(sample(`arm-logger/${label}`).map, { elf: false }),
  }));
  const comparison = compareSnapshots(builds);
  expect(verdictsOf(comparison)["Os-lto"]).not.toBe("passes");
  expect(comparison.smallestPassing).toBeUndefined();
});

test("a budget fails the builds above it, and must name a region", () => {
  const limit = memoryUsage(sample("arm-logger/Os").text("memory-usage.txt")).FLASH;
  const within = (budgets) => compare("arm-logger", ["O2", "Os"], { budgets });
  expect(verdictsOf(within({ FLASH: limit }))).toEqual({ O2: "fails", Os: "passes" });
  expect(() => within({ FLSH: limit })).toThrow("has no region FLSH");
});
