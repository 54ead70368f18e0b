import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readLinkerScript } from "../../../src/formats/script/linker-script.js";
import { InputError } from "../../../src/util/errors.js";
import { folderWith } from "../../support/files.js";

export function read(text, options = {}) {
  return readLinkerScript("link.ld", { readText: () => text, ...options });
}

export function readFile(path, options = {}) {
  return readLinkerScript(path, { readText: (file) => readFileSync(file, "utf8"), ...options });
}

/** Reads link.ld from a folder that holds `files`. */
export function readAmong(files) {
  return readFile(join(folderWith(files), "link.ld"));
}

export function refusalOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error("the script was accepted");
}

export function valuesOf(script) {
  return Object.fromEntries(script.symbols.map(({ name, value }) => [name, value]));
}

export function extentsOf(script) {
  return script.regions.map(({ name, origin, length }) => [name, origin, length]);
}

/** Every construct that binutils 2.40 has. */
export const WHOLE_LANGUAGE = `# 1 "link.ld.S"
/* A comment */
OUTPUT_FORMAT("elf32-littlearm", "elf32-bigarm", "elf32-littlearm")
OUTPUT_ARCH(arm) TARGET(elf32-littlearm) OUTPUT(app.elf) MAP(app.map) LD_FEATURE("SANE_EXPR")
SEARCH_DIR("=/lib"); STARTUP(start.o)
INPUT(a.o , AS_NEEDED(b.o)) GROUP(-lnvm libnvm.a)
FORCE_COMMON_ALLOCATION FORCE_GROUP_ALLOCATION INHIBIT_COMMON_ALLOCATION FLOAT NOFLOAT SYSLIB()
ENTRY(reset) EXTERN(vectors, table hook)
NOCROSSREFS(.text .data) NOCROSSREFS_TO(.text .data)
MEMORY {
  FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 64K,
  RAM (rw!x) : org = 0x20000000, len = 0x5000
  "IO-2" : o = ORIGIN(RAM) + LENGTH(RAM), l = 1M
}
REGION_ALIAS("CODE", FLASH);
PHDRS { text PT_LOAD FILEHDR PHDRS AT(0x08000000) FLAGS(5); data PT_LOAD; other 0x70000001; }
VERSION { V1 { global: open*; extern "C++" { ns::*; "f(int)" }; local: *; }; V2 { } V1; }
a = 1, a += 2; a -= 1; a *= 8; a /= 2; a <<= 2; a >>= 1; a &= 0xff; a |= 1;
HIDDEN(b = MAX(a, 2) + MIN(a, 2) + LOG2CEIL(9) + ALIGN(5, 4) + ABSOLUTE(1));
PROVIDE_HIDDEN(c = DEFINED(d) ? d : -~!0);
ASSERT(a > 1 && a <= 99 || a % 2 != 0, "a is off")
SECTIONS {
  ENTRY(start)
  . = SEGMENT_START("text-segment", 0x08000000) + SIZEOF_HEADERS;
  .text : ALIGN(4) SUBALIGN(2) {
    CREATE_OBJECT_SYMBOLS
    KEEP(*(.vectors)) ;
    KEEP(SORT(*)(SORT_NONE(.init)))
    *(SORT_BY_NAME(SORT_BY_ALIGNMENT(.text.*)) SORT_BY_INIT_PRIORITY(.init_array.*))
    EXCLUDE_FILE(*a.o *b.o) *(EXCLUDE_FILE(*c.o) .rodata .ro[a-z]?ta.*)
    INPUT_SECTION_FLAGS(SHF_MERGE & !SHF_WRITE) *(.strings)
    libnvm.a:*(.nvm) a.o [ .old ]
    FILL(0xff) BYTE(1) SHORT(2) LONG(3) QUAD(4) SQUAD(-5)
    CONSTRUCTORS SORT(CONSTRUCTORS)
    PROVIDE(etext = .); ASSERT(. > 0, "empty");
  } >CODE :text =0xff,
  .data : ALIGN_WITH_INPUT { *(.data) . = ALIGN(4); . += 4; } >RAM AT>CODE :data
  .bss (NOLOAD) : { *(COMMON) } >RAM :NONE
  .info 0 (INFO) : { *(.info) } .copy (COPY) : { } .dsect (DSECT) : { } .over (OVERLAY) : { } .plain () : { }
  .fixed (READONLY) : ONLY_IF_RO { *(.fixed) }
  .note (TYPE = SHT_NOTE) : { } .both (READONLY (TYPE = 7)) : { }
  .bound BIND(0x100) BLOCK(4) : AT(LOADADDR(.data) + SIZEOF(.data)) { }
  OVERLAY 0x20004000 : NOCROSSREFS AT(0x08008000) { .one { *(.one) } :data =0, .two { *(.two) } } >RAM
  GROUP 0x200 : { .grouped : { } }
  . = DATA_SEGMENT_ALIGN(CONSTANT(MAXPAGESIZE), CONSTANT(COMMONPAGESIZE));
  . = DATA_SEGMENT_RELRO_END(0, .); . = DATA_SEGMENT_END(.);
  e = NEXT(8) + BLOCK(8) + ADDR(.text) + ALIGNOF(.text);
  .filled : { } =0x90
  /DISCARD/ : { *(.comment) }
}
`;

/** Scripts whose regions depend on ld's order of evaluation, with the regions that ld reads. */
export const EVALUATION_ORDER = [
  ["a symbol's last value", "x = 1; MEMORY { A (rwx) : o = x, l = 1 } x = 2; x += 5;", [["A", 7, 1]]],
  ["DEFINED of a later symbol", "MEMORY { A (rwx) : o = DEFINED(x) ? x : 9, l = 1 } x = 3;", [["A", 3, 1]]],
  [
    "DEFINED of an unused PROVIDE",
    "PROVIDE(x = 4); MEMORY { A (rwx) : o = DEFINED(x) ? x : 9, l = 1 }",
    [["A", 9, 1]],
  ],
  ["a default", "x = DEFINED(x) ? x : 8K; MEMORY { A (rwx) : o = 0, l = x }", [["A", 0, 8192]]],
  ["a region's own origin", "MEMORY { A (rwx) : o = 0x100, l = 0x1000 - ORIGIN(A) }", [["A", 0x100, 0xf00]]],
  [
    "a region above, by its alias",
    'MEMORY { A (rwx) : o = 16, l = 2 } REGION_ALIAS("B", A) MEMORY { C : o = ORIGIN(B) + LENGTH(A), l = 4 }',
    [
      ["A", 16, 2],
      ["C", 18, 4],
    ],
  ],
  [
    "a region below",
    "MEMORY { A (rwx) : o = ORIGIN(B) + 4, l = 1 B : o = 0x100, l = 5 }",
    [
      ["A", 4, 1],
      ["B", 0x100, 5],
    ],
  ],
  [
    "a region through a symbol",
    "MEMORY { A (rwx) : o = 0x100, l = 2 } x = ORIGIN(A) + 4; MEMORY { B : o = x, l = 1 }",
    [
      ["A", 0x100, 2],
      ["B", 4, 1],
    ],
  ],
  [
    "a second declaration",
    "MEMORY { A (rw) : o = 1, l = 2 B : o = 8, l = 2 A (x) : o = 3, l = 4 }",
    [
      ["A", 3, 4],
      ["B", 8, 2],
    ],
  ],
  [
    "a use above the declaration",
    "SECTIONS { .text : { *(.text) } >B } MEMORY { A (rwx) : o = 1, l = 2 B : o = 8, l = 2 }",
    [
      ["B", 8, 2],
      ["A", 1, 2],
    ],
  ],
];
