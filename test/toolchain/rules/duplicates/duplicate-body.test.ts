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
  USUAL_FLAGS,
} from "../../../support/duplicates.js";
import { isolated } from "../../../support/rules.js";

const helper = (name, body = mixing()) => `NOINLINE static unsigned ${name}(unsigned x) ${body}\n`;
const BAD = { header: helper("mix"), users: threeUsers("mix(x)") };
const FOUND = ["warning duplicate-body mix"];

/** The twin that declares `mix` in the header, and has the header's text once in a source file. */
const mended = ({ header, users }) => ({
  header: "unsigned mix(unsigned x);",
  source: header.replace("static unsigned mix", "unsigned mix"),
  users,
});

describe.each(DIALECTS)("duplicate-body on %s in %s", (...dialect) => {
  it("finds a header's helper in three files, with whatever evidence there is", () => {
    const [bad, good] = [program(dialect, BAD), program(dialect, mended(BAD))];
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(FOUND);
    expect(findings[0].bytes).toBe(2 * sizesOf(bad, "mix")[0]);
    expect(findings[0].location).toEqual({ file: expect.stringMatching(/shared\.h$/), line: 2 });
    expect(findings[0].evidence.join()).toMatch(/ a\.o.* b\.o.* c\.o/);
    expectSaving(findings, bad, good);
    expect(duplicatesIn(good.map)).toEqual([]);

    expect(headlines(duplicatesIn(isolated(undefined, bad.elf)))).toEqual(FOUND);
    const fromMap = duplicatesIn(isolated(bad.map));
    expect(headlines(fromMap)).toEqual(FOUND);
    expect(fromMap[0].evidence.at(-1)).toContain("not proven");
    expect(duplicatesIn(isolated(good.map))).toEqual([]);
    bad.run("strip", ["app.elf"]);
    expect(headlines(duplicatesIn(bad.map))).toEqual(FOUND);
  });

  it("passes over namesakes that differ only in a constant, a callee or a string", () => {
    const pair = (name, a, b) => [helper(name, a), helper(name, b)];
    const pairs = [
      pair("scale", mixing(7), mixing(5)),
      pair("send", mixing(), mixing().replace("put(", "put_other(")),
      pair("greet", '{ print("hello"); put(x); return port; }', '{ print("howdy"); put(x); return port; }'),
    ];
    const user = (index) => ({
      before: pairs.map((each) => each[index]).join(""),
      body: `return scale(x) + send(x) + greet(x) + ${index};`,
    });
    const build = program(dialect, { users: { a: user(0), b: user(1) } });
    expect(new Set(sizesOf(build, "send")).size).toBe(1);
    expect(duplicatesIn(build.map)).toEqual([]);
  });
});

describe.each(TARGETS)("duplicate-body on %s", (target) => {
  const [c, cpp] = [
    [target, "c"],
    [target, "cpp"],
  ];

  it.each([
    ["-O0"],
    ["-O2 -g"],
    ["-O3 -gdwarf-2"],
    ["-Os -gdwarf-4 -flto -fno-ipa-icf"],
    ["-Os -flto -fno-ipa-icf"],
  ])("works with %s, and no sections for functions", (flags) => {
    const build = program(c, BAD, { flags: flags.split(" ") });
    const findings = duplicatesIn(build.map);
    expect(headlines(findings)).toEqual(FOUND);
    // On ARM, a copy may be padded to align its literals.
    const sizes = sizesOf(build, "mix");
    expect(sizes).toContain(sizes[0] + sizes[1] + sizes[2] - findings[0].bytes);
  });

  it("follows copies to their own helpers, strings and switch tables", () => {
    const cases = Array.from(
      { length: 12 },
      (_, n) => `case ${n}: put${n % 2 ? "_other" : ""}(port + ${n * n}); break;`,
    );
    const header =
      helper("inner") +
      helper(
        "mix",
        `{ print("a message that every copy stores for itself"); switch (x) { ${cases.join(" ")} } return x ? mix(x - 1) : inner(x); }`,
      );
    const twin = { header, users: threeUsers("mix(x)") };
    const options = {
      flags: ["-O0", "-gdwarf-4"],
      ...(target === "arm" && { cpu: ["-mcpu=cortex-m0", "-mthumb"] }),
    };
    const [bad, good] = [program(c, twin, options), program(c, mended(twin), options)];
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(["warning duplicate-body inner", ...FOUND]);
    expectSaving(findings, bad, good);
  });

  it.each(["-O0", target === "avr" ? "-Os -mcall-prologues" : "-Os"])(
    "compares the initialisers of copies, with %s",
    (flags) => {
      const filling = (last) =>
        helper(
          "mix",
          `{ unsigned char bytes[12] = { 1, 2, 3, 200, 5, 6, 7, 8, 9, 10, 11, ${last} }; print((char *)bytes); print(""); put(x); return bytes[x & 7]; }`,
        );
      const user = (last, seed) => ({ before: filling(last), body: `return mix(x) + ${seed};` });
      const build = program(
        c,
        { users: { a: user(12, 1), b: user(12, 2), c: user(13, 3) } },
        { flags: flags.split(" ") },
      );
      expect(duplicatesIn(build.map)).toMatchObject([
        { subject: "mix", message: expect.stringContaining("is in the image 2 times") },
      ]);
    },
  );

  it("tells copies apart by the helpers that they call", () => {
    const user = (seed) => ({ before: helper("hook", mixing(seed)), body: `return mix(x) + ${seed};` });
    const header =
      "static unsigned hook(unsigned x);\n" + helper("mix", mixing().replace("put(x << 2)", "put(hook(x))"));
    expect(duplicatesIn(program(c, { header, users: { a: user(1), b: user(2) } }).map)).toEqual([]);
  });

  it("leaves namesakes alone that each work on their own file's variable", () => {
    const user = (padding) => ({
      before: `${padding}static volatile unsigned count;\n${helper("step", "{ count += x; put(count); put(x); return count; }")}`,
      body: `return step(x) + ${padding.length};`,
    });
    expect(duplicatesIn(program(c, { users: { a: user(""), b: user("\n") } }).map)).toEqual([]);
  });

  it("counts clones with their family, but not the clones of one file", () => {
    const body =
      "{ put(x + k); put(x ^ port); put(x << 2); put(port + 3); put(port - x); put(k); return x + port; }";
    const header = `__attribute__((noinline)) static unsigned mix(unsigned x, unsigned k) ${body}`;
    const users = { a: "return mix(x, 3) + 1;", b: "return mix(x, 5) + 2;", c: "return mix(x, port) + 3;" };
    const options = { flags: [...USUAL_FLAGS, "-O2"] };
    const bad = program(c, { header, users }, options);
    const good = program(
      c,
      { ...mended({ header, users }), header: "unsigned mix(unsigned, unsigned);" },
      options,
    );
    expect(sizesOf(bad, "mix.constprop")).toHaveLength(2);
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(FOUND);
    expectSaving(findings, bad, good);
    expect(duplicatesIn(isolated(bad.map))).toMatchObject([{ subject: "mix", bytes: findings[0].bytes }]);

    const loop =
      "unsigned sum = 0; while (x--) sum += mix(x, 3) + mix(sum, 3) + mix(x, 5) + mix(sum, 5); return sum;";
    const oneFile = program(
      c,
      { header, users: { a: loop } },
      { flags: [...USUAL_FLAGS, "-O3", "--param=ipa-cp-eval-threshold=1"] },
    );
    expect(sizesOf(oneFile, "mix.constprop")).toHaveLength(2);
    expect(duplicatesIn(oneFile.map)).toEqual([]);
  });

  it("finds the methods of a class in an anonymous namespace, and not those of a shared one", () => {
    const header = `struct Mixer { NOINLINE static unsigned mix(unsigned x) ${mixing()} };`;
    const users = threeUsers("Mixer::mix(x)");
    const [bad, good] = [
      program(cpp, { header: `namespace { ${header} }`, users }),
      program(cpp, { header, users }),
    ];
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(["warning duplicate-body (anonymous namespace)::Mixer::mix"]);
    expectSaving(findings, bad, good);
    expect(duplicatesIn(good.map)).toEqual([]);
  });

  it("does not take several names at one address for copies", () => {
    const source = `unsigned mix(unsigned x) ${mixing()}\nunsigned blend(unsigned) __attribute__((alias("mix")));`;
    const build = program(c, {
      header: "unsigned mix(unsigned), blend(unsigned);",
      source,
      users: threeUsers("mix(blend(x))"),
    });
    expect(duplicatesIn(build.map)).toEqual([]);
  });
});

describe("duplicate-body on ARM", () => {
  const header = `static const unsigned char steps[4] = { 1, 5, 9, 2 };\n${helper("mix", mixing("steps[x & 3]"))}`;

  it.each(["cortex-m0", "cortex-m4"])("masks the addresses that -mpure-code builds on a %s", (cpu) => {
    const options = { cpu: [`-mcpu=${cpu}`, "-mthumb"], flags: [...USUAL_FLAGS, "-mpure-code"] };
    const findings = duplicatesIn(
      program(["arm", "c"], { header, users: threeUsers("mix(x)") }, options).map,
    );
    expect(headlines(findings)).toEqual(FOUND);
  });

  it("finds copies that reach their table through section anchors", () => {
    const user = (length) => ({
      before: `static const unsigned own_${length}[${length}] = { 1, 2, 3 };`,
      body: `return own_${length}[x] + mix(x);`,
    });
    const early = `#include "board.h"\n${header}`;
    const build = program(
      ["arm", "c"],
      { header: early, users: { a: user(5), b: user(9), c: user(20) } },
      { flags: ["-O2", "-g"] },
    );
    expect(duplicatesIn(build.map).map(({ rule, subject }) => `${rule} ${subject}`)).toEqual([
      "duplicate-body mix",
    ]);
  });
});

it("advises optimisation where a header's inline function is emitted only for lack of it", () => {
  const texts = {
    header: "static inline unsigned mix(unsigned x) { return (x << 3) + (x ^ 5); }",
    users: threeUsers("mix(x)"),
  };
  const build = (level) => program(["arm", "c"], texts, { flags: [level, "-g"] });
  expect(duplicatesIn(build("-O0").map)).toMatchObject([
    { subject: "mix", fix: expect.stringContaining("-Os") },
  ]);
  expect(sizesOf(build("-Os"), "mix")).toEqual([]);
});

it("from the ELF alone, a global function and its own part are no copies", () => {
  const source = `unsigned slow(unsigned x) { if (__builtin_expect(!x, 1)) return 0; ${mixing().repeat(4).replaceAll("return x + port;", "")} return x; }
    unsigned other(unsigned x) { return slow(x) + slow(x + 1); }`;
  const build = program(
    ["arm", "cpp"],
    {
      header: "unsigned other(unsigned), slow(unsigned);",
      source,
      users: { a: "return other(x) + slow(x);" },
    },
    { flags: ["-O2"] },
  );
  expect(sizesOf(build, ".part")).toHaveLength(1);
  expect(duplicatesIn(isolated(undefined, build.elf))).toEqual([]);
});
