import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fwlens, fwlensJson } from "../support/command.js";
import { folderWith } from "../support/files.js";
import { sample } from "../support/samples.js";

const [before, after] = [sample("arm-logger/Os"), sample("arm-logger/O2")];
const brief = (build, track) => fwlens(["report", build.folder, "--brief", "--track", track]);
const newTrack = () => join(folderWith(), "sizes.track");

/** From ld's own lines for the stored sections. */
function flashOf(build) {
  const rows = build
    .text("firmware.map")
    .matchAll(/^\.(?:isr_vector|text|rodata|data|params) +0x\w+ +(0x\w+)/gm);
  return [...rows].reduce((sum, [, size]) => sum + Number(size), 0);
}

test("each link shows the regions, the change since the last one and its three largest causes", () => {
  const track = newTrack();
  expect(brief(before, track).stdout).toMatch(/^FLASH [^]*First link/m);
  expect(brief(before, track).stdout).toContain("No change");
  const { status, stdout, stderr } = brief(after, track);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  const lines = stdout.trimEnd().split("\n");
  expect(lines.length).toBeLessThanOrEqual(10);
  expect(lines.at(-4)).toContain(`flash +${flashOf(after) - flashOf(before)} B`);
});

test("JSON lists all causes, and they add up", () => {
  const track = newTrack();
  brief(after, track);
  const { change } = fwlensJson([before.folder, "--track", track]);
  expect(change.causes.reduce((sum, { flash }) => sum + flash, 0)).toBe(flashOf(before) - flashOf(after));
});

test("a file of the user's is never replaced, and a damaged track does not stop the build", () => {
  const track = newTrack();
  writeFileSync(track, "my notes");
  expect(brief(before, track).status).toBe(2);
  expect(readFileSync(track, "utf8")).toBe("my notes");
  writeFileSync(track, '{"format":"fwlens-track","version":1,"sizes":[["ma');
  expect(brief(before, track)).toMatchObject({ status: 0, stderr: expect.stringContaining("is damaged") });
  expect(brief(before, track).stdout).toContain("No change");
});

// Users keep this file between releases.
test("version 1 of the file is read", () => {
  const track = newTrack();
  writeFileSync(track, '{"format":"fwlens-track","version":1,"sizes":[["old_table",90000,8]]}');
  expect(brief(before, track).stdout).toMatch(/old_table +-90,000 B +-8 B +gone/);
});
