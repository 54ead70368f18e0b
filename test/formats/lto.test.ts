import { expect, test } from "vitest";
import { readLtoObject } from "../../src/formats/lto/lto-object.js";
import { openElf, samplePath } from "./support.js";

const ltoOf = (build, name) => readLtoObject(openElf(samplePath(build, `obj/${name}`)));

test("a slim object lists its variables and the sections that its source names", () => {
  const lto = ltoOf("arm-params/broken", "params.o");
  expect(lto.slim).toBe(true);
  expect(lto.symbols.find(({ name }) => name === "baud_rate")).toMatchObject({
    defined: true,
    kind: "variable",
  });
  expect(Object.fromEntries(lto.placedVariables().map(({ symbol, section }) => [symbol, section]))).toEqual({
    baud_rate: ".params.1",
    sample_rate_hz: ".params.2",
    fan_config: ".params.3",
  });
});

test("it lists what it needs from others", () => {
  const { symbols } = ltoOf("arm-params/broken", "main.o");
  expect(symbols.find(({ name }) => name === "baud_rate")).toMatchObject({ defined: false });
  expect(symbols.find(({ name }) => name === "main")).toMatchObject({ defined: true, kind: "function" });
});

test("an ordinary object is no LTO object", () => {
  expect(ltoOf("arm-params/no-lto", "params.o")).toBeUndefined();
});
