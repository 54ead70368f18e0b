import { describe, expect, test } from "vitest";
import { fwlens } from "../support/command.js";
import { hostileMap, NAMES, REGION } from "../support/hostile-names.js";
import { sample } from "../support/samples.js";

const map = hostileMap();
const run = (args, format) => fwlens([...args, map, "--format", format], { env: { COLUMNS: "200" } }).stdout;
const CHECK = ["check", "--budget", `${REGION}=1`];

const OTHER = `<b>=|\x1b[0m=${sample("avr-dimmer/Os").map}`;
const DIFF = ["diff", "--top", "200", "--max-growth", `${REGION}=1`, OTHER];
const COMPARE = ["compare", "--top", "200", "--budget", `${REGION}=1`, OTHER];

describe.each([
  [DIFF, ["table", "json", "markdown", "csv"]],
  [COMPARE, ["table", "json", "markdown", "csv"]],
  [
    ["report", "--by", "region,symbol"],
    ["table", "json", "markdown", "csv"],
  ],
  [CHECK, ["table", "json", "markdown", "csv", "sarif", "junit", "github"]],
])("%j", (args, formats) => {
  test.each(formats)("prints no control character and no command for a CI log as %s", (format) => {
    const output = run(args, format);
    expect(output).toMatch(/^[\P{Cc}\n]+$/u);
    expect(output).not.toMatch(/^\s*::error::|##\[/m);
  });
});

test("JSON keeps the names as they are", () => {
  const names = JSON.parse(run(["report"], "json")).symbols.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(Object.values(NAMES)));
});

const LISTINGS = [[["report", "--by", "symbol"]], [DIFF], [COMPARE]];

test.each(LISTINGS)("%j: Markdown has no markup from names, and its tables keep their columns", (args) => {
  const markdown = run(args, "markdown");
  expect(markdown).not.toMatch(/<|[^\\]\[|@all/);
  expect(markdown).toContain("| a\\|b |");
  expect(markdown).toContain("operator&lt;&lt;");
});

test.each([[["report"]], [DIFF], [COMPARE]])("%j: a spreadsheet finds no formula in CSV", (args) => {
  const csv = run(args, "csv");
  expect(csv).toMatch(/[\n,]'=cmd\(\),/);
  expect(csv).not.toMatch(/(?:^|,)"?[=+@]/m);
});

test("JUnit has no element from names", () => {
  const xml = run(CHECK, "junit");
  expect(xml).toContain("&lt;i&gt;");
  expect(xml).not.toMatch(/<(?!\?xml|\/?(?:testsuites?|testcase|failure|system-out|skipped)\b)/);
});
