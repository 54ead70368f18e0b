// Orphans that ld put elsewhere than they were meant to be.
import { isSymbolUsed } from "../../../analysis/graph/table-bounds.js";
import { vectorTables } from "../../../analysis/vectors.js";
import { hasFlag, SectionFlag } from "../../../formats/elf/records.js";
import { patternNearlyNaming } from "../../../model/link/script-patterns.js";
import { inputsOf } from "../../../model/map-queries.js";
import { isVectorTable, soundsLikeRam } from "../../../model/section-kinds.js";
import { isStandardStoredInput } from "../../../model/section-names.js";
import type { Fault, Orphan } from "./orphan.js";

/** Signs that the script has another place in mind for it. */
function intendedPlace({ firmware, map, section }: Orphan): string | undefined {
  const near = patternNearlyNaming(map, section.name);
  if (near)
    return `the script has a similar name, which matches nothing: ${near.text} in ${near.output.name}`;
  const words = section.name
    .toLowerCase()
    .split(/[._]/)
    .filter((word) => word.length > 2 && !/^(?:ram|flash|rom|data|text)$/.test(word));
  const region = firmware.regions.find(
    ({ name, used }) =>
      used === 0 &&
      words.some((word) => name.toLowerCase().includes(word) || word.startsWith(name.toLowerCase())),
  );
  return region && `region ${region.name} has a similar name, and is empty`;
}

/** A copy in RAM, or a second table that code installs, may be anywhere. */
function holdsBootVectors({ firmware, section }: Orphan): boolean {
  if (!isVectorTable(section.name) || section.memory !== "flash") return false;
  const [boot] = vectorTables(firmware);
  if (boot) return boot.section === section.elf;
  const others = firmware.sections.filter((other) => other !== section);
  return !others.some(
    ({ map }) => map && inputsOf(map).some(({ name, size }) => size > 0 && isVectorTable(name)),
  );
}

function misplacement(orphan: Orphan): string | undefined {
  const { firmware, section } = orphan;
  const isFirst = firmware.sections.every(
    (other) => other.region !== section.region || other.address >= section.address,
  );
  if (holdsBootVectors(orphan))
    return isFirst ? undefined : "the processor looks for its vectors at the start of flash";
  if (section.memory === "flash" && soundsLikeRam(section.name))
    return "its name suggests that it belongs in RAM";
  if (section.memory === "flash" && section.elf && hasFlag(section.elf, SectionFlag.write))
    return "it is writable, but it is in flash";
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
    severity: sign === undefined ? "info" : holdsBootVectors(orphan) ? "error" : "warning",
    effect: `the linker chose a place for it in ${section.region ? `region ${section.region.name}` : section.memory}`,
    evidence: [sign ?? "its address changes whenever the sections before it change size"],
    fix: `add *(${family}) to an output section in the right memory`,
  };
}
