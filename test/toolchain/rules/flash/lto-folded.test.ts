import { readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { isolated } from "../../../support/rules.js";
import { addressOf, buildSettings, checked, KEPT, oneSetting } from "../../analysis/survival/settings.js";

const FAN = {
  declarations:
    "struct fan { unsigned char curve[4]; struct { unsigned low, high; } limits; }; extern FLASH struct fan fan;",
  definitions: 'IN(".params") FLASH struct fan fan = { { 1, 2, 3, 4 }, { 10, 90 } };',
  code: "port = fan.curve[port & 3]; port = fan.limits.high;",
};

describe.each([
  ["ARM", {}],
  ["ARM in C++", { cpp: true }],
  ["AVR", { target: "avr", link: ["-Wl,--cref"] }],
])("%s", (_, options) => {
  const severity = options.target === "avr" ? "warning" : "error";

  test("`used` keeps a setting, and not its reads", () => {
    const bad = buildSettings(oneSetting("USED"), options);
    expect(addressOf(bad, "baud")).toBeDefined();
    expect(checked(bad).faults).toEqual([`${severity} lto-folded baud`]);
    expect(checked(bad).row("baud").status).toBe("folded");
    // The cross-reference table is witness enough.
    expect(checked(isolated(bad.map, bad.elf), { survive: ["baud"] }).row("baud").status).toBe("folded");
  });

  test("`volatile` mends it, and so does -fno-lto for its file", () => {
    const fileFlags = { "settings.c": ["-fno-lto"], "settings.cpp": ["-fno-lto"] };
    for (const good of [
      buildSettings(oneSetting("USED", "volatile"), options),
      buildSettings(oneSetting(), { ...options, fileFlags }),
    ]) {
      const { faults, row } = checked(good, { survive: ["baud"] });
      expect(faults).toEqual([]);
      expect(row("baud")).toMatchObject({
        status: "read",
        readers: ["main"],
        address: addressOf(good, "baud"),
      });
    }
  });

  test("a baseline shows a partial fold, and names the field", () => {
    const { findings, row } = checked(buildSettings(FAN, options), {
      baseline: buildSettings(FAN, { ...options, lto: false }),
    });
    expect(row("fan").status).toBe("partly-folded");
    expect(findings).toMatchObject([
      { rule: "lto-folded", severity, message: expect.stringContaining("fan.limits.high") },
    ]);
  });
});

test("the source shows a fold in the setting's own file, which needs no LTO", () => {
  const definitions = (caller) => `IN(".params") USED const unsigned trim = 7;
    unsigned trimmed(void) { return trim; }
    unsigned scaled(void) { return ${caller}; }`;
  const built = (caller) =>
    buildSettings(
      { declarations: "unsigned scaled(void);", definitions: definitions(caller), code: "port = scaled();" },
      { lto: false },
    );
  const bad = built("trimmed()");
  expect(checked(bad).findings).toMatchObject([
    {
      severity: "warning",
      evidence: expect.arrayContaining(["trimmed reads it in the source, at settings.c:3"]),
    },
  ]);
  // Neither a function that is not in the image nor a file that has changed is a witness.
  expect(checked(built("1")).row("trim").status).toBe("unread");
  utimesSync(join(bad.folder, "settings.c"), new Date(), new Date(Date.now() + 60_000));
  expect(checked(bad).row("trim").status).toBe("unread");
});

test("a read in a function that nothing calls is no fold", () => {
  const files = {
    "spare.c": '#include "settings.h"\nunsigned spare(void) { return baud; }\nUSED void live(void) {}',
  };
  const built = (code) => buildSettings({ ...oneSetting("USED"), code, files }, { link: ["-Wl,-u,live"] });
  expect(checked(built("")).row("baud").status).toBe("unread");
  expect(checked(built("unsigned spare(void); port = spare();")).row("baud").status).toBe("folded");
});

test("the source shows a partial fold without a baseline, as a warning", () => {
  const build = buildSettings(FAN);
  expect(checked(build).findings).toMatchObject([
    { severity: "warning", message: expect.stringContaining("fan.limits.high") },
  ]);
  expect(checked(buildSettings(FAN, { lto: false })).faults).toEqual([]);
  rmSync(join(build.folder, "main.c"));
  expect(checked(build).row("fan").status).toBe("read");
});

test("so it does with the STABS of avr-gcc's plain -g, whose link-time unit names no file", () => {
  const options = { target: "avr", flags: ["-Os", "-g"], link: ["-Wl,--cref"] };
  expect(checked(buildSettings(FAN, options)).findings).toMatchObject([
    { severity: "warning", message: expect.stringContaining("fan.limits.high") },
  ]);
  expect(checked(buildSettings(FAN, { ...options, lto: false })).faults).toEqual([]);
});

test("without debug data, a partial fold is given in bytes", () => {
  const [baseline, build] = [false, true].map((lto) => buildSettings(FAN, { lto, flags: ["-O2"] }));
  expect(checked(build, { baseline }).findings[0].message).toContain("bytes 8-11 of fan");
});

test("inlining, unrolling, and merged or narrowed loads are no fold", () => {
  const program = {
    declarations: `struct pid { unsigned char p, i, d, mode; unsigned limit, taps[4]; };
      extern FLASH struct pid pid; unsigned gains(FLASH struct pid *), sum(FLASH unsigned *, int), limit(void);`,
    definitions: 'IN(".params") FLASH struct pid pid = { 1, 2, 3, 4, 500, { 6, 7, 8, 9 } };',
    code: "port = gains(&pid); port = sum(pid.taps, 4); port = (unsigned char)limit();",
    files: {
      "use.c": `#include "settings.h"
        unsigned gains(FLASH struct pid *of) { return of->p | of->i << 8 | of->d << 16 | of->mode << 24; }
        unsigned sum(FLASH unsigned *values, int count) { unsigned total = 0; while (count--) total += *values++; return total; }
        unsigned limit(void) { return pid.limit; }`,
    },
  };
  const baseline = buildSettings(program, { lto: false, flags: ["-O0", "-g"] });
  const build = buildSettings(program, { flags: ["-O3", "-g"], fileFlags: { "settings.c": ["-fno-lto"] } });
  expect(["gains", "sum", "limit"].filter((name) => addressOf(build, name))).toEqual([]);
  expect(checked(build, { baseline }).row("pid")).toMatchObject({ status: "read", readers: ["main"] });
  expect(checked(baseline, { baseline: build }).row("pid").status).toBe("read");
});

test("the evidence says how an address escapes", () => {
  const names = ["handed", "stored", "listed"];
  const build = buildSettings(
    {
      declarations: `extern FLASH unsigned ${names.join()}; extern FLASH unsigned *const table[2];`,
      definitions: `${names.map((name, index) => `IN(".params") FLASH unsigned ${name} = ${index};`).join("")}
      FLASH unsigned *const table[2] = { &listed };`,
      code: `((void (*)(FLASH unsigned *))port)(&handed); *(FLASH unsigned *volatile *)0x20002000 = &stored; port = *table[port];`,
    },
    { lto: false, flags: ["-Os", "-fdata-sections"] },
  );
  const { row } = checked(build);
  expect(names.map((name) => row(name).status)).toEqual(["read", "read", "read"]);
  expect(row("handed").evidence.join()).toMatch(/as an argument/);
  expect(row("stored").evidence.join()).toMatch(/stores its address/);
  expect(row("listed").evidence.join()).toMatch(/table/);
});

test("flash that is mapped into data space is read by plain loads", () => {
  const program = {
    declarations: "extern const unsigned char table[4], idle[4];",
    definitions:
      "USED __attribute__((progmem)) const unsigned char table[4] = { 1, 2, 3, 4 }, idle[4] = { 5 };",
    code: "port = *(const unsigned char *)((unsigned)table + 0x4000 + (port & 3));",
  };
  const { row } = checked(
    buildSettings(program, { target: "avr", cpu: ["-mmcu=attiny10"], lto: false, flags: ["-Os"] }),
  );
  expect([row("table").status, row("idle").status]).toEqual(["read", "unread"]);
});

describe.each(["cortex-m0", "cortex-m4", "cortex-m4 -mpure-code"])(
  "a block at a round address, on %s",
  (core) => {
    const statusAt = (address, code) => {
      const definitions = `IN(".params") USED const unsigned block[4] = { 1, 2, 3, 4 }; unsigned limit = ${address};`;
      const build = buildSettings(
        { declarations: `#define AT ${address}\nextern unsigned limit;`, definitions, code },
        {
          lto: false,
          cpu: ["-mthumb", ...`-mcpu=${core}`.split(" ")],
          sections: KEPT.replace("0x8000", address),
        },
      );
      return checked(build).row("block").status;
    };

    test.each(["0x4000", "0x10000", "0x1fc00"])(
      "%s is read by its number, and not by a mask that equals it",
      (address) => {
        expect(statusAt(address, "port = ((const unsigned *)AT)[1];")).toBe("read");
        expect(statusAt(address, "port = ((const unsigned *)AT)[port & 3];")).toBe("read");
        expect(statusAt(address, "*(volatile unsigned *)0x40020018 = AT;")).toBe("unread");
        expect(statusAt(address, "*(volatile unsigned *)0x40020018 = limit;")).not.toBe("read");
      },
    );
  },
);

test.each(["(unsigned char)port", "2 - (unsigned char)port"])(
  "the index %s reaches the first bytes of AVR flash",
  (index) => {
    const program = {
      declarations: "struct record { char tag; long id; int gain; }; extern FLASH struct record records[3];",
      definitions: "FLASH struct record records[3] = { { 1, 2, 3 } };",
      code: `port = records[${index}].id;`,
    };
    const build = buildSettings(program, { target: "avr", lto: false, flags: ["-O0"] });
    expect(checked(build).row("records").status).toBe("read");
  },
);

test("a setting whose value equals another's address is no pointer to it", () => {
  const program = {
    declarations: "extern const volatile unsigned limit;",
    definitions:
      'IN(".params.1") const volatile unsigned limit = 0x8004; IN(".params.2") USED const unsigned idle = 1;',
    code: "if (port > limit) port = 0;",
  };
  const build = buildSettings(program);
  expect(addressOf(build, "idle")).toBe(0x8004);
  expect(checked(build).row("idle").status).not.toBe("read");
});

test("a section anchor that may be the last of variable arguments is no fold", () => {
  const program = {
    declarations: "extern const char name[8], version[8]; int first_letters(int, ...);",
    definitions: `IN(".params") const char name[8] = "pump", version[8] = "1.2";
      __attribute__((noipa)) int first_letters(int count, ...) {
        __builtin_va_list texts; __builtin_va_start(texts, count); int sum = 0;
        while (count--) sum += *__builtin_va_arg(texts, const char *);
        return sum; }`,
  };
  for (const texts of ["name, version", "version, name"]) {
    const build = buildSettings(
      { ...program, code: `port = first_letters(2, ${texts});` },
      { flags: ["-O2"] },
    );
    expect(checked(build).faults).toEqual([]);
  }
});

describe("code that is not decoded", () => {
  const ARM_STATE = { cpu: ["-mcpu=arm7tdmi", "-marm"], lto: false };
  const survive = ["baud"];

  test("is `unknown`, and names the flag that would decide", () => {
    const { row, faults } = checked(buildSettings(oneSetting(), ARM_STATE), { survive });
    expect(row("baud")).toMatchObject({
      status: "unknown",
      evidence: expect.arrayContaining([expect.stringContaining("--emit-relocs")]),
    });
    expect(faults).toEqual(["error lto-folded baud"]);
  });

  test("is judged by its relocations, of which those of debug data are no reads", () => {
    const options = { ...ARM_STATE, link: ["-Wl,--gc-sections", "-Wl,--emit-relocs"] };
    expect(checked(buildSettings(oneSetting(), options)).row("baud").status).toBe("read");
    expect(checked(buildSettings(oneSetting("USED"), { ...options, lto: true })).row("baud").status).toBe(
      "folded",
    );
  });

  test("includes that of another processor", () => {
    const [E_MACHINE, RISC_V] = [18, 243];
    const { elf } = buildSettings(oneSetting(), { lto: false });
    writeFileSync(elf, readFileSync(elf).fill(RISC_V, E_MACHINE, E_MACHINE + 1));
    expect(checked(isolated(undefined, elf), { survive }).row("baud").status).toBe("unknown");
  });
});

test("an ELF without debug sections is analysed; one without symbols is not", () => {
  const build = buildSettings(oneSetting(), { lto: false });
  build.run("strip", ["--strip-debug", "app.elf"]);
  expect(checked(build).row("baud").status).toBe("read");
  build.run("strip", ["app.elf"]);
  expect(checked(build).row("baud")).toMatchObject({
    status: "unknown",
    evidence: expect.arrayContaining([expect.stringContaining("stripped")]),
  });
});
