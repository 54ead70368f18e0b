import { describe, expect, test } from "vitest";
import { demangle } from "../../../src/formats/demangle/demangle.js";
import { SPELLINGS } from "./spellings.js";

test.each(SPELLINGS)("spells %s as c++filt does", (mangled, expected) => {
  expect(demangle(mangled)).toBe(expected);
});

test.each([
  ["_ZL5table.lto_priv.0", "table [clone .lto_priv.0]"],
  ["_ZZ1fvE1x.lto_priv.3", "f()::x [clone .lto_priv.3]"],
  ["_ZTV1A.lto_priv.0", "vtable for A [clone .lto_priv.0]"],
  ["_ZGR1x_", "reference temporary #0 for x"],
  ["_ZGR1x0_", "reference temporary #1 for x"],
])("reads the data name %s", (mangled, expected) => {
  expect(demangle(mangled)).toBe(expected);
});

test.each([
  "",
  "main",
  "i",
  "count.0",
  "_Z",
  "_Z9short",
  "_ZN1A",
  "_Z1fS_",
  "_Z1fT_",
  "_Z1fvE",
  "_Z1fv.",
  "_ZC1v",
  "_Z1fIT_EvT_",
  "_GLOBAL__I__Z",
])("leaves %j as it is", (name) => {
  expect(demangle(name)).toBe(name);
});

describe("limits", () => {
  const substitution = (index) => `S${(index - 1).toString(36).toUpperCase()}_`;
  /** `A<int>`, then `A<previous, previous>` again and again. A is substitution number `first`. */
  function doubling(count, first) {
    const doubled = (_, step) => `${substitution(first)}I${substitution(first + 1 + step).repeat(2)}E`;
    return `1AIiE${Array.from({ length: count }, doubled).join("")}`;
  }
  const deep = 50_000;

  test("reads repeated substitutions of a sane size", () => {
    expect(demangle(`_Z1fIiEv${doubling(1, 1)}`)).toBe("void f<int>(A<int>, A<A<int>, A<int> >)");
  });

  test.each([
    ["text that doubles with each substitution", `_Z1fIiEv${doubling(60, 1)}`],
    ["a pack search through such a tree", `_Z1fIiEvDp1BI${doubling(60, 2)}E`],
    ["a long name repeated", `_Z1f${deep}${"a".repeat(deep)}${"S_".repeat(deep)}`],
    ["many Rust hashes", `_ZN2a${"17h0123456789abcdefE.".repeat(10_000)}!`],
    ["deep pointers", `_Z1f${"P".repeat(deep)}i`],
    ["deep templates", `_Z1f${"1AI".repeat(deep)}i${"E".repeat(deep)}`],
    ["deep packs", `_Z1fI${"J".repeat(deep)}${"E".repeat(deep)}Evv`],
    ["deep scopes", `_ZN${"1a".repeat(deep)}E`],
    ["deep local names", `_Z${"Z".repeat(deep)}1fv`],
    ["deep expressions", `_Z1fDT${"ng".repeat(deep)}fp_E`],
    ["deep thunks", `_Z${"Th0_".repeat(deep)}1fv`],
  ])("gives up on %s", (_, name) => {
    expect(demangle(name) === name).toBe(true);
  });
});
