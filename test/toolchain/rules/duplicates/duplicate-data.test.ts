import { describe, expect, it } from "vitest";
import {
  DIALECTS,
  duplicatesIn,
  expectSaving,
  headlines,
  program,
  TARGETS,
  threeUsers,
} from "../../../support/duplicates.js";
import { isolated } from "../../../support/rules.js";

const values = (step) => `{ ${Array.from({ length: 64 }, (_, n) => (n * step) % 251).join(", ")} }`;
const table = (step = 7) => `const unsigned char sine[64] = ${values(step)};`;
const users = threeUsers("sine[x & 63]");
const BAD = { header: `static ${table()}`, users };
const FOUND = ["warning duplicate-data sine"];

describe.each(DIALECTS)("duplicate-data on %s in %s", (...dialect) => {
  it("finds a header's table in three files, with whatever evidence there is", () => {
    const bad = program(dialect, BAD);
    const good = program(dialect, { header: "extern const unsigned char sine[64];", source: table(), users });
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(FOUND);
    expect(findings[0]).toMatchObject({
      bytes: 128,
      saves: { flash: 128, ram: dialect[0] === "avr" ? 128 : 0 },
    });
    expect(findings[0].message).toContain("shared.h");
    expectSaving(findings, bad, good);
    expect(duplicatesIn(good.map)).toEqual([]);

    expect(headlines(duplicatesIn(isolated(undefined, bad.elf)))).toEqual(FOUND);
    const fromMap = duplicatesIn(isolated(bad.map));
    expect(headlines(fromMap)).toEqual(FOUND);
    expect(fromMap[0].evidence.at(-1)).toContain("not proven");
  });

  it("passes over namesakes with other contents, by the ELF or by the objects", () => {
    const user = (step) => ({ before: `static ${table(step)}`, body: `return sine[x & 63] + ${step};` });
    const build = program(dialect, { users: { a: user(7), b: user(9) } });
    expect(duplicatesIn(build.map)).toEqual([]);
    expect(duplicatesIn(build.map, { elf: false })).toEqual([]);
  });
});

describe.each(TARGETS)("duplicate-data on %s", (target) => {
  it.each([["-O0"], ["-O2 -g"], ["-Os -gdwarf-4 -flto -fno-ipa-icf"]])(
    "works with %s, and no sections for data",
    (flags) => {
      const findings = duplicatesIn(program([target, "c"], BAD, { flags: flags.split(" ") }).map);
      expect(headlines(findings.filter(({ rule }) => rule !== "identical-code"))).toEqual(FOUND);
    },
  );

  it("finds a table that points to each file's own strings", () => {
    const names =
      'const char *const names[4] = { "idle and waiting", "heating up", "cooling down", "out of order" };';
    const printers = threeUsers("(print(names[x & 3]), x)");
    const options = { flags: ["-O0", "-gdwarf-4"] };
    const bad = program([target, "c"], { header: `static ${names}`, users: printers }, options);
    const good = program(
      [target, "c"],
      { header: "extern const char *const names[4];", source: names, users: printers },
      options,
    );
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(["warning duplicate-data names"]);
    expectSaving(findings, bad, good);
  });

  it("finds a class template's member, unless it depends on the arguments", () => {
    const instances = {
      a: "return Wave<1>::sine[x & 63];",
      b: "return Wave<2>::sine[x & 63];",
      c: "return Wave<3>::sine[x & 63];",
    };
    const member = (contents) =>
      `template <int N> struct Wave { static const unsigned char sine[64]; };
       template <int N> const unsigned char Wave<N>::sine[64] = ${contents};`;
    const bad = program([target, "cpp"], { header: member(values(7)), users: instances });
    const good = program([target, "cpp"], {
      header: "struct Base { static const unsigned char sine[64]; }; template <int N> struct Wave : Base {};",
      source: `const unsigned char Base::sine[64] = ${values(7)};`,
      users: instances,
    });
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(["warning duplicate-data Wave<>::sine"]);
    expectSaving(findings, bad, good);
    expect(duplicatesIn(good.map)).toEqual([]);

    const dependent = program([target, "cpp"], { header: member("{ N, 2 * N, 3 }"), users: instances });
    expect(duplicatesIn(dependent.map)).toEqual([]);
    expect(duplicatesIn(isolated(dependent.map))).toEqual([]);
  });
});

it("finds a PROGMEM table, which costs no RAM", () => {
  const header = `#include <avr/pgmspace.h>\nstatic const unsigned char sine[64] PROGMEM = ${values(7)};`;
  const findings = duplicatesIn(
    program(["avr", "c"], { header, users: threeUsers("pgm_read_byte(&sine[x & 63])") }).map,
  );
  expect(findings).toMatchObject([{ subject: "sine", saves: { flash: 128, ram: 0 } }]);
});
