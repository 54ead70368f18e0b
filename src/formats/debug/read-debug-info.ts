import { lazy } from "../../util/lazy.js";
import type { ElfFile } from "../elf/elf-file.js";
import { ElfType } from "../elf/records.js";
import { tolerating } from "../tolerate.js";
import type { DebugInfo } from "./debug-info.js";
import { DwarfInfo } from "./dwarf/dwarf-info.js";
import { dwarfSection, openSections } from "./dwarf/sections.js";
import { readUnits } from "./dwarf/unit.js";
import { LiveAddresses } from "./live-addresses.js";
import { StabsInfo } from "./stabs/stabs-info.js";

/**
 * The debug data of a linked file, read on first use; none for a file without any, or for an object file.
 * Damage is reported once through `warn`, and the answers come from what can still be read.
 */
export function readDebugInfo(elf: ElfFile, warn?: (message: string) => void): DebugInfo | undefined {
  if (elf.header.type === ElfType.relocatable) return undefined;
  const tolerate = tolerating((message) => warn?.(`${message}. Some source files and lines may be missing.`));
  const live = lazy(() => new LiveAddresses(elf, tolerate(() => elf.namedSymbols()) ?? []));
  const units = lazy(() => readUnits(openSections(elf, tolerate), tolerate));
  const dwarf = dwarfSection(elf, "info") && new DwarfInfo(units, live, tolerate);
  const records = elf.section(".stab");
  const strings = elf.section(".stabstr");
  const stabs = records && strings && new StabsInfo(elf, { records, strings }, live, tolerate);
  return dwarf && stabs ? combined(dwarf, stabs) : (dwarf ?? stabs);
}

/** Each unit has one format, but a program and its libraries may differ. */
function combined(dwarf: DebugInfo, stabs: DebugInfo): DebugInfo {
  return {
    // newlib leaves a few STABS records that describe nothing.
    get format() {
      return stabs.definitions().length > 0 ? "stabs" : "dwarf";
    },
    unitAt: (address, symbol) => stabs.unitAt(address, symbol) ?? dwarf.unitAt(address, symbol),
    unitStoredAt: (offset, size) => dwarf.unitStoredAt(offset, size),
    definitionAt: (address, symbol) =>
      dwarf.definitionAt(address, symbol) ?? stabs.definitionAt(address, symbol),
    definitions: lazy(() => [...dwarf.definitions(), ...stabs.definitions()]),
    typeOf: (variable) => dwarf.typeOf(variable) ?? stabs.typeOf(variable),
    compilationOf: (variable) => dwarf.compilationOf(variable) ?? stabs.compilationOf(variable),
    filesUsedBy: (unit) => dwarf.filesUsedBy(unit),
    hasCodeFor: (file, line) => dwarf.hasCodeFor(file, line) || stabs.hasCodeFor(file, line),
    lineAt: (address) => stabs.lineAt(address) ?? dwarf.lineAt(address),
    inlinedCalls: () => dwarf.inlinedCalls(),
    inlinedCallsIn: (address, symbol) => dwarf.inlinedCallsIn(address, symbol),
    producers: () => dwarf.producers(),
    narrowedTo: (isWanted) => combined(dwarf.narrowedTo(isWanted), stabs),
  };
}
