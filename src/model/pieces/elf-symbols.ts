import type { ElfFile } from "../../formats/elf/elf-file.js";
import {
  type ElfSection,
  type ElfSymbol,
  hasFlag,
  isMappingSymbol,
  SectionFlag,
} from "../../formats/elf/records.js";
import { appendTo, compareText } from "../../util/collections.js";

/** The names of one run of bytes, the best first. */
export type SymbolGroup = readonly [ElfSymbol, ...ElfSymbol[]];

const BINDING_ORDER = { global: 0, local: 1, weak: 2 };

function leadingUnderscores({ name }: ElfSymbol): number {
  return name.startsWith("__") ? 2 : name.startsWith("_") && !name.startsWith("_Z") ? 1 : 0;
}

/** Weak names come last, so that a default handler is shown rather than one of the interrupts that it stands for. */
function byPreference(a: ElfSymbol, b: ElfSymbol): number {
  return (
    BINDING_ORDER[a.binding] - BINDING_ORDER[b.binding] ||
    Number(a.type === "none") - Number(b.type === "none") ||
    leadingUnderscores(a) - leadingUnderscores(b) ||
    a.name.length - b.name.length ||
    compareText(a.name, b.name)
  );
}

function namesBytes(symbol: ElfSymbol, isScriptSymbol: (name: string) => boolean): boolean {
  if (symbol.name === "" || symbol.type === "file" || symbol.type === "section") return false;
  if (symbol.size > 0) return true;
  // Untyped local symbols are the jump labels of assembly code.
  if (symbol.type === "none" && (symbol.binding === "local" || isScriptSymbol(symbol.name))) return false;
  return !isMappingSymbol(symbol);
}

/** A thread-local symbol's value is an offset from the first thread-local section. */
function withAddress(symbol: ElfSymbol, threadBase: () => number): ElfSymbol {
  return symbol.type === "tls" ? { ...symbol, address: threadBase() + symbol.address } : symbol;
}

function groupAliases(symbols: ElfSymbol[]): SymbolGroup[] {
  const groups: [ElfSymbol, ...ElfSymbol[]][] = [];
  for (const symbol of symbols.sort(
    (a, b) => a.address - b.address || b.size - a.size || byPreference(a, b),
  )) {
    const group = groups.at(-1);
    const isAlias =
      group?.[0].address === symbol.address && (symbol.size === 0 || symbol.size === group[0].size);
    if (isAlias) group.push(symbol);
    else groups.push([symbol]);
  }
  return groups;
}

/** Each section's symbols in address order. One without a size joins a sized one at its address. */
export function symbolGroupsBySection(
  elf: ElfFile,
  isScriptSymbol: (name: string) => boolean,
): Map<ElfSection, SymbolGroup[]> {
  const threadBase = (): number =>
    elf.sections.find((section) => hasFlag(section, SectionFlag.tls))?.address ?? 0;
  const bySection = new Map<ElfSection, ElfSymbol[]>();
  for (const symbol of elf.namedSymbols()) {
    if (symbol.section && namesBytes(symbol, isScriptSymbol))
      appendTo(bySection, symbol.section, withAddress(symbol, threadBase));
  }
  return new Map([...bySection].map(([section, symbols]) => [section, groupAliases(symbols)]));
}
