// A small firmware with settings in flash, for the tests of the flash rules.
import { checkFirmware, createBaseline, loadFirmware, RULE_NAMES } from "../../../../src/index.js";
import { armScript, buildFirmware, SECTION_FLAGS } from "../../../support/toolchain.js";

export const KEPT = ".params 0x8000 : { KEEP(*(SORT_BY_NAME(.params*))) } > FLASH";

const OTHER_RULES_OFF = Object.fromEntries(
  RULE_NAMES.filter((name) => !/^lto-|^moved-symbol$|^foldable$/.test(name)).map((name) => [name, "off"]),
);

/** The place of a setting, and the qualifier that lets plain C read it from flash. */
const PRELUDES = {
  arm: "#define IN(name) __attribute__((section(name)))\n#define FLASH const",
  avr: "#define IN(name)\n#define FLASH const __flash",
};

/**
 * `settings.c` defines what `declarations` declares, and `main` has the body `code`.
 * Options: `lto` (true), `target` (arm), `cpp`, `sections` for the script, `flags`, and those of `buildFirmware`.
 */
export function buildSettings({ declarations = "", definitions, code = "", files = {} }, options = {}) {
  const {
    lto = true,
    target = "arm",
    cpp = false,
    sections = KEPT,
    flags = ["-Os", "-gdwarf-4", ...SECTION_FLAGS],
    ...rest
  } = options;
  const extension = cpp ? "cpp" : "c";
  const sources = {
    "settings.h": `${PRELUDES[target]}\n#define USED __attribute__((used))\n${declarations}\n`,
    [`settings.${extension}`]: `#include "settings.h"\n${definitions}\nvolatile unsigned port;\n`,
    [`main.${extension}`]: `#include "settings.h"\nextern volatile unsigned port;\n__attribute__((noinline)) int main(void) { ${code} }\n`,
    ...(target === "arm" && { "link.ld": armScript({ flash: sections }) }),
    ...files,
  };
  return buildFirmware(target, sources, { ...rest, flags: lto ? [...flags, "-flto"] : flags });
}

/** One number that `main` reads. */
export function oneSetting(attributes = "", qualifier = "") {
  return {
    declarations: `extern FLASH ${qualifier} unsigned baud;`,
    definitions: `IN(".params") ${attributes} FLASH ${qualifier} unsigned baud = 9600;`,
    code: "port = baud;",
  };
}

/** `build` is a build or a path; `baseline` is a build. `findings` are those of `lto-*` and `moved-symbol`. */
export function checked(build, { baseline, ...options } = {}) {
  const earlier = baseline && createBaseline(loadFirmware(baseline.map));
  const config = { ...options.config, rules: { ...OTHER_RULES_OFF, ...options.config?.rules } };
  const check = checkFirmware(loadFirmware(build.map ?? build), { ...options, config, baseline: earlier });
  const findings = check.findings.filter(({ rule }) => /^lto-|^moved-symbol$/.test(rule));
  return {
    findings,
    faults: findings.map(({ severity, rule, subject }) => `${severity} ${rule} ${subject}`),
    /** The subjects of warnings and errors that say a patch may not work. */
    flagged: check.findings
      .filter(({ rule, severity }) => /^lto-|^foldable$/.test(rule) && severity !== "info")
      .map(({ subject }) => subject),
    foldable: check.findings.filter(({ rule }) => rule === "foldable"),
    row: (name) => check.survival.find(({ symbol }) => symbol === name),
    survival: check.survival,
  };
}

/** By `nm`; undefined where the image lacks it. */
export function addressOf(build, name) {
  const address = new RegExp(`^(\\w+) \\w ${name}$`, "m").exec(build.run("nm", ["-C", "app.elf"]))?.[1];
  return address && parseInt(address, 16);
}
