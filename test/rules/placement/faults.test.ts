// The maps come from maps/build.sh.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fwlens } from "../../support/command.js";
import { linkingFaults } from "../../support/linking.js";

const file = (name) => join(import.meta.dirname, "maps", name);
const faulty = linkingFaults(file("faulty.map"));

test.each([
  ["unmatched-pattern", "error", "*nvm.o(.text*)", "-fno-lto"],
  ["dropped-section", "error", ".commands", "KEEP(*(.commands))"],
  ["shadowed-handler", "error", "SysTick_Handler", 'extern "C"'],
  ["dropped-constructor", "error", ".init_array", "each entry of the table"],
  ["orphan-section", "warning", ".tuning", "add *(.tuning) to .data"],
  ["image-gap", "warning", ".far", "objcopy -R .far"],
  ["merged-common", "warning", "count", "static"],
])("%s, from the map alone", (rule, severity, subject, fix) => {
  expect(faulty.filter((finding) => finding.rule === rule)).toMatchObject([
    { severity, subject, fix: expect.stringContaining(fix) },
  ]);
});

test("the mended program has none of them", () => {
  expect(linkingFaults(file("mended.map"))).toEqual([]);
});

test("link-failure agrees with ld's messages", () => {
  const messages = readFileSync(file("failed.txt"), "utf8");
  const [overflow, missing] = linkingFaults(file("failed.map"));
  expect(messages).toContain(`region \`${overflow.subject}' overflowed by ${overflow.bytes} bytes`);
  expect(overflow.evidence).toContain("frame takes 5,000 B in .bss");
  expect(messages).toContain(`undefined reference to \`${missing.subject}'`);
  expect(missing.evidence).toContain("the link defines tock in tick.o");
});

test("the command fails on the faulty maps only", () => {
  expect(["faulty", "failed", "mended"].map((name) => fwlens(["check", file(`${name}.map`)]).status)).toEqual(
    [1, 1, 0],
  );
});
