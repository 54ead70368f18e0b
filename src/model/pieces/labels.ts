// Names that mark where something starts, and not how long it is.
import type { InputSection } from "../../../grammars/map/syntax.js";
import type { ElfSymbol } from "../../formats/elf/records.js";
import { unique } from "../../util/collections.js";
import { symbolOfInput } from "../section-names.js";

export interface StartLabel {
  address: number;
  symbol: string;
  aliases: string[];
  elf?: ElfSymbol;
  /** It has an input section to itself, so that section's size is its size. */
  exact?: boolean;
}

/** Handlers that share a default's address are listed in no useful order. */
export function isDefaultHandler(name: string): boolean {
  return /(?:default|dummy|unhandled).*(?:handler|isr|irq)|bad_interrupt/i.test(name);
}

/** The symbols that the map lists in an input section, or else the one that its name gives away. */
export function labelsOfInput(input: InputSection): StartLabel[] {
  const ownSymbol = symbolOfInput(input.name);
  const only = input.symbols[0];
  if (!only) return ownSymbol === undefined ? [] : [startLabel(input.address, ownSymbol, true)];
  const labels =
    input.symbols.length > 1 ? labelsOfSeveral(input, ownSymbol) : [startLabel(only.address, only.name)];
  const first = labels[0];
  if (!first || ownSymbol === undefined || labels.length > 1) return labels;
  // The map prints the name demangled; the section keeps it as the linker knows it.
  if (ownSymbol.startsWith("_Z") && first.aliases.length === 0) first.symbol = ownSymbol;
  first.exact = first.symbol === ownSymbol;
  return labels;
}

function startLabel(address: number, symbol: string, exact = false): StartLabel {
  return { address, symbol, aliases: [], elf: undefined, exact };
}

function labelsOfSeveral(input: InputSection, ownSymbol: string | undefined): StartLabel[] {
  const labels: StartLabel[] = [];
  for (const { name, address } of input.symbols.toSorted((a, b) => a.address - b.address)) {
    const label = labels.at(-1);
    if (label?.address !== address) labels.push(startLabel(address, name));
    else if (name !== label.symbol) label.aliases.push(name);
  }
  for (const label of labels) {
    if (label.aliases.length > 1) label.aliases = unique(label.aliases);
    const preferred =
      label.aliases.find((name) => name === ownSymbol) ?? label.aliases.find(isDefaultHandler);
    if (preferred === undefined || label.symbol === ownSymbol) continue;
    label.aliases[label.aliases.indexOf(preferred)] = label.symbol;
    label.symbol = preferred;
  }
  return labels;
}
