import { describe, expect, it } from "vitest";
import {
  duplicatesIn,
  headlines,
  mixing,
  program,
  TARGETS,
  threeUsers,
  USUAL_FLAGS,
} from "../../../support/duplicates.js";
import { isolated } from "../../../support/rules.js";

const SHORT = "{ put(x); return x * 3; }";
const scale = (body) => `NOINLINE inline unsigned scale(unsigned x) ${body}`;
const clash = (first, second, call = "scale(x)") => ({
  users: {
    a: { before: first, body: `return ${call} + 1;` },
    b: { before: second, body: `return ${call} + 2;` },
  },
});
const BAD = clash(scale(SHORT), scale(mixing()));
const SHARED = { header: scale(mixing()), users: threeUsers("scale(x)") };
const found = (severity) => [`${severity} odr-mismatch scale`];

describe.each(TARGETS)("odr-mismatch on %s", (target) => {
  const cpp = [target, "cpp"];

  it("finds two inline functions of one name, with whatever evidence there is", () => {
    const bad = program(cpp, BAD);
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(found("error"));
    expect(findings[0].evidence.join()).toMatch(
      /a\.cpp:3.*b\.cpp:3.*kept the code from a\.o.*dropped the code from b\.o/,
    );
    expect(headlines(duplicatesIn(isolated(undefined, bad.elf)))).toEqual(found("warning"));
    const fromMap = duplicatesIn(isolated(bad.map));
    expect(headlines(fromMap)).toEqual(found("warning"));
    expect(fromMap[0].evidence.at(-1)).toContain("not proven");

    const good = program(cpp, clash(`namespace { ${scale(SHORT)} }`, `namespace { ${scale(mixing())} }`));
    expect(duplicatesIn(good.map)).toEqual([]);
  });

  it("finds bodies of one size by the objects, and by the debug data", () => {
    const twin = clash(scale(mixing(5)), scale(mixing(7)));
    expect(headlines(duplicatesIn(program(cpp, twin, { flags: ["-Os"] }).map))).toEqual(found("warning"));
    const described = program(cpp, twin);
    expect(headlines(duplicatesIn(isolated(described.map, described.elf)))).toEqual(found("warning"));
  });

  it("finds the constructors of two classes of one name", () => {
    const filter = (fields) =>
      `struct Filter { unsigned value; NOINLINE Filter(unsigned x) : value(x) { ${fields} } };`;
    const build = program(cpp, clash(filter("put(1);"), filter("put(x); put(port);"), "Filter(x).value"), {
      flags: ["-O0", "-g"],
    });
    expect(duplicatesIn(build.map)).toMatchObject([
      { rule: "odr-mismatch", subject: "Filter::Filter(unsigned int)" },
    ]);
  });

  it("finds them where each file inlined its own", () => {
    const small = clash(
      "inline unsigned scale(unsigned x) { return x + port; }",
      "inline unsigned scale(unsigned x) { return x - port; }",
    );
    expect(headlines(duplicatesIn(program(cpp, small).map))).toEqual(found("warning"));
  });

  it("finds a C inline definition that is not the external one", () => {
    const header = "inline __attribute__((always_inline)) unsigned scale(unsigned x) { return x * port; }";
    const external = {
      before: `NOINLINE unsigned scale(unsigned x) ${mixing()}`,
      body: "return scale(x) + 2;",
    };
    const bad = program([target, "c"], {
      users: { a: { before: header, body: "return scale(x) + 1;" }, b: external },
    });
    expect(headlines(duplicatesIn(bad.map))).toEqual(found("warning"));
    const good = program([target, "c"], {
      header,
      source: "extern unsigned scale(unsigned);",
      users: threeUsers("scale(x)"),
    });
    expect(duplicatesIn(good.map)).toEqual([]);
  });

  it("passes over ordinary discarded copies, also where the linker shortens calls", () => {
    const build = program(cpp, SHARED, { flags: [...USUAL_FLAGS, ...(target === "avr" ? ["-mrelax"] : [])] });
    expect(duplicatesIn(build.map)).toEqual([]);
    expect(duplicatesIn(isolated(build.map))).toEqual([]);
  });

  it.each([["-gdwarf-4"], ["-g"], ["-g0"]])("passes over one source under other flags, with %s", (debug) => {
    const build = program(cpp, SHARED, { flags: ["-Os", debug], fileFlags: { b: ["-O0"] } });
    expect(duplicatesIn(build.map)).toEqual([]);
  });

  it("passes over a library's copy, of which the map cannot show the flags", () => {
    const build = program(cpp, SHARED, { fileFlags: { b: ["-O0"] }, archives: { "libb.a": ["b.cpp"] } });
    expect(duplicatesIn(build.map)).toEqual([]);
    expect(duplicatesIn(isolated(build.map))).toEqual([]);
  });

  it("passes over a copy that could inline what its file defines", () => {
    const header = `unsigned offset();\n${scale("{ put(x); return x + offset(); }")}`;
    const users = {
      a: { before: "unsigned offset() { return 4; }", body: "return scale(x) + 1;" },
      b: "return scale(x) + 2;",
    };
    expect(duplicatesIn(program(cpp, { header, users }, { flags: ["-O2"] }).map)).toEqual([]);
  });

  it("passes over one function that two files spell alike", () => {
    expect(duplicatesIn(program(cpp, clash(scale(mixing()), scale(mixing()))).map)).toEqual([]);
  });

  it.each([
    ["cpp", ""],
    ["cpp", "-flto"],
    ["c", ""],
    ["c", "-flto"],
  ])("passes over a weak default and its override, in %s %s", (language, lto) => {
    const header =
      language === "cpp"
        ? "NOINLINE inline unsigned shared(unsigned x) { return x + port; }"
        : "#define shared(x) x";
    const twin = clash(
      `__attribute__((weak)) unsigned scale(unsigned x) ${SHORT}`,
      `unsigned scale(unsigned x) ${mixing()}`,
      "scale(shared(x))",
    );
    const build = program(
      [target, language],
      { ...twin, header },
      { flags: [...USUAL_FLAGS, lto].filter(Boolean) },
    );
    expect(duplicatesIn(build.map)).toEqual([]);
    expect(duplicatesIn(isolated(build.map, build.elf))).toEqual([]);
    expect(duplicatesIn(isolated(undefined, build.elf))).toEqual([]);
  });
});

// avr-gcc 5 writes debug data only after LTO has dropped one of them.
it("finds two inline functions of one name under LTO", () => {
  const build = program(["arm", "cpp"], BAD, { flags: [...USUAL_FLAGS, "-flto"] });
  expect(headlines(duplicatesIn(build.map))).toEqual(found("warning"));
});
