import type { InputSection } from "../../../../grammars/map/syntax.js";
import { shortLabel } from "../../../analysis/graph/describe.js";
import type { Section } from "../../../model/firmware.js";
import { isNamed, nameOf } from "../../../model/lookup.js";
import { inputsOf } from "../../../model/map-queries.js";
import { locationOf } from "../../../model/places.js";
import { hasLinkerMadeInitTable } from "../../../model/section-kinds.js";
import { isZeroedInput, reservationNamedBy } from "../../../model/section-names.js";
import { groupBy, sumBy, unique } from "../../../util/collections.js";
import { listed } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { misplaced } from "./misplaced.js";
import { type Fault, type Orphan, orphansOf } from "./orphan.js";
import { isHandled, notCleared, notCopied } from "./start-up.js";

/** More buffers than this with one fate make one finding. */
const MOST_APART = 2;

function filledInputs({ map }: Section): InputSection[] {
  return (map ? inputsOf(map) : []).filter(({ size }) => size > 0);
}

function faultOf(orphan: Orphan): Fault | undefined {
  const { section } = orphan;
  if (section.memory !== "ram") return misplaced(orphan);
  if (isHandled(orphan) || reservationNamedBy(section.name) !== undefined) return undefined;
  if (isZeroedInput(section.name)) return notCleared(orphan);
  return (section.stored ? notCopied(orphan) : undefined) ?? misplaced(orphan);
}

function problemOf(group: readonly { orphan: Orphan; fault: Fault }[]): Problem[] {
  const first = group.find(({ fault }) => fault.severity === "error") ?? group[0];
  if (!first) return [];
  const { firmware, section } = first.orphan;
  const families = unique(group.map(({ orphan }) => orphan.family));
  const { severity, effect, evidence, fix } = first.fault;
  const sections = group.map(({ orphan }) => orphan.section);
  const pieces = sections.flatMap((each) => each.pieces).filter(isNamed);
  const files = sections.flatMap(filledInputs).map(({ file }) => shortLabel(file));
  const subject = sections.length > 1 ? listed(families) : section.name;
  const contents = pieces.length > 0 ? `: ${listed(pieces.map(nameOf))}` : "";
  return [
    {
      subject,
      severity,
      message: `the linker script does not mention ${subject}, so ${effect}`,
      evidence: [
        `it takes ${bytes(sumBy(sections, ({ size }) => size))} at ${hex(section.address)}, from ${listed(files)}${contents}`,
        ...evidence,
      ],
      fix: families.length > 1 ? `${fix}; do the same for the other sections` : fix,
      location: locationOf(firmware, pieces[0]),
    },
  ];
}

export const orphanSection: Rule = {
  name: "orphan-section",
  summary:
    "The linker script does not mention a section, so it is not initialised, or is in the wrong memory",
  severity: "error",
  check({ firmware }) {
    if (!firmware.map || hasLinkerMadeInitTable(firmware)) return [];
    const faults = orphansOf(firmware, firmware.map).flatMap((orphan) => {
      const fault = faultOf(orphan);
      return fault ? [{ orphan, fault }] : [];
    });
    const lesser = faults.filter(
      ({ orphan, fault }) => fault.severity === "warning" && orphan.section.memory === "ram",
    );
    const together = new Set(lesser.length > MOST_APART ? lesser : []);
    const groups = groupBy(faults, (each) => (together.has(each) ? each.fault.effect : each.orphan.family));
    return [...groups.values()].flatMap(problemOf);
  },
};
