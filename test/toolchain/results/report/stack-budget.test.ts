// `--budget stack=…` is a gate: it passes only a stack that is proven to fit.
import { describe, expect, test } from "vitest";
import { fwlens } from "../../../support/command.js";
import { isolated } from "../../../support/rules.js";
import { buildFirmware } from "../../../support/toolchain.js";

const withBuffer = (size) => `
__attribute__((noinline)) int work(int at) { volatile char buffer[${size}]; buffer[at] = 1; return buffer[0]; }
volatile int input; int main(void) { return work(input); }`;
const RECURSIVE = `volatile int input;
__attribute__((noinline)) int walk(int n) { if (n) { walk(n - 1); input++; } return input; }
int main(void) { return walk(input); }`;

function gate(build, limit) {
  const { status, stdout } = fwlens(["check", build, "--budget", `stack=${limit}`, "--format", "json"]);
  return { status, findings: JSON.parse(stdout).findings.filter(({ rule }) => rule === "budget") };
}

describe.each(["arm", "avr"])("%s", (target) => {
  const { map } = buildFirmware(target, { "main.c": withBuffer(600) });

  test("a buffer of 600 B fits in 1 KiB, and not in 600 B", () => {
    expect(gate(map, "1K")).toEqual({ status: 0, findings: [] });
    expect(gate(map, 600)).toMatchObject({ status: 1, findings: [{ subject: "stack", severity: "error" }] });
  });

  test("recursion passes no budget", () => {
    expect(gate(buildFirmware(target, { "main.c": RECURSIVE }).map, "1M")).toMatchObject({
      status: 1,
      findings: [{ message: expect.stringContaining("no upper bound") }],
    });
  });

  test("a map alone passes no budget", () => {
    expect(gate(isolated(map), "1M")).toMatchObject({ status: 1, findings: [{ severity: "error" }] });
  });
});
