import { createProfile } from "../../../../src/analysis/survival/create-profile.js";
import { loadFirmware } from "../../../../src/index.js";
import { verdictsOf } from "../../../../src/rules/flash/verdicts.js";
import { isolated } from "../../../support/rules.js";
import { buildProgram, programFor, waysFor } from "./program.js";
import { experiment, truthOf } from "./truth.js";

/** What there is besides the map and the ELF. */
export const EVIDENCE = {
  "debug data and objects": { flags: ["-g"] },
  "debug data": { flags: ["-gdwarf-4"], isBare: true },
  objects: { flags: [] },
  "debug data, objects and relocations": { flags: ["-gdwarf-4", "-Wl,--emit-relocs"] },
  "nothing else": { flags: [], isBare: true },
};

/**
 * Builds the ways without and with LTO, and returns a row for each verdict. The second build is judged twice: alone,
 * and with the first as its baseline.
 */
export function trial({ target, level, layout, evidence, ways }) {
  const program = programFor(target, layout, waysFor(target, ways));
  const config = { watch: program.variables.map(({ name }) => ({ name: `*${name}` })) };
  const { flags, isBare } = EVIDENCE[evidence];
  const [plain, lto] = [[], ["-flto"]].map((more) => {
    const build = buildProgram(target, layout, program, [level, ...flags, ...more]);
    const firmware = loadFirmware(isBare ? isolated(build.map, build.elf) : build.map);
    return { firmware, outcome: experiment(target, build, program) };
  });
  const rows = (mode, { firmware, outcome }, earlier, baseline) => {
    const survival = verdictsOf({ firmware, baseline, config }).map((verdict) => verdict.survival);
    return program.variables.map(({ name }) => {
      const row = survival.find(({ symbol }) => new RegExp(`(^|[:*])${name}$`).test(symbol));
      return { mode, name, truth: truthOf(program, name, outcome, earlier), status: row?.status };
    });
  };
  return [
    ...rows("without LTO", plain),
    ...rows("LTO alone", lto, plain.outcome),
    ...rows("LTO with a baseline", lto, plain.outcome, {
      flash: createProfile(plain.firmware, config.watch),
    }),
  ];
}

/** The verdict that must never be given. */
export function isFalseComfort({ status, truth, mode }) {
  const isKnowable =
    truth === "folded" ||
    truth === "eliminated" ||
    (truth === "partly-folded" && mode === "LTO with a baseline");
  return status === "read" && isKnowable;
}
