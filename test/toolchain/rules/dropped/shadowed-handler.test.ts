import { describe, expect, test } from "vitest";
import { createBaseline, loadFirmware } from "../../../../src/index.js";
import { explanation, fromMap, linkingFaults, symbolOf, verdicts } from "../../../support/linking.js";
import { isolated } from "../../../support/rules.js";
import { ARM_STARTUP, buildFirmware } from "../../../support/toolchain.js";
import { GC, GC_CREF, LTO, PLAIN, wholeArchive } from "../linking-support.js";

const MAIN = "volatile int ticks; int main(void) { for (;;) ticks; }";
const TICKS = "extern volatile int ticks;";
const handler = (declaration) => `${TICKS} ${declaration}(void) { ticks++; }`;
const isr = (vector) => `#include <avr/interrupt.h>\n${TICKS} ISR(${vector}) { ticks++; }`;

/** Whether the vector leads elsewhere than to the catch-all. */
function isInstalled(build, name) {
  const catchAll = symbolOf(build, "(?:Default_Handler|__bad_interrupt)");
  const own = symbolOf(build, name);
  return !!own && own.address !== catchAll?.address;
}

describe("ARM", () => {
  const build = (file, source, options) => buildFirmware("arm", { "main.c": MAIN, [file]: source }, options);
  const BUILDS = [
    ["collected", PLAIN, GC],
    ["collected with its whole file", ["-Os"], GC_CREF],
    ["not collected", ["-O0"], ["-Wl,--cref"]],
    ["LTO", LTO, GC_CREF],
  ];

  test.each(BUILDS)('without extern "C": %s', (_, flags, link) => {
    const bad = build("tick.cpp", handler("void SysTick_Handler"), { flags, link });
    const good = build("tick.cpp", handler('extern "C" void SysTick_Handler'), { flags, link });
    expect([isInstalled(bad, "SysTick_Handler"), isInstalled(good, "SysTick_Handler")]).toEqual([
      false,
      true,
    ]);
    expect(verdicts(bad)).toMatchObject(fromMap("error SysTick_Handler"));
    expect(explanation(bad.map)).toContain('extern "C"');
    expect(verdicts(good)).toEqual({});
  });

  test.each(BUILDS)("misspelled: %s", (_, flags, link) => {
    const bad = build("tick.c", handler("void Systick_Handler"), { flags, link });
    expect(isInstalled(bad, "SysTick_Handler")).toBe(false);
    expect(verdicts(bad)).toMatchObject(fromMap("error Systick_Handler"));
    expect(explanation(bad.map)).toContain("rename it to SysTick_Handler");
  });

  test.each([
    ["error", "SysTick_Hander"],
    ["error", "SysTickHandler"],
    ["warning", "SysTick_IRQHandler"],
    ["warning", "SysTik_Handler"],
  ])("%s: %s", (severity, name) => {
    expect(verdicts(build("tick.c", handler(`void ${name}`)))).toEqual(fromMap(`${severity} ${name}`));
  });

  test("with no flag but -Map, the handler stays in the image and nothing uses it", () => {
    const options = { flags: ["-O2"], link: [] };
    const everywhere = (verdict) => ({ ...fromMap(verdict), elf: verdict });
    expect(verdicts(build("tick.cpp", handler("void SysTick_Handler"), options))).toEqual(
      everywhere("error SysTick_Handler"),
    );
    expect(verdicts(build("tick.c", handler("void Systick_Handler"), options))).toEqual({
      ...everywhere("warning Systick_Handler"),
      all: "error Systick_Handler",
      objects: "error Systick_Handler",
    });
  });

  test("the catch-all is static, so a map does not name it", () => {
    const startUp = `${ARM_STARTUP.replace("void Default_Handler", "static $&")}
      void NMI_Handler(void) __attribute__((weak, alias("Default_Handler")));`;
    const files = { "main.c": MAIN, "tick.c": handler("void Systick_Handler"), "startup.c": startUp };
    expect(verdicts(buildFirmware("arm", files))).toEqual(fromMap("error Systick_Handler"));
  });

  test("a static handler that dead code would install is no fault", () => {
    const source = `${handler("static void systick_handler")} void (*installed)(void); void install(void) { installed = systick_handler; }`;
    expect(verdicts(build("tick.c", source, { link: GC }))).toEqual({});
  });

  test("in a namespace", () => {
    const bad = build("tick.cpp", `${TICKS} namespace board { void SysTick_Handler() { ticks++; } }`);
    expect(verdicts(bad)).toEqual(fromMap("warning SysTick_Handler"));
  });

  test("static", () => {
    const bad = build("tick.c", handler("static void SysTick_Handler"), { flags: [...PLAIN, "-O0"] });
    expect(verdicts(bad)).toEqual(fromMap("warning SysTick_Handler"));
  });

  test("a weak hook of a library, replaced in C++", () => {
    const files = (linkage) => ({
      "hal.c": "__attribute__((weak)) void HAL_RxCallback(int port) {} int main(void) { HAL_RxCallback(1); }",
      "app.cpp": `volatile int last; ${linkage} void HAL_RxCallback(int port) { last = port; }`,
    });
    expect(verdicts(buildFirmware("arm", files("")))).toEqual({
      ...fromMap("error HAL_RxCallback"),
      map: "warning HAL_RxCallback",
    });
    expect(verdicts(buildFirmware("arm", files('extern "C"')))).toEqual({});
  });

  test("helpers that sound like handlers, and unused defaults, are no fault", () => {
    const source = `${TICKS}
      struct Timer { static void SysTick_Handler(); };
      __attribute__((noinline)) void Timer::SysTick_Handler() { ticks++; }
      extern "C" void SysTick_Handler() { Timer::SysTick_Handler(); }
      extern "C" void HAL_HardFault_Handler() { ticks--; }
      extern "C" void HardFault_Report() { ticks = 0; }`;
    expect(verdicts(build("tick.cpp", source))).toEqual({});
  });
});

describe("AVR", () => {
  const build = (file, source, options) => buildFirmware("avr", { "main.c": MAIN, [file]: source }, options);

  test.each([
    ["c", PLAIN],
    ["cpp", LTO],
  ])("ISR() of a vector that the chip lacks, in .%s", (language, flags) => {
    const bad = build(`tick.${language}`, isr("TIM0_OVF_vect"), { flags });
    const good = build(`tick.${language}`, isr("TIMER0_OVF_vect"), { flags });
    expect([isInstalled(bad, "__vector_16"), isInstalled(good, "__vector_16")]).toEqual([false, true]);
    expect(verdicts(bad)).toEqual(fromMap("error TIM0_OVF_vect"));
    expect(verdicts(good)).toEqual({});
  });

  test("ISR() of any other name shows in the objects, by its reti", () => {
    expect(verdicts(build("tick.c", isr("TIMER0_OVF")))).toMatchObject({ all: "error TIMER0_OVF" });
  });

  test('__vector_N without extern "C"', () => {
    const bad = build("tick.cpp", handler("__attribute__((signal)) void __vector_16"));
    expect(isInstalled(bad, "__vector_16")).toBe(false);
    expect(verdicts(bad)).toEqual(fromMap("error __vector_16"));
  });

  test("beside a working handler, it may be meant for a larger chip", () => {
    const source = `${isr("TIMER5_OVF_vect")} ISR(TIMER0_OVF_vect) { ticks--; }`;
    expect(verdicts(build("tick.c", source))).toEqual(fromMap("warning TIMER5_OVF_vect"));
  });

  test("a __vector_N beyond the chip's table", () => {
    expect(verdicts(build("tick.c", isr("__vector_40")))).toEqual(fromMap("error __vector_40"));
  });
});

describe.each([
  ["arm", "SysTick_Handler", handler("void SysTick_Handler")],
  ["avr", "__vector_16", isr("TIMER0_OVF_vect")],
])("in an archive on %s", (target, name, source) => {
  const build = (options, text = source) =>
    buildFirmware(
      target,
      { "main.c": MAIN, "tick.c": text },
      { archives: { "libboard.a": ["tick.c"] }, ...options },
    );

  test.each([
    ["without LTO", PLAIN],
    ["with LTO", LTO],
  ])("%s", (_, flags) => {
    const [bad, good] = [build({ flags }), build({ flags, link: wholeArchive("libboard.a") })];
    expect([isInstalled(bad, name), isInstalled(good, name)]).toEqual([false, true]);
    expect(verdicts(bad)).toEqual({ all: `error ${name}`, objects: `error ${name}` });
    expect(verdicts(good)).toEqual({});
  });

  test("a baseline stands in for the archive", () => {
    const baseline = createBaseline(loadFirmware(build({ link: wholeArchive("libboard.a") }).map));
    expect(linkingFaults(isolated(build().map), {}, { baseline })).toMatchObject([{ subject: name }]);
  });

  test("an unused driver takes its handler with it", () => {
    const files = {
      "main.c": "void led_on(void); int main(void) { led_on(); }",
      "led.c": "void led_on(void) {}",
      "tick.c": `${source} volatile int ticks; int tick_count(void) { return ticks; }`,
    };
    expect(
      verdicts(buildFirmware(target, files, { archives: { "libboard.a": ["led.c", "tick.c"] } })),
    ).toEqual({});
  });
});
