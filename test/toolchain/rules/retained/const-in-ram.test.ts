import { describe, expect, test } from "vitest";
import { elsewhere, expectSaving } from "../../../support/retained.js";
import { findingsOf, isolated } from "../../../support/rules.js";
import { buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

const findings = (build) => findingsOf("const-in-ram", build);

const HEAD = `#include <avr/io.h>
#include <avr/pgmspace.h>
#ifdef MENDED
#define STORED PROGMEM
#define TEXT PSTR
#define READ pgm_read_byte
#else
#define STORED
#define TEXT
#define READ *
#endif
__attribute__((noinline)) void print(const char *p) { for (char c; (c = READ(p)); p++) UDR0 = c; }
`;

const TABLES = `${HEAD}
const unsigned char gamma_curve[96] STORED = { 1, 2, 3 };
unsigned char levels[24] = { 4, 5, 6 };
int main(void) { print(TEXT("The lamp is ready, and waits for a command")); levels[PINC]++; return READ(&gamma_curve[PINB]); }`;

const MENU = `${HEAD}
#ifdef MENDED
const char first[] PROGMEM = "Choose the colour of the lamp", second[] PROGMEM = "Choose the time to switch off";
const char *const menu[] PROGMEM = { first, second };
#else
const char *const menu[] PROGMEM = { "Choose the colour of the lamp", "Choose the time to switch off" };
#endif
int main(void) { print((const char *)pgm_read_word(&menu[PINB])); }`;

const twins = (files, flags, cpu) =>
  [[], ["-DMENDED"]].map((more) => buildFirmware("avr", files, { cpu, flags: [...flags, ...more] }));

describe.each([
  ["main.c", ["-Os", "-g", ...SECTION_FLAGS]],
  ["main.c", ["-O0", "-gdwarf-2"]],
  ["main.cpp", ["-O2", "-gdwarf-4", "-flto", ...SECTION_FLAGS]],
])("%s with %s", (file, flags) => {
  test("a table and a string", () => {
    const [bad, good] = twins({ [file]: TABLES }, flags);
    for (const input of [
      bad.map,
      elsewhere(bad),
      elsewhere(bad, { elf: true }),
      isolated(undefined, bad.elf),
    ]) {
      const [finding, ...others] = findings(input);
      expect(others).toEqual([]);
      expect(finding).toMatchObject({ severity: "warning", saves: { flash: 0 } });
      expect(finding.message).toContain("gamma_curve");
      expect(finding.evidence.join()).not.toContain("levels");
      expectSaving(finding, bad, good, ["ram"]);
    }
    for (const input of [good.map, elsewhere(good), isolated(undefined, good.elf)])
      expect(findings(input)).toEqual([]);
  });

  test("a PROGMEM table of pointers to plain strings", () => {
    const [bad, good] = twins({ [file]: MENU }, flags);
    for (const input of [bad.map, elsewhere(bad, { elf: true })]) {
      const [finding] = findings(input);
      expect(finding).toMatchObject({ severity: "warning", subject: "menu" });
      expect(finding.evidence[0]).toContain("Choose the colour of the lamp");
      expectSaving(finding, bad, good, ["ram"]);
    }
    expectSaving(findings(elsewhere(bad))[0], bad, good, ["ram"]);
    expect(findings(good.map)).toEqual([]);
  });
});

test("a virtual table cannot move, and is no fault", () => {
  const methods = Array.from(
    { length: 20 },
    (_, index) => `virtual int f${index}() { return ${index}; }`,
  ).join(" ");
  const source = `struct Shape { ${methods} } shape; Shape *volatile any = &shape; int main() { return any->f3(); }`;
  const build = buildFirmware("avr", { "main.cpp": source });
  for (const input of [build.map, elsewhere(build)]) expect(findings(input)).toEqual([]);
});

test("on ARM, constants are in flash", () => {
  const source = `const char text[] = "The lamp is ready, and waits for a command"; volatile int in; int main(void) { return text[in]; }`;
  expect(findings(buildFirmware("arm", { "main.c": source }).map)).toEqual([]);
});
