import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { analyzeStack, loadFirmware } from "../../../src/index.js";
import { fwlens, fwlensJson } from "../../support/command.js";
import { buildFirmware } from "../../support/toolchain.js";
import { PROGRAMS } from "../analysis/stack/programs.js";
import { buildFor, measuredUse } from "../analysis/stack/targets.js";

const stackOf = (build, stack) => analyzeStack(loadFirmware(build.map), { config: { stack } });

test("a recursion gets a bound from the config beside the build", () => {
  const build = buildFor("Cortex-M0", "-Os", PROGRAMS.recursion);
  const { status, stdout } = fwlens(["stack", build.map]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/no bound[^]*recursion: (even → odd → even|odd → even → odd)/);

  // The run calls even(10), so even is active six times.
  const stack = { recursion: { even: 6, missing: 2 } };
  writeFileSync(join(build.folder, "fwlens.config.json"), JSON.stringify({ stack }));
  const { worst, warnings } = fwlensJson(["stack", build.map]);
  const used = measuredUse("Cortex-M0", build);
  expect(worst.bounded).toBe(true);
  expect(worst.bytes).toBeGreaterThanOrEqual(used);
  expect(worst.bytes).toBeLessThan(used * 1.2);
  expect(warnings).toEqual([expect.stringContaining("names missing")]);
});

test("the config gives the frame of a function with a variable-length array", () => {
  const build = buildFor("ATmega328P", "-Os", PROGRAMS["a variable-length array"]);
  const { worst, roots } = stackOf(build, { frames: { sized: 100 } });
  expect(worst.bounded).toBe(true);
  expect(roots[0].path.at(-1)).toMatchObject({ symbol: "sized", frame: 100 });
});

test("the config gives the targets of a call", () => {
  const build = buildFor("Cortex-M0", "-Os", PROGRAMS["recursion through a pointer"]);
  const { worst, indirectCalls } = stackOf(build, { calls: { visit: [] } });
  expect(worst.bounded).toBe(true);
  expect(indirectCalls).toContainEqual(expect.objectContaining({ symbol: "visit", basis: "config" }));
});

test("handlers with one priority do not nest", () => {
  const build = buildFor("Cortex-M0", "-Os", PROGRAMS["nested interrupts"]);
  const { nested, single, handlers } = stackOf(build).interrupts;
  expect([handlers, nested > single]).toEqual([2, true]);
  const { interrupts } = stackOf(build, { priorities: { First_Handler: 1, "Second_*": 1 } });
  expect(interrupts).toEqual({ nested: single, single, handlers: 1 });
});

test("without the ELF it says what it needs", () => {
  const build = buildFirmware("avr", { "main.c": "int main(void) { return 0; }" });
  const { status, stderr } = fwlens(["stack", build.map, "--no-elf"]);
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining("app.map: the stack analysis needs the ELF file"),
  ]);
});

test("a handler counts when its vector table lies in RAM that no section takes", () => {
  const source = `USES(on_interrupt, 200)
    int main(void) { *(volatile int *)0xe000ed08 = 0x08002000; ((void (*volatile *)(void))0x08002000)[16 + one] = on_interrupt; return 0; }`;
  const { roots } = stackOf(buildFor("Cortex-M4F", "-Os", { source }));
  expect(roots).toContainEqual(
    expect.objectContaining({ name: "on_interrupt", kind: "interrupt", bytes: 200 }),
  );
});

test("a task has its own stack, and calls through the argument that it was created with", () => {
  const source = `USES(work, 200) USES(other, 400)
    struct job { void (*run)(void); } job = { work }, unused = { other }, *volatile kept = &unused;
    void xTaskCreate(void (*)(void *), const char *, unsigned short, void *, int, void *);
    static void task(void *argument) { for (;;) ((struct job *)argument)->run(); }
    int main(void) { xTaskCreate(task, "task", 100, &job, 1, 0); return kept == 0; }`;
  const files = { "kernel.c": "void xTaskCreate(void) {}" };
  const { roots, notes } = stackOf(buildFor("Cortex-M0", "-Os", { source, files }));
  const task = roots.find(({ kind }) => kind === "task");
  expect(task).toMatchObject({ name: "task", bounded: true, available: 400 });
  expect(task.path.map(({ symbol }) => symbol)).toEqual(["task", "work", "[saved context]"]);
  expect(notes).toContainEqual(expect.stringContaining("no known call reaches them: other"));
});
