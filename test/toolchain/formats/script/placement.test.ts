import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  matchesDescription,
  parseInputDescription,
  placementOf,
} from "../../../../src/formats/script/patterns.js";
import { read } from "../../../formats/script/support.js";
import { fuzzOptions } from "../../../support/fuzz.js";
import { ARM_SCRIPT, buildFirmware } from "../../../support/toolchain.js";
import { linkerFor, TARGETS } from "./support.js";

const ROW =
  /^(?<output>\S+)|^ (?<section>[.\w]\S*)\s+0x\w+ +0x\w+ (?:(?<archive>\S+)\((?<member>\S+)\)|(?<file>\S+))$|^ (?<line>\S.*\))$/gm;

/** Each input section of a map, with the output section and the description that it is listed under. */
function listedIn(map) {
  const listed = [];
  let output, line;
  for (const { groups } of map.slice(map.indexOf("Linker script and memory map")).matchAll(ROW)) {
    const { section, archive, member, file } = groups;
    if (groups.output) [output, line] = [groups.output, undefined];
    else if (groups.line) line = groups.line;
    else listed.push({ input: { section, archive, file: member ?? file }, output, line });
  }
  return listed;
}

function expectPlacedAsListed(script, { input, output, line }) {
  const description = parseInputDescription(line);
  expect(matchesDescription(description, input), line).toBe(true);
  expect(placementOf(script, input), JSON.stringify(input)).toMatchObject({
    section: { name: output },
    input: {
      file: { pattern: description.file.pattern },
      sections: description.sections.map(({ pattern }) => ({ pattern })),
    },
  });
}

const SECTIONS = [".text", ".text.a", ".text.ab", ".data.a", ".nvm", "table"];
const filePattern = fc.constantFrom(
  "*",
  "*",
  "*nvm.o",
  "*a*.o",
  "obj/*",
  "?art.o",
  "*libhal.a",
  "*libhal.a:",
  "*hal*:nvm.o",
  "*:*",
  ":*nvm.o",
);
const excluding = fc.oneof(
  fc.constant(""),
  filePattern.map((pattern) => `EXCLUDE_FILE(${pattern}) `),
);
const sectionPattern = fc
  .tuple(
    excluding,
    fc.constantFrom(...SECTIONS, ".text*", ".text.?", "*.a", ".[dn]*", "[!.]*", "*t*b*", "COMMON"),
  )
  .map((parts) => parts.join(""));
const description = fc
  .tuple(
    fc.oneof(filePattern, filePattern, fc.constant("obj/main.o")),
    fc.array(sectionPattern, { minLength: 1, maxLength: 3 }),
  )
  .map(([file, sections]) => `${file}(${sections.join(" ")})`);

test.each(TARGETS)("random descriptions take the sections that %s-ld gives them", (target) => {
  const { folder, run, link } = linkerFor(target);
  mkdirSync(join(folder, "obj"));
  const objects = ["obj/main.o", "obj/nvm.o", "nvm.o", "uart.o"];
  objects.forEach((object, index) => {
    const sections = SECTIONS.map((name) => `.section ${name}\n.byte 1\n`);
    writeFileSync(join(folder, "part.s"), `${sections.join("")}.comm shared${index}, 1\n`);
    run("as", ["part.s", "-o", object]);
  });
  run("ar", ["rcs", "obj/libhal.a", "nvm.o", "uart.o"]);

  const property = fc.property(fc.array(description, { minLength: 1, maxLength: 8 }), (descriptions) => {
    const outputs = [...descriptions, "*(*)"].map((text, index) => `.out${index} : { ${text} }`);
    const text = `SECTIONS { ${outputs.join("\n")} }`;
    const { map } = link(text, ["obj/main.o", "obj/nvm.o", "--whole-archive", "obj/libhal.a"]);
    const listed = listedIn(map).filter(({ input }) => [...SECTIONS, "COMMON"].includes(input.section));
    expect(listed).toHaveLength(objects.length * (SECTIONS.length + 1));
    const script = read(text);
    for (const row of listed) expectPlacedAsListed(script, row);
  });
  fc.assert(property, fuzzOptions(100));
});

test("a program with the C library is placed as its map says", () => {
  const source =
    '#include <stdio.h>\nchar text[32];\nint main(void) { return sprintf(text, "%d", text[0]); }';
  const build = buildFirmware("arm", { "main.c": source });
  const script = read(ARM_SCRIPT);
  const listed = listedIn(readFileSync(build.map, "utf8"));
  const isOrphan = ({ output }) => !script.sections.some(({ name }) => name === output);
  const placed = listed.filter((row) => !isOrphan(row));
  expect(placed.length).toBeGreaterThan(50);
  for (const row of placed) expectPlacedAsListed(script, row);
  for (const { input } of listed.filter(isOrphan)) expect(placementOf(script, input)).toBeUndefined();
});
