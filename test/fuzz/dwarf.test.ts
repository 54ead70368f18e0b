import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readDebugInfo } from "../../src/formats/debug/read-debug-info.js";
import { ElfFile } from "../../src/formats/elf/elf-file.js";
import { damageTo, samplePath, stabsProgram } from "../formats/support.js";
import { fuzzOptions } from "../support/fuzz.js";

/** Damaged debug data is not even refused: every question gets an answer. */
function askEverything(bytes) {
  const elf = new ElfFile(bytes, "x.elf");
  const warnings = [];
  const debug = readDebugInfo(elf, (message) => warnings.push(message));
  for (const { address, name } of elf.symbols()) {
    debug.unitAt(address, name);
    debug.definitionAt(address, name);
    debug.lineAt(address);
  }
  for (const definition of debug.definitions()) {
    const type = debug.typeOf(definition);
    for (const offset of [0, 5]) type?.fieldAt(offset);
  }
  debug.inlinedCalls();
  debug.producers();
  expect(warnings.length).toBeLessThanOrEqual(1);
}

test.each(["arm-params/broken", "arm-motor/Os", "avr-dimmer/Os-lto"])("damaged DWARF of %s", (build) => {
  const inputs = damageTo(
    readFileSync(samplePath(build)),
    /^\.debug_(?:info|abbrev|line|str|ranges|rnglists)/,
  );
  fc.assert(fc.property(inputs, askEverything), fuzzOptions(100));
});

test("damaged STABS", () => {
  fc.assert(fc.property(damageTo(stabsProgram(), /^\.stab/), askEverything), fuzzOptions());
});
