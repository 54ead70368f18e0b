import fc from "fast-check";
import { expect, test } from "vitest";
import { parseInputDescription, placementOf } from "../../src/formats/script/patterns.js";
import { read, WHOLE_LANGUAGE } from "../formats/script/support.js";
import { fuzzOptions, mutationsOf, unlessRefused } from "../support/fuzz.js";

function expectReadOrRefused(text) {
  const script = unlessRefused(() => read(text));
  if (!script) return;
  expect(JSON.parse(JSON.stringify(script))).toEqual(script);
  placementOf(script, { file: "a.o", archive: "libnvm.a", section: ".text.main" });
}

test("a damaged script is read or refused", () => {
  const damaged = mutationsOf(Buffer.from(WHOLE_LANGUAGE)).map((bytes) => bytes.toString("latin1"));
  fc.assert(fc.property(damaged, expectReadOrRefused), fuzzOptions());
});

test("a script with words swapped is read or refused", () => {
  const words = WHOLE_LANGUAGE.split(/([\w.]+)/);
  const index = fc.noBias(fc.nat((words.length - 3) / 2)).map((half) => 2 * half + 1);
  const swapped = fc
    .array(fc.tuple(index, index), { minLength: 1, maxLength: 3 })
    .map((swaps) => swaps.reduce((result, [to, from]) => result.with(to, words[from]), words).join(""));
  fc.assert(fc.property(swapped, expectReadOrRefused), fuzzOptions());
});

test("a damaged input description is read or is none", () => {
  const original = Buffer.from(
    "EXCLUDE_FILE(*a.o) SORT(lib.a:*)(SORT_BY_NAME(EXCLUDE_FILE(b.o) .t[a-z]*) .b)",
  );
  const property = fc.property(mutationsOf(original), (bytes) => {
    expect(() => parseInputDescription(bytes.toString("latin1"))).not.toThrow();
  });
  fc.assert(property, fuzzOptions());
});
