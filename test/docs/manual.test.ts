import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../src/index.js";
import { RULES } from "../../src/rules/registry.js";
import { LIMITS } from "../../src/util/limits.js";
import { fwlens } from "../support/command.js";
import { root } from "../support/files.js";

const read = (page) => readFileSync(join(root, page), "utf8");
const pages = readdirSync(join(root, "docs"), { recursive: true })
  .filter((file) => file.endsWith(".md"))
  .map((file) => join("docs", file));
const commands = fwlens(["--help"]).stdout.match(/(?<=^ {2})(?!help |fwlens )[a-z]+(?= )/gm);

test("the registry has one rule for each public name", () => {
  expect(RULES.map(({ name }) => name).sort()).toEqual([...library.RULE_NAMES].sort());
});

test.each(library.RULE_NAMES)("the rule %s has a page, a line in the index and tests", (name) => {
  expect(read(`docs/rules/${name}.md`)).toMatch(new RegExp(`^# ${name}\n`));
  expect(read("docs/rules/README.md")).toContain(`(${name}.md)`);
  const tests = readdirSync(join(root, "test"), { recursive: true }).map((file) => basename(file));
  expect(tests).toContain(`${name}.test.ts`);
});

test.each(["README.md", "samples/README.md", ...pages])("the links of %s lead to files", (page) => {
  const targets = read(page).match(/(?<=\]\()(?!https?:)[^)#]+/g) ?? [];
  expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
});

test.each(commands)("the help of %s has an example, and the manual has its options", (command) => {
  const help = fwlens([command, "--help"]).stdout;
  expect(help).toMatch(/^Examples?:\n {2}fwlens /m);
  const options = help.match(/(?<=^ {2}(?:-\w, )?)--(?!help)[\w-]+/gm) ?? [];
  expect(options.filter((option) => !read("docs/commands.md").includes(option))).toEqual([]);
});

test("the manual names all that the library exports", () => {
  const words = read("docs/library.md").split(/\W+/);
  expect(Object.keys(library).filter((name) => !words.includes(name))).toEqual([]);
});

test("the manual states each limit", () => {
  const stated = read("docs/limits.md").replaceAll(",", "");
  const spellings = (limit) => [` ${limit} `, ` ${limit / 1024} KiB`, ` ${limit / 1024 ** 2} MiB`];
  const missing = Object.entries(LIMITS).filter(
    ([, limit]) => !spellings(limit).some((text) => stated.includes(text)),
  );
  expect(missing).toEqual([]);
});
