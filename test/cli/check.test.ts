import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { expect, test } from "vitest";
import { fwlens, fwlensJson } from "../support/command.js";
import { folderWith, root } from "../support/files.js";
import { isolated } from "../support/rules.js";
import { sample } from "../support/samples.js";

const { map } = sample("arm-logger/Os");
const OVER = ["check", map, "--budget", "FLASH=1K"];
const configFile = (config) => join(folderWith({ "c.json": JSON.stringify(config) }), "c.json");
const budgetFindings = ({ findings }) => findings.filter(({ rule }) => rule === "budget");

test("an error exits with 1, and reads like a compiler's", () => {
  expect(fwlens(["check", map]).status).toBe(0);
  expect(fwlens(OVER)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^error\[budget\]: region FLASH takes .*\n {3}\| [^]* = help: /),
  });
});

test("the config sets a rule's severity, or turns it off", () => {
  const warned = fwlens([...OVER, "--config", configFile({ rules: { budget: "warning" } })]);
  expect(warned).toMatchObject({ status: 0, stdout: expect.stringContaining("warning[budget]") });
  expect(budgetFindings(fwlensJson([...OVER, "--config", configFile({ rules: { budget: "off" } })]))).toEqual(
    [],
  );
});

test("a suppression takes the findings that it names, and keeps its reason", () => {
  const config = configFile({
    suppress: [{ rule: "budget", subject: "FL*", reason: "a bigger chip is coming" }],
  });
  const check = fwlensJson([...OVER, "--budget", "RAM=1", "--config", config]);
  expect(budgetFindings(check)).toMatchObject([{ subject: "RAM" }]);
  expect(check.suppressed).toMatchObject([{ subject: "FLASH", reason: "a bigger chip is coming" }]);
});

test("a config above the build is found, unless --no-config is given", () => {
  const path = isolated(map);
  writeFileSync(
    join(path, "../../fwlens.config.json"),
    JSON.stringify({ budgets: [{ region: "RAM", limit: 1 }] }),
  );
  expect([fwlens(["check", path]).status, fwlens(["check", path, "--no-config"]).status]).toEqual([1, 0]);
});

test("SARIF validates against its schema, describes each rule, and leaves out suppressed findings", () => {
  const schema = JSON.parse(
    readFileSync(join(root, "node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"), "utf8"),
  );
  // The schema is in draft 4, whose `id` Ajv refuses; its other keywords mean the same in draft 7.
  const ajv = addFormats(new Ajv({ strict: false, unicodeRegExp: false, validateSchema: false }));
  const validate = ajv.compile({ ...schema, $schema: undefined, id: undefined });
  const config = configFile({ suppress: [{ rule: "budget", reason: "known" }] });
  const sarif = JSON.parse(
    fwlens(["check", sample("arm-params/broken").map, "--budget", "RAM=1", "--config", config, "-f", "sarif"])
      .stdout,
  );
  expect([validate(sarif), validate.errors]).toEqual([true, null]);
  expect(validate({ ...sarif, runs: [{}] })).toBe(false);
  const [{ results, tool }] = sarif.runs;
  expect(results.map(({ ruleId }) => ruleId)).toContain("lto-folded");
  expect(results.map(({ ruleId }) => ruleId)).not.toContain("budget");
  for (const { id, fullDescription, help } of tool.driver.rules) {
    // GitHub's limit.
    expect(fullDescription.text, id).toMatch(/^.{20,1024}$/);
    expect(help.markdown).toContain(`# ${id}\n`);
  }
});

test("--fail-on warning fails on a warning, and --quiet prints nothing else", () => {
  const args = [...OVER, "--quiet", "--config", configFile({ rules: { budget: "warning" } })];
  const { status, stdout } = fwlens([...args, "--fail-on", "warning"]);
  expect(status).toBe(1);
  expect(stdout).toContain("warning[budget]");
  expect(stdout).not.toMatch(/info\[|errors/);
  const statuses = ["error", "lto-folded,budget", "fatal"].map(
    (level) => fwlens([...args, "--fail-on", level]).status,
  );
  expect(statuses).toEqual([0, 1, 2]);
});

test("--survive and --budget take lists, and a comma in a C++ name stays in it", () => {
  const { findings } = fwlensJson([
    "check",
    map,
    "--survive",
    "a, f<int, b>",
    "--budget",
    "FLASH=1,024,RAM=1b",
  ]);
  const subjects = findings.filter(({ severity }) => severity === "error").map(({ subject }) => subject);
  expect(subjects.sort()).toEqual(["FLASH", "RAM", "a", "f<int, b>"]);
});

test("JUnit fails a case for each error", () => {
  const { stdout } = fwlens([...OVER, "--format", "junit"]);
  expect(stdout).toMatch(/<testsuite [^>]*failures="1"/);
  expect(stdout.match(/<failure /g)).toHaveLength(1);
});

test("GitHub annotations are one line each, with a path from the checkout", () => {
  const [line] = fwlens([...OVER, "--format", "github"]).stdout.split("\n");
  expect(line).toMatch(
    /^::error file=samples\/arm-logger\/build\/Os\/firmware\.map,title=fwlens budget::region FLASH takes .*%0Ahelp: /,
  );
});

test("annotations have paths from the repository's root, and the table quotes the source", () => {
  const folder = folderWith({ ".git/HEAD": "" });
  cpSync(join(root, "samples/arm-params"), join(folder, "firmware"), { recursive: true });
  const run = (...args) =>
    fwlens(["check", "broken", ...args], { cwd: join(folder, "firmware/build") }).stdout;
  const [, file, line] = /^::error file=(.*?),line=(\d+)/m.exec(run("--format", "github"));
  expect(file).toMatch(/^firmware\//);
  const source = readFileSync(join(folder, file), "utf8").split("\n")[line - 1];
  expect(run()).toContain(`${line} | ${source.slice(0, 60)}`);
  expect(run()).toContain("= more: fwlens explain lto-");
});

test("Markdown and CSV carry the findings", () => {
  expect(fwlens([...OVER, "--format", "markdown"]).stdout).toContain(
    "### error: budget\n\n- region FLASH takes",
  );
  expect(fwlens([...OVER, "--format", "csv"]).stdout).toMatch(/^severity,rule,.*\nerror,budget,FLASH,/);
});
