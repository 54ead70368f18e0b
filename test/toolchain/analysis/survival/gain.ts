// A firmware that prints one read of the variable `gain`, and whether that read follows a patch.
import { armScript, buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";
import { buildWithClang } from "./clang.js";
import { PRODUCT_TARGETS } from "./targets.js";
import { experiment } from "./truth.js";

const HEADER = `#include <stdint.h>
#include <string.h>
typedef uint8_t u8; typedef uint16_t u16; typedef uint32_t u32;
#define PLACED __attribute__((section(".params"), used))
#ifdef __cplusplus
extern "C" {
#endif
void emit(unsigned read, unsigned long value);
void finish(void);
#ifdef __cplusplus
}
#endif
`;
const SECTIONS = ".params 0x7000 : { KEEP(*(.params)) }";
const TARGETS = {
  gcc: PRODUCT_TARGETS["Cortex-M0"],
  clang: PRODUCT_TARGETS["Cortex-M4 with clang"],
  "avr-gcc": PRODUCT_TARGETS["ATmega328P with pgm_read"],
};

/**
 * The program's `read` is an expression in `main`, and `local` stands before that. `apart` is another file, which
 * `isApartPlain` keeps from LTO. Both include `header`. `sections` replaces the script's section for `.params`.
 */
export function patchGain({ compiler, language, flags, program }) {
  const { header = "", local = "", apart, read = "gain", isApartPlain, sections = SECTIONS } = program;
  const target = TARGETS[compiler];
  const isAvr = target.family === "avr";
  // `one` gives `.data` a byte. Without any, objcopy leaves a gap in the image, and simavr loads only what follows it.
  const files = {
    "app.h": HEADER + header,
    [`data.${language}`]: apart === undefined ? undefined : `#include "app.h"\n${apart}\n`,
    [`main.${language}`]: `#include "app.h"\n${local}\nvolatile u8 one = 1;\nint main(void) {\n  emit(one - 1, ${read});\n  finish();\n}\n`,
    "io.c": target.io,
    ...(isAvr
      ? { "params.ld": `SECTIONS { ${sections} }` }
      : { "link.ld": armScript({ flash: `${sections} > FLASH` }) }),
    ...program.files,
  };
  const own = language === "cpp" ? ["-std=gnu++17", "-fno-exceptions"] : [];
  const options = {
    cpu: target.cpu,
    flags: ["-w", "-O2", ...SECTION_FLAGS, ...flags],
    fileFlags: {
      [`main.${language}`]: own,
      [`data.${language}`]: [...own, ...(isApartPlain ? ["-fno-lto"] : [])],
    },
    link: ["-Wl,--gc-sections", "-Wl,--cref", isAvr ? "params.ld" : "--specs=nano.specs"],
  };
  const build = target.isClang
    ? buildWithClang(files, options)
    : buildFirmware(target.family, files, options);
  const { followsAll } = experiment(target, build, {
    reads: ["gain"],
    variables: [{ name: "gain", way: {} }],
  });
  return { ...build, path: build.map ?? build.elf, follows: followsAll[0] };
}
