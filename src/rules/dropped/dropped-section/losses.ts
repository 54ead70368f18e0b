// The discarded sections that someone had given a place, grouped by that place.
import type { DiscardedSection, MapSyntax } from "../../../../grammars/map/syntax.js";
import type { Firmware } from "../../../model/firmware.js";
import { ownDiscards } from "../../../model/link/live-inputs.js";
import {
  inputName,
  type MapPattern,
  patternFor,
  patternsOf,
  takes,
} from "../../../model/link/script-patterns.js";
import { isConstructorTable, isToolchainSection, isVectorTable } from "../../../model/section-kinds.js";
import { isStandardStoredInput, isZeroedInput } from "../../../model/section-names.js";
import { groupBy } from "../../../util/collections.js";

/** The collected sections that one pattern would have placed, or the orphans of one name. */
export interface Loss {
  firmware: Firmware;
  map: MapSyntax;
  sections: DiscardedSection[];
  name: string;
  pattern?: MapPattern;
}

/** AVR start-up code, which runs by falling through these sections. */
export const START_UP_STEP = /^\.init\d$/;
/** A pattern for a part of the constants, such as `*(.rodata.commands*)`. */
const NARROW_PATTERN = /[( ]\.(?:rodata|data|progmem)\.(?!rel|str|cst|gcc|data)\w/;

function isOrdinary(name: string): boolean {
  if (isConstructorTable(name) || isVectorTable(name) || START_UP_STEP.test(name)) return false;
  return isStandardStoredInput(name) || isZeroedInput(name);
}

function placedOnPurpose(firmware: Firmware, map: MapSyntax): DiscardedSection[] {
  const narrow = patternsOf(map).filter(({ text }) => NARROW_PATTERN.test(text));
  return ownDiscards(firmware).filter(({ name, file }) => {
    if (!isOrdinary(name)) return !isToolchainSection(name);
    const pattern = narrow.find((each) => takes(each, inputName(name, file)));
    return (
      !!pattern &&
      !takes(pattern, inputName(name.replace(/(?<=.)\..*/, ".any"), file)) &&
      pattern === patternFor(map, { name, file })
    );
  });
}

function withoutPriority(name: string): string {
  return isConstructorTable(name) ? name.replace(/(?<=.)\..*/, "") : name;
}

export function lossesOf(firmware: Firmware, map: MapSyntax): Loss[] {
  const groups = groupBy(
    placedOnPurpose(firmware, map),
    (section) => patternFor(map, section) ?? withoutPriority(section.name),
  );
  return [...groups].map(([key, sections]) => ({
    firmware,
    map,
    sections,
    name: typeof key === "string" ? key : (sections[0]?.name ?? ""),
    pattern: typeof key === "string" ? undefined : key,
  }));
}
