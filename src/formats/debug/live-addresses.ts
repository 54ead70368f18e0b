import type { ElfFile } from "../elf/elf-file.js";
import { type ElfSymbol, hasFlag, isMappingSymbol, Machine, SectionFlag } from "../elf/records.js";
import { type AddressRange, SpanIndex } from "./spans.js";

export interface Names {
  name: string;
  linkageName?: string;
}

/** What the debug data says of a function or variable. */
export interface Claim {
  isFunction: boolean;
  /** Costly to read, and seldom needed. */
  names: () => Names;
  address: number;
  /** Of a function's code. */
  size?: number;
}

/** Where it really is. */
export interface Place {
  address: number;
  symbol?: ElfSymbol;
}

/** AVR debug data may leave out the offset of RAM or EEPROM, or keep only 16 bits of a flash address. */
const AVR_OFFSETS = [0, 0x800000, 0x810000, 0x10000, 0x20000, 0x30000];

/** What ld writes for an address in a section that it discarded. */
export function isTombstone(address: number): boolean {
  return address <= 1;
}

/**
 * Tells live addresses from those of discarded code. The linker leaves the latter in the debug data as 0 or
 * a small offset, which is real memory on most microcontrollers, so the symbol table has the last word.
 */
export class LiveAddresses {
  private readonly symbols: SpanIndex<ElfSymbol>;
  private readonly sections: SpanIndex<unknown>;
  private readonly machine: number;
  /** Those that name something in the target's memory. */
  readonly named: readonly ElfSymbol[];

  constructor(elf: ElfFile, symbols: readonly ElfSymbol[]) {
    this.machine = elf.header.machine;
    this.named = symbols.filter(namesMemory);
    this.symbols = new SpanIndex(
      this.named.map((value) => ({ start: value.address, end: value.address + (value.size || 1), value })),
    );
    this.sections = new SpanIndex(
      elf.sections
        .filter((section) => hasFlag(section, SectionFlag.alloc))
        .map((value) => ({ start: value.address, end: value.address + value.size, value })),
    );
  }

  place(claim: Claim): Place | undefined {
    const isThumbCode = this.machine === Machine.arm && claim.isFunction;
    const address = isThumbCode ? claim.address - (claim.address % 2) : claim.address;
    for (const offset of this.machine === Machine.avr ? AVR_OFFSETS : [0]) {
      const symbol = this.symbolFor(claim, address + offset);
      if (symbol) return { address: symbol.address, symbol };
    }
    if (isTombstone(address) || !this.isMemory(address)) return undefined;
    const sized = this.symbols.covering(address).filter(({ value }) => value.size > 0);
    if (sized.length === 0) return { address };
    // Operators and generated functions may have no name that their symbol shows.
    const twin = sized.find(({ start, value }) => start === address && value.size === claim.size);
    return twin && { address, symbol: twin.value };
  }

  /** Whether code with no function of its own in the debug data, as from an assembler, is in the program. */
  holdsCode([start, end]: AddressRange): boolean {
    if (!isTombstone(start)) return this.isMemory(start);
    return this.symbols.covering(0).some(({ value }) => value.type === "function" && value.size === end);
  }

  private isMemory(address: number): boolean {
    return this.sections.covering(address).length > 0;
  }

  private symbolFor(claim: Claim, address: number): ElfSymbol | undefined {
    const symbols = this.symbols.startingAt(address);
    const [first] = symbols;
    if (!isTombstone(claim.address) && symbols.length === 1 && first?.size === claim.size) return first;
    return symbols.find(
      ({ name, size }) =>
        // A discarded function may share its name with the live one at address 0.
        (!isTombstone(address) || size === (claim.size ?? size)) && isNameOf(name, claim.names()),
    );
  }
}

function namesMemory(symbol: ElfSymbol): boolean {
  if (!symbol.section || !hasFlag(symbol.section, SectionFlag.alloc)) return false;
  return symbol.type !== "section" && !isMappingSymbol(symbol);
}

/** Allows for affixes (`f.constprop.0`, `count.12`, `count$12`, `main.count`), and for C++ names that the debug data has only unmangled. */
function isNameOf(symbol: string, { name, linkageName }: Names): boolean {
  const expected = linkageName ?? name;
  if (symbol === expected || symbol.split(/[.$]/).includes(expected) || symbol.startsWith(`${expected}.`))
    return true;
  if (linkageName !== undefined || !symbol.startsWith("_Z")) return false;
  const identifier = /\w+/.exec(name)?.[0] ?? "";
  return symbol.includes(`${identifier.length}${identifier}`);
}
