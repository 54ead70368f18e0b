import { readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { openObjectFiles } from "../../src/load/objects.js";
import { archiveWith, samplePath } from "../formats/support.js";
import { folderWith } from "../support/files.js";

const plain = (name) => readFileSync(samplePath("arm-params/no-lto", `obj/${name}.o`));
const slim = readFileSync(samplePath("arm-params/broken", "obj/params.o"));

/** `linked` lists `[file, section, size]` as the map would. */
function open(files, { loads, output = "app.elf", map = "app.map", linked = [], search = [], later = [] }) {
  const folder = folderWith({ ...files, [map]: "" });
  const soon = Date.now() / 1000 + 3600;
  for (const file of later) utimesSync(join(folder, file), soon, soon);
  const warnings = [];
  const objects = openObjectFiles({
    map: {
      loads,
      output: { file: output },
      outputSections: [],
      discarded: linked.map(([file, name, size]) => ({ file, name, size })),
    },
    mapPath: join(folder, map),
    searchFolders: search.map((name) => join(folder, name)),
    warn: (message) => warnings.push(message),
  });
  return { objects, warnings };
}

const defines = (object, name) =>
  object.elf.symbols().some((symbol) => symbol.name === name && symbol.section);
const paramsIn = (file) => [
  [file, ".params.1", 4],
  [file, ".params.2", 4],
  [file, ".params.3", 20],
];

describe("finding", () => {
  test.each([
    ["beside the map", "obj/p.o", { loads: ["obj/p.o"] }],
    [
      "from a parent of the map's folder",
      "b/p.o",
      { loads: ["b/p.o"], map: "b/out/app.map", output: "b/out/app.elf" },
    ],
    ["by a Windows path", "Src/p.o", { loads: [".\\Src\\p.o"] }],
    ["in a build folder that moved", "obj/p.o", { loads: ["C:\\old\\obj\\p.o"], output: "C:\\old\\app.elf" }],
    ["in a folder with brackets", "v1.0(old)/p.o", { loads: ["v1.0(old)/p.o"] }],
    ["under a search folder", "kept/deep/p.o", { loads: ["/gone/p.o"], search: ["kept"] }],
  ])("%s", (_, file, link) => {
    const { objects, warnings } = open({ [file]: plain("params") }, link);
    expect(defines(objects.get(link.loads[0]), "baud_rate")).toBe(true);
    expect(objects.loaded().map(({ name }) => name)).toEqual(link.loads);
    expect(warnings).toEqual([]);
  });

  test("the longest shared ending decides between namesakes", () => {
    const files = { "kept/a/x.o": plain("params"), "kept/b/x.o": plain("main") };
    const { objects } = open(files, { loads: ["/w/a/x.o", "/w/b/x.o"], search: ["kept"] });
    expect(defines(objects.get("/w/a/x.o"), "baud_rate")).toBe(true);
    expect(defines(objects.get("/w/b/x.o"), "main")).toBe(true);
  });

  test("equally good namesakes are not chosen between", () => {
    const { objects } = open(
      { "kept/a/x.o": slim, "kept/b/x.o": slim },
      { loads: ["/w/x.o"], search: ["kept"] },
    );
    expect(objects.absence("/w/x.o")).toBe("ambiguous");
  });

  test("one input does not stand in for its missing namesake", () => {
    const { objects } = open({ "kept/a/x.o": slim }, { loads: ["/w/a/x.o", "/w/b/x.o"], search: ["kept"] });
    expect(["/w/a/x.o", "/w/b/x.o"].map((file) => objects.absence(file))).toEqual([undefined, "missing"]);
  });

  test("absence is silent, and so is a script; damage and a bad search folder are warnings", () => {
    const files = { "cut.o": plain("main").subarray(0, 200), "extra.ld": "SECTIONS {}", "folder.o/x": "" };
    const loads = ["gone.o", "linker stubs", "folder.o", "extra.ld", "cut.o"];
    const { objects, warnings } = open(files, { loads, search: ["typo"] });
    expect(loads.map((file) => objects.absence(file))).toEqual([
      "missing",
      "missing",
      "missing",
      "unreadable",
      "unreadable",
    ]);
    expect(warnings).toEqual([
      expect.stringMatching(/typo cannot be searched/),
      expect.stringMatching(/^cut.o is damaged/),
    ]);
  });
});

describe("staleness", () => {
  test("an object whose sections match is used, however new", () => {
    const { objects } = open(
      { "p.o": plain("params") },
      { loads: ["p.o"], linked: paramsIn("p.o"), later: ["p.o"] },
    );
    expect(objects.absence("p.o")).toBeUndefined();
  });

  test.each([
    ["a section has another size", plain("params"), { linked: [["p.o", ".params.3", 24]] }],
    ["a section is gone", plain("params"), { linked: [...paramsIn("p.o"), ["p.o", ".text.old", 8]] }],
    [
      "it is newer and has more sections",
      plain("params"),
      { linked: paramsIn("p.o").slice(1), later: ["p.o"] },
    ],
    ["it is slim and newer than the map", slim, { later: ["p.o"] }],
  ])("an object is withheld when %s", (_, bytes, link) => {
    const { objects, warnings } = open({ "p.o": bytes }, { loads: ["p.o"], ...link });
    expect([objects.get("p.o"), objects.absence("p.o"), objects.loaded()]).toEqual([undefined, "stale", []]);
    expect(warnings).toEqual([expect.stringMatching(/^p.o has changed since the link/)]);
  });
});

describe("archives", () => {
  const library = archiveWith([
    ["x.o", plain("main"), ["main"]],
    ["x.o", plain("params"), ["baud_rate"]],
    ["board.o", plain("board"), ["board_init"]],
    ["notes.txt", Buffer.from("not an object")],
  ]);
  const link = { loads: ["lib/a.a", "lib/a.a"], linked: paramsIn("lib/a.a(x.o)") };

  test("the map's sections tell same-named members apart", () => {
    expect(defines(open({ "lib/a.a": library }, link).objects.get("lib/a.a(x.o)"), "baud_rate")).toBe(true);
  });

  test("members that were not extracted are listed, and found by symbol", () => {
    const { objects, warnings } = open({ "lib/a.a": library }, link);
    expect(objects.members("lib/a.a").map(({ name }) => name)).toEqual([
      "lib/a.a(x.o)",
      "lib/a.a(x.o)",
      "lib/a.a(board.o)",
    ]);
    expect(objects.membersDefining("board_init")).toMatchObject([
      { name: "lib/a.a(board.o)", archive: "lib/a.a" },
    ]);
    expect([objects.loaded(), warnings]).toEqual([[], []]);
  });

  test("one stale member discredits the others", () => {
    const { objects } = open(
      { "lib/a.a": library },
      { ...link, linked: [["lib/a.a(board.o)", ".text.old", 8]] },
    );
    expect([objects.absence("lib/a.a"), objects.membersDefining("main")]).toEqual(["stale", []]);
  });

  test("the unextracted members of an archive that was rebuilt are withheld, with a warning", () => {
    const { objects, warnings } = open({ "lib/a.a": library }, { ...link, later: ["lib/a.a"] });
    expect(objects.membersDefining("board_init")).toEqual([]);
    expect(warnings).toHaveLength(1);
  });
});
