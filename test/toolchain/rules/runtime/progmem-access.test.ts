import { AVR_PRELUDE, inSimavr, testFault, testLookAlike } from "./variants.js";

const RULE = "progmem-access";
const program = (text, others = {}) => ({
  target: "avr",
  files: () => ({
    "main.c": `${AVR_PRELUDE}#include <stdio.h>\n#include <string.h>\nvolatile unsigned char one = 1;\n${text}`,
    ...others,
  }),
});

testFault(RULE, "a PROGMEM table is indexed like an array", {
  ...program(`const unsigned steps[4] PROGMEM = { 100, 2000, 300, 400 };
    int main(void) { finish((FIXED ? pgm_read_word(&steps[one]) : steps[one]) == 2000); }`),
  finding: "error steps",
  says: ["steps is in flash", "main reads steps", "pgm_read_byte"],
});

testFault(RULE, "a PROGMEM string goes to a function that reads RAM, and rightly to another", {
  ...program(
    `const char greeting[] PROGMEM = "hello"; unsigned total(const char *), total_P(const char *);
    int main(void) { finish(total_P(greeting) == (FIXED ? total_P(greeting) : total(greeting))); }`,
    {
      "total.c": `#include <avr/pgmspace.h>
        __attribute__((noinline, noclone)) unsigned total(const char *text) { unsigned sum = 0; while (*text) sum += *text++; return sum; }
        __attribute__((noinline, noclone)) unsigned total_P(const char *text) { unsigned sum = 0; for (char c; (c = pgm_read_byte(text++));) sum += c; return sum; }`,
    },
  ),
  finding: "error greeting",
  says: ["main passes greeting", "to total, which reads it from RAM"],
});

testFault(RULE, "a PROGMEM table whose address is also that of variables in RAM", {
  ...program(`const char large[300] PROGMEM = { 1, 2 }, levels[8] PROGMEM = { 5, 6, 7 }, other[300] PROGMEM = { 3, 4 };
    volatile char samples[600];
    int main(void) {
      samples[one] = pgm_read_byte(&large[one]) + pgm_read_byte(&other[one]);
      finish((FIXED ? pgm_read_byte(&levels[one]) : levels[one]) == 6);
    }`),
  finding: "error levels",
  says: ["levels is in flash"],
});

testFault(RULE, "printf takes a PROGMEM string for %s", {
  ...program(`const char unit[] PROGMEM = "volts"; char line[16];
    int main(void) { snprintf(line, 8, FIXED ? "5 %S" : "5 %s", unit); finish(line[2] == 'v'); }`),
  finding: "error unit",
  says: ["to snprintf"],
});

testFault(RULE, "a table in RAM is read with pgm_read_byte", {
  ...program(`#if FIXED
    PROGMEM
    #endif
    const unsigned char curve[4] = { 11, 22, 33, 44 };
    int main(void) { finish(pgm_read_byte(&curve[one]) == 22); }`),
  // There the initial values of RAM happen to lie at the same addresses in flash.
  except: ["-O2", "-O2 -flto"],
  finding: "error curve",
  says: ["curve is in RAM", "with lpm", "PROGMEM"],
});

testFault(RULE, "a _P function gets a plain string", {
  ...program(
    `char line[16]; int main(void) { strncpy_P(line, FIXED ? PSTR("ready") : "ready", 8); finish(line[1] == 'e'); }`,
  ),
  finding: "error main",
  says: ['"ready"', "strncpy_P", "PSTR"],
});

testFault(RULE, "a PROGMEM table lists strings that are in RAM", {
  ...program(`#if FIXED
    const char on[] PROGMEM = "on", off[] PROGMEM = "off"; const char *const names[] PROGMEM = { on, off };
    #else
    const char *const names[] PROGMEM = { "on", "off" };
    #endif
    int main(void) { finish(pgm_read_byte((const char *)pgm_read_word(&names[one]) + 1) == 'f'); }`),
  finding: "error names",
  says: ['"off"', "from names"],
});

const LARGE_TABLES = `.section .progmem.a,"a"
  .macro table name, size, value
  .global \\name\n.type \\name, @object\n\\name: .fill \\size, 1, \\value\n.size \\name, \\size
  .endm
  table sound, 40000, 1\n table music, 40000, 2\n table levels, 8, 3\n`;

testFault(RULE, "a table above 64 KiB is read with a 16-bit address", {
  ...program(
    `extern const char levels[] PROGMEM;
    int main(void) { finish((FIXED ? pgm_read_byte_far(pgm_get_far_address(levels) + one) : pgm_read_byte(&levels[one])) == 3); }`,
    { "tables.S": LARGE_TABLES },
  ),
  options: () => ({ cpu: ["-mmcu=atmega2560"] }),
  works: (build) => inSimavr(build, "atmega2560"),
  finding: "error levels",
  says: ["above 64 KiB", "pgm_read_byte_far"],
});

testLookAlike("registers, members and biased tables at the addresses of PROGMEM data", {
  ...program(`const char table[64] PROGMEM = { 1, 2 }; char digits[10] = { 4, 5 };
    struct device { char pad[0x68]; char state; } device = { .state = 3 }, *volatile current = &device;
    __attribute__((noinline, noclone)) char peek(volatile unsigned char *place) { return *place; }
    int main(void) {
      char sum = PCICR + peek(&PCICR) + current->state + digits[(unsigned char)(one + 152) - 152];
      finish(sum + pgm_read_byte(&table[one]) == 10);
    }`),
});

testLookAlike("a function that reads either memory, as it is told", {
  ...program(`const char stored[] PROGMEM = "ab"; char typed[] = "cd";
    __attribute__((noinline, noclone)) char second(const char *text, char isInFlash) { return isInFlash ? pgm_read_byte(text + one) : text[one]; }
    int main(void) { finish(second(stored, 1) == 'b' && second(typed, 0) == 'd'); }`),
});

testLookAlike("tables that hold addresses of both memories", {
  ...program(`const char stored[] PROGMEM = "ab", other[] PROGMEM = "ef"; char typed[] = "cd", level, limit;
    struct { const char *text; char isInFlash; } texts[] = { { stored, 1 }, { typed, 0 } };
    const struct { const char *label; char *variable; } menu[] PROGMEM = { { stored, &level }, { other, &limit } };
    __attribute__((noinline, noclone)) char first(const char *text) { return *text; }
    __attribute__((noinline, noclone)) char first_P(const char *text) { return pgm_read_byte(text); }
    int main(void) {
      texts[0].isInFlash = one;
      *(char *)pgm_read_word(&menu[one].variable) = 1;
      char letter = texts[one].isInFlash ? first_P(texts[one].text) : first(texts[one].text);
      finish(letter == 'c' && first_P((const char *)pgm_read_word(&menu[one].label)) == 'e');
    }`),
});

testFault(RULE, "a function takes a flash table from the struct that it gets", {
  ...program(`const char glyphs[] PROGMEM = { 11, 22, 33 }; struct font { char width; const char *rows; } font = { 5, glyphs };
    __attribute__((noinline, noclone)) char row(const struct font *font, unsigned char at) { return FIXED ? pgm_read_byte(font->rows + at) : font->rows[at]; }
    int main(void) { finish(row(&font, one) == 22); }`),
  finding: "warning glyphs",
  says: ["from font to row"],
});
