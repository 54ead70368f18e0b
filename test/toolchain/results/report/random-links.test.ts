import { spawnSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createReport, loadFirmware } from "../../../../src/index.js";
import { allocatedSections, memoryUsage, sectionFacts, usedByRegion } from "../../../support/binutils.js";
import { folderWith } from "../../../support/files.js";
import { fuzzOptions } from "../../../support/fuzz.js";
import { expectRowsAddUp } from "../../../support/report.js";
import { tool } from "../../../support/toolchain.js";

/** Each kind of output section: its inputs' name and flags, and its statement around a `body`. */
const KINDS = {
  code: { input: '.text.$, "ax"', script: "{ BODY } > FLASH" },
  constants: { input: '.rodata.$, "a"', script: "{ BODY } > FLASH" },
  named: { input: '.$, "a"', script: "{ BODY } > FLASH" },
  pinned: { input: '.$, "a"', script: "{ BODY } > CONFIG" },
  data: { input: '.data.$, "aw"', script: "{ BODY } > RAM AT> FLASH" },
  copied: { input: '.$, "aw"', script: "{ BODY } > FAST AT> FLASH\n$_load = LOADADDR(.$);" },
  zeroed: { input: '.bss.$, "aw", %nobits', script: "{ BODY } > RAM" },
  noload: { input: '.$, "aw"', type: "(NOLOAD)", script: "{ BODY } > RAM" },
  noloadFast: { input: '.$, "aw"', type: "(NOLOAD)", script: "{ BODY } > FAST" },
  padding: { script: "{ . = ALIGN(8); . += 0x100; } > RAM" },
  table: { script: "{ LONG(1) BYTE(2) } > FLASH" },
  info: { input: '.$, ""', type: "0 (INFO)", script: "{ BODY }" },
};

const input = fc.record({
  size: fc.oneof(fc.constant(0), fc.integer({ min: 1, max: 700 })),
  alignment: fc.constantFrom(1, 2, 4, 4, 8, 32),
});
const section = fc.record({
  kind: fc.constantFrom(...Object.keys(KINDS), "overlay"),
  inputs: fc.array(input, { maxLength: 3 }),
  alignment: fc.constantFrom("", "", "ALIGN(4)", "ALIGN(16)"),
  padsEnd: fc.boolean(),
  hasSymbols: fc.boolean(),
});
const program = fc.record({
  sections: fc.array(section, { minLength: 1, maxLength: 8 }),
  flashOrigin: fc.constantFrom("0", "0x08000000"),
});

function filesOf({ sections, flashOrigin }) {
  const assembly = ['.section .text.reset, "ax"\n.space 10'];
  const statements = [".text : { *(.text.reset) } > FLASH"];
  const declare = (form, name, { size, alignment }) =>
    assembly.push(`.section ${form.replace("$", name)}\n.balign ${alignment}\n.fill ${size}`);
  sections.forEach(({ kind, inputs, alignment, padsEnd, hasSymbols }, index) => {
    const name = `s${index}`;
    if (kind === "overlay") {
      const members = [...inputs, { size: 9, alignment: 1 }].map(({ size }, member) => {
        declare('.$, "ax"', `${name}m${member}`, { size: size + 1, alignment: 1 });
        return `.${name}m${member} { *(.${name}m${member}) }`;
      });
      statements.push(`OVERLAY : { ${members.join(" ")} } > FAST AT> FLASH`);
      return;
    }
    const { input: form, type = "", script } = KINDS[kind];
    if (form) inputs.forEach((each) => declare(form, name, each));
    const pattern = `*(${form?.split(",")[0].replace("$", name)})`;
    const body = `${hasSymbols ? `${name}_start = .;` : ""} ${pattern} ${padsEnd ? ". = ALIGN(4);" : ""}`;
    statements.push(`.${name} ${type} : ${alignment} ${script.replace("BODY", body).replaceAll("$", name)}`);
  });
  const regions = `FLASH (rx) : ORIGIN = ${flashOrigin}, LENGTH = 60K\nCONFIG (r) : ORIGIN = ${flashOrigin} + 60K, LENGTH = 32K
    RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 64K\nFAST (rwx) : ORIGIN = 0x10000000, LENGTH = 64K`;
  return {
    "app.s": `${assembly.join("\n")}\n`,
    "link.ld": `MEMORY { ${regions} }\nSECTIONS {\n${statements.join("\n")}\n}\n`,
  };
}

test("random programs and scripts give ld's memory usage and objdump's sections", () => {
  const property = fc.property(program, (plan) => {
    const cwd = folderWith(filesOf(plan));
    tool("arm-none-eabi-as", ["app.s", "-o", "app.o"], { cwd });
    const flags = ["-T", "link.ld", "-Map=app.map", "--print-memory-usage", "app.o", "-o", "app.elf"];
    const link = spawnSync("arm-none-eabi-ld", flags, { cwd, encoding: "utf8" });
    fc.pre(link.status === 0);
    const sections = allocatedSections(tool("arm-none-eabi-objdump", ["-h", "app.elf"], { cwd }));

    for (const options of [{}, { elf: false }, { elf: false, script: false }]) {
      const firmware = loadFirmware(join(cwd, "app.map"), options);
      const report = createReport(firmware);
      expectRowsAddUp(firmware);
      // From the map alone a section may be misjudged, but only one that is marked as assumed.
      const misjudged = report.sections.filter(
        ({ name, stored }) => stored !== sections.find((each) => each.name === name)?.stored,
      );
      if (options.script === false && misjudged.length > 0 && misjudged.every(({ assumed }) => assumed))
        continue;
      expect(sectionFacts(report)).toEqual(sections);
      expect(usedByRegion(report)).toEqual(memoryUsage(link.stdout));
    }
  });
  fc.assert(property, fuzzOptions(100));
});
