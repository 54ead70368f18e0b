import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkFirmware, createReport, explainSymbol } from "../../src/index.js";
import { validateConfig } from "../../src/load/load-config.js";
import { firmwareOf } from "../../src/load/load-firmware.js";
import { parseJson } from "../../src/util/parse-json.js";
import { fuzzOptions, mutationsOf, unlessRefused } from "../support/fuzz.js";
import { sample } from "../support/samples.js";

function expectReadOrRefused(path, bytes) {
  const firmware = unlessRefused(() => firmwareOf({ path, bytes }, {}));
  const report = firmware && unlessRefused(() => createReport(firmware, { by: ["region", "source"] }));
  if (!report) return;
  const sum = (rows) => rows.reduce((total, { size }) => total + size, 0);
  // Beyond 2^53 a damaged address is rounded.
  if (report.sections.every(({ address, size }) => Number.isSafeInteger(address + size))) {
    expect(sum(report.symbols)).toBe(sum(report.sections));
  }
  unlessRefused(() => checkFirmware(firmware));
  unlessRefused(() => explainSymbol(firmware, "main"));
}

test.each(["avr-thermostat/Os-lto", "arm-motor/Os"])(
  "a damaged map of %s is reported and checked, or refused",
  (name) => {
    const { map } = sample(name);
    fc.assert(
      fc.property(mutationsOf(readFileSync(map)), (bytes) => expectReadOrRefused(map, bytes)),
      fuzzOptions(60),
    );
  },
);

test.each(["avr-dimmer/Os", "arm-params/broken"])(
  "a damaged ELF of %s is reported and checked, or refused",
  (name) => {
    const { elf } = sample(name);
    fc.assert(
      fc.property(mutationsOf(readFileSync(elf)), (bytes) => expectReadOrRefused(elf, bytes)),
      fuzzOptions(60),
    );
  },
);

test("a damaged config is read or refused", () => {
  const config = Buffer.from(
    JSON.stringify({
      watch: [{ name: "a", address: "0x10" }],
      budgets: [{ region: "R", limit: 5 }],
      rules: { budget: "off" },
    }),
  );
  const property = fc.property(mutationsOf(config), (bytes) => {
    const read = unlessRefused(() => validateConfig(parseJson(bytes.toString(), "a.json"), "a.json"));
    expect(["object", "undefined"]).toContain(typeof read);
  });
  fc.assert(property, fuzzOptions(500));
});
