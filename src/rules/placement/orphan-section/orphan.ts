// Output sections that ld made, as no pattern of the script took their inputs.
import type { MapSyntax } from "../../../../grammars/map/syntax.js";
import type { Severity } from "../../../model/findings.js";
import type { Firmware, Section } from "../../../model/firmware.js";
import { isOrphan } from "../../../model/map-queries.js";
import { isConstructorTable, isToolchainSection } from "../../../model/section-kinds.js";

export interface Orphan {
  firmware: Firmware;
  map: MapSyntax;
  section: Section;
  /** `.data.*` for the sections of `-fdata-sections`, which share their fate; else its name. */
  family: string;
}

export interface Fault {
  severity: Severity;
  effect: string;
  evidence: string[];
  fix: string;
}

export function orphansOf(firmware: Firmware, map: MapSyntax): Orphan[] {
  return firmware.sections
    .filter((section) => section.map && isOrphan(section.map))
    .filter(({ name }) => !isToolchainSection(name) && !isConstructorTable(name))
    .map((section) => ({
      firmware,
      map,
      section,
      family: section.name.replace(/^(\.s?(?:data|bss|rodata|text))\..+/, "$1.*"),
    }));
}
