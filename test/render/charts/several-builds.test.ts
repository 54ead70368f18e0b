import { describe, expect, test } from "vitest";
import {
  compareSnapshots,
  diffSnapshots,
  loadSnapshot,
  renderComparisonChart,
  renderDiffChart,
} from "../../../src/index.js";
import { memoryUsage } from "../../support/binutils.js";
import { sample } from "../../support/samples.js";
import { drawn, expectLegible } from "./support.js";

const builds = ["O0", "Os", "Os-lto"].map((label) => {
  const { map, text } = sample(`arm-logger/${label}`);
  return { label, snapshot: loadSnapshot(map), used: memoryUsage(text("memory-usage.txt")) };
});
const [, plain, lto] = builds;
const LONG_NAME = `std::vector<${"Sensor<int>, ".repeat(200)}>::push_back()`;

describe("a diff", () => {
  const diff = diffSnapshots(plain.snapshot, lto.snapshot, { labels: ["Os", "Os-lto"] });

  test("shows ld's change, what was inlined, and that there is a new error", () => {
    const chart = drawn(() => renderDiffChart(diff));
    expect(chart.texts).toEqual(
      expect.arrayContaining([
        "Size change from Os to Os-lto",
        `${lto.used.FLASH - plain.used.FLASH} B`,
        `now ${lto.used.FLASH.toLocaleString("en")} B`,
        "journal_add",
        "inlined",
        expect.stringContaining("New findings: 1 error"),
      ]),
    );
    expectLegible(chart);
  });

  test("keeps a file's flash apart from its RAM", () => {
    const [flash, ram] = [
      { before: 100, after: 112, delta: 12 },
      { before: 8000, after: 8000, delta: 0 },
    ];
    const components = [{ name: "log.o", status: "grew", before: 8100, after: 8112, delta: 12, flash, ram }];
    const { texts } = drawn(() => renderDiffChart({ ...diff, components }));
    expect(texts).toEqual(expect.arrayContaining(["Flash, by file", "+12 B", "now 112 B"]));
    expect(texts).not.toContain("RAM, by file");
  });

  test("without a change says so", () => {
    const { texts } = drawn(() => renderDiffChart(diffSnapshots(plain.snapshot, plain.snapshot)));
    expect(texts).toContain("No region, file or symbol changed in size.");
  });

  test.each([1, 900, 70_000, 30_000_000])("shortens long names, but no figure, at %d B a symbol", (size) => {
    const change = { before: size, after: 2 * size, delta: size, section: ".text" };
    const symbols = Array.from({ length: 40 }, (_, index) => ({ ...change, name: LONG_NAME + index }));
    const chart = drawn(() => renderDiffChart({ ...diff, symbols }));
    const figure = (times) => `${(times * size).toLocaleString("en")} B`;
    expect(chart.texts).toEqual(
      expect.arrayContaining([`+${figure(1)}`, `now ${figure(2)}`, "[25 others]", `+${figure(25)}`]),
    );
    expectLegible(chart);
  });
});

describe("a comparison", () => {
  const comparison = compareSnapshots(builds);
  const seriesOf = (count, label) => ({
    ...comparison,
    builds: Array.from({ length: count }, (_, index) => ({
      ...comparison.builds[0],
      label: `${label}${index}`,
      totals: { flash: 1_000_000 + ((index * 7919) % 5000), ram: 300 },
    })),
  });

  test("gives each build its difference from the first, and a verdict", () => {
    const chart = drawn(() => renderComparisonChart(comparison));
    const [first, second] = builds.map(({ used }) => used.FLASH + used.PARAMS);
    const [size, delta] = [second, second - first].map((number) => number.toLocaleString("en"));
    expect(chart.texts).toEqual(
      expect.arrayContaining([
        "Flash, and the difference from O0",
        "RAM, and the difference from O0",
        `${first.toLocaleString("en")} B`,
        `${size} B`,
        `${delta} B (${((100 * (second - first)) / first).toFixed(1)}%)`,
      ]),
    );
    expect(chart.texts.filter((text) => /^(passes|fails|smallest)/.test(text))).toEqual([
      "passes",
      "smallest that passes",
      "fails the checks",
    ]);
    expectLegible(chart);
  });

  test("of snapshots is a history, unless bars are asked for", () => {
    const titleOf = (options) =>
      drawn(() => renderComparisonChart({ ...comparison, kind: "history" }, options)).texts;
    expect(titleOf()).toContain("Size history of 3 builds");
    expect(titleOf({ kind: "bars" })).toContain("Comparison of 3 builds");
  });

  test.each([
    ["bars", 1, "v"],
    ["bars", 20, LONG_NAME],
    ["history", 1, "v"],
    ["history", 9, "v"],
    ["history", 12, LONG_NAME],
    ["history", 300, "nightly-"],
  ])("as %s of %d builds stays legible", (kind, count, label) => {
    expectLegible(drawn(() => renderComparisonChart(seriesOf(count, label), { kind })));
  });
});
