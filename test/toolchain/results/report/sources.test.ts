import { expect, test } from "vitest";
import {
  createBreakdown,
  createReport,
  diffSnapshots,
  loadFirmware,
  loadSnapshot,
} from "../../../../src/index.js";
import { buildFirmware } from "../../../support/toolchain.js";

const routine = (name) => `volatile int ${name}_count; void ${name}(void) { ${name}_count++; }`;
const FILES = {
  "main.c": "void left(void), right(void), bare(void); int main(void) { left(); right(); bare(); }",
  "left/driver.c": routine("left"),
  "right/driver.c": routine("right"),
  "bare.c": routine("bare"),
};
const fileFlags = { "bare.c": ["-g0"] };

function expectSources(build) {
  const { symbols } = createReport(loadFirmware(build.map));
  const sourceOf = (name) => symbols.find((symbol) => symbol.name === name).source;
  for (const side of ["left", "right"]) {
    expect(sourceOf(side)).toMatch(new RegExp(`${side}/driver.c$`));
    expect(sourceOf(`${side}_count`)).toMatch(new RegExp(`${side}/driver.c$`));
  }
  expect(sourceOf("main")).toMatch(/main\.c$/);
  expect(sourceOf("bare")).toBeUndefined();
}

test("each object's symbols have its source, and one without debug data has none", () => {
  expectSources(buildFirmware("arm", FILES, { fileFlags }));
});

test("two members of one name keep their own sources", () => {
  const archives = { "libdrivers.a": ["left/driver.c", "right/driver.c"] };
  expectSources(buildFirmware("arm", FILES, { fileFlags, archives }));
});

test("so do the files of a partial link", () => {
  const build = buildFirmware("arm", FILES, { fileFlags });
  build.run("ld", ["-r", "left/driver.o", "right/driver.o", "-o", "both.o"]);
  build.run("ld", [
    "-T",
    "link.ld",
    "startup.o",
    "main.o",
    "both.o",
    "bare.o",
    "-Map=app.map",
    "-o",
    "app.elf",
  ]);
  expectSources(build);
});

function inOneStep(files, ...flags) {
  const build = buildFirmware("arm", files);
  const sources = Object.keys(files).concat("startup.c");
  const link = ["-nostartfiles", "-T", "link.ld", "-Wl,-Map=app.map", "-o", "app.elf"];
  build.run("gcc", ["-mcpu=cortex-m3", "-mthumb", "-Os", ...flags, ...sources, ...link]);
  return build;
}

test.each([[[]], [["-g"]], [["-g", "-flto"]]])("temporary objects go by their sources, with %j", (flags) => {
  const files = {
    "main.c": "extern volatile int log_size[]; int main(void) { return log_size[1]; }",
    "log.c": "volatile int log_size[25]; void log_clear(void) { log_size[0] = 0; }",
  };
  const { rows } = createBreakdown(loadFirmware(inOneStep(files, ...flags).map), { by: ["object"] });
  expect(rows.find(({ ram }) => ram === 100).name).toMatch(/log\.c$/);
});

test("statics of one name, in temporary objects from files of one name, stay apart in a diff", () => {
  const driver = (side, count) => `static volatile int state[${count}]; void ${side}(void) { state[1]++; }`;
  const [before, after] = [4, 6].map((count) =>
    loadSnapshot(
      inOneStep({ ...FILES, "left/driver.c": driver("left", 9), "right/driver.c": driver("right", count) })
        .map,
    ),
  );
  expect(diffSnapshots(before, after).symbols).toMatchObject([{ name: "state", before: 16, after: 24 }]);
});
