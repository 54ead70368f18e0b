import { join } from "node:path";
import { expect, test } from "vitest";
import { fwlens, fwlensJson } from "../../../support/command.js";
import { armScript, buildFirmware } from "../../../support/toolchain.js";

function saved({ folder, map }) {
  const path = join(folder, "saved.json");
  expect(fwlens([map, "--save", path]).status).toBe(0);
  return path;
}

test("a snapshot answers for a constant that AVR copies to RAM", () => {
  const build = buildFirmware("avr", {
    "main.c":
      "const char steps[] = { 1, 5, 9, 20 }; volatile char in; int main(void) { return steps[in & 3]; }",
  });
  const { survival, smallestPassing } = fwlensJson(["compare", saved(build), "--survive", "steps"]);
  expect([survival, smallestPassing]).toMatchObject([[{ symbol: "steps", statuses: ["read"] }], "saved"]);
});

test("bytes without a name are judged only when they are watched, in a snapshot as in its build", () => {
  const build = (address) =>
    buildFirmware("arm", {
      "main.c": "int main(void) { return 0; }",
      "stamp.S": '.section .stamp, "a"\n.word 1, 2\n',
      "link.ld": armScript({ flash: `.stamp ${address} : { KEEP(*(.stamp)) } > FLASH` }),
    });
  const [old, current] = ["0xf000", "0xe000"].map(build);
  const snapshot = saved(old);
  const check = (baseline, ...options) =>
    fwlensJson(["check", current.map, "--baseline", baseline, ...options]);
  expect(check(snapshot).survival.map(({ symbol }) => symbol)).toEqual(["vectors"]);
  const watched = check(snapshot, "--survive", ".stamp");
  expect(watched.findings).toContainEqual(
    expect.objectContaining({ rule: "moved-symbol", subject: ".stamp" }),
  );
  expect(watched).toEqual(check(old.map, "--survive", ".stamp"));
});
