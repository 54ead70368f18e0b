import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { folderWith } from "../../../support/files.js";
import { explanation, FINISH, fromMap, symbolOf, verdicts, works } from "../../../support/linking.js";
import { findingsOf } from "../../../support/rules.js";
import { buildFirmware } from "../../../support/toolchain.js";
import { GC, LTO, PLAIN } from "../linking-support.js";

const COMMON = [...PLAIN, "-fcommon"];
const counters = (first, second) => ({
  "main.c": `${first}; void tick(void); int main(void) { tick(); return ++count; }`,
  "tick.c": `${second}; void tick(void) { count++; }`,
});
const copies = (build) => build.run("nm", ["app.elf"]).match(/ count\b/g).length;

describe.each(["arm", "avr"])("%s", (target) => {
  const build = (files, options) => buildFirmware(target, files, { flags: COMMON, ...options });

  test.each([
    ["without LTO", COMMON],
    ["with LTO", [...LTO, "-fcommon"]],
  ])("two files define one name, %s", (_, flags) => {
    const bad = build(counters("volatile int count", "volatile int count"), { flags });
    const good = build(counters("static volatile int count", "static volatile int count"), { flags });
    expect([copies(bad), copies(good)]).toEqual([1, 2]);
    expect(verdicts(bad)).toEqual(fromMap("warning count"));
    expect(explanation(bad.map)).toMatch(/main\.o and tick\.o|tick\.o and main\.o/);
    expect(verdicts(good)).toEqual({});
  });

  test("with DWARF, neither objects nor --cref are needed", () => {
    const options = { flags: ["-Os", "-gdwarf-4", "-fcommon", "-fdata-sections"], link: GC };
    const verdict = (first, second) => verdicts(build(counters(first, second), options)).mapAndElf;
    expect(verdict("int count", "int count")).toBe("warning count");
    expect(verdict("int count = 5", "int count")).toBe("warning count");
    expect(verdict("int count", "extern int count")).toBeUndefined();
    expect(verdict("int count = 5", "__attribute__((weak)) int count = 1")).toBeUndefined();
  });

  test("their sizes differ", () => {
    const bad = build(counters("char count", "long count"), { link: GC });
    expect(verdicts(bad)).toMatchObject({ all: "error count", objects: "error count" });
  });

  test("a definition of another size that no code uses does no harm", () => {
    const files = { "main.c": "long count; int main(void) { return ++count; }", "spare.c": "char count;" };
    expect(verdicts(build(files)).all).toBe("warning count");
  });

  test("one of them has an initial value", () => {
    expect(verdicts(build(counters("int count = 5", "int count")))).toMatchObject({ all: "warning count" });
  });

  test.each([
    ["first", counters("int count", "extern int count")],
    ["last", counters("extern int count", "int count")],
  ])("fix: one definition, linked %s, and an extern", (_, files) => {
    expect(verdicts(build(files))).toEqual({});
  });

  test("fix: -fno-common makes it a link error", () => {
    const files = counters("int count", "int count");
    expect(build(files, { flags: [...PLAIN, "-fno-common"], mayFail: true }).log).toContain(
      "multiple definition",
    );
  });

  test("a definition in a header is meant to be one variable", () => {
    const files = { ...counters('#include "count.h"\n', '#include "count.h"\n'), "count.h": "int count;" };
    expect(verdicts(build(files)).all).toBeUndefined();
  });

  test("without debug data, so is a whole set of equal names", () => {
    expect(
      verdicts(build(counters("int count, low, high", "int count, low, high"), { flags: ["-fcommon"] })),
    ).toEqual({});
  });

  test("a variable takes the name of a library function", () => {
    const files = (storage) => ({
      "main.c": "int rand(void); int seed(void); int main(void) { return rand() + seed(); }",
      "seed.c": `${storage} volatile int rand = 4; int seed(void) { return rand; }`,
    });
    const [bad, good] = [build(files("")), build(files("static"))];
    expect(symbolOf(bad, "rand").letter).toBe("D");
    expect(good.run("nm", ["app.elf"])).toContain("T rand");
    expect(verdicts(bad)).toMatchObject({
      all: "error rand",
      objects: "error rand",
      mapAndElf: "error rand",
      elf: "error rand",
    });
    expect(verdicts(bad).map).toMatch(/ rand$/);
    expect(verdicts(good)).toEqual({});
  });

  test("a variable of such a name that is only shared is no fault", () => {
    const files = {
      "main.c": "extern volatile int time; int main(void) { return time; }",
      "clock.c": "volatile int time = 4;",
    };
    // An AVR map cannot tell a call from a read.
    expect(verdicts(build(files))).toEqual(target === "avr" ? { map: "warning time" } : {});
  });

  test("a function swallows a common variable of its name", () => {
    const files = {
      "main.c": "int reset; int main(void) { return reset++; }",
      "reset.c": "void reset(void) {}",
    };
    const bad = build(files);
    expect(symbolOf(bad, "reset").letter).toBe("T");
    expect(verdicts(bad)).toMatchObject({ all: "error reset" });
  });
});

test("the merged counter counts twice", () => {
  const files = (storage) => ({
    "main.c": `${FINISH} ${storage} int count; void tick(void); int main(void) { tick(); finish(++count == 1); }`,
    "tick.c": `${storage} int count; void tick(void) { count++; }`,
  });
  expect(
    ["", "static"].map((storage) => works(buildFirmware("arm", files(storage), { flags: COMMON }))),
  ).toEqual([false, true]);
});

test("the C library itself calls the function", () => {
  const source =
    "int puts(const char *); int free = 3; char *strdup(const char *); int main(void) { return free + *strdup((char *)free); }";
  const bad = buildFirmware(
    "avr",
    { "main.c": source.replaceAll("free", "malloc") },
    { flags: [...PLAIN, "-fno-builtin"] },
  );
  expect(verdicts(bad)).toMatchObject(fromMap("error malloc"));
});

test("the cross-reference table of an old toolchain does not tell definitions from uses", () => {
  const build = buildFirmware("avr", counters("int count", "int count"), { flags: COMMON });
  const text = readFileSync(build.map, "latin1");
  const withText = (map) => join(folderWith({ "app.map": map }), "app.map");
  expect(findingsOf("merged-common", withText(text))).toHaveLength(1);
  expect(findingsOf("merged-common", withText(text.replace(/(?<=gcc\/avr\/)[\d.]+/g, "4.5.3")))).toEqual([]);
});
