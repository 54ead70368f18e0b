import { ARM_PRELUDE, AVR_PRELUDE, testFault, testLookAlike } from "./variants.js";

const RULE = "printf-float";
const HEADERS = `#include <stdarg.h>
  #include <stdio.h>
  #include <string.h>
  volatile float volts = 3.25f; volatile int choice = 1; char line[32];\n`;
const nano = (family) => (isFixed) => ({
  link: ["--specs=nano.specs", "-Wl,--gc-sections", ...(isFixed ? ["-u", `_${family}_float`] : [])],
});
const onArm = (text) => () => ({ "main.c": `${ARM_PRELUDE}${HEADERS}${text}` });
const IS_PRINTED = 'finish(!strcmp(line, "3.25 V"));';
const DIRECT = `int main(void) { snprintf(line, sizeof line, "%.2f V", volts); ${IS_PRINTED} }`;
const WRAPPED = `__attribute__((noinline, noclone)) void report(int level, const char *format, ...) {
    va_list list; va_start(list, format); if (level) vsnprintf(line, sizeof line, format, list); va_end(list);
  }
  int main(void) { report(choice, "%d", 1); report(choice, choice ? "%.2f V" : "none", volts); ${IS_PRINTED} }`;

testFault(RULE, "newlib-nano", {
  files: onArm(DIRECT),
  options: nano("printf"),
  finding: "error printf",
  says: ['passes "%.2f V" to snprintf', "-u _printf_float"],
});

testFault(RULE, "newlib-nano behind the project's wrapper", {
  files: onArm(WRAPPED),
  options: nano("printf"),
  finding: "error printf",
  says: ['"%.2f V" to vsnprintf, through report'],
});

testFault(RULE, "a table of formats", {
  files: onArm(`const char *const formats[] = { "%d", "%.2f V", "%x" };
    int main(void) { snprintf(line, sizeof line, formats[choice], volts); ${IS_PRINTED} }`),
  options: nano("printf"),
  finding: "warning printf",
  says: ['"%.2f V"'],
});

testFault(RULE, "newlib-nano's scanf", {
  files: onArm('int main(void) { float value = 0; sscanf("2.5", "%f", &value); finish(value == 2.5f); }'),
  options: nano("scanf"),
  finding: "error scanf",
  says: ["-u _scanf_float"],
});

testFault(RULE, "newlib's integer variant", {
  files: onArm(
    `int main(void) { (FIXED ? snprintf : sniprintf)(line, sizeof line, "%.2f V", volts); ${IS_PRINTED} }`,
  ),
  finding: "error printf",
  says: ["sniprintf", "integers only"],
});

const avrLibc = (isFixed) => ({
  link: ["-Wl,--gc-sections", ...(isFixed ? ["-Wl,-u,vfprintf", "-lprintf_flt", "-lm"] : [])],
});

testFault(RULE, "avr-libc, with the format in flash", {
  target: "avr",
  files: () => ({
    "main.c": `${AVR_PRELUDE}${HEADERS}${DIRECT.replace('snprintf(line, sizeof line, "%.2f V"', 'snprintf_P(line, sizeof line, PSTR("%.2f V")')}`,
  }),
  options: avrLibc,
  finding: "error printf",
  says: ['prints "?"', "-Wl,-u,vfprintf -lprintf_flt -lm"],
});

testFault(RULE, "avr-libc behind the project's wrapper", {
  target: "avr",
  files: () => ({ "main.c": `${AVR_PRELUDE}${HEADERS}${WRAPPED}` }),
  options: avrLibc,
  finding: "error printf",
  says: ["through report"],
});

testLookAlike("a %f that is only text, or goes to the project's own formatter", {
  files: onArm(`__attribute__((noipa)) int own_printf(const char *format, ...) { return format[1] == 'f'; }
    int main(void) {
      snprintf(line, sizeof line, "%d%%full %s", choice, "%f");
      finish(!strcmp(line, "1%full %f") && own_printf("%f", volts));
    }`),
  options: () => nano("printf")(false),
});
