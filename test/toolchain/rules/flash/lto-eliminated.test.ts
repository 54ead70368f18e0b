import { rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { isolated } from "../../../support/rules.js";
import { ARM_STARTUP, armScript } from "../../../support/toolchain.js";
import { addressOf, buildSettings, checked, oneSetting } from "../../analysis/survival/settings.js";

const VERSION = { definitions: 'IN(".params") FLASH char version[] = "1.4.2";' };
const USED_VERSION = { definitions: `USED ${VERSION.definitions}` };
const NOT_KEPT = ".params 0x8000 : { *(.params) } > FLASH";
const PRESENT = { config: { watch: [{ name: "version", require: "present" }] } };

describe("a setting that LTO removes in spite of KEEP", () => {
  let bad, baseline;
  beforeAll(() => {
    bad = buildSettings(oneSetting());
    baseline = buildSettings(oneSetting(), { lto: false });
  });

  test("is an error with no option, at its line", () => {
    expect(addressOf(bad, "baud")).toBeUndefined();
    const { faults, findings, row } = checked(bad);
    expect(faults).toEqual(["error lto-eliminated baud"]);
    expect(findings[0].location).toMatchObject({ file: expect.stringMatching(/settings\.c$/), line: 2 });
    expect(row("baud").status).toBe("eliminated");
    expect(checked(baseline).faults).toEqual([]);
  });

  test("is found without the objects, by a baseline or by its name", () => {
    const bare = isolated(bad.map, bad.elf);
    expect(checked(bare, { baseline }).faults).toEqual(["error lto-eliminated baud"]);
    expect(
      checked(bare, { survive: ["baud"] })
        .row("baud")
        .evidence.join(),
    ).toMatch(/debug data/);
    expect(checked(isolated(undefined, bad.elf), { survive: ["baud"] }).row("baud").status).toBe(
      "eliminated",
    );
  });

  test("is found in C++, and without debug data or --cref", () => {
    const build = buildSettings(oneSetting(), { cpp: true, flags: ["-O2"], link: ["-Wl,--gc-sections"] });
    expect(checked(build).faults).toEqual(["error lto-eliminated baud"]);
  });

  test("is mended by `used` with `volatile`, and by -fno-lto for its file", () => {
    const apart = buildSettings(oneSetting(), { fileFlags: { "settings.c": ["-fno-lto"] } });
    for (const build of [buildSettings(oneSetting("USED", "volatile")), apart]) {
      expect(addressOf(build, "baud")).toBe(0x8000);
      expect(checked(build, { baseline, survive: ["baud"] }).faults).toEqual([]);
    }
  });
});

describe("a version stamp that no code reads", () => {
  test("goes without `used`, and stays with it", () => {
    expect(checked(buildSettings(VERSION)).faults).toEqual(["error lto-eliminated version"]);
    const good = buildSettings(USED_VERSION);
    expect(addressOf(good, "version")).toBe(0x8000);
    expect(checked(good).faults).toEqual([]);
    expect(checked(good, PRESENT).faults).toEqual([]);
    expect(checked(good, { survive: ["version"] }).faults).toEqual(["error lto-folded version"]);
  });

  test.each([true, false])("is collected in spite of `used`, and -u keeps it (LTO: %s)", (lto) => {
    const { findings } = checked(buildSettings(USED_VERSION, { lto, sections: NOT_KEPT }), PRESENT);
    expect(findings).toMatchObject([
      { rule: "lto-eliminated", fix: expect.stringMatching(/KEEP.*-Wl,-u,version/) },
    ]);
    const good = buildSettings(USED_VERSION, {
      lto,
      sections: NOT_KEPT,
      link: ["-Wl,--gc-sections", "-Wl,-u,version"],
    });
    expect(addressOf(good, "version")).toBe(0x8000);
    expect(checked(good, PRESENT).faults).toEqual([]);
  });
});

test("a vector table without `used` is missed even by a map alone", () => {
  const build = buildSettings({
    definitions: "",
    files: { "startup.c": ARM_STARTUP.replace('"), used))', '")))') },
  });
  expect(addressOf(build, "vectors")).toBeUndefined();
  expect(checked(build).faults).toEqual(["error lto-eliminated vectors"]);
  expect(checked(isolated(build.map)).findings).toMatchObject([
    { rule: "lto-eliminated", severity: "error" },
  ]);
});

test("on AVR, a __flash variable that goes is an error once it is watched", () => {
  const build = buildSettings(oneSetting(), { target: "avr" });
  expect(addressOf(build, "baud")).toBeUndefined();
  const baseline = buildSettings(oneSetting(), { target: "avr", lto: false });
  expect(checked(build, { baseline }).faults).toEqual(["warning lto-eliminated baud"]);
  expect(checked(build, { survive: ["baud"] }).faults).toEqual(["error lto-eliminated baud"]);
  expect(
    checked(buildSettings(oneSetting("USED", "volatile"), { target: "avr" }), { survive: ["baud"] }).faults,
  ).toEqual([]);
});

test("a map alone does not call a static that it cannot list eliminated", () => {
  const code = 'IN(".params") static const volatile unsigned trim = 5; port = trim;';
  const build = buildSettings({ definitions: "", code }, { lto: false });
  expect(checked(build, { survive: ["trim"] }).row("trim").status).toBe("read");
  const { status, evidence } = checked(isolated(build.map), { survive: ["trim"] }).row("trim");
  expect(status).toBe("unknown");
  expect(evidence.join()).toMatch(/--elf/);
});

test("an empty section is tied to a missing symbol by a whole word of its name", () => {
  const program = {
    definitions: 'void getIdleThread(void) {}\nIN(".boot_info") FLASH unsigned bootInfo = 1;',
  };
  const sections = ".eth : { KEEP(*(.eth)) } > FLASH\n.boot_info : { KEEP(*(.boot_info)) } > FLASH";
  expect(checked(isolated(buildSettings(program, { sections }).map)).faults).toEqual([
    "warning lto-eliminated bootInfo",
  ]);
});

test("without the objects, the source names a lost setting; without that too, its empty section is suspect", () => {
  const build = buildSettings(oneSetting());
  const bare = isolated(build.map, build.elf);
  expect(checked(bare).faults).toEqual(["error lto-eliminated baud"]);
  rmSync(join(build.folder, "settings.c"));
  expect(checked(bare).faults).toEqual(["warning lto-eliminated baud"]);
});

test("a map alone suspects an empty region for settings", () => {
  const script = armScript({ flash: ".params : { KEEP(*(.params)) } > PARAMS" }).replace(
    /MEMORY\s*\{/,
    "$& PARAMS (r) : ORIGIN = 0x800000, LENGTH = 1K\n",
  );
  const build = buildSettings({ ...oneSetting(), files: { "link.ld": script } }, { link: ["-Wl,--cref"] });
  expect(checked(isolated(build.map)).findings).toMatchObject([
    {
      severity: "warning",
      subject: ".params",
      evidence: expect.arrayContaining([expect.stringContaining("baud")]),
    },
  ]);
});

test.each([true, false])("a static that never reaches an object is found in the source (LTO: %s)", (lto) => {
  const definitions = 'IN(".params") static const unsigned trim = 5; unsigned trimmed(void) { return trim; }';
  const build = buildSettings(
    { declarations: "unsigned trimmed(void);", definitions, code: "port = trimmed();" },
    { lto },
  );
  expect(addressOf(build, "trim")).toBeUndefined();
  expect(checked(build).faults).toEqual(["error lto-eliminated trim"]);
});
