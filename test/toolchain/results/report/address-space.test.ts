import { expect, test } from "vitest";
import { createReport, loadFirmware } from "../../../../src/index.js";
import { addressSpace } from "../../../../src/render/figures/address-space.js";
import { allocatedSections } from "../../../support/binutils.js";
import { armScript, buildFirmware } from "../../../support/toolchain.js";

const SOURCE = `
volatile int level = 3;
__attribute__((section(".one"), noinline)) int one(void) { return level * level / 7; }
__attribute__((section(".two"), noinline)) int two(void) { return level; }
__attribute__((section(".far"))) const int far[4] = { 1, 2 };
int main(void) { return one() + two() + far[level]; }`;
const SCRIPT = armScript({
  flash: ".far ALIGN(4096) : { *(.far) } > FLASH",
  ram: "OVERLAY : { .one { *(.one) } .two { *(.two) } } > RAM AT> FLASH",
});

function areasOf(script) {
  const build = buildFirmware("arm", { "main.c": SOURCE, "link.ld": script }, { mayFail: true });
  const areas = addressSpace(createReport(loadFirmware(build.map)));
  return { build, ...Object.fromEntries(areas.map(({ name, spans }) => [name, spans])) };
}

test("overlays and gaps lie where objdump has them", () => {
  const { build, FLASH, RAM } = areasOf(SCRIPT);
  const sections = allocatedSections(build.run("objdump", ["-h", "app.elf"]));
  for (const name of [".data", ".one", ".two"]) {
    const { address, loadAddress, size } = sections.find((section) => section.name === name);
    const [image, running] = [FLASH, RAM].map((spans) => spans.find((span) => span.name === name));
    expect(image).toMatchObject({
      kind: "image",
      address: loadAddress,
      size,
      copy: { id: running.copy.id, address },
    });
    expect(running).toMatchObject({
      address,
      size,
      copy: { address: loadAddress },
      overlaps: name === ".two",
    });
  }
  const gap = FLASH[FLASH.findIndex(({ name }) => name === ".far") - 1];
  expect([gap.kind, gap.address + gap.size]).toEqual(["gap", 4096]);
});

test("after an overflow, the sections past the end are marked and nothing is free", () => {
  const { build, FLASH } = areasOf(SCRIPT.replace("1024K", "4K"));
  expect(build.linked).toBe(false);
  expect(FLASH.filter(({ overflows }) => overflows).map(({ name }) => name)).toEqual([
    ".far",
    ".data",
    ".one",
    ".two",
  ]);
  expect(FLASH.map(({ kind }) => kind)).not.toContain("free");
});
