// Each condition of a guarantee, and each way around one, by patching `gain` and running the firmware.
import { expect, test } from "vitest";
import { patchGain } from "./gain.js";
import { checked } from "./settings.js";

const DEFINED = "PLACED const u32 gain = 77;";
const VOLATILE = "PLACED const volatile u32 gain = 77;";
const DECLARED = "extern const u32 gain;";
const ASSEMBLY = '.section .params, "a"\n.global gain\n.type gain, %object\n.size gain, 4\ngain: .long 77\n';

/** `read` is an expression in main, and `local` stands before it. `apart` is data.c or data.cpp. */
const GUARANTEES = {
  volatile: { local: VOLATILE },
  "static volatile": { local: `static ${VOLATILE}` },
  "volatile behind a cast": { local: VOLATILE, read: "*(const u32 *)&gain" },
  "volatile, and declared without it": { apart: `extern ${VOLATILE}`, local: DECLARED },
  "a volatile string in strlen": {
    local: 'PLACED const volatile char gain[4] = "abc";',
    read: "strlen((const char *)gain) + ((const char *)gain)[0]",
  },
  "an array that is volatile by its typedef": {
    local: "typedef volatile u8 row[2]; PLACED const row gain[2] = { { 1, 2 }, { 3, 4 } };",
    read: "((const u8 *)gain)[3]",
  },
  "a volatile struct, copied": {
    local: "typedef struct { u16 low, high; } pair; PLACED const volatile pair gain = { 1, 2 };",
    read: "({ pair copy = *(const pair *)&gain; copy.high; })",
  },
  "constexpr volatile": {
    only: "cpp",
    local: "PLACED constexpr volatile u32 gain = 77;",
    read: "const_cast<const u32 &>(gain)",
  },
  "volatile, with a volatile weak default": {
    only: "c",
    apart: VOLATILE,
    local: "__attribute__((weak)) const volatile u32 gain = 5;",
  },
  "not const": { local: "PLACED u32 gain = 77;" },
  "static, and not const": { local: "PLACED static u32 gain = 77;" },
};

const FOR_ANY_COMPILER = {
  "a file without code or LTO": { apart: `extern ${DEFINED}`, local: DECLARED, isApartPlain: true },
  "such a file, whose code the linker dropped": {
    apart: `extern ${DEFINED} u32 unused(void) { return gain; }`,
    local: DECLARED,
    isApartPlain: true,
  },
  "such a file, where it is weak": {
    apart: `extern __attribute__((weak)) ${DEFINED}`,
    local: DECLARED,
    isApartPlain: true,
  },
  "the linker script": {
    sections: ".params 0x7000 : { gain = .; LONG(77) }",
    local: DECLARED,
  },
  assembly: { files: { "data.S": ASSEMBLY }, local: DECLARED },
};

const AVR_READ = { header: "#include <avr/pgmspace.h>\n", read: "pgm_read_dword(&gain)" };
const ON_AVR = {
  volatile: { ...AVR_READ, local: VOLATILE },
  "not const": { ...AVR_READ, local: "PLACED u32 gain = 77;" },
  "not const, beside a constant": {
    ...AVR_READ,
    local: '__attribute__((section(".params.a"))) u32 gain = 77;',
    apart: "PLACED extern const u32 other = 1;",
    sections: ".params 0x7000 : { KEEP(*(.params*)) }",
    isApartPlain: true,
  },
  "a file without code or LTO": { ...FOR_ANY_COMPILER["a file without code or LTO"], ...AVR_READ },
  assembly: { ...FOR_ANY_COMPILER.assembly, ...AVR_READ },
};

/** Each looks protected, and is folded. */
const LEAKS = {
  "a volatile member beside a plain one": {
    local: "PLACED const struct { volatile u16 low; u16 high; } gain = { 1, 2 };",
    read: "gain.high",
  },
  "an alias that is not volatile": {
    only: "c",
    local: `${VOLATILE} extern const u32 plain __attribute__((alias("gain")));`,
    read: "plain",
  },
  "an accessor in the file without LTO": {
    apart: `extern ${DEFINED} u32 get(void) { return gain; }`,
    local: "u32 get(void);",
    read: "get()",
    isApartPlain: true,
  },
  "a weak default beside the code": {
    only: "c",
    compiler: "gcc",
    apart: DEFINED,
    local: "__attribute__((weak)) const u32 gain = 5;",
    isApartPlain: true,
  },
  "a weak default for a volatile variable": {
    only: "c",
    compiler: "gcc",
    apart: VOLATILE,
    local: "__attribute__((weak)) const u32 gain = 5;",
    isApartPlain: true,
  },
  "a weak default for a variable in assembly": {
    only: "c",
    compiler: "gcc",
    files: { "data.S": ASSEMBLY },
    local: "__attribute__((weak)) const u32 gain = 5;",
  },
  "a constant that is computed from it": {
    apart: `extern ${DEFINED} extern const u32 twice = 2 * gain;`,
    local: "extern const u32 twice;",
    read: "twice",
    isApartPlain: true,
  },
  "a class that gives the value": {
    only: "cpp",
    header: "struct motor { static const u32 gain = 77; };",
    apart: "PLACED const u32 motor::gain;",
    read: "motor::gain",
    isApartPlain: true,
  },
  "an inline variable": {
    only: "cpp",
    header: `inline ${DEFINED}`,
    apart: "",
    isApartPlain: true,
  },
  "an accessor in a header": {
    header: `${DECLARED} static inline u32 get(void) { return gain; }`,
    local: DEFINED,
    read: "get()",
  },
  "a name that a macro makes": { header: "#define VALUE(name) ga##name", local: DEFINED, read: "VALUE(in)" },
  "a static in a header": { header: `static ${DEFINED}`, apart: "", isApartPlain: true },
};

const MIXED = {
  "an array that is const before its typedef, beside a writable variable": {
    local: `typedef u8 row[2]; PLACED const row gain = { 1, 2 };
      __attribute__((section(".params.b"))) u32 other = 1;`,
    read: "gain[1]",
    sections: ".params 0x7000 : { KEEP(*(.params*)) }",
  },
};

const CLANG_LEAKS = {
  "volatile behind a cast": GUARANTEES["volatile behind a cast"],
  "not const, in a constructor": {
    only: "cpp",
    local: "PLACED u32 gain = 77; struct loop { u32 copy; loop() : copy(gain) {} } global;",
    read: "global.copy",
  },
};

function casesOf(programs, builds) {
  return Object.entries(programs).flatMap(([name, program]) =>
    builds
      .filter(({ language }) => (program.only ?? language) === language)
      .filter(({ compiler }) => (program.compiler ?? compiler) === compiler)
      .map((build) => ({ name, program, ...build })),
  );
}

const build = (compiler, language, ...flags) => ({ compiler, language, flags });
const GCC = [
  build("gcc", "c", "-g", "-flto"),
  build("gcc", "cpp", "-g", "-flto"),
  build("gcc", "c", "-g"),
  build("gcc", "cpp", "-gdwarf-2"),
];
const CLANG = [build("clang", "c", "-g"), build("clang", "cpp", "-g")];
/** avr-gcc 5 writes STABS for `-g`. */
const AVR_GCC = [
  build("avr-gcc", "c", "-g", "-flto"),
  build("avr-gcc", "cpp", "-g"),
  build("avr-gcc", "cpp", "-gdwarf-2", "-flto"),
];
const TITLE = "$name: $compiler, $language, $flags";

function outcomeOf(each) {
  const { path, follows } = patchGain(each);
  const { survival, flagged } = checked(path);
  const guaranteed = survival.some(({ symbol, guaranteed }) => symbol.endsWith("gain") && guaranteed);
  return { follows, guaranteed, isFlagged: flagged.length > 0 };
}

test.each([
  ...casesOf(GUARANTEES, GCC),
  ...casesOf(FOR_ANY_COMPILER, [...GCC, ...CLANG]),
  ...casesOf(ON_AVR, AVR_GCC),
])(`guaranteed, and a patch works. ${TITLE}`, (each) =>
  expect(outcomeOf(each)).toEqual({ follows: true, guaranteed: true, isFlagged: false }),
);

test.each([
  ...casesOf(LEAKS, [...GCC, ...CLANG]),
  ...casesOf(CLANG_LEAKS, CLANG),
  ...casesOf(MIXED, [...AVR_GCC, ...GCC]),
])(`folded, and reported. ${TITLE}`, (each) => {
  const { follows, guaranteed, isFlagged } = outcomeOf(each);
  expect({ follows, guaranteed, isFlagged }).toEqual({
    follows: false,
    guaranteed: false,
    isFlagged: true,
  });
});
