import { expect, test } from "vitest";
import { RULE_NAMES } from "../../src/index.js";
import { fwlens } from "../support/command.js";
import { folderWith } from "../support/files.js";

test.each(["lto-folded", "error[lto-folded]:"])("explain %s prints the page, from any folder", (rule) => {
  const { status, stdout } = fwlens(["explain", rule], { cwd: folderWith() });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^# lto-folded\n[^]*## Fix/);
  expect(stdout).not.toContain(".md)");
});

test("without a rule, all are listed", () => {
  expect(
    fwlens(["explain"])
      .stdout.match(/^[a-z-]+/gm)
      .sort(),
  ).toEqual([...RULE_NAMES].sort());
});

test.each([
  ["lto-foldd", "did you mean lto-folded?"],
  ["../../README", "lists the rules"],
])("%s is refused", (rule, help) => {
  expect(fwlens(["explain", rule])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(help),
  });
});
