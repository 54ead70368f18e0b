// Whether a map and an ELF come from one link.
import type { InputSection, MapSyntax } from "../../grammars/map/syntax.js";
import { demangle } from "../formats/demangle/demangle.js";
import type { ElfFile } from "../formats/elf/elf-file.js";
import type { ElfSymbol } from "../formats/elf/records.js";
import { allocatedSections, placementsOfMap } from "../model/layout/placement.js";
import { inputsOf } from "../model/map-queries.js";
import { isStandardStoredInput, isZeroedInput, symbolOfInput } from "../model/section-names.js";
import { groupBy } from "../util/collections.js";
import { lazy } from "../util/lazy.js";
import { bytes, hex } from "../util/numbers.js";

/** Hundreds of interrupt handlers may share one address. */
const MOST_ALIASES_TRIED = 8;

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

class SymbolIndex {
  /** The table was not stripped of any symbols. */
  readonly listsAll: boolean;
  private readonly symbols: readonly ElfSymbol[];
  /** The symbols at one address form a chain of indexes, since a list for each address takes long to make. */
  private readonly firsts = new Map<number, number>();
  private readonly nexts: Int32Array;

  constructor(elf: ElfFile) {
    const symbols = (this.symbols = elf.namedSymbols());
    this.listsAll = symbols.some(({ type }) => type === "file");
    this.nexts = new Int32Array(symbols.length);
    for (let index = symbols.length - 1; index >= 0; index--) {
      const { type, binding, address } = symbols[index] as ElfSymbol;
      if (type === "none" && binding === "local") continue;
      this.nexts[index] = this.firsts.get(address) ?? -1;
      this.firsts.set(address, index);
    }
  }

  /** Whether one of the first few symbols at the address has such a name. */
  hasAt(address: number, isMeant: (name: string) => boolean): boolean {
    let index = this.firsts.get(address) ?? -1;
    for (let tried = 0; index >= 0 && tried < MOST_ALIASES_TRIED; tried++) {
      if (isMeant((this.symbols[index] as ElfSymbol).name)) return true;
      index = this.nexts[index] ?? -1;
    }
    return false;
  }

  /**
   * Long names are slow to look up, so this is only for a symbol that is not where the map has it. Global symbols
   * follow the local ones in the table, so they win a shared name.
   */
  readonly byName = lazy(() => new Map(this.symbols.map((symbol) => [symbol.name, symbol])));
}

function isNamedAfter(input: InputSection, symbol: string): boolean {
  const start = input.name.length - symbol.length;
  return input.name[start - 1] === "." && input.name.slice(start) === symbol;
}

/** The name that needs no demangling: a C name, or that of the symbol which the input section is named after. */
function linkerNameOf(printed: string, input: InputSection): string | undefined {
  if (/^\w+$/.test(printed)) return printed;
  return input.symbols.length === 1 ? symbolOfInput(input.name) : undefined;
}

function listedDifference(
  { name: printed, address }: InputSection["symbols"][number],
  input: InputSection,
  index: SymbolIndex,
): string | undefined {
  const isListed = (name: string): boolean =>
    name === printed || (input.symbols.length === 1 && isNamedAfter(input, name));
  if (index.hasAt(address, isListed)) return undefined;
  const name = linkerNameOf(printed, input);
  if (name === undefined) return undefined;
  // objcopy renames a symbol and leaves the name of its section as it was.
  const isRenamed = (actual: string): boolean => actual.includes(name) || demangle(actual) === printed;
  if (name !== printed && index.hasAt(address, isRenamed)) return undefined;
  const symbol = index.byName().get(name);
  if (!symbol) {
    const isMissing = name === printed && index.listsAll && input.name.endsWith(`.${printed}`);
    return isMissing ? `only the map has ${printed}` : undefined;
  }
  // A script may redefine a symbol, which then has no type.
  const isTyped = symbol.type === "function" || symbol.type === "object";
  const isComparable = isTyped && !!symbol.section && symbol.binding !== "local";
  return isComparable && Math.abs(symbol.address - address) > Number(symbol.thumb)
    ? `${printed} is at ${hex(symbol.address)} in the ELF and at ${hex(address)} in the map`
    : undefined;
}

function symbolDifference(map: MapSyntax, elf: ElfFile): string | undefined {
  const index = new SymbolIndex(elf);
  for (const section of placementsOfMap(map, elf)) {
    for (const input of section.elf && section.map ? inputsOf(section.map) : []) {
      for (const listed of input.symbols) {
        const difference = listedDifference(listed, input, index);
        if (difference !== undefined) return difference;
      }
    }
  }
  return undefined;
}

/** The first sign that the ELF is not the one that the map describes. */
export function elfDifference(map: MapSyntax, elf: ElfFile): string | undefined {
  return sectionDifference(map, elf) ?? symbolDifference(map, elf);
}
