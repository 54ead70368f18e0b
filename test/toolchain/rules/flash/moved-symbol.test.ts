import { beforeAll, describe, expect, test } from "vitest";
import { isolated } from "../../../support/rules.js";
import { addressOf, buildSettings, checked } from "../../analysis/survival/settings.js";

const NAMES = ["serial", "gain", "offset"];

function block(sectionOf, names = NAMES) {
  return {
    declarations: `extern FLASH volatile unsigned ${names.join()};`,
    definitions: names
      .map((name, index) => `IN("${sectionOf(index)}") USED FLASH volatile unsigned ${name} = ${index};`)
      .join("\n"),
    code: "port = gain; port = serial; port = offset;",
  };
}

const shared = block(() => ".params");
const numbered = block((index) => `.params.${index}`);
const addresses = (build) => NAMES.map((name) => addressOf(build, name));

describe.each([false, true])("a block that LTO reorders (C++: %s)", (cpp) => {
  const twins = (program) =>
    [false, true].map((lto) => buildSettings(program, { lto, cpp, flags: ["-Os", "-fdata-sections"] }));

  test("is an error for each variable that moved, with both orders", () => {
    const [baseline, build] = twins(shared);
    const moved = NAMES.filter((name) => addressOf(build, name) !== addressOf(baseline, name));
    const { faults, findings } = checked(build, { baseline });
    expect(moved).not.toEqual([]);
    expect(faults).toEqual(moved.toSorted().map((name) => `error moved-symbol ${name}`));
    const order = NAMES.toSorted((a, b) => addressOf(build, a) - addressOf(build, b));
    expect(findings[0].evidence.at(-1)).toMatch(new RegExp(`^the order is ${order.join(".+")}$`));
  });

  test("is mended by numbered sections", () => {
    const [baseline, build] = twins(numbered);
    expect(addresses(build)).toEqual(addresses(baseline));
    expect(checked(build, { baseline }).faults).toEqual([]);
  });
});

describe("against a fixed block", () => {
  let baseline;
  beforeAll(() => (baseline = buildSettings(numbered, { lto: false })));
  const rebuilt = (program, sections) => buildSettings(program, { lto: false, sections });

  test("a new variable may go at the end, and not at the start", () => {
    const withExtra = (names) => rebuilt(block((index) => `.params.${index}`, names));
    expect(checked(withExtra([...NAMES, "extra"]), { baseline }).faults).toEqual([]);
    expect(checked(withExtra(["extra", ...NAMES]), { baseline }).faults).toHaveLength(3);
  });

  test("a move of the whole block is an error, from a map alone too", () => {
    const build = rebuilt(numbered, ".params 0x9000 : { KEEP(*(SORT_BY_NAME(.params*))) } > FLASH");
    const faults = NAMES.toSorted().map((name) => `error moved-symbol ${name}`);
    expect(checked(build, { baseline }).faults).toEqual(faults);
    expect(checked(isolated(build.map), { baseline }).faults).toEqual(faults);
  });

  test("a variable that leaves its section is an error", () => {
    const build = rebuilt(block((index) => (index === 2 ? ".rodata.offset" : `.params.${index}`)));
    expect(checked(build, { baseline }).findings).toMatchObject([
      { message: "offset moved from .params to .rodata" },
    ]);
  });

  test("the config pins a section and an address without a baseline", () => {
    const faultsWith = (pin) => checked(baseline, { config: { watch: [{ name: "gain", ...pin }] } }).faults;
    expect(faultsWith({ section: ".params", address: addressOf(baseline, "gain") })).toEqual([]);
    expect(faultsWith({ address: "0x8000" })).toEqual(["error moved-symbol gain"]);
    expect(faultsWith({ section: ".calibration" })).toEqual(["error moved-symbol gain"]);
  });
});

test("a section that follows the code may move with it", () => {
  const sections = ".params : { KEEP(*(SORT_BY_NAME(.params*))) } > FLASH";
  const [baseline, build] = ["-O0", "-Os"].map((level) =>
    buildSettings(numbered, { lto: false, sections, flags: [level] }),
  );
  expect(addresses(build)).not.toEqual(addresses(baseline));
  expect(checked(build, { baseline }).faults).toEqual([]);
});

test("on AVR, PROGMEM data may move, unless the config pins it", () => {
  const [baseline, build] = [false, true].map((lto) => buildSettings(shared, { lto, target: "avr" }));
  const moved = NAMES.find((name) => addressOf(build, name) !== addressOf(baseline, name));
  const config = { watch: [{ name: moved, address: addressOf(baseline, moved) }] };
  expect(checked(build, { baseline }).faults).toEqual([]);
  expect(checked(build, { config }).faults).toEqual([`error moved-symbol ${moved}`]);
  expect(checked(baseline, { config }).faults).toEqual([]);
});
