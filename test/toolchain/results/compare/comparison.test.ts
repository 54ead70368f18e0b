import { expect, test } from "vitest";
import { compareSnapshots, loadSnapshot } from "../../../../src/index.js";
import { sizedSymbols } from "../../../support/binutils.js";
import { buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const compare = (builds) =>
  compareSnapshots(
    Object.entries(builds).map(([label, { map }]) => ({ label, snapshot: loadSnapshot(map) })),
  );

test("a build that overflows does not fit, however little flash it takes", () => {
  const build = (ram, flash) =>
    buildFirmware(
      "arm",
      {
        "main.c": `volatile char heap[${ram}]; const char font[${flash}] = { 1 }; int main(void) { return font[heap[1]]; }`,
      },
      { mayFail: true },
    );
  const [tight, roomy] = [build(20000, 10), build(100, 900)];
  const [, over] = /overflowed by (\d+) bytes/.exec(tight.log);
  const { builds, smallestPassing } = compare({ tight, roomy });
  expect(builds).toMatchObject([
    { fits: false, verdict: "fails" },
    { fits: true, verdict: "passes" },
  ]);
  expect(builds[0].reasons[0].replace(",", "")).toBe(`RAM overflows by ${over} B`);
  expect(smallestPassing).toBe("roomy");
});

test("the duplicate waste is what the extra copies take", () => {
  const user = (name) => `#include "crc.h"\nunsigned ${name}(const char *text) { return crc(text) + 1; }`;
  const build = (linkage) =>
    buildFirmware(
      "arm",
      {
        "crc.h": `${linkage} __attribute__((noinline)) unsigned crc(const char *text) {
  unsigned sum = ~0u;
  for (; *text; text++) { sum ^= *text; for (int i = 0; i < 8; i++) sum = sum >> 1 ^ (sum & 1 ? 0xedb88320 : 0); }
  return ~sum;
}`,
        "a.c": user("a"),
        "b.c": user("b").replace("+ 1", "* 3"),
        "main.c": `unsigned a(const char *), b(const char *); int main(void) { return a("x") + b("y"); }`,
      },
      { flags: ["-Os", "-g", ...SECTION_FLAGS] },
    );
  const [copies, shared] = [build("static"), build("__attribute__((weak))")];
  const bodies = sizedSymbols(copies.run("nm", ["-S", "app.elf"])).filter(({ name }) => name === "crc");
  expect(bodies).toHaveLength(2);
  expect(compare({ copies, shared }).builds.map(({ duplicateBytes }) => duplicateBytes)).toEqual([
    bodies[0].size,
    0,
  ]);
});
