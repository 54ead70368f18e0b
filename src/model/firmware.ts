import type { InputSection, MapSyntax, OutputSection } from "../../grammars/map/syntax.js";
import type { DebugInfo } from "../formats/debug/debug-info.js";
import type { ElfFile } from "../formats/elf/elf-file.js";
import type { ElfSection, ElfSymbol } from "../formats/elf/records.js";
import type { LinkerScript } from "../formats/script/linker-script.js";
import type { ObjectFiles } from "./object-files.js";

/** `other` is AVR fuses, lock bits and signatures, and regions that are not memory. */
export type MemoryKind = "flash" | "ram" | "eeprom" | "other";

/** One linked build. Addresses are the ELF's: on AVR, RAM starts at 0x800000. */
export interface Firmware {
  /** The files that were read. A script that nothing needed yet is not looked for. */
  inputs: { map?: string; elf?: string; script?: string };
  target: Target;
  regions: Region[];
  /** Those that take target memory, in script order; none is empty. */
  sections: Section[];
  totals: { flash: number; ram: number };
  /** Code was generated at link time. */
  lto: boolean;
  /** @internal The ELF proves that the link succeeded. */
  hasLinked: boolean;
  /** @internal */
  map?: MapSyntax;
  /** @internal */
  elf?: ElfFile;
  /** @internal */
  debug: () => DebugInfo | undefined;
  /** @internal */
  script: () => LinkerScript | undefined;
  /** @internal */
  objects: ObjectFiles;
  /** The text of a file that the debug data names, if it is at hand and as it was at the link. */
  source: (path: string) => string | undefined;
  /** Problems with the inputs. Evidence that is read on first use may add to them. */
  warnings: string[];
  /** What was inferred for lack of an ELF or a script. */
  assumptions: string[];
}

export interface Target {
  architecture: "avr" | "arm" | "other";
  /** The AVR chip, in lower case, where it is known. */
  mcu?: string;
}

export interface Region {
  name: string;
  origin: number;
  /** The bytes that really exist: less than `linkerLength` where an AVR script gives the family's size. */
  length: number;
  linkerLength: number;
  /** `family`: an AVR whose chip is not known. */
  lengthFrom: "linker" | "chip" | "family";
  attributes: string;
  kind: MemoryKind;
  /** As `ld --print-memory-usage`: from the origin to the last byte. */
  used: number;
  /** Without the gaps. */
  occupied: number;
  /** The part of `occupied` that is set aside for heap and stack. */
  reserved: number;
  /** What the program can still take, `spare` included. Negative when it overflows. */
  free: number;
  /** The parts of `used` that count as free. */
  spare?: SpareSpace[];
}

/** Space that ld counts as used, but that shrinks when the program grows. */
export interface SpareSpace {
  /** `gap`: below a section with a fixed address. `reserved`: a heap or stack that takes the rest. `padding`: any other filler. */
  kind: "gap" | "reserved" | "padding";
  /** The section that holds it; for a gap, the one below it. */
  section?: string;
  address: number;
  size: number;
}

export interface Section {
  name: string;
  address: number;
  /** Equals `address` unless the stored bytes are elsewhere. */
  loadAddress: number;
  size: number;
  /** Its bytes are in the image. */
  stored: boolean;
  /** The inputs do not confirm `stored`, `memory`, or that it takes memory at all. */
  assumed: boolean;
  /** The memory that it runs in. */
  memory: MemoryKind;
  /** The memory that holds its image; absent when it is not stored. */
  loadMemory?: MemoryKind;
  region?: Region;
  /** The region that holds its image, when that is not at its run address. */
  loadRegion?: Region;
  /** In address order. They cover the section exactly. */
  pieces: Piece[];
  /** @internal */
  map?: OutputSection;
  /** @internal */
  elf?: ElfSection;
}

export type PieceKind =
  | "function"
  | "variable"
  | "unnamed" // bytes of a known object, without a symbol
  | "strings" // merged strings and constants
  | "linker" // stubs, veneers and script data
  | "fill"
  | "reserved"; // heap and stack

export type Reservation = "heap" | "stack" | "heap and stack";

/** A run of bytes with one owner. */
export interface Piece {
  kind: PieceKind;
  /** The linker's name, mangled where the inputs give it; for bytes without one, a label such as `[fill]`. */
  symbol: string;
  /** Other names of the same bytes. */
  aliases: string[];
  section: Section;
  address: number;
  size: number;
  /** @internal The input section that holds it. Its file is an `ltrans` object under LTO; `originOf` sees through that. */
  input?: InputSection;
  /** @internal The table entry of `symbol`. */
  elf?: ElfSymbol;
  /** No symbol states the size: it is the distance to the next one, and may take in unlisted statics. */
  estimated?: boolean;
  /** What a `reserved` piece is for. */
  reservedFor?: Reservation;
  /** Padding up to a fixed address, such as a heap that takes the rest of RAM. It counts as free. */
  spare?: true;
}
