import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  checkFirmware,
  compareSnapshots,
  diffSnapshots,
  loadFirmware,
  loadSnapshot,
} from "../../src/index.js";
import { snapshotIn } from "../../src/results/snapshot/snapshot-file.js";
import { root } from "../support/files.js";
import { fuzzOptions, mutationsOf, unlessRefused } from "../support/fuzz.js";
import { sample } from "../support/samples.js";

const saved = readFileSync(join(root, "test/results/snapshot/version-1/no-lto.json"), "utf8");
const { map } = sample("arm-params/broken");
const [firmware, current] = [loadFirmware(map), loadSnapshot(map)];

function expectUsedOrRefused(bytes) {
  const snapshot = unlessRefused(() => snapshotIn({ path: "old.json", bytes }));
  if (!snapshot) return;
  expect(diffSnapshots(snapshot, current).totals.flash.after).toBe(firmware.totals.flash);
  compareSnapshots([
    { label: "old", snapshot },
    { label: "new", snapshot: current },
  ]);
  unlessRefused(() => checkFirmware(firmware, { baseline: snapshot }));
}

test("a damaged snapshot is used or refused", () => {
  fc.assert(fc.property(mutationsOf(Buffer.from(saved)), expectUsedOrRefused), fuzzOptions());
});

test("so is one with other values in its fields", () => {
  const values = [...saved.matchAll(/(?<=": ?)(?:"[^"\\]*"|\d+|true|false)/g)];
  const other = fc.constantFrom(
    "0",
    "-1",
    "1e15",
    "0.5",
    '""',
    '".text"',
    '"__proto__"',
    "null",
    "[]",
    "true",
  );
  const property = fc.property(fc.noBias(fc.nat(values.length - 1)), other, (which, value) => {
    const { 0: old, index } = values[which];
    expectUsedOrRefused(Buffer.from(saved.slice(0, index) + value + saved.slice(index + old.length)));
  });
  fc.assert(property, fuzzOptions());
});
