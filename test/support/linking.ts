// What the rules on placement and linking say of a build, with more evidence or less.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { checkFirmware, loadFirmware } from "../../src/index.js";
import { RULE_NAMES } from "../../src/model/rule-names.js";
import { isolated } from "./rules.js";

const LINKING_RULES = [
  "unmatched-pattern",
  "dropped-section",
  "shadowed-handler",
  "dropped-constructor",
  "orphan-section",
  "image-gap",
  "merged-common",
  "link-failure",
];
const rules = Object.fromEntries(
  RULE_NAMES.filter((name) => !LINKING_RULES.includes(name)).map((name) => [name, "off"]),
);

/** The errors and warnings of these rules on a map, an ELF or a folder. */
export function linkingFaults(path, loadOptions = {}, checkOptions = {}) {
  const { findings } = checkFirmware(loadFirmware(path, loadOptions), { config: { rules }, ...checkOptions });
  return findings.filter(({ severity }) => severity !== "info");
}

const EVIDENCE = {
  all: ({ map }) => linkingFaults(map),
  objects: ({ map }) => linkingFaults(map, { elf: false }),
  mapAndElf: ({ map, elf }) => linkingFaults(isolated(map, elf)),
  map: ({ map }) => linkingFaults(isolated(map)),
  elf: ({ elf }) => linkingFaults(isolated(undefined, elf)),
};

/**
 * The faults of one rule by the evidence at hand, as in `{ all: "error NAME", map: "warning NAME" }`.
 * Evidence that shows none is left out. A failed link has no ELF, so only `objects` and `map`.
 */
export function verdicts(build, rule) {
  const kinds = existsSync(build.elf) ? Object.keys(EVIDENCE) : ["objects", "map"];
  const entries = kinds.map((kind) => [
    kind,
    EVIDENCE[kind](build)
      .filter((finding) => rule === undefined || finding.rule === rule)
      .map(({ severity, subject }) => `${severity} ${subject}`)
      .join(", "),
  ]);
  return Object.fromEntries(entries.filter(([, text]) => text !== ""));
}

/** The same verdict from the map, whatever else is at hand. */
export function fromMap(verdict) {
  return { all: verdict, objects: verdict, mapAndElf: verdict, map: verdict };
}

/** The first fault's message, evidence and fix, as one text. */
export function explanation(path, loadOptions, checkOptions) {
  const [{ message, evidence, fix }] = linkingFaults(path, loadOptions, checkOptions);
  return [message, ...evidence, fix].join("\n");
}

/** C and C++ source of `finish(ok)`, which ends a run in QEMU. */
export const FINISH = `
static inline void finish(int ok) {
  register unsigned call __asm__("r0") = 0x18, reason __asm__("r1") = ok ? 0x20026 : 0x20024;
  __asm__ volatile("bkpt 0xab" : : "r"(call), "r"(reason) : "memory");
}
`;

/** Whether an ARM build, run in QEMU, calls `finish` with true. */
export function works({ elf }) {
  const args = ["-M", "mps2-an385", "-display", "none", "-semihosting", "-kernel", elf];
  const { status, error } = spawnSync("qemu-system-arm", args, { timeout: 30_000 });
  if (error) throw error;
  return status === 0;
}

/** A symbol's address and its letter in `nm`; undefined if the ELF lacks it. */
export function symbolOf(build, name) {
  const row = new RegExp(`^(\\w+) (\\w) ${name}$`, "m").exec(build.run("nm", ["app.elf"]));
  return row ? { address: parseInt(row[1], 16), letter: row[2] } : undefined;
}
