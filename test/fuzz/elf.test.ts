import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ElfFile } from "../../src/formats/elf/elf-file.js";
import { readLtoObject } from "../../src/formats/lto/lto-object.js";
import { damageTo, samplePath } from "../formats/support.js";
import { fuzzOptions, mutationsOf, unlessRefused } from "../support/fuzz.js";

function readAll(bytes) {
  const elf = unlessRefused(() => new ElfFile(bytes, "x.o"));
  if (!elf) return;
  unlessRefused(() => readLtoObject(elf))?.placedVariables();
  const isSound = unlessRefused(() => (elf.verify(), true));
  if (!isSound) return;
  for (const section of elf.sections.slice(1)) {
    expect(elf.contents(section).length).toBeLessThanOrEqual(bytes.length);
    elf.relocations(section);
  }
}

test.each([
  ["avr-dimmer/Os", "firmware.elf"],
  ["arm-motor/Os", "obj/main.o"],
])("a damaged %s %s is read or refused", (build, file) => {
  const original = readFileSync(samplePath(build, file));
  const inputs = fc.oneof(mutationsOf(original), damageTo(original, /symtab|^\.rel|group/));
  fc.assert(fc.property(inputs, readAll), fuzzOptions());
});

test.each([
  ["arm-params/broken", "obj/params.o"],
  ["avr-thermostat/Os-lto", "obj/main.o"],
])("the damaged LTO tables of %s %s are read or refused", (build, file) => {
  const inputs = damageTo(
    readFileSync(samplePath(build, file)),
    /lto_\.(?:\w*symtab|symbol_nodes|decls|lto)/,
  );
  fc.assert(fc.property(inputs, readAll), fuzzOptions());
});
