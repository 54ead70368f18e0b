// Orphans that ld put elsewhere than they were meant to be.
import { isSymbolUsed } from "../../../analysis/graph/table-bounds.js";
import { hasFlag, SectionFlag } from "../../../formats/elf/records.js";
import { patternNearlyNaming } from "../../../model/link/script-patterns.js";
import { isVectorTable, soundsLikeRam } from "../../../model/section-kinds.js";
import { isStandardStoredInput } from "../../../model/section-names.js";
import type { Fault, Orphan } from "./orphan.js";

/** Signs that the script has another place in mind for it. */
function intendedPlace({ firmware, map, section }: Orphan): string | undefined {
  const near = patternNearlyNaming(map, section.name);
  if (near) return `${near.text} in ${near.output.name} nearly names it, and catches nothing`;
  const words = section.name
    .toLowerCase()
    .split(/[._]/)
    .filter((word) => word.length > 2 && !/^(?:ram|flash|rom|data|text)$/.test(word));
  const region = firmware.regions.find(
    ({ name, used }) =>
      used === 0 &&
      words.some((word) => name.toLowerCase().includes(word) || word.startsWith(name.toLowerCase())),
  );
  return region && `region ${region.name} is empty`;
}

function misplacement(orphan: Orphan): string | undefined {
  const { firmware, section } = orphan;
  const isFirst = firmware.sections.every(
    (other) => other.region !== section.region || other.address >= section.address,
  );
  if (isVectorTable(section.name))
    return isFirst ? undefined : "the processor looks for its vectors at the start of flash";
  if (section.memory === "flash" && soundsLikeRam(section.name)) return "its name speaks of RAM";
  if (section.memory === "flash" && section.elf && hasFlag(section.elf, SectionFlag.write))
    return "it is writable, and flash is not";
  return intendedPlace(orphan);
}

export function misplaced(orphan: Orphan): Fault | undefined {
  const { firmware, map, section, family } = orphan;
  const isOrdinary = /^\.(?:text|s?rodata|s?data|progmem\w*)(?:$|\.)/.test(section.name);
  if (isOrdinary || map.fixedAddresses.some((fixed) => fixed.section === section.name)) return undefined;
  const sign = misplacement(orphan);
  if (sign === undefined && isStandardStoredInput(section.name)) return undefined;
  const isGatheredByName =
    /^\w+$/.test(section.name) && isSymbolUsed(firmware, `__start_${section.name}`) !== false;
  if (sign === undefined && (isGatheredByName || section.memory === "ram")) return undefined;
  return {
    severity: sign === undefined ? "info" : isVectorTable(section.name) ? "error" : "warning",
    effect: `ld chose its place in ${section.region?.name ?? section.memory}`,
    evidence: [sign ?? "its address changes whenever the sections before it do"],
    fix: `add *(${family}) to an output section in the memory that it is meant for`,
  };
}
