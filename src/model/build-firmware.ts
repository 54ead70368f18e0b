import type { MapSyntax } from "../../grammars/map/syntax.js";
import { type AvrChip, readAvrDevice } from "../formats/avr-device.js";
import type { ElfFile } from "../formats/elf/elf-file.js";
import { Machine } from "../formats/elf/records.js";
import { InputError } from "../util/errors.js";
import { fitRegions, regionsOfChip } from "./avr/address-space.js";
import { chipNamed, chipOfStartupFile } from "./avr/chips.js";
import { type Assumption, capacityWarnings, describeAssumptions, describeEstimates } from "./caveats.js";
import type { Firmware, Section, Target } from "./firmware.js";
import { isLtoTemporary } from "./input-files.js";
import { layOut } from "./layout/layout.js";
import { scriptSymbolsOf } from "./map-queries.js";
import { symbolGroupsBySection } from "./pieces/elf-symbols.js";
import { piecesOf } from "./pieces/pieces.js";
import { guessSpare, markReservingArrays, spansOfElf } from "./pieces/reservations.js";
import { spansOfMap } from "./pieces/spans.js";
import { measureRegion, spareBytes, totalsOf } from "./usage.js";

/** What was read from a build's files. It has a map, an ELF or both. */
export type Evidence = Pick<
  Firmware,
  "inputs" | "hasLinked" | "map" | "elf" | "debug" | "script" | "objects" | "source" | "warnings"
>;

function architectureOf({ map, elf }: Evidence): Target["architecture"] {
  const format = map?.output?.format ?? "";
  if (elf?.header.machine === Machine.avr || format.includes("avr")) return "avr";
  return elf?.header.machine === Machine.arm || format.endsWith("arm") ? "arm" : "other";
}

function chipOf({ map, elf }: Evidence, mcu: string | undefined): AvrChip | undefined {
  if (mcu === undefined) return (elf && readAvrDevice(elf)) ?? chipOfStartupFile(map?.loads ?? []);
  const chip = chipNamed(mcu);
  if (!chip)
    throw new InputError(
      `--mcu ${mcu} is not a known AVR`,
      "use the name that -mmcu takes, such as atmega328p",
    );
  return chip;
}

function usesLto(map: MapSyntax | undefined, elf: ElfFile | undefined): boolean {
  if (map) return map.loads.some(isLtoTemporary);
  return !!elf
    ?.namedSymbols()
    .some(
      ({ name }) =>
        name === "<artificial>" ||
        name === "ld-temp.o" ||
        /\.lto_priv\.|^\w+\.c(?:pp)?\.[0-9a-f]{8}$/.test(name),
    );
}

function addPieces(sections: readonly Section[], { map, elf }: Evidence): void {
  // Without a map, the script's symbols cannot be told from an assembler's, and would name bytes wrongly.
  const isScriptSymbol = (name: string): boolean => !map || scriptSymbolsOf(map).has(name);
  const groups =
    elf && elf.namedSymbols().length > 0 ? symbolGroupsBySection(elf, isScriptSymbol) : undefined;
  const isCompiled = (file: string): boolean => !!map?.compiledFiles().has(file);
  for (const section of sections) {
    const spans = map ? spansOfMap(section, map) : elf ? spansOfElf(section, elf) : [];
    section.pieces = piecesOf(
      section,
      spans,
      groups && section.elf && (groups.get(section.elf) ?? []),
      isCompiled,
    );
    markReservingArrays(section);
    if (!map) guessSpare(section);
  }
}

export function buildFirmware(evidence: Evidence, mcu?: string): Firmware {
  const { map, elf } = evidence;
  const architecture = architectureOf(evidence);
  const chip = architecture === "avr" ? chipOf(evidence, mcu) : undefined;
  const target = { architecture, mcu: chip?.name };
  // A map and its ELF together leave nothing for the script to say about sizes.
  const script = map && elf && evidence.inputs.script === undefined ? undefined : evidence.script();
  const declaredRegions = map?.regions ?? script?.regions ?? (chip ? regionsOfChip(chip) : []);

  const { regions, sections, assumptions } = layOut({ map, elf, script, declaredRegions, target, chip });
  addPieces(sections, evidence);
  const starts = architecture === "avr" ? fitRegions(regions, chip) : undefined;
  for (const region of regions) measureRegion(region, sections, starts?.get(region));

  evidence.warnings.push(...capacityWarnings(regions));
  const guessedSpare = (map ? [] : sections)
    .filter((section) => spareBytes(section) > 0)
    .map(({ name }): Assumption => ({ name, claim: "spare" }));
  return {
    ...evidence,
    target,
    regions,
    sections,
    totals: totalsOf(sections),
    lto: usesLto(map, elf),
    assumptions: [
      ...describeAssumptions([...assumptions, ...guessedSpare]),
      ...(elf ? [] : describeEstimates(sections)),
    ],
  };
}
