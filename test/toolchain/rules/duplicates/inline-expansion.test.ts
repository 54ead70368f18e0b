import { describe, expect, it } from "vitest";
import {
  DIALECTS,
  duplicatesIn,
  headlines,
  mixing,
  program,
  TARGETS,
  USUAL_FLAGS,
} from "../../../support/duplicates.js";
import { storedBytes } from "../../../support/toolchain.js";

const inline = (name, body) =>
  `static inline __attribute__((always_inline)) unsigned ${name}(unsigned x) ${body}\n`;
const calling = (name) => ({
  a: `return ${name}(${name}(${name}(x)));`,
  b: `return ${name}(${name}(${name}(x + 1)));`,
  c: `return ${name}(${name}(${name}(${name}(x))));`,
});

/** The bytes of the instructions that addr2line takes for inlined. */
function inlinedBytes(build) {
  const code = [...build.run("objdump", ["-d", "app.elf"]).matchAll(/^ +(\w+):\t([\w ]+)\t/gm)];
  const chains = build
    .run("addr2line", ["-afip", "-e", "app.elf", ...code.map(([, address]) => address)])
    .split(/^(?=0x)/m);
  const isInlined = (chain) => chain.includes("inlined by");
  return code.reduce(
    (total, [, , hex], index) => total + (isInlined(chains[index]) ? hex.replaceAll(" ", "").length / 2 : 0),
    0,
  );
}

describe.each(DIALECTS)("inline-expansion on %s in %s", (...dialect) => {
  it("adds up a function that is inlined at ten places, and its fix shrinks the image", () => {
    const bad = program(dialect, { header: inline("mix", mixing()), users: calling("mix") });
    const good = program(dialect, {
      header: "unsigned mix(unsigned);",
      source: `NOINLINE unsigned mix(unsigned x) ${mixing()}`,
      users: calling("mix"),
    });
    const findings = duplicatesIn(bad.map);
    expect(headlines(findings)).toEqual(["warning inline-expansion mix"]);
    expect(findings[0].message).toContain("in 10 places");
    expect(findings[0].location.file).toMatch(/shared\.h$/);
    expect(findings[0].bytes).toBe(inlinedBytes(bad));
    expect(storedBytes(bad) - storedBytes(good)).toBeGreaterThan(findings[0].bytes / 2);
    expect(duplicatesIn(good.map)).toEqual([]);
  });
});

describe.each(TARGETS)("inline-expansion on %s", (target) => {
  it("counts a nested function with the outer one only, also under LTO", () => {
    const header = inline("inner", mixing()) + inline("outer", "{ put(x); return inner(x) + port; }");
    const build = program(
      [target, "c"],
      { header, users: calling("outer") },
      { flags: [...USUAL_FLAGS, "-flto"] },
    );
    expect(headlines(duplicatesIn(build.map))).toEqual(["warning inline-expansion outer"]);
  });

  it("passes over a function that is no longer than its call", () => {
    const build = program([target, "c"], {
      header: inline("peek", "{ return x + port; }"),
      users: calling("peek"),
    });
    expect(duplicatesIn(build.map)).toEqual([]);
  });
});
