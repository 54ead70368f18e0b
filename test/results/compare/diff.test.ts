import { expect, test } from "vitest";
import { diffSnapshots, loadSnapshot } from "../../../src/index.js";
import { memoryUsage, sizedSymbols } from "../../support/binutils.js";
import { expectDeltasAddUp, expectNoChange } from "../../support/diff.js";
import { sample, SAMPLE_NAMES, snapshotOf } from "../../support/samples.js";

const diffOf = (before, after, options) => diffSnapshots(snapshotOf(before), snapshotOf(after), options);
const usage = (name) => memoryUsage(sample(name).text("memory-usage.txt"));
const labels = (findings) => findings.map(({ rule, subject }) => `${rule} ${subject}`);
const [SMALL, LARGE] = ["arm-logger/Os", "arm-logger/O0"];

test.each(SAMPLE_NAMES.map((name, index) => [SAMPLE_NAMES.at(index - 1), name]))(
  "%s → %s adds up",
  (before, after) => {
    const diff = diffOf(before, after);
    expectDeltasAddUp(diff);
    const sizes = diff.symbols.map(({ delta }) => Math.abs(delta));
    expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
    expectNoChange(diffOf(after, after));
  },
);

test("regions change as ld counts them, and symbols as nm does", () => {
  const { regions, symbols } = diffOf(SMALL, LARGE);
  expect(regions).toMatchObject(
    Object.entries(usage(LARGE)).map(([name, after]) => ({ name, before: usage(SMALL)[name], after })),
  );
  const [before, after] = [SMALL, LARGE].map(
    (name) =>
      sizedSymbols(sample(name).text("symbols.txt")).find((symbol) => symbol.name === "journal_add").size,
  );
  expect(symbols).toContainEqual(expect.objectContaining({ name: "journal_add", before, after }));
});

test("findings are new, resolved or neither", () => {
  const broke = diffOf("arm-params/no-lto", "arm-params/broken");
  expect(labels(broke.findings.added)).toEqual(
    expect.arrayContaining([
      "lto-eliminated baud_rate",
      "lto-folded sample_rate_hz",
      "lto-folded fan_config",
    ]),
  );
  expect(broke.findings.resolved).toEqual([]);
  expect(broke.survival).toContainEqual({ symbol: "fan_config", before: "read", after: "partly-folded" });

  const mended = diffOf("arm-params/broken", "arm-params/mended").findings;
  expect(mended.added).toEqual([]);
  expect(labels(mended.resolved)).toContain("lto-folded sample_rate_hz");
});

test("a finding that is lost with the ELF is not resolved", () => {
  const mapAlone = loadSnapshot(sample("arm-params/broken").map, { elf: false });
  const diff = diffSnapshots(snapshotOf("arm-params/broken"), mapAlone);
  expect(diff.findings.resolved).toEqual([]);
  expect(diff.notes).toEqual([expect.stringContaining("Read from the map alone: new")]);
  expectDeltasAddUp(diff);
});

test("the config applies to the findings", () => {
  const config = {
    rules: { "moved-symbol": "off", "lto-eliminated": "warning" },
    suppress: [{ rule: "lto-folded", subject: "fan_*", reason: "never patched" }],
    budgets: [{ section: ".text", growth: 0 }],
  };
  const { added } = diffOf("arm-params/no-lto", "arm-params/broken", { config }).findings;
  expect(added).toMatchObject([
    { rule: "lto-folded", subject: "sample_rate_hz", severity: "error" },
    { rule: "lto-eliminated", severity: "warning" },
  ]);
  expect(labels(diffOf(SMALL, LARGE, { config }).findings.added)).toContain("budget .text");
});

test("growth may reach its limit, in bytes or as a share of the old size", () => {
  const growth = usage(LARGE).FLASH - usage(SMALL).FLASH;
  const share = Math.floor((100 * growth) / usage(SMALL).FLASH);
  const isExceeded = (limit) => diffOf(SMALL, LARGE, { maxGrowth: { FLASH: limit } }).limits[0].exceeded;
  expect([growth, growth - 1, `${share + 1}%`, `${share}%`].map(isExceeded)).toEqual([
    false,
    true,
    false,
    true,
  ]);
  expect(diffOf(LARGE, SMALL, { maxGrowth: { FLASH: 0 } }).limits[0].exceeded).toBe(false);
});
