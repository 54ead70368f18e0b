import { describe, expect, test } from "vitest";
import { explanation, FINISH, fromMap, symbolOf, verdicts, works } from "../../../support/linking.js";
import { ARM_SCRIPT, ARM_STARTUP, armScript, buildFirmware } from "../../../support/toolchain.js";
import { AVR_SCRIPT, GC, GC_CREF, LTO, PLAIN, wholeArchive } from "../linking-support.js";

const MEMBER = "libplugins.a(plugin.o)";
const archives = { "libplugins.a": ["plugin.cpp"] };
const REGISTRY = `void (*volatile plugin)(); void enrol(void (*run)()) { plugin = run; } int main() { plugin(); }`;
const DECLARATIONS = "void enrol(void (*)()); struct Entry { Entry(void (*run)()) { enrol(run); } };";
const fromObjects = (verdict) => ({ all: verdict, objects: verdict });

describe.each(["arm", "avr"])("in an archive on %s", (target) => {
  const build = (source, options) =>
    buildFirmware(
      target,
      { "main.cpp": REGISTRY, "plugin.cpp": DECLARATIONS + source },
      { archives, ...options },
    );
  const isLinked = (built) => !!symbolOf(built, "\\w*blink\\S*");
  const BLINK = "static void blink() { *(volatile char *)0x25 = 1; }";

  test.each([
    ["a static object", `${BLINK} static Entry entry(blink);`, PLAIN],
    ["a static object with LTO", `${BLINK} static Entry entry(blink);`, LTO],
    [
      "a constructor function",
      `${BLINK} __attribute__((constructor)) static void add() { enrol(blink); }`,
      PLAIN,
    ],
  ])("%s", (_, source, flags) => {
    const [bad, good] = [
      build(source, { flags }),
      build(source, { flags, link: wholeArchive("libplugins.a") }),
    ];
    expect([isLinked(bad), isLinked(good)]).toEqual([false, true]);
    expect(verdicts(bad)).toEqual(fromObjects(`error ${MEMBER}`));
    expect(verdicts(good)).toEqual({});
  });

  test("a global object, which -u can extract", () => {
    const source = `${BLINK} Entry entry(blink);`;
    const [bad, good] = [build(source), build(source, { link: [...GC, "-Wl,-u,entry"] })];
    expect([isLinked(bad), isLinked(good)]).toEqual([false, true]);
    expect(verdicts(bad)).toEqual(fromObjects(`warning ${MEMBER}`));
    expect(explanation(bad.map)).toContain("-Wl,-u,entry");
    expect(verdicts(good)).toEqual({});
  });

  test("an unused driver with a global instance is no fault", () => {
    const files = {
      "main.cpp": "void clock_on(); int main() { clock_on(); }",
      "clock.cpp": "volatile int clocks; void clock_on() { clocks = 1; }",
      "wire.cpp":
        "void clock_on(); struct Wire { Wire(); void begin(); } wire; Wire::Wire() { clock_on(); } void Wire::begin() {}",
    };
    expect(
      verdicts(buildFirmware(target, files, { archives: { "libcore.a": ["clock.cpp", "wire.cpp"] } })),
    ).toEqual({});
  });
});

test("an unused instance of a library's class is no fault", () => {
  const header = "struct Port { int pin; Port(int); virtual void send(); }; extern Port first;";
  const files = {
    "main.cpp": `${header} int main() { first.send(); }`,
    "port.cpp": `${header} volatile int bus; Port::Port(int n) : pin(n) {} void Port::send() { bus = pin; } Port first(1);`,
    "second.cpp": `${header} Port second(2);`,
    "spi.cpp": `extern volatile int bus; namespace { struct Spi { int pin; Spi() : pin(*(volatile int *)64) {} virtual void send() { bus = pin; } }; }
      Spi spi; void *handle = &spi;`,
  };
  const options = {
    flags: [...PLAIN, "-fno-rtti"],
    archives: { "libcore.a": ["port.cpp", "second.cpp", "spi.cpp"] },
  };
  expect(verdicts(buildFirmware("arm", files, options))).toEqual({});
});

test("a table entry in an archive", () => {
  const files = {
    "main.c": `${FINISH} extern const int first[], last[]; int main(void) { finish(first + 1 == last); }`,
    "plugin.cpp": '__attribute__((section(".plugins"), used)) static const int entry = 1;',
    "link.ld": armScript({ flash: ".plugins : { first = .; KEEP(*(.plugins)) last = .; } > FLASH" }),
  };
  const build = (link) => buildFirmware("arm", files, { archives, link, flags: ["-O0"] });
  const [bad, good] = [build(GC_CREF), build(wholeArchive("libplugins.a"))];
  expect([works(bad), works(good)]).toEqual([false, true]);
  expect(verdicts(bad)).toEqual(fromObjects(`error ${MEMBER}`));
  expect(verdicts(good)).toEqual({});
});

test("an unused module of an SDK takes its init entry with it", () => {
  const entry = '__attribute__((section(".inits"), used)) static void (*const entry)(void) = start;';
  const files = {
    "main.c": "void run_inits(void); int main(void) { run_inits(); }",
    "kernel.c":
      "extern void (*first[])(void), (*last[])(void); void run_inits(void) { for (int i = 0; first + i < last; i++) first[i](); }",
    "mailbox.c": `static int ready; static void start(void) { ready = 1; } ${entry} int mailbox_get(void) { return ready; }`,
    "queue.c": `int system_queue; static void start(void) { system_queue = 1; } ${entry}`,
    "link.ld": armScript({ flash: ".inits : { first = .; KEEP(*(.inits)) last = .; } > FLASH" }),
  };
  const build = buildFirmware("arm", files, {
    archives: { "libkernel.a": ["kernel.c", "mailbox.c", "queue.c"] },
  });
  expect(verdicts(build)).toEqual({});
  const archives = { "libkernel.a": ["kernel.c", "queue.c"], "libmailbox.a": ["mailbox.c"] };
  const link = [...GC_CREF, "-Wl,-u,system_queue"];
  expect(verdicts(buildFirmware("arm", files, { archives, link }))).toEqual({});
});

describe("no start-up code runs them", () => {
  const OBJECT = "volatile int ready; struct Led { Led() { ready = 1; } } led;";
  const LOOP = /for \(void \(\*\*init\).*/;
  const build = (files, options) =>
    buildFirmware(
      "arm",
      { "main.cpp": `${FINISH} ${OBJECT} int main() { finish(ready); }`, ...files },
      options,
    );

  test.each([
    ["without LTO", PLAIN],
    ["with LTO", LTO],
  ])("ARM start-up code has no loop, %s", (_, flags) => {
    const [bad, good] = [
      build({ "startup.c": ARM_STARTUP.replace(LOOP, "") }, { flags }),
      build({}, { flags }),
    ];
    expect([works(bad), works(good)]).toEqual([false, true]);
    expect(verdicts(bad)).toMatchObject(fromMap("error .init_array"));
    expect(verdicts(good)).toEqual({});
  });

  test("without --cref, it takes the objects or the ELF", () => {
    const options = { link: GC };
    const found = verdicts(build({ "startup.c": ARM_STARTUP.replace(LOOP, "") }, options));
    expect(found).toMatchObject({ ...fromObjects("error .init_array"), mapAndElf: "error .init_array" });
    expect(verdicts(build({}, options))).toEqual({});
  });

  test("a vendor's script, whose unused PROVIDE shows it in the map", () => {
    const script = ARM_SCRIPT.replace(/(__init_array_\w+ = \.);/g, "PROVIDE_HIDDEN($1);");
    const startUp = (call) =>
      `void __libc_init_array(void); void _init(void) {} ${ARM_STARTUP.replace(LOOP, call)}`;
    const withCall = (call) =>
      build(
        {
          "startup.c": startUp(call),
          "link.ld": `__preinit_array_start = 0; __preinit_array_end = 0; ${script}`,
        },
        { link: GC },
      );
    const [bad, good] = [withCall(""), withCall("__libc_init_array();")];
    expect([works(bad), works(good)]).toEqual([false, true]);
    expect(verdicts(bad)).toMatchObject(fromMap("error .init_array"));
    expect(explanation(bad.map)).toContain("call __libc_init_array()");
    expect(verdicts(good)).toEqual({});
  });

  test.each([
    ["leaves the table an orphan", ""],
    ["discards the table", "/DISCARD/ : { *(.init_array*) }"],
  ])("the script %s", (_, replacement) => {
    const script = ARM_SCRIPT.replace(/\.init_array :.*/, replacement);
    const bad = build({ "startup.c": ARM_STARTUP.replace(LOOP, ""), "link.ld": script }, { link: GC });
    expect(works(bad)).toBe(false);
    expect(verdicts(bad)).toMatchObject(fromMap("error .init_array"));
  });

  test("an AVR script drops the step that runs them", () => {
    const steps = "KEEP(*(SORT_BY_NAME(.init[0-57-9])))";
    const withScript = (script) =>
      buildFirmware("avr", { "main.cpp": `${OBJECT} int main() {}`, "link.ld": script });
    const bad = withScript(
      AVR_SCRIPT.replace("KEEP(*(SORT_BY_NAME(.init[0-9])))", steps).replace(
        "  .eeprom ",
        "/DISCARD/ : { *(.init6) }\n$&",
      ),
    );
    const good = withScript(AVR_SCRIPT);
    expect([bad, good].map((built) => !!symbolOf(built, "__do_global_ctors"))).toEqual([false, true]);
    expect(verdicts(bad)).toEqual(fromMap("error .ctors"));
    expect(verdicts(good)).toEqual({});
  });
});
