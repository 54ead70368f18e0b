import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { inVersionOrder } from "../../src/cli/labels.js";
import { memoryUsage } from "../support/binutils.js";
import { fwlens, fwlensJson } from "../support/command.js";
import { folderWith } from "../support/files.js";
import { isolated } from "../support/rules.js";
import { editedMap, sample } from "../support/samples.js";

const GITHUB_LIMIT = 65_536;
const builds = (project, ...variants) => variants.map((variant) => sample(`${project}/${variant}`).folder);
const [small, large] = builds("arm-logger", "Os", "O0");
const LEVELS = builds("arm-logger", "O0", "Os", "O2", "O3", "Os-lto");

test("--max-growth fails a build, and still prints the diff", () => {
  const [before, after] = ["Os", "O0"].map((level) =>
    memoryUsage(sample(`arm-logger/${level}`).text("memory-usage.txt")),
  );
  const growth = after.FLASH - before.FLASH;
  const run = (limit) => fwlens(["diff", small, large, "--max-growth", "RAM=1K", "--max-growth", limit]);
  expect(run(`FLASH=${growth}`)).toMatchObject({ status: 0, stderr: "" });
  expect(run(`FLASH=${growth - 1}`)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("journal_add"),
    stderr: `error: region FLASH grew by ${growth} B, 1 B more than the ${growth - 1} B allowed\n`,
  });
  expect(run("FLSH=1")).toMatchObject({ status: 2, stderr: expect.stringContaining("has no region FLSH") });
  expect(run("FLASH=much").status).toBe(2);
});

test("a diff shows where a function was inlined, and says when nothing changed", () => {
  expect(fwlens(["diff", ...builds("arm-params", "no-lto", "mended")]).stdout).toMatch(
    /^board_read_adc .* inlined into SysTick_Handler$/m,
  );
  expect(fwlens(["diff", small, small]).stdout).toContain("No change in any section, symbol or finding.");
});

test("--fail-on counts the new findings of a diff, and all those of a comparison", () => {
  const [plain, broken] = builds("arm-params", "no-lto", "broken");
  const status = (...args) => fwlens([...args, "--fail-on", "error"]).status;
  expect([status("diff", plain, broken), status("diff", broken, plain)]).toEqual([1, 0]);
  expect([status("compare", broken, plain), fwlens(["compare", broken, plain]).status]).toEqual([1, 0]);
});

test.each([
  ["v1.10 v1.2 v1.9", "v1.2 v1.9 v1.10"],
  ["v2.0-rc1 v2.0 v2.1", "v2.0-rc1 v2.0 v2.1"],
  ["build10 build9", "build9 build10"],
  ["v3 v2 v10", "v3 v2 v10"],
  ["10ab 9cde", "10ab 9cde"],
])("a history given as %s has the order %s", (given, expected) => {
  const series = given.split(" ").map((label) => ({ label, build: `sizes/${label}.json` }));
  expect(inVersionOrder(series).map(({ label }) => label)).toEqual(expected.split(" "));
});

test("compare gives each build's difference from the first", () => {
  const [first, second] = ["Os", "O0"].map((level) =>
    memoryUsage(sample(`arm-logger/${level}`).text("memory-usage.txt")),
  );
  const [before, delta] = [first.FLASH + first.PARAMS, second.FLASH - first.FLASH];
  expect(fwlens(["compare", small, large]).stdout).toContain(
    `+${delta} (+${((100 * delta) / before).toFixed(1)}%)`,
  );
});

test("compare ends by naming the smallest build that passes", () => {
  const lastLine = (...args) =>
    fwlens(["compare", ...args])
      .stdout.trimEnd()
      .split("\n")
      .at(-1);
  expect(lastLine(...LEVELS)).toMatch(/^The smallest build that passes the checks is Os \(/);
  expect(lastLine(...LEVELS, "--budget", "FLASH=1K")).toBe("No build passes the checks.");
});

test.each([60, 80, 120])("the tables fit %i columns", (width) => {
  for (const args of [
    ["diff", ...builds("arm-motor", "Os", "Os-lto")],
    ["compare", ...LEVELS, ...LEVELS],
  ]) {
    const lines = fwlens(args, { env: { COLUMNS: String(width) } }).stdout.split("\n");
    expect(lines.length).toBeGreaterThan(20);
    expect(lines.filter(({ length }) => length > width)).toEqual([]);
  }
});

test("labels are given, or are what tells the paths apart", () => {
  const labels = (...args) => fwlensJson(["compare", ...args]).builds.map(({ label }) => label);
  const oddPath = join(
    folderWith({ "opt=s/app.map": sample("arm-logger/Os").text("firmware.map") }),
    "opt=s/app.map",
  );
  expect(labels(join(small, "firmware.map"), join(large, "firmware.map"), `mine=${small}`)).toEqual([
    "Os",
    "O0",
    "mine",
  ]);
  expect(labels(oddPath, `a=b=${oddPath}`)).toEqual(["app", "a=b"]);
  expect(labels(small, small)).toEqual(["Os", "Os (2)"]);
  expect(fwlens(["compare", `a=${small}`, `a=${large}`]).stderr).toContain("two builds have the label a");
});

test("an output may not replace an input", () => {
  const map = isolated(sample("arm-logger/Os").map);
  expect(fwlens(["diff", map, large, "-o", map]).status).toBe(2);
  expect(readFileSync(map, "utf8")).toBe(sample("arm-logger/Os").text("firmware.map"));
});

test("Markdown fits in a GitHub comment, and counts the rows that it leaves out", () => {
  const symbolLine = (address) =>
    `${" ".repeat(16)}0x${address.toString(16)}${" ".repeat(16)}${"a<<|".repeat(80)}${address}\n`;
  const crowded = editedMap("arm-logger/Os", (text) =>
    text.replace(
      /^ \.bss\.\w+\s+(0x\w+) +0x800 .*\n/m,
      (line, start) =>
        line + Array.from({ length: 2000 }, (_, index) => symbolLine(Number(start) + index)).join(""),
    ),
  );
  for (const command of ["diff", "compare"]) {
    const { stdout } = fwlens([command, large, crowded, "--top", "5000", "--format", "markdown"]);
    expect(stdout.length).toBeGreaterThan(GITHUB_LIMIT / 2);
    expect(stdout.length).toBeLessThan(GITHUB_LIMIT);
    expect(stdout).toMatch(command === "diff" ? /\[[\d,]+ others\\\]/ : /passes the checks/);
  }
});
