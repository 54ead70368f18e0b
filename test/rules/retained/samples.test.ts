import { expect, test } from "vitest";
import { findingsOf, isolated } from "../../support/rules.js";
import { editedMap, sample, SAMPLE_NAMES } from "../../support/samples.js";

test.each(SAMPLE_NAMES)("%s retains nothing for no reason", (name) => {
  const { map, elf } = sample(name);
  for (const build of [map, isolated(map, elf), isolated(map)])
    expect(findingsOf("retained-unreferenced", build)).toEqual([]);
});

test("a map that lists nothing as discarded was linked without --gc-sections", () => {
  const map = editedMap("arm-logger/Os", (text) =>
    text.replace(/^Discarded input sections[^]*(?=^Memory Configuration)/m, ""),
  );
  expect(findingsOf("retained-unreferenced", map)).toMatchObject([
    { subject: "--gc-sections", severity: "info" },
  ]);
});

test("a file's constructor is listed with its variables", () => {
  const [finding, ...others] = findingsOf("static-init", sample("arm-motor/Os").map);
  expect(others).toEqual([]);
  expect(finding).toMatchObject({ severity: "info", message: "1 constructor runs before main" });
  expect(finding.evidence).toEqual([expect.stringMatching(/in main\.o: constructs .*speed_loop/)]);
});
