// What a sweep does with builds that fail, do nothing, or reach out of their folder.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { command, fwlens, fwlensJson } from "../../support/command.js";
import { folderWith } from "../../support/files.js";
import { tool } from "../../support/toolchain.js";
import { commands } from "../integrations/support.js";
import { AVR_GCC, projectWith, sweep, TINY, treeOf } from "./sweep-support.js";

const ONLY_OS = ["--variants", "Os"];
const LINK = `${AVR_GCC} main.c -o app.elf`;
const WITHOUT_UNSHARE = { PATH: commands({ unshare: "exit 1" }) + delimiter + process.env.PATH };
const canUnshare = spawnSync("unshare", ["--user", "--map-current-user", "--mount", "true"]).status === 0;

describe("the user's files do not change", () => {
  test("through absolute paths, the environment, links and neighbouring folders", () => {
    const cwd = projectWith(
      { "main.c": TINY, "../lib/extra.c": "int extra;", "../shelf/old": "" },
      "my project",
    );
    symlinkSync(join(cwd, "../shelf"), join(cwd, "shelf"));
    symlinkSync(join(cwd, "main.c"), join(cwd, "alias"));
    writeFileSync(
      join(cwd, "Makefile"),
      `all: ../lib/extra.o
\t${LINK} ../lib/extra.o
\trm shelf/old; echo >> alias
\ttouch "${cwd}/quoted" ${cwd.replace(" ", "\\ ")}/escaped "$(STAMP)" "$$PWD/pwd" ../above
%.o: %.c
\t${AVR_GCC} -c $< -o $@
`,
    );
    tool("make", ["../lib/extra.o"], { cwd });
    const env = { ...WITHOUT_UNSHARE, STAMP: join(cwd, "stamp") };
    const { verdicts, comparison } = sweep(cwd, ["--variants", "Os,O2"], ["make"], env);
    expect(verdicts).toEqual({ Os: "passes", O2: "passes" });
    expect(comparison.notes).not.toContainEqual(expect.stringContaining("extra.o"));
  });

  test.each([
    ["mounted", {}],
    ["copied", WITHOUT_UNSHARE],
  ])("in a folder of packages, which the build can read when it is %s", (_, env) => {
    const cwd = projectWith({
      "main.c": `#include "node_modules/board/pins.h"`,
      "node_modules/board/pins.h": TINY,
      Makefile: `all:\n\t${LINK}\n\t-echo >> node_modules/board/pins.h\n`,
    });
    expect(sweep(cwd, ONLY_OS, ["make"], env).status).toBe(0);
  });

  const computingProject = () => {
    const cwd = projectWith({ "main.c": TINY, Makefile: `all:\n\t${LINK}\n\ttouch $(TOP)/project/stray\n` });
    return { cwd, env: { TOP: dirname(cwd) } };
  };

  test.runIf(canUnshare)("through a path that the build works out", () => {
    const { cwd, env } = computingProject();
    expect(sweep(cwd, ONLY_OS, ["make"], env).status).toBe(0);
  });

  test("or, where that cannot be prevented, the sweep names the file", () => {
    const { cwd, env } = computingProject();
    const { stderr } = fwlens(["sweep", ...ONLY_OS, "make"], { cwd, env: { ...env, ...WITHOUT_UNSHARE } });
    expect(stderr).toContain("these files changed during the sweep: stray.");
  });

  test("a compiler may not write outside the copy, until --copy names the folder", () => {
    const cwd = projectWith({
      "main.c": TINY,
      "../out/notes": "",
      Makefile: `all:\n\t${AVR_GCC} main.c -o $(OUT)/app.elf\n`,
    });
    const env = { OUT: join(cwd, "../out") };
    expect(sweep(cwd, ONLY_OS, ["make"], env)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/wants to write \S+out\/app\.elf[^]*--copy/),
    });
    expect(sweep(cwd, [...ONLY_OS, "--copy", "../out"], ["make"], env).status).toBe(0);
  });

  test("--out replaces only what a sweep wrote", () => {
    const cwd = projectWith({ "main.c": TINY });
    const out = folderWith({ "Os/notes.txt": "mine", "O2/firmware.elf": "mine" });
    const into = (variants) => sweep(cwd, ["--variants", variants, "--out", out], LINK.split(" "));
    const { flash } = into("Os");
    expect(into("Os").status).toBe(0);
    expect(fwlensJson([join(out, "Os")]).totals.flash).toBe(flash.Os);
    expect(fwlensJson(["diff", join(out, "Os/snapshot.json"), join(out, "Os")]).totals.flash.delta).toBe(0);
    expect(readFileSync(join(out, "Os/notes.txt"), "utf8")).toBe("mine");

    writeFileSync(join(out, "Os/build.log"), "edited");
    const before = treeOf(out);
    for (const variants of ["O3,O2", "Os"])
      expect(into(variants)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("would be overwritten"),
      });
    expect(treeOf(out)).toEqual(before);
  });
});

test("a variant that does not build or does not fit keeps its column, with its log", () => {
  const cwd = projectWith({
    "main.c": `#ifndef __OPTIMIZE__
#error needs optimisation
#elif !defined __OPTIMIZE_SIZE__
const __flash char font[3000] = { 1 };
#endif
${TINY}`,
  });
  const link = [...LINK.split(" "), "-Wl,--defsym=__TEXT_REGION_LENGTH__=2048"];
  const { status, comparison } = sweep(cwd, ["--variants", "O0,Os,O2"], link);
  const [broken, fitting, large] = comparison.builds;
  expect(status).toBe(1);
  expect(broken).toMatchObject({ label: "O0", built: false, verdict: "fails" });
  expect(readFileSync(broken.log, "utf8")).toContain("#error needs optimisation");
  expect(large).toMatchObject({ fits: false, verdict: "fails" });
  expect(readFileSync(large.log, "utf8")).toContain("will not fit");
  expect(large.totals.flash).toBeGreaterThan(3000);
  expect(comparison.sections.find(({ name }) => name === ".text").sizes).toEqual([
    0,
    fitting.totals.flash,
    large.totals.flash,
  ]);
  expect(comparison.smallestPassing).toBe("Os");
});

test.each([
  ["does nothing", `[ -f app.elf ] || ${LINK}`, "linked no program"],
  ["only links", `${AVR_GCC} main.o -o app.elf`, "compiled no C or C++ file"],
  ["clears its environment", `env -i PATH=${process.env.PATH} ${LINK}`, "linked no program"],
])("a build that %s gives no table of equal columns", (_, script, cause) => {
  const cwd = projectWith({ "main.c": TINY, "build.sh": script });
  tool("sh", ["-c", `${LINK} && ${AVR_GCC} -c main.c`], { cwd });
  expect(sweep(cwd, [], ["sh", "build.sh"])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(cause),
  });
});

test("a library without a source is kept and named, and a tool for this machine is left alone", () => {
  const cwd = projectWith({
    "main.c": `#include "made.h"\nint vendor(void);\nint main(void) { return vendor() + MADE; }`,
    "vendor.c": "int vendor(void) { return 7; }",
    "tool.c": `#include <stdio.h>\n#ifdef __OPTIMIZE__\n#error\n#endif\nint main(void) { puts("#define MADE 1"); }`,
    Makefile: `all:\n\tcc tool.c -o tool && ./tool > made.h\n\t${LINK} libvendor.a\n`,
  });
  tool("sh", ["-c", `${AVR_GCC} -c vendor.c && avr-ar rcs libvendor.a vendor.o && rm vendor.?`], { cwd });
  const { status, comparison } = sweep(cwd, ONLY_OS, ["make"]);
  expect(status).toBe(0);
  expect(comparison.notes).toContainEqual(expect.stringMatching(/did not compile.*: libvendor\.a\.$/));
});

test("of several programs, one must be named", () => {
  const cwd = projectWith({
    "main.c": TINY,
    "boot.c": "int main(void) { return 0; }",
    Makefile: `all:\n\t${AVR_GCC} boot.c -o boot.elf\n\t${LINK}\n`,
  });
  expect(sweep(cwd, ONLY_OS, ["make"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("links 2 programs: boot.elf and app.elf"),
  });
  const { comparison } = sweep(cwd, [...ONLY_OS, "--program", "boot"], ["make"]);
  expect(comparison.builds[0].totals.ram).toBe(0);
});

test("the command's words reach it as they are", () => {
  const cwd = projectWith({ "main.c": `_Static_assert(sizeof TEXT == sizeof "$HOME; *", "");\n${TINY}` });
  expect(sweep(cwd, ONLY_OS, [...LINK.split(" "), '-DTEXT="$HOME; *"']).status).toBe(0);
});

test("Ctrl-C stops the build, and removes the copy", async () => {
  const cwd = projectWith({
    "build.sh": 'sleep 600 & echo $! > "$PID_FILE.new"; mv "$PID_FILE.new" "$PID_FILE"; wait',
  });
  const TMPDIR = join(folderWith(), "tmp");
  mkdirSync(TMPDIR);
  const PID_FILE = join(TMPDIR, "../pid");
  const env = { ...process.env, TMPDIR, PID_FILE };
  const child = spawn(process.execPath, [command, "sweep", "sh", "build.sh"], { cwd, env });
  await vi.waitUntil(() => existsSync(PID_FILE), { timeout: 60_000 });
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([130, null]);
  expect(readdirSync(TMPDIR)).toEqual([]);
  // A process that has ended has no command line, even before its parent collects it.
  const commandLine = `/proc/${readFileSync(PID_FILE, "utf8").trim()}/cmdline`;
  expect(existsSync(commandLine) ? readFileSync(commandLine, "utf8") : "").toBe("");
});
