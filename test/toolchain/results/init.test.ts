import { expect, test } from "vitest";
import { fwlens, fwlensJson } from "../../support/command.js";
import { folderWith } from "../../support/files.js";
import { armScript, buildFirmware, SECTION_FLAGS } from "../../support/toolchain.js";

const parameter = (name, section = ".params") =>
  `__attribute__((section("${section}"), used)) const volatile int ${name} = 5;\n`;
const main = (more = "") =>
  `volatile int out;\nint main(void) { out = gain; out = offset; ${more} for (;;); }\n`;
const MORE_CODE = "for (int i = 0; i < 9; i++) out = out * 3 + i;";
const [GAIN, OFFSET] = [parameter("gain"), parameter("offset")];
const FLAGS = ["-Os", "-gdwarf-2", "-fno-toplevel-reorder", ...SECTION_FLAGS];

const arm = (source, flash, files = {}) =>
  buildFirmware("arm", { "main.c": source, "link.ld": armScript({ flash }), ...files }, { flags: FLAGS });
const at = (address) => `.params ${address} : { KEEP(*(.params)) } > FLASH`;
const BUILDERS = {
  arm: (source, address = "0xf000") => arm(source, at(address)),
  avr: (source, address = "0x7000") =>
    buildFirmware(
      "avr",
      { "main.c": source },
      { flags: FLAGS, link: [`-Wl,--section-start=.params=${address}`] },
    ),
};

/** Runs `init` on a build, and gives a function that lists the errors of another under that config. */
function checkerFor(build) {
  const cwd = folderWith();
  expect(fwlens(["init", build.map], { cwd }).status).toBe(0);
  return ({ map }) =>
    fwlensJson(["check", map], { cwd })
      .findings.filter(({ severity }) => severity === "error")
      .map(({ rule, subject }) => `${rule} ${subject}`);
}

test.each(Object.entries(BUILDERS))("%s: the config passes until a variable moves", (_, build) => {
  const healthy = build(GAIN + OFFSET + main());
  const errorsOf = checkerFor(healthy);
  const bothMoved = ["moved-symbol gain", "moved-symbol offset"];
  expect(errorsOf(healthy)).toEqual([]);
  expect(errorsOf(build(GAIN + OFFSET + main(MORE_CODE)))).toEqual([]);
  expect(errorsOf(build(OFFSET + GAIN + main()))).toEqual(bothMoved);
  expect(errorsOf(build(GAIN + OFFSET + main(), "0x6000"))).toEqual(bothMoved);
});

test("a section that follows the code may shift, but its variables may not leave it", () => {
  const build = (source) => arm(source, at(""));
  const errorsOf = checkerFor(build(GAIN + OFFSET + main()));
  expect(errorsOf(build(GAIN + OFFSET + main(MORE_CODE)))).toEqual([]);
  expect(errorsOf(build(GAIN + parameter("offset", ".rodata.offset") + main()))).toEqual([
    "moved-symbol offset",
  ]);
});

test("statics of one name are pinned by their section", () => {
  const other = { "other.c": `static ${parameter("gain")}` };
  const build = (address) => arm(`static ${GAIN}${OFFSET}${main()}`, at(address), other);
  const healthy = build("0xf000");
  const errorsOf = checkerFor(healthy);
  expect(errorsOf(healthy)).toEqual([]);
  expect(errorsOf(build("0xe000"))).toEqual(["moved-symbol gain", "moved-symbol offset"]);
});

test("the entries of a table may come and go", () => {
  const build = (entry) =>
    arm(`int gain, offset;\n${parameter("__entry_10")}${parameter(entry)}${main()}`, at(""));
  expect(checkerFor(build("__entry_20"))(build("__entry_21"))).toEqual([]);
});

test("a build that is nearly full is within its budget, and may not fill the rest", () => {
  const build = (size) =>
    buildFirmware("avr", { "main.c": `volatile char heap[${size}];\nint main(void) { return heap[1]; }` });
  const full = build(1900);
  const errorsOf = checkerFor(full);
  expect([errorsOf(full), errorsOf(build(2040))]).toEqual([[], ["budget data"]]);
});
