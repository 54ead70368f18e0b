import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkFirmware, loadFirmware } from "../../src/index.js";
import { startingConfig } from "../../src/results/init/starting-config.js";
import { sizedSymbols } from "../support/binutils.js";
import { fwlens } from "../support/command.js";
import { folderWith } from "../support/files.js";
import { isolated } from "../support/rules.js";
import { sample, SAMPLE_NAMES } from "../support/samples.js";

const mended = sample("arm-params/mended");
const configIn = (folder) => readFileSync(join(folder, "fwlens.config.json"), "utf8");

test("init pins the flash variables where nm has them, and check then finds the config", () => {
  const cwd = folderWith();
  expect(fwlens(["init", mended.folder], { cwd }).status).toBe(0);
  const { watch, budgets } = JSON.parse(configIn(cwd));
  const addresses = new Map(
    sizedSymbols(mended.text("symbols.txt")).map(({ name, address }) => [name, address]),
  );
  expect(watch.map(({ name, require, address }) => [name, require, Number(address)])).toEqual([
    ["vector_table", "present", addresses.get("vector_table")],
    ...["baud_rate", "sample_rate_hz", "fan_config"].map((name) => [name, "read", addresses.get(name)]),
  ]);
  expect(budgets).toEqual(["FLASH", "RAM", "PARAMS"].map((region) => ({ region, limit: "90%" })));
  expect(fwlens(["check", mended.folder], { cwd }).status).toBe(0);
  expect(fwlens(["check", sample("arm-params/broken").folder], { cwd })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("fan_config is not at 0x0800f808"),
  });
});

test.each(SAMPLE_NAMES)("the config of %s adds errors only for variables that can be folded", (name) => {
  const { map, elf } = sample(name);
  for (const build of [map, isolated(map), isolated(undefined, elf)]) {
    const firmware = loadFirmware(build);
    const { survival } = checkFirmware(firmware);
    const foldable = survival
      .filter(({ watched, guaranteed }) => watched && !guaranteed)
      .map(({ symbol }) => symbol);
    const errors = (config) =>
      checkFirmware(firmware, { config })
        .findings.filter(({ severity, subject }) => severity === "error" && !foldable.includes(subject))
        .map(({ rule, subject }) => `${rule} ${subject}`);
    const config = startingConfig(firmware);
    expect(config.budgets.length).toBeGreaterThan(1);
    expect(errors(config)).toEqual(errors({}));
  }
});

test("init makes `foldable` an error, and says so where the build has one", () => {
  const cwd = folderWith();
  const { folder } = sample("avr-thermostat/Os-lto");
  expect(fwlens(["check", folder], { cwd }).status).toBe(0);
  expect(fwlens(["init", folder], { cwd }).stderr).toMatch(/has an error: .*calibration.*\[foldable\]/s);
  expect(fwlens(["check", folder], { cwd }).status).toBe(1);
});

test("a config is replaced only with --force", () => {
  const cwd = folderWith({ "fwlens.config.json": "mine" });
  expect(fwlens(["init", mended.folder], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/exists already\n.*--force/),
  });
  expect(configIn(cwd)).toBe("mine");
  expect(fwlens(["init", mended.folder, "--force"], { cwd }).status).toBe(0);
  expect(configIn(cwd)).toContain("baud_rate");
});

test("not even --force replaces the build", () => {
  const map = isolated(mended.map);
  expect(fwlens(["init", map, "--force", "-o", map]).status).toBe(2);
  expect(readFileSync(map, "utf8")).toBe(mended.text("firmware.map"));
});

test("-o - prints the config, which names the schema of a local install", () => {
  const schema = "./node_modules/fwlens/schema/fwlens.config.schema.json";
  const cwd = folderWith({ [schema]: "{}" });
  expect(JSON.parse(fwlens(["init", mended.folder, "-o", "-"], { cwd }).stdout).$schema).toBe(schema);
  expect(existsSync(join(cwd, "fwlens.config.json"))).toBe(false);
});
