// Installs the package as a user would, which needs the npm registry.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { memoryUsage } from "../support/binutils.js";
import { folderWith, root } from "../support/files.js";
import { sample } from "../support/samples.js";
import { tool } from "../support/toolchain.js";

const logger = sample("arm-logger/Os");
const UNTRACKED = [".git", "node_modules", "dist", join("bench", "inputs")];

const PROGRAM = `
import { checkFirmware, type Config, createReport, loadFirmware, renderReportChart, renderReportPage, type Report } from "fwlens";

const firmware = loadFirmware("some.map");
const report: Report = createReport(firmware);
const chart: Uint8Array = renderReportChart(firmware, { kind: "regions" });
const page: string = renderReportPage(firmware, checkFirmware(firmware));
// @ts-expect-error This compiles only if the types were lost.
const wrong: Config = { budgets: report.totals.flash };
console.log(JSON.stringify({ used: report.regions[0]?.used, chart: chart[1], page: page.slice(0, 15) }));
`;

const MANUAL = readFileSync(join(root, "docs/library.md"), "utf8")
  .match(/(?<=^```ts\n).*?(?=^```$)/gms)
  .join("");

/** A PATH with no compiler, make, Python or pkg-config on it, so that nothing can be built against Cairo. */
function bareEnvironment() {
  const bin = folderWith();
  for (const name of ["node", "npm", "git", "sh", "basename", "sed", "uname"]) {
    const files = process.env.PATH.split(delimiter).map((folder) => join(folder, name));
    symlinkSync(files.find(existsSync), join(bin, name));
  }
  const outsideNpm = Object.entries(process.env).filter(([name]) => !name.startsWith("npm_"));
  return { ...Object.fromEntries(outsideNpm), PATH: bin };
}

const env = bareEnvironment();

/** Packing builds, and other tests are running this checkout's dist/. */
function copyOfProject() {
  const cwd = folderWith();
  cpSync(root, cwd, { recursive: true, filter: (path) => !UNTRACKED.includes(relative(root, path)) });
  return cwd;
}

function tarball() {
  const cwd = copyOfProject();
  symlinkSync(join(root, "node_modules"), join(cwd, "node_modules"));
  tool("npm", ["pack"], { cwd, env });
  return join(
    cwd,
    readdirSync(cwd).find((name) => name.endsWith(".tgz")),
  );
}

function gitUrl() {
  const cwd = copyOfProject();
  const git = (...args) =>
    tool("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], { cwd });
  git("init");
  git("add", ".");
  git("commit", "--no-gpg-sign", "-m", "All");
  return `git+${pathToFileURL(cwd).href}`;
}

describe.each([
  ["npm pack", tarball],
  ["a git URL", gitUrl],
])("installed from %s", (_, source) => {
  const cwd = folderWith({
    "package.json": JSON.stringify({ private: true, type: "module" }),
    "some.map": logger.text("firmware.map"),
    "use.ts": PROGRAM,
    "manual.ts": MANUAL,
  });
  const run = (name, ...args) => tool(name, args, { cwd, env });
  beforeAll(
    () =>
      void run("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", "--allow-git=all", source()),
  );

  test("the command draws a chart and writes a page", () => {
    const output = run("node_modules/.bin/fwlens", "some.map", "--chart", "out.png", "--html", "out.html");
    expect(output).toContain("FLASH");
    expect(readFileSync(join(cwd, "out.png"), "latin1")).toMatch(/^\x89PNG/);
    expect(readFileSync(join(cwd, "out.html"), "utf8")).toContain("journal_add");
  });

  test("the command explains a rule", () => {
    expect(run("node_modules/.bin/fwlens", "explain", "budget")).toMatch(/^# budget\n/);
  });

  test("the library imports, and its manual compiles with types that need no other package", () => {
    const tsc = join(root, "node_modules/typescript/bin/tsc");
    const flags = ["--strict", "--module", "nodenext", "--lib", "es2022,dom"];
    const compiled = spawnSync("node", [tsc, ...flags, "use.ts", "manual.ts"], {
      cwd,
      env,
      encoding: "utf8",
    });
    expect(compiled.stdout + compiled.stderr).toBe("");
    expect(JSON.parse(run("node", "use.js"))).toEqual({
      used: memoryUsage(logger.text("memory-usage.txt")).FLASH,
      chart: "P".charCodeAt(0),
      page: "<!doctype html>",
    });
  });
});
