import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { hasShared, shared } from "../../support/files.js";
import { linkingFaults, verdicts } from "../../support/linking.js";
import { sample, SAMPLE_NAMES } from "../../support/samples.js";

test.each(SAMPLE_NAMES)("no fault of placement or linking in %s", (name) => {
  expect(verdicts(sample(name))).toEqual({});
});

// Reads ../shared.
describe.skipIf(!hasShared)("real projects' maps", () => {
  const folder = join(shared, "maps");
  const maps = hasShared ? readdirSync(folder).filter((name) => /^(?!nongnu).*\.map$/.test(name)) : [];

  test.each(maps)("%s has no error, and at most two warnings", (name) => {
    const severities = linkingFaults(join(folder, name)).map(({ severity }) => severity);
    expect(severities).not.toContain("error");
    expect(severities.length).toBeLessThanOrEqual(2);
  });
});
