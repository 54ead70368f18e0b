import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { readDebugInfo } from "../../src/formats/debug/read-debug-info.js";
import { ElfFile } from "../../src/formats/elf/elf-file.js";
import { root } from "../support/files.js";
import { mutationsOf } from "../support/fuzz.js";

/** A file of a sample's build, such as `arm-logger/Os`. */
export function samplePath(build, file = "firmware.elf") {
  return join(root, "samples", build.replace("/", "/build/"), file);
}

export function openElf(path) {
  return new ElfFile(readFileSync(path), path);
}

/** The debug data of a sound file: a warning fails the test. */
export function openDebug(path) {
  return readDebugInfo(openElf(path), (message) => {
    throw new Error(message);
  });
}

export function named(definitions, name) {
  return definitions.filter((definition) => definition.name === name);
}

export function sourceOver(bytes) {
  return {
    path: "lib.a",
    size: bytes.length,
    read: (offset, length) => bytes.subarray(offset, offset + length),
  };
}

const word = (size) => (value) => {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntLE(value, 0, size);
  return bytes;
};
export const u16 = word(2);
export const u32 = word(4);

/** Numbers are single bytes, and strings end with NUL. */
export function bytesOf(...parts) {
  const encode = (part) =>
    Buffer.from(typeof part === "number" ? [part] : typeof part === "string" ? `${part}\0` : part);
  return Buffer.concat(parts.flat(Infinity).map(encode));
}

/**
 * A linked 32-bit ELF file. `sections` maps names to `{ bytes, address, flags }`; a symbol is
 * `[name, address, size, "function" | "object", section]`.
 */
export function elfWith(sections, symbols = [], machine = 40) {
  const names = [...Object.keys(sections), ".symtab", ".strtab"];
  const strings = bytesOf(
    "",
    names,
    symbols.map(([name]) => name),
  );
  const nameOf = (name) => u32(strings.indexOf(`\0${name}\0`) + 1);
  const table = symbols.map(([name, address, size, type, section]) => [
    [nameOf(name), u32(address), u32(size)],
    [type === "function" ? 0x12 : 0x11, 0, u16(names.indexOf(section) + 1)],
  ]);
  const all = [
    ...Object.values(sections),
    { bytes: bytesOf(Buffer.alloc(16), table), type: 2, link: names.length },
    { bytes: strings, type: 3 },
  ];
  let offset = 52;
  const headers = all.map(
    ({ bytes, address, type = 1, link = 0, flags = address === undefined ? 0 : 2 }, index) => {
      offset += bytes.length;
      return [
        nameOf(names[index]),
        [type, flags, address ?? 0, offset - bytes.length, bytes.length, link, 0, 1, 0].map(u32),
      ];
    },
  );
  return bytesOf(
    [
      Buffer.from("\x7fELF\x01\x01\x01"),
      Buffer.alloc(9),
      u16(2),
      u16(machine),
      [1, 0, 0, offset, 0].map(u32),
    ],
    [52, 0, 0, 40, all.length + 1, all.length].map(u16),
    all.map(({ bytes }) => bytes),
    [Buffer.alloc(40), headers],
  );
}

/** A GNU archive with an index and long names. A member is `[name, bytes, symbols]`. */
export function archiveWith(members) {
  const entry = (name, bytes) => {
    const header = Buffer.from(`${name.padEnd(48)}${String(bytes.length).padEnd(10)}\`\n`);
    return bytesOf(header, bytes, bytes.length % 2 ? [10] : []);
  };
  const longNames = Buffer.from(members.map(([name]) => `${name}/\n`).join(""));
  const bodies = members.map(([name, bytes]) =>
    entry(name.length < 16 ? `${name}/` : `/${longNames.indexOf(name)}`, bytes),
  );
  const symbols = members.flatMap(([, , names = []], index) => names.map((name) => ({ name, index })));
  const head = (start) => {
    const offsets = symbols.map(({ index }) => start + Buffer.concat(bodies.slice(0, index)).length);
    const numbers = [symbols.length, ...offsets].map((value) => u32(value).reverse());
    const index = bytesOf(
      numbers,
      symbols.map(({ name }) => name),
    );
    return bytesOf(Buffer.from("!<arch>\n"), entry("/", index), entry("//", longNames));
  };
  return bytesOf(head(head(0).length), bodies);
}

/** An AVR program with STABS: `main` at 0x10, and `config`, whose type another unit's header defines. */
export function stabsProgram() {
  const records = [
    [0x64, 0, 0, "/src/"],
    [0x64, 0, 0, "first.c"],
    [0x82, 0, 77, "config.h"],
    [0x80, 0, 0, "word:t(1,1)=r(1,1);0;0177777;"],
    [0x80, 0, 0, "config:T(1,2)=s6rate:(1,1),0,16;limits:(1,3)=ar(1,1);0;1;(1,4)=B(1,1),16,32;;"],
    [0x64, 0, 0, ""],
    [0x64, 0, 0, "/src/"],
    [0x64, 0, 0, "main.c"],
    [0x82, 0, 5, "other.h"],
    [0xc2, 0, 77, "config.h"],
    [0x24, 7, 0x10, "main:F(2,1)"],
    [0x44, 8, 0, ""],
    [0x84, 0, 0, "config.h"],
    [0x44, 30, 4, ""],
    [0x24, 0, 8, ""],
    [0x20, 3, 0, "config:G(0,1)=k(2,2)"],
  ];
  const strings = bytesOf(
    "",
    records.map((record) => record[3]),
  );
  const stabs = records.map(([type, line, value, text]) => [
    u32(text ? strings.indexOf(`\0${text}\0`) + 1 : 0),
    [type, 0, u16(line), u32(value)],
  ]);
  return elfWith(
    {
      ".text": { bytes: Buffer.alloc(0x40), address: 0 },
      ".stab": { bytes: bytesOf(stabs) },
      ".stabstr": { bytes: strings },
    },
    [
      ["main", 0x10, 8, "function", ".text"],
      ["config", 0x20, 6, "object", ".text"],
    ],
    83,
  );
}

/** Copies of an ELF file with one of the matching sections damaged in place, so that its headers still hold. */
export function damageTo(original, names) {
  const sections = new ElfFile(original, "").sections.filter(
    ({ name, size }) => size > 0 && names.test(name),
  );
  const damaged = ({ offset, size }) =>
    mutationsOf(original.subarray(offset, offset + size)).map((bytes) => {
      const copy = Buffer.from(original);
      bytes.copy(copy.fill(0, offset, offset + size), offset, 0, size);
      return copy;
    });
  return fc.oneof(...sections.map(damaged));
}
