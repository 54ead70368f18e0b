// The stack in diffs, comparisons and snapshots. Differences are set against GCC's -fstack-usage.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fwlens, fwlensJson } from "../../../support/command.js";
import { folderWith } from "../../../support/files.js";
import { buildFirmware } from "../../../support/toolchain.js";

const withBuffer = (size, more = "") =>
  buildFirmware(
    "avr",
    {
      "main.c": `volatile char port;
__attribute__((noinline)) void send(char n) { volatile char buffer[${size}]; buffer[n] = port; ${more} port = buffer[1]; }
int main(void) { for (;;) send(port); }`,
    },
    { flags: ["-Os", "-fstack-usage"] },
  );
const frameOf = ({ folder }) => Number(/send\t(\d+)/.exec(readFileSync(join(folder, "main.su"), "utf8"))[1]);
const [small, large] = [withBuffer(40), withBuffer(200)];
const recursive = withBuffer(40, "if (n) send(n - 1);");
const growth = frameOf(large) - frameOf(small);

test("a diff shows the stack's growth, and can limit it", () => {
  const run = (limit) => fwlens(["diff", small.map, large.map, "--max-growth", `stack=${limit}`]);
  expect(run(growth)).toMatchObject({ status: 0, stdout: expect.stringContaining(`Stack +${growth} B`) });
  expect(run(growth - 1).status).toBe(1);
});

test("a stack without a bound, or without a figure, passes no limit", () => {
  const limit = ["--max-growth", "stack=1K"];
  expect(fwlens(["diff", small.map, recursive.map, ...limit])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no upper bound"),
  });
  expect(fwlens(["diff", small.map, large.map, "--no-elf", ...limit]).status).toBe(2);
});

test("a comparison holds each build's stack against a budget", () => {
  const args = ["compare", small.map, large.map, recursive.map, "--budget", "stack=100"];
  const { builds } = fwlensJson(args);
  expect(builds[1].stack.bytes - builds[0].stack.bytes).toBe(growth);
  expect(builds.map(({ verdict }) => verdict)).toEqual(["passes", "fails", "fails"]);
});

test("the config's facts count when a snapshot is saved, and a diff says when only one build had them", () => {
  const folder = folderWith({ "facts.json": JSON.stringify({ stack: { recursion: { send: 3 } } }) });
  const config = ["--config", join(folder, "facts.json")];
  const diffFrom = (...options) => {
    fwlens([recursive.map, "--save", join(folder, "old.json"), ...options]);
    return fwlensJson(["diff", join(folder, "old.json"), recursive.map, ...config]);
  };
  expect(diffFrom(...config)).toMatchObject({ stack: { before: { bounded: true } }, notes: [] });
  expect(diffFrom()).toMatchObject({
    stack: { before: { bounded: false }, after: { bounded: true } },
    notes: [expect.stringContaining("without the config")],
  });
});

test("the stack of a very large program is measured only when a limit asks for it", () => {
  const { map } = buildFirmware("arm", {
    "main.c": `int main(void) { __asm__ volatile(".rept 140000\\n nop\\n .endr"); }`,
  });
  const diff = fwlensJson(["diff", map, map]);
  expect([diff.stack, diff.notes]).toEqual([undefined, [expect.stringContaining("was not measured")]]);
  expect(fwlensJson(["diff", map, map, "--max-growth", "stack=0"]).stack.after.bytes).toBeGreaterThan(0);
});
