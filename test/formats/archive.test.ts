import { expect, test } from "vitest";
import { Archive } from "../../src/formats/archive.js";
import { archiveWith, bytesOf, sourceOver, u32 } from "./support.js";

const listing = (archive, members) => members.map((member) => `${member.name}=${archive.contents(member)}`);

const gnu = archiveWith([
  ["util.o", Buffer.from("odd"), ["crc"]],
  ["a_name_of_more_than_16.o", Buffer.from("even"), ["init", "crc"]],
  ["util.o", Buffer.from("again"), ["clamp"]],
]);

test("GNU: long names, padding and same-named members", () => {
  const archive = new Archive(sourceOver(gnu));
  expect(listing(archive, archive.members())).toEqual([
    "util.o=odd",
    "a_name_of_more_than_16.o=even",
    "util.o=again",
  ]);
  expect(listing(archive, archive.definers("crc"))).toEqual(["util.o=odd", "a_name_of_more_than_16.o=even"]);
  expect(listing(archive, archive.definers("clamp"))).toEqual(["util.o=again"]);
  expect(archive.definers("absent")).toEqual([]);
});

test("BSD: names before the contents, and its own index", () => {
  const entry = (name, contents) => {
    const body = bytesOf(Buffer.from(name.padEnd(20, "\0")), contents);
    return bytesOf(Buffer.from(`${"#1/20".padEnd(48)}${String(body.length).padEnd(10)}\`\n`), body);
  };
  const index = entry("__.SYMDEF SORTED", [[8, 0, 108, 4].map(u32), "crc"]);
  const archive = new Archive(
    sourceOver(bytesOf(Buffer.from("!<arch>\n"), index, entry("with space.o", Buffer.from("code")))),
  );
  expect(listing(archive, archive.members())).toEqual(["with space.o=code"]);
  expect(listing(archive, archive.definers("crc"))).toEqual(["with space.o=code"]);
});

test("an empty archive has no members", () => {
  expect(new Archive(sourceOver(Buffer.from("!<arch>\n"))).members()).toEqual([]);
});

test("a cut archive is refused by name", () => {
  const archive = new Archive(sourceOver(gnu.subarray(0, -4)));
  expect(() => listing(archive, archive.members())).toThrow(/^lib.a is damaged/);
});
