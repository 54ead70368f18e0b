export const ElfType = { relocatable: 1, executable: 2, shared: 3 } as const;
export const Machine = { arm: 40, avr: 83 } as const;
export const SectionType = {
  progbits: 1,
  symtab: 2,
  rela: 4,
  note: 7,
  nobits: 8,
  rel: 9,
  symtabShndx: 18,
} as const;
export const SectionFlag = {
  write: 0x1,
  alloc: 0x2,
  execute: 0x4,
  merge: 0x10,
  strings: 0x20,
  group: 0x200,
  tls: 0x400,
  compressed: 0x800,
} as const;

export interface ElfSection {
  index: number;
  name: string;
  type: number;
  flags: number;
  address: number;
  /** From the program headers; equals `address` where they say nothing. */
  loadAddress: number;
  offset: number;
  size: number;
  link: number;
  info: number;
  alignment: number;
}

export interface ElfSymbol {
  name: string;
  /** The value, without the Thumb bit. In an object file, the offset in its section. */
  address: number;
  size: number;
  thumb: boolean;
  type: "none" | "object" | "function" | "section" | "file" | "tls" | "other";
  binding: "local" | "global" | "weak";
  placement: "section" | "undefined" | "absolute" | "common";
  section: ElfSection | undefined;
  /** For a local symbol, the name of the file symbol before it. */
  file: string | undefined;
}

export interface ElfRelocation {
  /** An offset in the section for an object file, an address for a linked one. */
  offset: number;
  type: number;
  symbol: ElfSymbol | undefined;
  /** Absent for REL, where the addend is in the relocated bytes. */
  addend: number | undefined;
}

export function hasFlag(section: ElfSection, flag: number): boolean {
  return (section.flags & flag) !== 0;
}

const MAPPING_NAME = /^\$[atdx](?:$|\.|rv)/;

/** `$t`, `$a`, `$d`, `$x`: they mark code and data, and name nothing. */
export function isMappingSymbol(symbol: ElfSymbol): boolean {
  return symbol.size === 0 && symbol.name[0] === "$" && MAPPING_NAME.test(symbol.name);
}
