// A build in; the sections in RAM that start-up leaves with the wrong contents out.
import { codeOf } from "../../../analysis/runtime/code.js";
import { holdsContents, startUpOf } from "../../../analysis/runtime/start-up.js";
import { vectorTables } from "../../../analysis/vectors.js";
import type { Firmware, Section } from "../../../model/firmware.js";
import { isOrphan } from "../../../model/map-queries.js";
import { hasLinkerMadeInitTable, hasLoader, hasValues } from "../../../model/section-kinds.js";
import type { Problem, Rule } from "../../rule.js";
import { copyProblems, unalignedProblems } from "./copies.js";
import type { Subject } from "./subject.js";
import { noInitProblems } from "./no-init.js";
import { zeroProblems } from "./zeros.js";

/** Something else than the image's own start-up code puts it in place. */
function isLoadedFromOutside(firmware: Firmware): boolean {
  const table = vectorTables(firmware)[0]?.section;
  return hasLoader(firmware) || hasLinkerMadeInitTable(firmware) || table?.address !== table?.loadAddress;
}

function isInitialisedRam({ memory, pieces, name }: Section): boolean {
  return memory === "ram" && pieces.some(holdsContents) && !/^\.t(?:data|bss)/.test(name);
}

function problemsOf(subject: Subject): Problem[] {
  const { firmware, section } = subject;
  // orphan-section reports these.
  if (section.map && isOrphan(section.map)) return [];
  return section.stored && hasValues(firmware, section) ? copyProblems(subject) : zeroProblems(subject);
}

export const startupInit: Rule = {
  name: "startup-init",
  summary:
    "Start-up code does not give a section its initial values, or erases a variable that must survive a reset",
  severity: "error",
  check({ firmware }) {
    const [program, startUp] = [codeOf(firmware), startUpOf(firmware)];
    if (!program || !startUp || isLoadedFromOutside(firmware)) return [];
    const subjects = firmware.sections
      .filter(isInitialisedRam)
      .map((section) => ({ firmware, program, startUp, section }));
    return [
      ...subjects.flatMap(problemsOf),
      ...subjects.flatMap(unalignedProblems),
      ...subjects.flatMap(noInitProblems),
    ];
  },
};
