/** The syntax tree of a GNU ld map. `offset` is a place in the text, and `line` counts from 1. Names and paths are as ld printed them. */
export interface MapSyntax {
  archiveMembers: ArchiveMember[];
  commonSymbols: CommonSymbol[];
  readonly discarded: DiscardedSection[];
  /** Without `*default*`. */
  regions: MemoryRegion[];
  /** The files of the LOAD lines, in link order. */
  loads: string[];
  /** Sections placed by `-Ttext` or `--section-start`. */
  fixedAddresses: { section: string; address: number }[];
  /** Those before the first output section or after a LOAD. ld prints the others as if inside the section above. */
  assignments: Assignment[];
  /** In script order; empty, debug and `/DISCARD/` sections included. */
  outputSections: OutputSection[];
  output?: { file: string; format: string };
  /** Absent without `--cref`. */
  readonly crossReferences: CrossReference[] | undefined;
  /** Each object's part of `.debug_info`. */
  debugUnits: () => DebugUnit[];
  /** The objects with a `.comment` section, which compilers write and assemblers do not. */
  compiledFiles: () => ReadonlySet<string>;
  /** ld's own errors and warnings, where the map was captured together with them. */
  messages: { line: number; text: string }[];
  /** `losesSection`: the line stood where an output section's heading does. */
  damagedLines: { line: number; text: string; losesSection: boolean }[];
}

export interface ArchiveMember {
  /** `libc.a(malloc.o)` */
  file: string;
  /** Absent for `-u`, the entry symbol and `--whole-archive`. */
  referrer?: string;
  /** The referrer is an LTO object. */
  fromPlugin: boolean;
  /** Often demangled; `--whole-archive` for a member taken that way. */
  symbol: string;
}

export interface CommonSymbol {
  name: string;
  size: number;
  file: string;
}

export interface DiscardedSection {
  name: string;
  size: number;
  file: string;
}

export interface MemoryRegion {
  name: string;
  origin: number;
  length: number;
  attributes: string;
}

export interface OutputSection {
  name: string;
  /** Absent when ld dropped the section for being empty. */
  address?: number;
  size: number;
  loadAddress?: number;
  offset: number;
  /** Input sections of debug sections are left out. */
  statements: Statement[];
}

export type Statement = Pattern | InputSection | Fill | Data | Assignment;

/** An input section description, such as `*(.text .text.*)`. ld does not print KEEP. */
export interface Pattern {
  kind: "pattern";
  text: string;
  offset: number;
}

export interface InputSection {
  kind: "input";
  name: string;
  address: number;
  size: number;
  sizeBeforeRelaxing?: number;
  /** `main.o`, `libc.a(malloc.o)` or `linker stubs`. */
  file: string;
  /** Usually demangled. Local symbols are missing, unless ld ran with `--print-map-locals`. */
  symbols: { name: string; address: number }[];
  /** The description printed last before it; absent for most orphans. */
  pattern?: Pattern;
  offset: number;
}

export interface Fill {
  kind: "fill";
  address: number;
  size: number;
}

/** BYTE, SHORT, LONG, QUAD and the like. */
export interface Data {
  kind: "data";
  address: number;
  size: number;
  text: string;
}

export interface Assignment {
  kind: "assignment";
  /** The symbol or `.`; absent for an ASSERT. */
  target?: string;
  /** Absent for an unused PROVIDE, or where ld could not evaluate it. */
  value?: number;
  text: string;
  offset: number;
}

export interface DebugUnit {
  /** In the output section. */
  offset: number;
  size: number;
  file: string;
}

export interface CrossReference {
  symbol: string;
  /** The defining file, if there is one, comes first. `fromPlugin`: an LTO object's view before code generation. */
  files: { file: string; fromPlugin: boolean }[];
}
