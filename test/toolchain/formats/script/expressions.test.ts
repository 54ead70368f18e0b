import fc from "fast-check";
import { expect, test } from "vitest";
import { read, valuesOf } from "../../../formats/script/support.js";
import { fuzzOptions } from "../../../support/fuzz.js";
import { linkerFor, TARGETS } from "./support.js";

const PRELUDE = "MEMORY { RAM (rwx) : o = 0x2000, l = 4K } early = 12;";
const OPERATORS = "+ - * << >> & | == != < > <= >= && ||".split(" ");

const constant = fc
  .tuple(fc.oneof(fc.bigInt(0n, 70n), fc.bigInt(0n, 2n ** 65n)), fc.nat(8))
  .map(([value, form]) => {
    const [binary, octal, decimal, hex] = [2, 8, 10, 16].map((base) => value.toString(base));
    return [
      decimal,
      `0${octal}`,
      `0x${hex}`,
      `$${hex}`,
      `0${hex}h`,
      `${octal}o`,
      `${binary}b`,
      `${decimal}K`,
      `0x${hex}M`,
    ][form];
  });

const named = fc.constantFrom(
  "early",
  "late",
  "DEFINED(early)",
  "DEFINED(late)",
  "ORIGIN(RAM)",
  "LENGTH(RAM)",
);

// Most operations have no parentheses, so that precedence is tested too. No divisor can be 0 or -1, which stop ld.
const { expression } = fc.letrec((tie) => {
  const any = tie("expression");
  const joined = (...parts) =>
    fc
      .tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)))
      .map((words) => words.join(" "));
  return {
    expression: fc.oneof(
      { maxDepth: 4, depthSize: "large" },
      constant,
      named,
      { weight: 4, arbitrary: joined(any, fc.constantFrom(...OPERATORS), any) },
      joined(any, fc.constantFrom("/", "%"), fc.constantFrom("3", "-7", "0x1000", "early")),
      joined(fc.constantFrom("-", "+", "~", "!"), any),
      joined(any, "?", any, ":", any),
      joined(fc.constantFrom("", "ABSOLUTE", "LOG2CEIL"), "(", any, ")"),
      joined(fc.constantFrom("MAX", "MIN", "ALIGN"), "(", any, ",", any, ")"),
    ),
  };
});

function symbolsFromLd({ link, run }, text) {
  expect(link(text).log).toBe("");
  const rows = run("nm", ["app.elf"]).matchAll(/^(\w+) \w (\w+)$/gm);
  return Object.fromEntries([...rows].map(([, value, name]) => [name, parseInt(value, 16)]));
}

test.each(TARGETS)("random expressions have the 64-bit values that %s-ld gives them", (target) => {
  const linker = linkerFor(target);
  const property = fc.property(fc.array(expression, { minLength: 25, maxLength: 25 }), (expressions) => {
    const halves = expressions.map(
      (text, index) => `high${index} = (${text}) >> 32; low${index} = (${text}) & 0xffffffff;`,
    );
    const text = `${PRELUDE}\n${halves.join("\n")}\nlate = 5;`;
    expect(valuesOf(read(text))).toEqual(symbolsFromLd(linker, text));
  });
  fc.assert(property, fuzzOptions(40));
});

test.each(TARGETS)("inside a section, each value that is given is that of %s-ld", (target) => {
  const linker = linkerFor(target);
  const property = fc.property(fc.array(expression, { minLength: 25, maxLength: 25 }), (expressions) => {
    const body = expressions.map(
      (text, index) =>
        `x${index} = ${text}; y${index} = ORIGIN(RAM) + (${text}); z${index} = ABSOLUTE(${text});`,
    );
    const text = `${PRELUDE} SECTIONS { .a 0x2340 : { LONG(0) ${body.join("\n")} } } late = 5;`;
    const known = read(text).symbols.filter(({ value }) => value !== undefined);
    expect(known.length).toBeGreaterThan(2);
    expect(symbolsFromLd(linker, text)).toMatchObject(
      Object.fromEntries(known.map(({ name, value }) => [name, value >>> 0])),
    );
  });
  fc.assert(property, fuzzOptions(20));
});
