import { expect, test } from "vitest";
import { findingsOf } from "../../../support/rules.js";
import { armScript, buildFirmware } from "../../../support/toolchain.js";

const uses = (name, size) =>
  `__attribute__((noinline)) void ${name}(void) { volatile char bytes[${size}]; bytes[0] = 1; bytes[1] = bytes[0]; }\n`;
const program = (variables, frame, more = "") =>
  `volatile char variables[${variables}];\n${uses("work", frame)}${more}\nint main(void) { work(); return variables[0]; }`;
const findings = (target, source, files = {}) =>
  findingsOf("stack-overflow", buildFirmware(target, { "main.c": source, ...files }).map);

test.each([
  ["arm", 15_000, 16 * 1024],
  ["avr", 1200, 2048],
])(
  "on %s, a path that needs more than the free RAM is found, and one that fits is not",
  (target, used, ram) => {
    const [finding, ...others] = findings(target, program(used, ram - used + 8));
    expect(others).toEqual([]);
    expect(finding).toMatchObject({ severity: "warning", subject: "main stack" });
    expect(finding.message).toContain(`but has only ${(ram - used).toLocaleString("en")} B`);
    expect(finding.evidence[0]).toMatch(/main \(\d+ B\) → work \([\d,]+ B\)$/);
    expect(findings(target, program(used, ram - used - 100))).toEqual([]);
  },
);

test("one handler counts on top of the main path, unless it never returns", () => {
  const handler = (name, end) => `${uses("log_it", 800)}void ${name}(void) { log_it(); ${end} }`;
  const [finding] = findings("arm", program(15_000, 800, handler("SysTick_Handler", "variables[1]++;")));
  expect(finding.message).toContain("with one interrupt");
  expect(finding.evidence[1]).toMatch(/^interrupted by SysTick_Handler/);
  expect(findings("arm", program(15_000, 800, handler("HardFault_Handler", "for (;;) {}")))).toEqual([]);
});

test("CubeIDE's least stack size is not the room", () => {
  const ram =
    "_Min_Stack_Size = 0x400; ._user_heap_stack (NOLOAD) : { . = ALIGN(8); . = . + _Min_Stack_Size; } > RAM";
  expect(findings("arm", program(100, 4000), { "link.ld": armScript({ ram }) })).toEqual([]);
});

test("a task is set against the stack that it was created with", () => {
  const source = `${uses("work", 400)}
    void xTaskCreate(void (*)(void *), const char *, unsigned short, void *, int, void *);
    static void tight(void *p) { for (;;) work(); }
    static void roomy(void *p) { for (;;) { work(); work(); } }
    int main(void) { xTaskCreate(tight, "a", 110, 0, 1, 0); xTaskCreate(roomy, "b", 128, 0, 1, 0); return 0; }`;
  const found = findings("arm", source, { "kernel.c": "void xTaskCreate(void) {}" });
  expect(found.map(({ subject }) => subject)).toEqual(["tight"]);
  expect(found[0].message).toContain("but has only 440 B");
});
