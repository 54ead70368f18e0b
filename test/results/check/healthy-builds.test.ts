import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkFirmware, loadFirmware } from "../../../src/index.js";
import { hasShared, shared } from "../../support/files.js";
import { sample, SAMPLE_NAMES } from "../../support/samples.js";

const BROKEN_ON_PURPOSE = ["arm-params/broken", "arm-logger/Os-lto"];

function findings(build, options, wanted) {
  return checkFirmware(loadFirmware(build, options)).findings.filter(({ severity }) => severity === wanted);
}

test.each(SAMPLE_NAMES.filter((name) => !BROKEN_ON_PURPOSE.includes(name)))(
  "%s has no error, with its ELF or without",
  (name) => {
    expect(findings(sample(name).map, {}, "error")).toEqual([]);
    expect(findings(sample(name).map, { elf: false }, "error")).toEqual([]);
  },
);

describe.skipIf(!hasShared)("the real projects' maps in ../shared", () => {
  const maps = hasShared
    ? readdirSync(join(shared, "maps")).filter((file) => /^(?!nongnu).*\.map$/.test(file))
    : [];

  test.each(maps)("%s has no error, and at most ten warnings", (file) => {
    const map = join(shared, "maps", file);
    expect(findings(map, {}, "error")).toEqual([]);
    expect(findings(map, {}, "warning").length).toBeLessThanOrEqual(10);
  });
});
