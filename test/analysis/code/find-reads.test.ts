// The expected readers and bytes are those of the samples' sources.
import { expect, test } from "vitest";
import { findReads } from "../../../src/analysis/code/reads/find-reads.js";
import { loadFirmware } from "../../../src/index.js";
import { sample, SAMPLE_NAMES } from "../../support/samples.js";

function accessesOf(build, ...names) {
  const { elf } = loadFirmware(sample(build).elf);
  const symbols = names.map((name) =>
    elf.symbols().find((symbol) => symbol.name.includes(name) && symbol.type === "object"),
  );
  return findReads(
    elf,
    symbols.map(({ address, size }) => ({ start: address, end: address + size })),
  ).map(({ accesses }) => accesses);
}

test("a struct's member is read directly, and its array by index", () => {
  const [accesses] = accessesOf("arm-params/no-lto", "fan_config");
  expect(accesses.toSorted((a, b) => a.offset - b.offset)).toMatchObject([
    { kind: "direct", offset: 0, end: 4, reader: { name: "SysTick_Handler" }, isReachable: true },
    { kind: "indexed", offset: 4, end: 20, width: 2, stride: 2, isBounded: true },
  ]);
});

test("a read of a neighbour is no read of a folded variable", () => {
  const [folded, neighbour] = accessesOf("arm-params/broken", "sample_rate_hz", "fan_config");
  expect(folded).toEqual([]);
  expect(neighbour).toMatchObject([{ kind: "indexed", offset: 4 }]);
});

test.each(SAMPLE_NAMES.filter((name) => name.startsWith("avr-thermostat")))(
  "%s reads its PROGMEM data",
  (build) => {
    const all = accessesOf(build, "ntc_curve", "help_text", "setpoint_label", "line_end");
    expect(all.map((accesses) => accesses.some(({ isReachable }) => isReachable))).toEqual([
      true,
      true,
      true,
      true,
    ]);
  },
);

test("the search ends on the C library's own state, which printf hands around", () => {
  const [pointer] = accessesOf("arm-logger/Os", "_impure_ptr", "impure_data");
  expect(pointer.map(({ reader }) => reader.name)).toContain("snprintf");
});
