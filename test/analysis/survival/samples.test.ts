// The expected statuses are those that the comments in samples/arm-params/params.c give.
import { describe, expect, test } from "vitest";
import { checkFirmware, createBaseline, loadFirmware } from "../../../src/index.js";
import { fwlens } from "../../support/command.js";
import { isolated } from "../../support/rules.js";
import { sample, SAMPLE_NAMES } from "../../support/samples.js";

const PARAMETERS = ["baud_rate", "sample_rate_hz", "fan_config"];
const [noLto, broken, mended] = ["no-lto", "broken", "mended"].map((name) => sample(`arm-params/${name}`));
const baseline = createBaseline(loadFirmware(noLto.map));

function checked(build, options) {
  const { survival, findings } = checkFirmware(loadFirmware(build), options);
  const rows = PARAMETERS.map((name) => survival.find(({ symbol }) => symbol === name));
  const own = findings.filter(({ rule }) => /^lto-|^moved-symbol$/.test(rule));
  return { survival, rows, statuses: rows.map((row) => row?.status), findings: own };
}

describe("the survival table", () => {
  test.each([noLto, mended])("gives each parameter's place, as nm does, and its readers", (build) => {
    const { rows, findings } = checked(build.map, { baseline, survive: [".params"] });
    const addressOf = (name) =>
      parseInt(new RegExp(`^(\\w+) .* ${name}$`, "m").exec(build.text("symbols.txt"))[1], 16);
    expect(rows).toMatchObject(
      PARAMETERS.map((name) => ({ status: "read", section: ".params", address: addressOf(name) })),
    );
    expect(rows.map(({ readers }) => readers.includes("SysTick_Handler"))).toEqual([false, false, true]);
    expect(findings).toEqual([]);
  });

  test("shows what LTO did, and the partial fold only with a baseline", () => {
    const alone = checked(broken.map);
    expect(alone.statuses).toEqual(["eliminated", "folded", "read"]);
    expect(alone.rows[2].guaranteed).toBe(false);
    const compared = checked(broken.map, { baseline });
    expect(compared.statuses).toEqual(["eliminated", "folded", "partly-folded"]);
    expect(compared.findings.map(({ message }) => message).join()).toContain("fan_config.alarm_level");
  });

  test("is the same from the ELF alone, given a baseline", () => {
    expect(checked(isolated(undefined, broken.elf), { baseline }).statuses).toEqual([
      "eliminated",
      "folded",
      "partly-folded",
    ]);
  });

  test("says `unknown` from a map alone, and names the ELF", () => {
    const { rows, findings } = checked(isolated(noLto.map));
    expect(rows).toMatchObject(
      PARAMETERS.map(() => ({
        status: "unknown",
        guaranteed: true,
        evidence: [expect.stringContaining("--elf"), expect.any(String)],
      })),
    );
    expect(findings).toEqual([]);
  });

  test("does not take a variable that LTO made local for gone", () => {
    const { statuses } = checked(isolated(mended.map), { baseline, survive: PARAMETERS });
    expect(statuses).toEqual(["unknown", "unknown", "unknown"]);
  });
});

describe("a watch", () => {
  test("makes `unknown` an error, unless it asks for presence only", () => {
    const map = isolated(noLto.map);
    expect(checked(map, { survive: ["baud_*"] }).findings).toMatchObject([
      { subject: "baud_rate", severity: "error" },
    ]);
    expect(checked(map, { config: { watch: [{ name: "baud_*", require: "present" }] } }).findings).toEqual(
      [],
    );
  });

  test("that matches nothing is an error, with near misses", () => {
    const { findings, survival } = checked(noLto.map, { survive: ["baudrate"] });
    expect(findings).toMatchObject([
      { severity: "error", evidence: expect.arrayContaining(["did you mean baud_rate?"]) },
    ]);
    expect(survival.at(-1)).toMatchObject({ symbol: "baudrate", status: "eliminated" });
  });
});

const FAULTY = ["arm-params/broken", "arm-logger/Os-lto"];

test.each(SAMPLE_NAMES.filter((name) => !FAULTY.includes(name)))("%s is healthy", (name) => {
  const { map } = sample(name);
  for (const build of [map, isolated(map)]) expect(checked(build).findings).toEqual([]);
});

test("the command fails on the broken build only", () => {
  const run = ({ map }) => fwlens(["check", map, "--baseline", noLto.map]);
  expect(run(mended).status).toBe(0);
  expect(run(broken)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/fan_config .*partly-folded/),
  });
});
