import { linkSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadSnapshot, saveSnapshot } from "../../../src/index.js";
import { fwlens, fwlensJson } from "../../support/command.js";
import { folderWith } from "../../support/files.js";
import { sample, SAMPLE_NAMES, snapshotOf } from "../../support/samples.js";

function saved(build, ...options) {
  const path = join(folderWith(), "saved.json");
  expect(fwlens(["report", build, "--save", path, ...options]).status).toBe(0);
  return path;
}

test.each(SAMPLE_NAMES)("the snapshot of %s is read back whole", (name) => {
  const path = join(folderWith(), "saved.json");
  for (const snapshot of [snapshotOf(name), loadSnapshot(sample(name).map, { elf: false })]) {
    saveSnapshot(snapshot, path);
    expect(loadSnapshot(path)).toEqual(snapshot);
  }
});

describe.each([
  ["arm-params/no-lto", "arm-params/broken", "fan_config"],
  ["avr-thermostat/Os", "avr-thermostat/Os-lto", "ntc_curve"],
  ["arm-motor/Os", "arm-motor/Os-lto", "vtable*"],
])("a snapshot answers as its build does: %s, %s", (first, second, watched) => {
  const [old, current] = [first, second].map((name) => sample(name).folder);
  const [savedOld, savedCurrent] = [old, current].map((build) => saved(build));
  const json = (...args) => fwlensJson([...args, "--survive", watched]);

  test("as OLD and as NEW", () => {
    const diff = (before, after) => json("diff", `old=${before}`, `new=${after}`);
    const expected = diff(old, current);
    expect(expected.symbols).not.toEqual([]);
    expect([diff(savedOld, current), diff(old, savedCurrent)]).toEqual([expected, expected]);
  });

  test("as a column, where it has the verdicts of check --baseline", () => {
    const compare = (before, after) => json("compare", `old=${before}`, `new=${after}`);
    const history = compare(savedOld, savedCurrent);
    expect(history).toEqual({ ...compare(old, current), kind: "history" });
    const { survival } = json("check", current, "--baseline", old);
    expect(survival).not.toEqual([]);
    expect(history.survival.map(({ symbol, statuses }) => `${symbol} ${statuses[1]}`).sort()).toEqual(
      survival.map(({ symbol, status }) => `${symbol} ${status}`).sort(),
    );
  });

  test("as a baseline", () => {
    expect(json("check", current, "--baseline", savedOld)).toEqual(json("check", current, "--baseline", old));
  });
});

describe("a snapshot's file", () => {
  const { folder } = sample("arm-params/no-lto");
  const text = readFileSync(saved(folder), "utf8");
  const fileWith = (contents) => join(folderWith({ "old.json": contents }), "old.json");
  const edited = (edit) => {
    const snapshot = JSON.parse(text);
    edit(snapshot);
    return JSON.stringify(snapshot);
  };

  test("is the same each time, whatever the report shows", () => {
    expect(readFileSync(saved(folder, "--top", "1", "--filter", "main"), "utf8")).toBe(text);
  });

  test("is replaced in one step, never rewritten in place", () => {
    const path = fileWith("earlier");
    linkSync(path, `${path}.link`);
    saveSnapshot(snapshotOf("arm-params/no-lto"), path);
    expect([path, `${path}.link`].map((each) => readFileSync(each, "utf8"))).toEqual([text, "earlier"]);
    expect(readdirSync(join(path, ".."))).toHaveLength(2);
  });

  test("is kept when the build cannot be read", () => {
    const path = fileWith(text);
    writeFileSync(`${path}.map`, "");
    expect(fwlens(["report", `${path}.map`, "--save", path]).status).toBe(2);
    expect(readFileSync(path, "utf8")).toBe(text);
  });

  test.each([
    ["CRLF and a BOM", `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["sorted keys", JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(text)).sort()))],
    ["a key of a later release", edited((snapshot) => (snapshot.report.symbols[0].stack = 8))],
  ])("opens with %s", (_, contents) => {
    expect(loadSnapshot(fileWith(contents))).toEqual(snapshotOf("arm-params/no-lto"));
  });

  test("may name a rule of a later release", () => {
    const finding = {
      rule: "deep-stack",
      severity: "error",
      subject: "main",
      message: "too deep",
      evidence: [],
      fix: "",
    };
    const path = fileWith(
      edited(({ rules, findings }) => {
        rules.push(finding.rule);
        findings.push(finding);
      }),
    );
    expect(fwlensJson(["diff", folder, path]).findings.added).toEqual([finding]);
    expect(fwlensJson(["diff", path, folder])).toMatchObject({
      findings: { resolved: [] },
      notes: [expect.stringContaining("not every build was checked for deep-stack")],
    });
  });

  test.each([
    [
      "from a newer format",
      '{ "format": "fwlens-snapshot", "version": 2 }',
      /version 2, which is newer.*\n.*update fwlens/,
    ],
    ["that was cut short", text.slice(0, text.length / 2), /cut short/],
    ["with broken JSON", text.replace('"duplicateBytes":', '"duplicateBytes"'), /damaged snapshot: line \d+/],
    ["without a version", edited((snapshot) => delete snapshot.version), /no valid format version/],
    ["without a part", edited((snapshot) => delete snapshot.flash), /flash is missing/],
    [
      "with a wrong type",
      edited(({ report }) => (report.symbols[2].size = "4")),
      /report\.symbols\.2\.size is not valid/,
    ],
    ["that lost a symbol", edited(({ report }) => report.symbols.pop()), /do not add up/],
    ["that is a JSON report", JSON.stringify(fwlensJson([folder])), /not a snapshot\n.*--save/],
  ])("%s is refused", (_, contents, message) => {
    const path = fileWith(contents);
    for (const args of [
      ["diff", path, folder],
      ["check", folder, "--baseline", path],
    ]) {
      const { status, stdout, stderr } = fwlens(args);
      expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
      expect(stderr).toContain(`error: ${path}`);
      expect(stderr).toMatch(message);
    }
  });
});
