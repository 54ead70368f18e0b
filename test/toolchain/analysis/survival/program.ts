// Turns ways of access (see ways.ts) into a firmware that prints the result of each read.
import { armScript, buildFirmware } from "../../../support/toolchain.js";
import { buildWithClang } from "./clang.js";

const COMMON = `
#include <stdint.h>
#include <stdio.h>
#include <string.h>
typedef uint8_t u8; typedef uint16_t u16; typedef uint32_t u32; typedef uint64_t u64;
#ifdef __cplusplus
extern "C" {
#endif
void emit(unsigned read, unsigned long value);
void finish(void);
/* What the compiler cannot know: 0, 1, 2 and 3. */
extern volatile u8 zero, one, two, three;
#ifdef __cplusplus
}
#endif
#define NOINLINE __attribute__((noinline))
#define MIX(sum, value) ((sum) * 33 + (value))
`;

const PLAIN_READS = "#define GET(place) (place)\n#define POINTER(place) (place)\n";
const PGM_READS = `#include <avr/pgmspace.h>
#define GET(place) (sizeof(place) == 1 ? pgm_read_byte(&(place)) : sizeof(place) == 2 ? pgm_read_word(&(place)) : pgm_read_dword(&(place)))
#define POINTER(place) ((__typeof__((place) + 0))pgm_read_word(&(place)))
`;

/** Where the variables go. `plain` leaves them with the other constants, where only --survive watches them. */
export const LAYOUTS = {
  "one section": { section: () => ".params", flags: [] },
  "a section each": {
    section: (name) => `.params.${name}`,
    flags: ["-ffunction-sections", "-fdata-sections"],
  },
  plain: { section: () => undefined, flags: [] },
  "plain with -fdata-sections": {
    section: () => undefined,
    flags: ["-ffunction-sections", "-fdata-sections"],
  },
};

/** What stands between the compiler and the variables' values. */
export const PROTECTIONS = {
  nothing: {},
  "nothing, beside the code": { isBesideCode: true },
  volatile: { qualifiers: "FLASH volatile" },
  "volatile, beside the code": { qualifiers: "FLASH volatile", isBesideCode: true },
  "not const": { qualifiers: "", isBesideCode: true },
  "a file without LTO": { dataFlags: ["-fno-lto"] },
};

/** Those that the chip and its dialect of C can run. */
export function waysFor(target, ways) {
  return ways.filter(({ fits, isFar }) => isFar === target.isFar && (fits?.(target) ?? true));
}

function linkFiles({ family, origin, dialect, isFar, hasOwnSection }) {
  if (hasOwnSection) return { "list.ld": "SECTIONS { .params 0x7000 : { KEEP(*(.params .params.*)) } }" };
  if (family === "avr" && (dialect !== "pgm_read" || isFar)) return {};
  if (family === "avr")
    return { "list.ld": "SECTIONS { .list 0x7f00 : { __start_list = .; KEEP(*(list)) __stop_list = .; } }" };
  const flash =
    ".params : { KEEP(*(.params .params.*)) } > FLASH\n .list : { __start_list = .; KEEP(*(.list)) __stop_list = .; } > FLASH";
  const script = armScript({ flash }).replace("ORIGIN = 0x00000000", `ORIGIN = ${origin}`);
  return { "link.ld": origin === 0x10000000 ? script.replace("0x20000000", "0x38000000") : script };
}

function placing({ dialect, hasOwnSection }, layout, name, own, isVolatile) {
  // GCC takes a volatile constant for writable, and refuses to mix it with others in a section.
  const shared = LAYOUTS[layout].section(name);
  const section = own ?? (shared === ".params" && isVolatile ? ".params.volatile" : shared);
  if (!dialect || hasOwnSection) return section ? `__attribute__((section("${section}")))` : "";
  if (dialect !== "pgm_read") return "";
  return section ? `__attribute__((section("${own ? "list" : `.progmem${section}`}")))` : "PROGMEM";
}

/** `ways`, with each `$` made the way's name. Returns the files, and the variable that each numbered read is of. */
export function programFor(target, layout, ways, protection = {}) {
  const { qualifiers = "FLASH", isBesideCode, dataFlags = [] } = protection;
  const [reads, variables] = [[], []];
  let serial = 10;
  const parts = { header: [], data: [], library: [], main: [] };
  const qualifier = target.dialect?.startsWith("__") ? target.dialect : "";
  for (const way of ways) {
    const expand = (text = "") =>
      text
        .replaceAll("$", way.name)
        .replace(/PLACE\((\w+)\)(?=([^=]*))/g, (_, name, declaration) => {
          variables.push({ name, way });
          return placing(target, layout, name, way.section, declaration.includes("volatile"));
        })
        .replaceAll("UNIQUE", () => String(++serial))
        .replace(/READ\((\w+),/g, (_, name) => `emit(${reads.push(name) - 1},`);
    parts.header.push(expand(way.types));
    for (const [declaration, value] of Object.entries(way.data ?? {})) {
      const [name] = /\$\w*(?=[^ ]*$)/.exec(declaration);
      const used = way.used?.includes(name) ? "__attribute__((used))" : "";
      parts.header.push(expand(`extern ${qualifiers} ${declaration};`));
      parts.data.push(expand(`PLACE(${name}) ${used} ${qualifiers} ${declaration} = ${value};`));
    }
    parts.header.push(expand(way.header));
    parts.data.push(expand(way.beside));
    parts.library.push(expand(way.library));
    parts.main.push(expand(`${way.local ?? ""}\nstatic void try_$(void) { ${way.code} }`));
  }
  const extension = ways.some(({ isCpp }) => isCpp) ? "cpp" : "c";
  const source = (lines) => ['#include "app.h"', ...lines].join("\n");
  const main = `NOINLINE static void run(void) { ${ways.map(({ name }) => `try_${name}();`).join(" ")} }
    int main(void) { __asm__ volatile("" ::: "memory"); run(); finish(); }`;
  const files = {
    // Puts the variables beyond the first 64 KiB.
    "far.S":
      target.dialect === "__memx" || target.isFar
        ? '.section .progmem.far, "a"\n.global far\nfar: .zero 66000'
        : undefined,
    "app.h": [
      COMMON,
      target.dialect === "pgm_read" ? PGM_READS : PLAIN_READS,
      `#define FLASH const ${qualifier}`,
      ...parts.header,
    ].join("\n"),
    [`data.${extension}`]: isBesideCode ? undefined : source(parts.data),
    [`library.${extension}`]: source(parts.library),
    [`main.${extension}`]: source([...(isBesideCode ? parts.data : []), ...parts.main, main]),
    "io.c": `${target.io}\nvolatile unsigned char zero = 0, one = 1, two = 2, three = 3;`,
    ...linkFiles(target),
  };
  return { files, reads, variables, dataFlags };
}

export function buildProgram(target, layout, { files, dataFlags }, flags) {
  const runtime = target.family === "arm" ? ["--specs=nano.specs"] : "list.ld" in files ? ["list.ld"] : [];
  const cpp = ["-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics", "-std=gnu++14"];
  const options = {
    cpu: target.cpu,
    flags: ["-w", ...LAYOUTS[layout].flags, ...flags],
    fileFlags: {
      "io.c": ["-fno-lto", "-Os"],
      "data.c": dataFlags,
      "data.cpp": [...cpp, ...dataFlags],
      "library.cpp": cpp,
      "main.cpp": cpp,
    },
    link: ["-Wl,--gc-sections", "-Wl,--cref", "-Wl,-u,far", ...runtime],
  };
  return target.isClang ? buildWithClang(files, options) : buildFirmware(target.family, files, options);
}
