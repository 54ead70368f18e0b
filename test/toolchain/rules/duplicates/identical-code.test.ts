import { describe, expect, it } from "vitest";
import {
  DIALECTS,
  duplicatesIn,
  expectSaving,
  headlines,
  mixing,
  program,
  sizesOf,
  TARGETS,
  threeUsers,
} from "../../../support/duplicates.js";
import { findingsOf, isolated } from "../../../support/rules.js";
import { buildFirmware, storedBytes } from "../../../support/toolchain.js";

const LONG = mixing().replace(
  "return",
  "put(port & x); put(port | x); put(port - x); put(x - port); put(x >> 3); return",
);

describe.each(DIALECTS)("identical-code on %s in %s", (...dialect) => {
  it("finds functions that were written alike, and not those that differ in a callee", () => {
    const user = (name, body) => ({
      before: `NOINLINE unsigned ${name}(unsigned x) ${body}`,
      body: `return ${name}(x) + 1;`,
    });
    const [left, other] = [user("left", LONG), user("other", LONG.replace("put(", "put_other("))];
    const bad = program(dialect, {
      users: { a: left, b: user("right", LONG), c: user("top", LONG), d: other },
    });
    const caller = "return left(x) + 1;";
    const good = program(dialect, {
      header: "unsigned left(unsigned);",
      users: { a: left, b: caller, c: caller, d: other },
    });
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(["warning identical-code left"]);
    expect(findings[0].bytes).toBe(2 * sizesOf(bad, "left")[0]);
    expectSaving(findings, bad, good);
    expect(duplicatesIn(good.map)).toEqual([]);
    expect(duplicatesIn(isolated(bad.map))).toEqual([]);
  });
});

it("tells of the C++ library's templates once, and not as a warning", () => {
  const user = (type) => ({
    before: `std::vector<${type} *> all_${type};`,
    body: `all_${type}.push_back(nullptr); all_${type}.resize(x); return x;`,
  });
  const header = "#include <vector>\nstruct A; struct B; struct C;";
  const build = program(["arm", "cpp"], { header, users: { a: user("A"), b: user("B"), c: user("C") } });
  expect(headlines(duplicatesIn(build.map))).toEqual(["info identical-code std::"]);
});

describe.each(TARGETS)("identical-code on %s", (target) => {
  const cpp = [target, "cpp"];
  const types = "struct A; struct B; struct C;\n";
  const users = {
    a: "return Queue<A>::push(x) + 1;",
    b: "return Queue<B>::push(x) + 2;",
    c: "return Queue<C>::push(x) + 3;",
  };
  const members = `NOINLINE static unsigned grow(unsigned x) ${mixing()}
    NOINLINE static unsigned push(unsigned x) ${LONG.replace("x + 7", "grow(x)")}`;
  const BAD = { header: `${types}template <class T> struct Queue { ${members} };`, users };
  const FOUND = ["identical-code Queue<>::grow", "identical-code Queue<>::push"];

  it("finds instantiations that call each other's twins", () => {
    const bad = program(cpp, BAD);
    const good = program(cpp, {
      header: `${types}struct Base { ${members} }; template <class T> struct Queue : Base {};`,
      users,
    });
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(FOUND.map((line) => `warning ${line}`));
    expectSaving(findings, bad, good);
    expect(duplicatesIn(good.map)).toEqual([]);

    const fromMap = duplicatesIn(isolated(bad.map));
    expect(headlines(fromMap)).toEqual(FOUND.map((line) => `info ${line}`));
    expect(fromMap[0].evidence.at(-1)).toContain("not proven");
  });

  it.each([["-O0"], ["-O2 -g -flto -fno-ipa-icf"]])("works with %s", (flags) => {
    const findings = duplicatesIn(program(cpp, BAD, { flags: flags.split(" ") }).map);
    expect(headlines(findings)).toEqual(FOUND.map((line) => `warning ${line}`));
  });

  it("passes over instantiations that use their arguments or their own variables", () => {
    const header = `${types}template <int N> NOINLINE unsigned pin(unsigned x) ${mixing("N")}
      template <class T> NOINLINE unsigned count(unsigned x) { static volatile unsigned calls; put(calls += x); ${LONG} }`;
    const build = program(cpp, {
      header,
      users: { a: "return pin<1>(x) + count<A>(x);", b: "return pin<2>(x) + count<B>(x);" },
    });
    expect(duplicatesIn(build.map)).toEqual([]);
  });

  it("claims no byte that another rule does", () => {
    const twice = `NOINLINE static unsigned mix(unsigned x) ${LONG}\nNOINLINE static unsigned blend(unsigned x) ${LONG}`;
    const options = { flags: ["-O0", "-gdwarf-4"] };
    const bad = program([target, "c"], { header: twice, users: threeUsers("mix(blend(x))") }, options);
    const once = {
      header: "unsigned mix(unsigned);",
      source: `unsigned mix(unsigned x) ${LONG}`,
      users: threeUsers("mix(mix(x))"),
    };
    const findings = duplicatesIn(bad.map);
    expect(findings.map(({ rule }) => rule).sort()).toEqual([
      "duplicate-body",
      "duplicate-body",
      "identical-code",
    ]);
    const claimed = findings.reduce((total, { bytes }) => total + bytes, 0);
    expect(claimed).toBe(5 * sizesOf(bad, "mix")[0]);
    expect(claimed / (storedBytes(bad) - storedBytes(program([target, "c"], once, options)))).toBeCloseTo(
      1,
      1,
    );
  });
});

it("functions that each call the function after them are different", () => {
  const unit = (name) => `void ${name}_hook(void);
    int ${name}_init(volatile int *unit) { for (int i = 0; i < 9; i++) unit[i] = unit[i + 1] * i + unit[20]; ${name}_hook(); return unit[2] * unit[7]; }
    __attribute__((weak)) void ${name}_hook(void) {}`;
  const source = `${unit("pwm")} ${unit("adc")} volatile int unit[32]; int main(void) { return pwm_init(unit) + adc_init(unit); }`;
  const build = buildFirmware("arm", { "main.c": source }, { flags: ["-O0"] });
  expect(build.run("nm", ["-n", "app.elf"])).toMatch(/pwm_init\n.*pwm_hook\n.*adc_init\n.*adc_hook/);
  expect(findingsOf("identical-code", build.map)).toEqual([]);
});
