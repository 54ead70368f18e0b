// The arithmetic on ranges against the arithmetic on each of their numbers.
import fc from "fast-check";
import { expect, test } from "vitest";
import { calculate } from "../../../src/analysis/code/flow/arithmetic.js";
import { between, clipped, fixed, hull, modulo } from "../../../src/analysis/code/flow/span.js";
import { exactly, oneOf } from "../../../src/analysis/code/flow/value.js";

const MODULUS = 2 ** 32;
const spans = fc
  .tuple(fc.nat(5000), fc.nat(12), fc.integer({ min: 1, max: 9 }))
  .map(([low, count, stride]) => between(low, low + count * stride, stride, low));
const numbersOf = ({ low, high, stride }) =>
  Array.from({ length: (high - low) / (stride || 1) + 1 }, (_, index) => low + index * stride);

function holds({ low, high, stride }, number) {
  if (!Number.isFinite(low)) return true;
  const distance = modulo(number - low, MODULUS);
  return distance <= high - low && distance % (stride || 1) === 0;
}

test.each([
  ["add", (a, b) => a + b],
  ["subtract", (a, b) => a - b],
  ["multiply", (a, b) => a * b],
  ["and", (a, b) => a & b],
  ["or", (a, b) => a | b],
  ["xor", (a, b) => a ^ b],
  ["shiftLeft", (a, b) => a << b],
  ["shiftRight", (a, b) => a >>> b],
])("%s misses no result", (operator, operation) => {
  const property = fc.property(spans, fc.nat(15), (span, amount) => {
    const result = calculate(operator, { spans: [span] }, exactly(amount), 32);
    const isHeld = (number) => result.spans.some((each) => holds(each, operation(number, amount)));
    expect(numbersOf(span).filter((number) => !isHeld(number))).toEqual([]);
  });
  fc.assert(property, { numRuns: 500 });
});

test("a hull holds both spans", () => {
  fc.assert(
    fc.property(spans, spans, (a, b) =>
      [...numbersOf(a), ...numbersOf(b)].every((number) => holds(hull(a, b), number)),
    ),
  );
});

test("clipping keeps exactly the numbers within the bounds", () => {
  const property = fc.property(spans, fc.nat(60), fc.nat(60), (span, skipped, length) => {
    const [first, last] = [span.low + skipped, span.low + skipped + length];
    const part = clipped(span, first, last);
    expect(part ? numbersOf(part) : []).toEqual(
      numbersOf(span).filter((number) => number >= first && number <= last),
    );
  });
  fc.assert(property);
});

test("many steps through one buffer become one span, and pointers to many variables stay apart", () => {
  const addresses = Array.from({ length: 20 }, (_, index) => 0x1000 + 4 * index);
  expect(oneOf(addresses.map((address) => fixed(address, "address", 0x1000))).spans).toMatchObject([
    { low: 0x1000, high: 0x104c, stride: 4 },
  ]);
  expect(oneOf(addresses.map((address) => fixed(address, "address"))).spans).toHaveLength(20);
});
