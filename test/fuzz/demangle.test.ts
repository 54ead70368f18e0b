import fc from "fast-check";
import { expect, test } from "vitest";
import { demangle, plainName, templateName } from "../../src/formats/demangle/demangle.js";
import { SPELLINGS } from "../formats/demangle/spellings.js";
import { fuzzOptions, mutationsOf } from "../support/fuzz.js";

const mangledNames = SPELLINGS.map(([mangled]) => mangled);
const damaged = (texts) =>
  fc.constantFrom(...texts).chain((text) => mutationsOf(Buffer.from(text)).map(String));

/** Random bytes rarely get past the first rule of the grammar; the head and tail of two real names do. */
const spliced = fc
  .tuple(fc.constantFrom(...mangledNames), fc.nat(60), fc.constantFrom(...mangledNames), fc.nat(60))
  .map(([head, end, tail, start]) => head.slice(0, end) + tail.slice(start));

test("a damaged name is read, or comes back as it is", () => {
  const property = fc.property(fc.oneof(damaged(mangledNames), spliced), (name) => {
    const text = demangle(name);
    if (text !== name) expect(text).not.toMatch(/undefined|NaN|\[object/);
  });
  fc.assert(property, fuzzOptions(5000));
});

test("shortening damaged text never makes it longer", () => {
  const property = fc.property(damaged(SPELLINGS.map(([, text]) => text)), (text) => {
    expect(plainName(text).length).toBeLessThanOrEqual(text.length);
    // An unclosed `<` gains its `>`.
    expect(templateName(text).length).toBeLessThanOrEqual(text.length + 1);
  });
  fc.assert(property, fuzzOptions(2000));
});
