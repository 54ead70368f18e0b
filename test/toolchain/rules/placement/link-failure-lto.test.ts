// Links that LTO breaks, and links with LTO that only look broken.
import { describe, expect, test } from "vitest";
import { explainSymbol, loadFirmware } from "../../../../src/index.js";
import { explanation, verdicts } from "../../../support/linking.js";
import { elsewhere } from "../../../support/retained.js";
import { findingsOf } from "../../../support/rules.js";
import { buildFirmware } from "../../../support/toolchain.js";
import { GC, GC_CREF, LTO } from "../linking-support.js";

const RULE = "link-failure";
const USED = "__attribute__((used))";
const build = (target, files, options) =>
  buildFirmware(target, files, { flags: LTO, mayFail: true, ...options });

/** ld rejects the first build for lack of `name`, and accepts the one that follows the advice. */
function expectRemoved(name, bad, good) {
  expect(bad.log).toContain(`undefined reference to \`${name}'`);
  expect(verdicts(bad, RULE)).toEqual({ objects: `error ${name}`, map: `error ${name}` });
  expect(findingsOf(RULE, elsewhere(bad))).toMatchObject([
    {
      message: expect.stringMatching(/^LTO removed .* the link failed$/),
      fix: expect.stringContaining(USED),
    },
  ]);
  expect(explainSymbol(loadFirmware(bad.map), name).matches[0].reason).toContain("the link failed");
  expect(good.linked).toBe(true);
  expect(verdicts(good, RULE)).toEqual({});
}

describe.each([
  ["arm", "bl"],
  ["avr", "call"],
])("on %s", (target, call) => {
  const files = (mark) => ({
    "main.c": `int main(void) { __asm__ volatile("${call} pick"); }`,
    "pick.c": `volatile int task; ${mark} void pick(void) { task++; }`,
  });

  test("a function that only inline assembly calls", () => {
    expectRemoved("pick", build(target, files("")), build(target, files(USED)));
  });

  test("a static one", () => {
    const { "main.c": main, "pick.c": pick } = files("static");
    const bad = build(target, { "main.c": pick + main });
    expect(bad.linked).toBe(false);
    expect(explanation(bad.map)).toMatch(/pick.*inline assembly.*remove `static`/s);
  });
});

test("a --wrap target, with a linker that hides it from LTO", () => {
  const wrapped = (mark) =>
    build(
      "avr",
      {
        "main.c": "#include <stdlib.h>\nvoid *volatile block; int main(void) { block = malloc(3); }",
        "wrap.c": `void *__real_malloc(unsigned); ${mark} void *__wrap_malloc(unsigned n) { return __real_malloc(n + 1); }`,
      },
      { link: [...GC_CREF, "-Wl,--wrap=malloc"] },
    );
  expectRemoved("__wrap_malloc", wrapped(""), wrapped(USED));
});

describe("a system call of newlib", () => {
  const printing = (mark, link = GC_CREF) =>
    build(
      "arm",
      {
        "main.c": `#include <stdio.h>
          volatile char port; ${mark} int _write(int file, char *text, int size) { port = *text; return size; }
          int main(void) { printf("%d", port); }`,
      },
      { link: [...link, "--specs=nano.specs"] },
    );

  test("that the library needs only after LTO has run", () => {
    expectRemoved("_write", printing(""), printing(USED));
  });

  test("without --cref, the library's archive shows it", () => {
    expect(verdicts(printing("", GC), RULE)).toEqual({ objects: "error _write", map: "warning _write" });
  });
});

test("the object that -flto-partition=none -save-temps keeps is no second definition", () => {
  const link = [...GC_CREF, "-flto-partition=none", "-save-temps"];
  const good = build("arm", { "main.c": "int main(void) {}" }, { link });
  expect(good.linked).toBe(true);
  expect(verdicts(good, RULE)).toEqual({});
});
