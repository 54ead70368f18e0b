// Whether a map and an ELF come from one link.
import type { InputSection, MapSyntax } from "../../grammars/map/syntax.js";
import type { ElfFile } from "../formats/elf/elf-file.js";
import type { ElfSymbol } from "../formats/elf/records.js";
import { allocatedSections, placementsOfMap } from "../model/layout/placement.js";
import { inputsOf } from "../model/map-queries.js";
import { isStandardStoredInput, isZeroedInput, symbolOfInput } from "../model/section-names.js";
import { groupBy } from "../util/collections.js";
import { bytes, hex } from "../util/numbers.js";

function sectionDifference(map: MapSyntax, elf: ElfFile): string | undefined {
  const listed = groupBy(map.outputSections, ({ name }) => name);
  for (const { name, address, size } of allocatedSections(elf)) {
    const twins = listed.get(name) ?? [];
    if (twins.some((twin) => twin.address === address && twin.size === size)) continue;
    const [twin] = twins;
    if (twin?.address === undefined) return `only the ELF has section ${name}`;
    return twin.size === size
      ? `${name} is at ${hex(address)} in the ELF and at ${hex(twin.address)} in the map`
      : `${name} has ${bytes(size)} in the ELF and ${bytes(twin.size)} in the map`;
  }
  // A script may use one name for several sections.
  const filled = new Set(elf.sections.filter(({ size }) => size > 0).map(({ name }) => name));
  const missing = map.outputSections.find(
    (section) =>
      section.size > 0 &&
      !filled.has(section.name) &&
      inputsOf(section).some(({ name }) => isStandardStoredInput(name) || isZeroedInput(name)),
  );
  return missing && `only the map has section ${missing.name}`;
}

/** Compares what needs no demangling: C names, and the symbols that input sections are named after. */
function inputDifference(
  input: InputSection,
  symbols: ReadonlyMap<string, ElfSymbol>,
  listsAll: boolean,
): string | undefined {
  for (const { name: printed, address } of input.symbols) {
    const isPlain = /^\w+$/.test(printed);
    const name = isPlain ? printed : input.symbols.length === 1 ? symbolOfInput(input.name) : undefined;
    const symbol = name === undefined ? undefined : symbols.get(name);
    if (!symbol && isPlain && listsAll && input.name.endsWith(`.${printed}`))
      return `only the map has ${printed}`;
    // A script may redefine a symbol, which then has no type.
    if (
      !symbol?.section ||
      symbol.binding === "local" ||
      (symbol.type !== "function" && symbol.type !== "object")
    )
      continue;
    if (Math.abs(symbol.address - address) > Number(symbol.thumb)) {
      return `${printed} is at ${hex(symbol.address)} in the ELF and at ${hex(address)} in the map`;
    }
  }
  return undefined;
}

function symbolDifference(map: MapSyntax, elf: ElfFile): string | undefined {
  // Global symbols follow the local ones in the table, so they win a shared name.
  const symbols = new Map<string, ElfSymbol>();
  for (const symbol of elf.symbols()) symbols.set(symbol.name, symbol);
  const listsAll = elf.symbols().some(({ type }) => type === "file");
  for (const section of placementsOfMap(map, elf)) {
    for (const input of section.elf && section.map ? inputsOf(section.map) : []) {
      const difference = inputDifference(input, symbols, listsAll);
      if (difference !== undefined) return difference;
    }
  }
  return undefined;
}

/** The first sign that the ELF is not the one that the map describes. */
export function elfDifference(map: MapSyntax, elf: ElfFile): string | undefined {
  return sectionDifference(map, elf) ?? symbolDifference(map, elf);
}
