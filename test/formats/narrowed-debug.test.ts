import { expect, it } from "vitest";
import { loadFirmware } from "../../src/index.js";
import { sizedSymbols } from "../support/binutils.js";
import { sample } from "../support/samples.js";

const build = sample("arm-logger/O2");
const addressOf = (name) =>
  sizedSymbols(build.text("symbols.txt")).find((each) => each.name === name).address;

it("reads the definitions of the wanted source files only", () => {
  const debug = loadFirmware(build.elf).debug();
  const narrowed = debug.narrowedTo((unit) => unit.endsWith("journal.c"));
  expect(narrowed.definitionAt(addressOf("journal_add"), "journal_add").name).toBe("journal_add");
  expect(narrowed.definitions().filter(({ unit }) => !unit.endsWith("journal.c"))).toEqual([]);
  expect(debug.narrowedTo(() => true).definitions()).toEqual(debug.definitions());
});

it("reads the calls that were inlined into one function", () => {
  const calls = loadFirmware(build.elf).debug().inlinedCallsIn(addressOf("journal_add"), "journal_add");
  expect(calls.map(({ callee, host }) => [callee.name, host.name])).toContainEqual([
    "print_records",
    "journal_add",
  ]);
  expect(calls.filter(({ host }) => host.name !== "journal_add")).toEqual([]);
});
