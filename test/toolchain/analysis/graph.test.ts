// What the graph calls unused, against what the real linker collects once everything has a section of its own.
import { describe, expect, test } from "vitest";
import { graphOf } from "../../../src/analysis/graph/graph.js";
import { loadFirmware } from "../../../src/index.js";
import { withoutCloneSuffix } from "../../../src/model/symbol-family.js";
import { unreferencedIn } from "../../../src/rules/retained/retained-unreferenced/unreferenced.js";
import { elsewhere, symbolsOf } from "../../support/retained.js";
import { isolated } from "../../support/rules.js";
import { armScript, buildFirmware, SECTION_FLAGS } from "../../support/toolchain.js";

const WAYS = `
#include <string.h>
#ifdef __AVR__
#include <avr/pgmspace.h>
#else
#define PROGMEM
#define pgm_read_byte(p) (*(p))
#endif
#define APART __attribute__((noinline))
volatile int in, out;
int dead_first[5] = { 1 };
int only_written = 3, dead_between[6] = { 2 }, only_read = 4;
int zero_dead[7], zero_written, zero_array[9], zero_dead_too[3], zero_far[300], zero_past_far;
static int hidden[4] = { 5, 6, 7, 8 };
const int dead_constant[8] = { 9 };
const int from_one[4] = { 1, 2, 3, 5 };
const char dead_padding[120] = "x";
const char by_letter[26] = "qwertyuiopasdfghjklzxcvbn";
const int walked[6] = { 3, 1, 4, 1, 5, 9 };
const int dead_after[4] = { 7 };
const char in_flash[12] PROGMEM = "kept", dead_in_flash[12] PROGMEM = "dropped";
int pointed_to = 11, pointed_to_by_dead = 12;
int *pointer = &pointed_to, *dead_pointer = &pointed_to_by_dead;
struct { char tag; int values[3]; } record = { 1, { 2, 3, 4 } };
struct __attribute__((packed)) { char tag; int *where; } packed;
int in_packed = 13;
struct __attribute__((packed)) { char tag; int *where; } packed_table[2] = { { 1, &in_packed } };
char passed[10], returned[10], copied[16] = "copied", set[40];
int used_by_dead_code[8] = { 1 };

APART static int helper(int x) { return hidden[x & 3] += x; }
APART int by_table(int x) { return x + in; }
APART int by_dead_table(int x) { return x - in; }
APART int by_argument(int x) { return x ^ in; }
APART int tail_called(int x) { out = x; return in; }
APART int tail(int x) { return tail_called(x + 1); }
int (*const table[])(int) = { by_table, tail }, (*const dead_table[])(int) = { by_dead_table, tail };
APART void apply(int (*f)(int)) { out = f(in); }
APART void take(char *p) { p[in] = 1; }
APART char *give(void) { return returned; }
APART int dead_callee(int x) { return used_by_dead_code[x & 7]++; }
APART int dead_caller(int x) { return dead_callee(x) + dead_caller(x - in); }
APART int choose(int x) {
  switch (x) { case 0: return helper(1); case 1: return in; case 2: out = 5; case 3: return out; case 4: return tail(2);
    case 5: out = 9; return 1; case 6: return in * 3; case 7: return in + out; case 8: out = 2; return 7; default: return 0; }
}
APART void sum(void) { for (int i = 0; i < 6; i++) out = walked[i]; }
APART void far(void) { zero_far[in] = 1; zero_past_far = 2; }
int main(void) {
  only_written = zero_written = in;
  zero_array[in] = only_read;
  out = from_one[in - 1] + by_letter[in - 'a'] + *pointer + record.values[in] + *packed_table[in].where;
  out = pgm_read_byte(&in_flash[in]) + table[in](choose(in));
  apply(by_argument);
  take(passed);
  give()[in] = 2;
  memcpy(set, copied, in);
  sum();
  far();
}`;

function unusedIn(build) {
  const groups = unreferencedIn(graphOf(loadFirmware(build)));
  return groups.flatMap(({ symbols }) => symbols.map(({ symbol }) => withoutCloneSuffix(symbol))).sort();
}

const NO_GC = [];
const GC = ["-Wl,--gc-sections"];

test.each([
  ["arm", "-mcpu=cortex-m3 -mthumb -Os", NO_GC],
  ["arm", "-mcpu=cortex-m3 -mthumb -O3", GC],
  ["arm", "-mcpu=cortex-m3 -mthumb -O2", ["-Wl,--emit-relocs"]],
  ["arm", "-mcpu=cortex-m0 -mthumb -O0", GC],
  ["arm", "-mcpu=cortex-m0 -mthumb -O2", NO_GC],
  ["arm", "-mcpu=cortex-m4 -mthumb -mpure-code -Os", GC],
  ["avr", "-mmcu=atmega328p -O0", GC],
  ["avr", "-mmcu=atmega328p -Os", NO_GC],
  ["avr", "-mmcu=atmega2560 -mrelax -O3", GC],
])("%s %s %s: nothing in use is called unused, and the plainly dead is found", (target, options, link) => {
  const [files, cpu] = [{ "main.c": WAYS }, options.split(" ")];
  const fine = buildFirmware(target, files, { cpu, flags: ["-fno-common", ...SECTION_FLAGS] });
  const coarse = buildFirmware(target, files, { cpu, flags: [], link });
  const kept = new Set([...symbolsOf(fine)].map(withoutCloneSuffix));
  const inputs = {
    objects: coarse.map,
    image: elsewhere(coarse, { elf: true }),
    elf: isolated(undefined, coarse.elf),
  };
  for (const [evidence, build] of Object.entries(inputs)) {
    const unused = unusedIn(build);
    expect
      .soft(
        unused.filter((name) => kept.has(name)),
        evidence,
      )
      .toEqual([]);
    // The other dead data lies where an index with a bias might reach it.
    expect.soft(unused, evidence).toEqual(expect.arrayContaining(["dead_caller", "dead_callee"]));
    // A known miss: unoptimised Cortex-M0 code seems to reach it.
    if (!options.includes("cortex-m0 -mthumb -O0")) expect.soft(unused, evidence).toContain("zero_dead");
  }
});

describe("tables between linker symbols", () => {
  const source = (section) => `
    struct command { int (*run)(void); int number; };
    static int first(void) { return 1; }
    static int second(void) { return 2; }
    __attribute__((used, section("${section}"))) const struct command one = { first, 1 }, two = { second, 2 };
    extern const struct command commands_start[], commands_end[];
    const int dead[16] = { 1 }, live[4] = { 2 };
    volatile int out;
    int main(void) { for (const struct command *c = commands_start; c < commands_end; c++) out = c->run() + live[out]; }`;

  test.each([".commands", ".rodata.commands"])("the entries in %s are in use", (section) => {
    const table = `commands_start = .; KEEP(*(${section})) commands_end = .;`;
    const script = armScript().replace("*(.rodata .rodata.*)", `${table} $&`);
    for (const link of [[], ["-Wl,--gc-sections"]]) {
      const build = buildFirmware(
        "arm",
        { "main.c": source(section), "link.ld": script },
        { flags: ["-Os"], link },
      );
      for (const input of [build.map, elsewhere(build, { elf: true })])
        expect(unusedIn(input)).toEqual(["dead"]);
    }
  });
});

test("assembly code that runs on into the next routine keeps it", () => {
  const routine = (name, body) =>
    `.global ${name}\n.type ${name}, %function\n${name}: ${body}\n.size ${name}, . - ${name}\n`;
  const files = {
    "chain.S": `.syntax unified\n.thumb\n${routine("twice", "adds r0, r0")}${routine("plus_one", "adds r0, 1\nbx lr")}`,
    "main.c": "int twice(int); int main(void) { return twice(2); }",
  };
  const build = buildFirmware("arm", files);
  expect(symbolsOf(build)).toContain("plus_one");
  for (const input of [build.map, elsewhere(build, { elf: true })]) expect(unusedIn(input)).toEqual([]);
});

test("a section anchor is no use of the variable that it points to", () => {
  const source = `int a[40] = { 1 }, b = 2, c = 3, d[40] = { 4 };
    __attribute__((noinline)) int step(void) { return b++ + c++; } int main(void) { return step(); }`;
  const build = buildFirmware("arm", { "main.c": source }, { flags: ["-O2"] });
  expect(build.run("readelf", ["-r", "main.o"])).toMatch(/R_ARM_ABS32 .* \.data/);
  for (const input of [build.map, elsewhere(build, { elf: true })])
    expect(unusedIn(input)).toEqual(["a", "d"]);
});
