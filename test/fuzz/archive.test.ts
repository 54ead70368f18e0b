import fc from "fast-check";
import { expect, test } from "vitest";
import { Archive } from "../../src/formats/archive.js";
import { archiveWith, sourceOver } from "../formats/support.js";
import { fuzzOptions, mutationsOf, unlessRefused } from "../support/fuzz.js";

const original = archiveWith([
  ["a.o", Buffer.from("odd"), ["crc"]],
  ["a_name_of_more_than_16.o", Buffer.from("even"), ["init", "crc"]],
]);

test("a damaged archive is read or refused", () => {
  const readAll = (bytes) => {
    const archive = unlessRefused(() => new Archive(sourceOver(bytes)));
    for (const select of [() => archive?.members(), () => archive?.definers("crc")]) {
      for (const member of unlessRefused(select) ?? []) {
        expect(unlessRefused(() => archive.contents(member).length) ?? member.size).toBe(member.size);
      }
    }
  };
  fc.assert(fc.property(mutationsOf(original), readAll), fuzzOptions(500));
});
