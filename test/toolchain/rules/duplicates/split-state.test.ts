import { describe, expect, it } from "vitest";
import {
  DIALECTS,
  duplicatesIn,
  headlines,
  program,
  TARGETS,
  threeUsers,
  USUAL_FLAGS,
} from "../../../support/duplicates.js";
import { isolated } from "../../../support/rules.js";

const users = threeUsers("(history[x & 15] += x, history[port & 15])");
const BAD = { header: "static unsigned char history[16];", users };
const splitIn = (path) => headlines(duplicatesIn(path).filter(({ rule }) => rule === "split-state"));

function bssOf(build) {
  return Number(/^\.bss +(\d+)/m.exec(build.run("size", ["-A", "app.elf"]))[1]);
}

describe.each(DIALECTS)("split-state on %s in %s", (...dialect) => {
  it("finds a header's variable in three files, and the RAM that its fix frees", () => {
    const bad = program(dialect, BAD);
    const good = program(dialect, {
      header: "extern unsigned char history[16];",
      source: "unsigned char history[16];",
      users,
    });
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(["warning split-state history"]);
    expect(findings[0].location).toEqual({ file: expect.stringMatching(/shared\.h$/), line: 2 });
    expect(findings[0].saves).toEqual({ flash: 0, ram: bssOf(bad) - bssOf(good) });
    expect(duplicatesIn(good.map)).toEqual([]);

    expect(splitIn(isolated(undefined, bad.elf))).toEqual(["warning split-state history"]);
    expect(splitIn(isolated(bad.map))).toEqual(["info split-state history"]);
  });

  it("passes over the namesakes of two source files", () => {
    const user = (name) => ({ before: BAD.header, body: users[name] });
    const build = program(dialect, { users: { a: user("a"), b: user("b") } });
    expect(duplicatesIn(build.map)).toEqual([]);
    expect(duplicatesIn(isolated(build.map))).toEqual([]);
  });
});

describe.each(TARGETS)("split-state on %s", (target) => {
  const counter = "unsigned next_id(void) { static unsigned last; put(last); return ++last; }";

  it("works under LTO", () => {
    const build = program([target, "c"], BAD, { flags: [...USUAL_FLAGS, "-flto"] });
    expect(splitIn(build.map)).toEqual(["warning split-state history"]);
  });

  it.each([["-Os -gdwarf-4"], ["-Os -g"], ["-O0"]])(
    "finds the static of a header's function with %s",
    (flags) => {
      const twin = { header: `NOINLINE static ${counter}`, users: threeUsers("next_id()") };
      expect(splitIn(program([target, "c"], twin, { flags: flags.split(" ") }).map)).toEqual([
        "warning split-state last",
      ]);
    },
  );

  it("passes over the statics of inline functions and templates, which the files share", () => {
    const header = `NOINLINE inline ${counter}\ntemplate <int N> NOINLINE ${counter.replace("next_id", "next_of")}`;
    const build = program([target, "cpp"], {
      header,
      users: threeUsers("next_id() + next_of<1>() + next_of<2>()"),
    });
    expect(duplicatesIn(build.map)).toEqual([]);
  });

  it("tells of a variable whose reader got a constant", () => {
    const twin = {
      header: "static unsigned ticks;",
      users: { a: "return ticks += x;", b: "return ticks + x;" },
    };
    const findings = duplicatesIn(program([target, "c"], twin).map);
    expect(headlines(findings)).toEqual(["info split-state ticks"]);
    expect(findings[0].evidence.join()).toMatch(/only the copy in a\.c.*removed it from b\.c/);
  });

  it.each(["-O0", "-Os"])("passes over a header's objects that have no state, at %s", (level) => {
    const header =
      "struct Eeprom { unsigned read() { return port; } };\nstatic Eeprom eeprom;\nstatic const unsigned limit = 9;";
    expect(
      duplicatesIn(
        program(
          [target, "cpp"],
          { header, users: threeUsers("eeprom.read() + limit") },
          { flags: [level, "-gdwarf-4"] },
        ).map,
      ),
    ).toEqual([]);
  });
});

it("goes by line numbers where STABS names no file", () => {
  const options = { flags: ["-Os", "-g"] };
  expect(splitIn(program(["avr", "c"], BAD, options).map)).toEqual(["warning split-state history"]);
  const linkTime = { flags: [...options.flags, "-flto"] };
  expect(splitIn(program(["avr", "c"], BAD, linkTime).map)).toEqual(["warning split-state history"]);
  const copy = (name) => ({
    before: `${BAD.header}\nvoid reset_${name}(void) { history[0] = 0; }`,
    body: users[name],
  });
  expect(splitIn(program(["avr", "c"], { users: { a: copy("a"), b: copy("b") } }, options).map)).toEqual([]);
  const user = (name, padding) => ({ before: padding + BAD.header, body: users[name] });
  const apart = { users: { a: user("a", ""), b: user("b", "\n"), c: user("c", "\n\n") } };
  expect(splitIn(program(["avr", "c"], apart, options).map)).toEqual([]);
});
