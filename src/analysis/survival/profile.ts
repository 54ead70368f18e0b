// Everything that the verdicts need to know of one build, as plain data: a snapshot keeps it, and two of them
// can be compared without their files.
import type { SourceLocation } from "../../formats/debug/debug-info.js";
import type { Access } from "../code/reads/access.js";

export interface FlashProfile {
  lto: boolean;
  /** The inputs list local symbols, which a map does not. */
  listsStatics: boolean;
  variables: PresentVariable[];
  removed: RemovedVariable[];
  /** Without `listsStatics`: the input sections in flash that may hold a variable which is not listed. */
  hidingPlaces: string[];
  /** What would be in `removed` if the compiler had removed it: every global, and every variable of these files. */
  listsRemoved?: { globals: boolean; files: string[] };
  /** Their names, so that one which has lost its read can be told from one that was inlined. */
  functions: string[];
}

/**
 * Why a variable is watched by default. `section`: it is in a purposely named flash section. `progmem`: it is AVR
 * program data.
 */
export type Placement = "section" | "progmem";

export interface Variable {
  /** Demangled, without the compiler's suffixes. */
  name: string;
  /** Its other spellings: the symbol as it is, and aliases. */
  symbols: string[];
  /** The output section. */
  section?: string;
  inputSection?: string;
  placement?: Placement;
  location?: SourceLocation;
  uses: Use[];
}

/** A sign that the source reads a variable. */
export interface Use {
  text: string;
  /** It is only a reference from another file, which may be in code that never runs. */
  isFromOtherFile: boolean;
  /** Where the variable is read in other ways: the member whose read is missing. */
  field?: Field;
}

export interface Field {
  path: string;
  offset: number;
  size: number;
}

export interface PresentVariable extends Variable {
  section: string;
  address: number;
  size: number;
  isStatic: boolean;
  /** Other variables that have the same bytes. */
  twins: string[];
  /** The script or the command line fixes its section's address. Only a baseline has this. */
  isPinned?: boolean;
  /** The compiler cannot turn a read into a constant. It is a guarantee only with `protection`. */
  cannotFold: boolean;
  /** Absent for what is no variable, and in older snapshots. */
  protection?: Protection;
  /** `patching`: its place shows that it is rewritten after the link. `linker-set`: it is one entry of a list. */
  purpose?: "patching" | "linker-set";
  /** The section that its source names, and that the compiler did not put it in. */
  ignoredSection?: string;
  /** AVR code reads it from RAM by mistake, which another rule reports. */
  isMisread?: boolean;
  /** The processor or a boot ROM reads it. */
  isForHardware: boolean;
  /** By code that can run. */
  reads: Read[];
  /** Why there may be more reads, with what would decide it. */
  doubts: string[];
  /** What refers to it without reading it: code that nothing calls, and data that nothing reads. */
  idleReferences: string[];
}

/** Why the compiler can or cannot have used a variable's value, and what a fix must allow for. */
export interface Protection {
  reason: string;
  compiler?: "gcc" | "clang";
  /** The variable may well be protected. This input would show it. */
  missingInput?: "debug data" | "map";
  /** Its value gets to the compiler by a way that neither `volatile` nor a file without code closes. */
  hasLeak?: boolean;
  /** Its file was compiled with LTO, or the inputs do not tell. */
  mayUseLto?: boolean;
  /** It is in the flash of an AVR, which plain C pointers do not reach. */
  isProgramMemory?: boolean;
}

export interface Read extends Pick<
  Access,
  "kind" | "offset" | "end" | "width" | "stride" | "isBounded" | "through"
> {
  reader: string;
  /** The member or element that it starts in. */
  field?: Field;
}

export interface RemovedVariable extends Variable {
  /** `collected`: by `--gc-sections`. `guessed`: its section is empty, and nothing says what was in it. */
  cause: "compiler" | "collected" | "guessed";
  /** It may be a function, so only its exact name watches it. */
  mayBeCode: boolean;
  /** The script keeps its section, or nothing else would have removed it. */
  wasWanted: boolean;
  isForHardware: boolean;
  evidence: string[];
}
