import { expect, test } from "vitest";
import { isolated } from "../../../support/rules.js";
import { buildFirmware } from "../../../support/toolchain.js";
import { ARM_PRELUDE, faultsOf, script, testFault, testLookAlike } from "./variants.js";

const RULE = "region-overlap";
const withRegion = (region, ...edits) => script(["RAM2 (rw)", `${region}\n RAM2 (rw)`], ...edits);

// The emulated board's flash can be written like RAM, so a store stands for the erase.
const SAVES_SETTINGS = `${ARM_PRELUDE} extern volatile unsigned char settings[];
  const volatile unsigned char font[6000] IN(".rodata.font") = { [0 ... 5999] = 1 };
  int main(void) {
    settings[0] = 0xff;
    unsigned sum = 0;
    for (int i = 0; i < 6000; i++) sum += font[i];
    finish(sum == 6000);
  }`;
const settingsAt = (origin) =>
  withRegion(`SETTINGS (r) : ORIGIN = ${origin}, LENGTH = 1K`, [
    "SECTIONS",
    "settings = ORIGIN(SETTINGS);\nSECTIONS",
  ]);

testFault(RULE, "constants that have grown into a settings page", {
  files: (isFixed) => ({ "main.c": SAVES_SETTINGS, "link.ld": settingsAt(isFixed ? "0x100000" : "0x1000") }),
  finding: "error SETTINGS",
  says: ["1,024 B of .rodata (font) are inside SETTINGS", "uses settings", "end FLASH where SETTINGS starts"],
});

test("the map alone shows the overlap, but not that the page is used", () => {
  const { map } = buildFirmware("arm", { "main.c": SAVES_SETTINGS, "link.ld": settingsAt("0x1000") });
  expect(faultsOf(isolated(map), RULE)).toMatchObject([{ severity: "warning", subject: "SETTINGS" }]);
});

testFault(RULE, "variables that have grown into a block which is shared with a bootloader", {
  files: (isFixed) => ({
    "main.c": `${ARM_PRELUDE} extern volatile char mailbox[]; volatile char samples[3000];
      int main(void) { mailbox[0] = 1; char sum = 0; for (int i = 0; i < 3000; i++) sum += samples[i]; finish(!sum); }`,
    "link.ld": withRegion(`MAILBOX (rw) : ORIGIN = ${isFixed ? "0x20004000" : "0x20000800"}, LENGTH = 64`, [
      "SECTIONS",
      "mailbox = ORIGIN(MAILBOX);\nSECTIONS",
    ]),
  }),
  finding: "warning MAILBOX",
  says: ["64 B of .bss (samples) are inside MAILBOX"],
});

testFault(RULE, "the same, where the block is at the start of RAM", {
  files: (isFixed) => ({
    "main.c": `${ARM_PRELUDE} extern volatile char mailbox[]; volatile char samples[300];
      int main(void) { mailbox[0] = 1; finish(!samples[0]); }`,
    "link.ld": withRegion(
      "MAILBOX (rw) : ORIGIN = 0x20000000, LENGTH = 64",
      ["SECTIONS", "mailbox = ORIGIN(MAILBOX);\nSECTIONS"],
      [
        "ORIGIN = 0x20000000, LENGTH = 16K",
        `ORIGIN = ${isFixed ? "0x20000040" : "0x20000000"}, LENGTH = 16K`,
      ],
    ),
  }),
  finding: "warning MAILBOX",
  says: ["start RAM where MAILBOX ends, at 0x20000040"],
});

const LARGE = `${ARM_PRELUDE} volatile char samples[3000]; IN(".version") __attribute__((used)) const int version = 3;
  int main(void) { finish(!samples[2999]); }`;

testLookAlike("a second name for a memory, and for each of its banks", {
  files: () => ({
    "main.c": LARGE,
    "link.ld": withRegion(`CODE (rx) : ORIGIN = 0, LENGTH = 1024K
      SRAM1 (rw) : ORIGIN = 0x20000000, LENGTH = 2K
      SRAM2 (rw) : ORIGIN = 0x20000800, LENGTH = 14K`),
  }),
});

testLookAlike("a region within another that holds only its own section", {
  files: () => ({
    "main.c": LARGE,
    "link.ld": withRegion("ABOUT (r) : ORIGIN = 0x8000, LENGTH = 1K", [
      "/* ram */",
      ".version : { KEEP(*(.version)) } > ABOUT",
    ]),
  }),
});
