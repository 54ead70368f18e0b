import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readDebugInfo } from "../../src/formats/debug/read-debug-info.js";
import { ElfFile } from "../../src/formats/elf/elf-file.js";
import {
  bytesOf,
  elfWith,
  named,
  openDebug,
  openElf,
  samplePath,
  stabsProgram,
  u16,
  u32,
} from "./support.js";

const debugOf = (bytes, warn) => readDebugInfo(new ElfFile(bytes, "a.elf"), warn);
const withLength = (...parts) => bytesOf(u32(bytesOf(parts).length), parts);

test("a file without debug data, and an object file, have none", () => {
  expect(debugOf(elfWith({}))).toBeUndefined();
  expect(openDebug(samplePath("arm-params/no-lto", "obj/main.o"))).toBeUndefined();
});

describe("the parameter block under LTO", () => {
  const debug = openDebug(samplePath("arm-params/broken"));

  test("a deleted variable keeps its file and line", () => {
    const [deleted, ...others] = named(debug.definitions(), "baud_rate");
    expect(others).toEqual([]);
    expect(deleted).toMatchObject({ address: undefined, external: true, location: { line: 7 } });
    expect(deleted.unit).toMatch(/arm-params\/params\.c$/);
  });

  test("a surviving one has its fields", () => {
    const [config] = named(debug.definitions(), "fan_config");
    const type = debug.typeOf(config);
    expect(debug.definitionAt(config.address)).toBe(config);
    expect(type).toMatchObject({ size: 20, isConst: true, isVolatile: false });
    expect(type.fieldAt(2)).toEqual({
      path: "alarm_level",
      offset: 0,
      size: 4,
      isVolatile: false,
      isPointer: false,
    });
    expect(type.fieldAt(9)).toEqual({
      path: "duty_curve[2]",
      offset: 8,
      size: 2,
      isVolatile: false,
      isPointer: false,
    });
    expect(type.fieldAt(20)).toBeUndefined();
  });
});

test("damage is reported once, and the other units still answer", () => {
  const path = samplePath("arm-params/no-lto");
  const bytes = readFileSync(path);
  const { offset } = openElf(path).section(".debug_info");
  bytes.fill(0x7f, offset + 40, offset + 4 + bytes.readUInt32LE(offset));
  const warnings = [];
  const debug = debugOf(bytes, (message) => warnings.push(message));
  expect(named(debug.definitions(), "baud_rate")).toHaveLength(1);
  debug.inlinedCalls();
  expect(warnings).toEqual([expect.stringMatching(/^a.elf: section .debug_\w+ is damaged/)]);
});

test("Clang's indexed strings, addresses and ranges", () => {
  const strings = ["main.c", "/src", "tick", "count"];
  const table = bytesOf(strings);
  const abbreviations = [
    [1, 0x11, 1, [0x03, 0x25], [0x1b, 0x25], [0x72, 0x17], [0x73, 0x17], [0x74, 0x17], 0, 0],
    [2, 0x2e, 0, [0x03, 0x1a], [0x55, 0x23], 0, 0],
    [3, 0x34, 0, [0x03, 0x26], [0x02, 0x18], [0x3f, 0x21, 1], 0, 0],
    0,
  ];
  const entries = [[1, 0, 1, [8, 8, 12].map(u32)], [2, 2, 0], [3, u16(3), 4, [0xa1, 1, 0x23, 4]], 0];
  const sections = {
    ".debug_abbrev": bytesOf(abbreviations),
    ".debug_info": withLength(u16(5), 1, 4, u32(0), entries),
    ".debug_str": table,
    ".debug_str_offsets": withLength(
      u32(5),
      strings.map((text) => u32(table.indexOf(text))),
    ),
    ".debug_addr": withLength(u16(5), 4, 0, u32(0x100), u32(0x120)),
    ".debug_rnglists": withLength(u16(5), 4, 0, u32(1), u32(4), [3, 0, 8], [1, 0], [4, 0x10, 0x14], 0),
  };
  const debug = debugOf(
    elfWith(
      {
        ".text": { bytes: Buffer.alloc(0x40), address: 0x100 },
        ...Object.fromEntries(Object.entries(sections).map(([name, bytes]) => [name, { bytes }])),
      },
      [
        ["tick", 0x101, 8, "function", ".text"],
        ["tick.count", 0x124, 4, "object", ".text"],
      ],
    ),
  );
  expect(debug.definitions()).toMatchObject([
    { name: "tick", address: 0x100, external: false, unit: "/src/main.c" },
    { name: "count", address: 0x124, external: true },
  ]);
  expect([0x107, 0x108, 0x112].map((address) => debug.unitAt(address))).toEqual([
    "/src/main.c",
    undefined,
    "/src/main.c",
  ]);
});

test.each([
  ["RAM without its offset", 0x100, 0x800100],
  ["EEPROM without its offset", 0, 0x810000],
])("AVR, two-byte addresses: %s", (_, stated, address) => {
  const abbreviations = bytesOf(
    [1, 0x11, 1, 0x03, 0x08, 0, 0],
    [2, 0x34, 0, 0x03, 0x08, 0x02, 0x0a, 0, 0],
    0,
  );
  const info = withLength(u16(2), u32(0), 2, [1, "main.c"], [2, "level", 3, 0x03, u16(stated)], 0);
  const sections = {
    ".text": { bytes: Buffer.alloc(0x200), address: 0 },
    ".data": { bytes: Buffer.alloc(1), address },
    ".debug_abbrev": { bytes: abbreviations },
    ".debug_info": { bytes: info },
  };
  const debug = debugOf(elfWith(sections, [["level", address, 1, "object", ".data"]], 83));
  expect(debug.definitionAt(address)?.name).toBe("level");
  expect(debug.definitionAt(stated)).toBeUndefined();
});

test("STABS: lines of another file, and types from a header that the linker kept once", () => {
  const debug = debugOf(stabsProgram());
  expect(debug.format).toBe("stabs");
  expect(debug.unitAt(0x17)).toBe("/src/main.c");
  expect([0x12, 0x14, 0x18].map((address) => debug.lineAt(address))).toEqual([
    { file: "/src/main.c", line: 8 },
    { file: "/src/config.h", line: 30 },
    undefined,
  ]);
  const type = debug.typeOf(debug.definitionAt(0x20));
  expect(type).toMatchObject({ size: 6, isConst: true });
  expect(type.fieldAt(5)).toEqual({
    path: "limits[1]",
    offset: 4,
    size: 2,
    isVolatile: true,
    isPointer: false,
  });
});
