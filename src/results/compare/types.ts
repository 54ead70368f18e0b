import type { SurvivalStatus } from "../../analysis/survival/survival.js";
import type { Finding } from "../../model/findings.js";
import type { Firmware, MemoryKind, PieceKind, Target } from "../../model/firmware.js";
import type { StackUse } from "../snapshot/stack-use.js";

export type { StackUse };

/** In bytes. What a build lacks has size 0 there. */
export interface Change {
  before: number;
  after: number;
  delta: number;
}

/** `moved`: the same size in another place. */
export type ChangeStatus = "added" | "removed" | "grew" | "shrank" | "moved" | "unchanged";

/** One of the builds in a diff or a comparison. */
export interface BuildIdentity {
  /** Short, and different from the other builds' labels. */
  label: string;
  /** The files that it was read from; for a snapshot, those that it was made from. */
  inputs: Firmware["inputs"];
  target: Target;
  lto: boolean;
}

/** What `fwlens diff --format json` prints. */
export interface Diff {
  schemaVersion: 1;
  before: BuildIdentity;
  after: BuildIdentity;
  totals: { flash: Change; ram: Change };
  /** Where the totals include space that counts as free, such as a heap that takes the rest of RAM: the rest. */
  contents?: { flash: Change; ram: Change };
  /** A side is absent where its code could not be followed, and for an old snapshot. */
  stack?: { before?: StackUse; after?: StackUse };
  /** Addresses that changed, but not those that only shifted with what lies before them. */
  moves?: Move[];
  /** The largest change first. Absent unless both builds were read with their ELF. */
  strings?: StringChange[];
  /** Whether the two images store the same bytes. Absent unless both builds were read with their ELF. */
  sameBytes?: boolean;
  /** Every region, changed or not, in the new build's order. */
  regions: RegionChange[];
  /** Every section, changed or not, in the new build's order. */
  sections: SectionChange[];
  /** Those that changed, the largest change first. */
  components: ComponentChange[];
  /** Those that changed, the largest change first. A section's rows add up to its delta. */
  symbols: SymbolChange[];
  findings: { added: Finding[]; resolved: Finding[] };
  /** The watched flash variables whose status or guarantee changed. */
  survival: SurvivalChange[];
  /** One for each growth limit that was given. */
  limits: GrowthLimit[];
  /** What limits the diff, such as a build without its ELF. */
  notes: string[];
  /** Problems with the inputs. */
  warnings: string[];
}

export interface Move {
  kind: "vector table" | "initial stack pointer" | "section" | "load address";
  /** Of the table or the section. */
  name: string;
  before: number;
  after: number;
}

/** The bytes of all the copies of one string literal. */
export interface StringChange extends Change {
  text: string;
  status: ChangeStatus;
}

/** The bytes that are not free. */
export interface RegionChange extends Change {
  name: string;
  kind: MemoryKind;
  /** In the new build, or in the old one if only that has the region. Absent where the chip is not known. */
  capacity?: number;
}

export interface SectionChange extends Change {
  name: string;
  /** `moved`: to another region. */
  status: ChangeStatus;
  /** The memory that it runs in, and the one that holds its image. */
  memory: MemoryKind;
  loadMemory?: MemoryKind;
}

/** An archive, an object outside archives, or a kind of bytes that no file owns. Its own figures count each byte once. */
export interface ComponentChange extends Change {
  name: string;
  status: ChangeStatus;
  /** For one that went: some of its functions were inlined into other files, or may have been. */
  mayBeInlined?: boolean;
  flash: Change;
  ram: Change;
}

/** A symbol that changed section has two rows: it leaves one section (`movedTo`) and enters another (`movedFrom`). */
export interface SymbolChange extends Change {
  /** Demangled, without clone suffixes: a function and its clones are one row. */
  name: string;
  section: string;
  kind: PieceKind;
  status: ChangeStatus;
  /** It tells same-named statics apart. */
  object?: string;
  archive?: string;
  source?: string;
  movedFrom?: string;
  movedTo?: string;
  /** For a flash variable that is at another address, which whoever patches the image must know. */
  address?: { before: number; after: number };
  /** For a function that went: the functions that now hold its code. */
  inlinedInto?: string[];
  /** For a function that went: the new build has no debug data that would show where it was inlined. */
  mayBeInlined?: boolean;
}

export interface SurvivalChange {
  symbol: string;
  /** Absent where that build does not have it. */
  before?: SurvivalStatus;
  after?: SurvivalStatus;
  /** Where it is guaranteed now, or has lost only its guarantee. A side is absent where that is not known. */
  guaranteed?: { before?: boolean; after?: boolean };
}

export interface GrowthLimit extends Change {
  region: string;
  /** What was measured: `region FLASH`, `total flash` or `stack`. */
  measured?: string;
  /** The new build's stack has no upper bound, and so passes no limit. */
  unbounded?: boolean;
  /** The growth that is allowed, in bytes. */
  limit: number;
  exceeded: boolean;
}

/** What `fwlens compare --format json` prints. Each `sizes`, `used`, `capacity` and `statuses` has one entry per build. */
export interface Comparison {
  schemaVersion: 1;
  /** `history`: every build is a saved snapshot, so their order is taken as time. */
  kind: "variants" | "history";
  builds: ComparedBuild[];
  regions: RegionRow[];
  sections: SectionRow[];
  /** Those whose size varies, the widest spread first. */
  symbols: SymbolRow[];
  survival: SurvivalRow[];
  /** The label of the build with the least flash among those whose verdict is `passes`. */
  smallestPassing?: string;
  /** What limits the comparison, such as a build without its ELF. */
  notes: string[];
  /** Problems with the inputs. */
  warnings: string[];
}

export interface ComparedBuild extends BuildIdentity {
  totals: { flash: number; ram: number };
  /** As in a `Diff`. */
  contents?: { flash: number; ram: number };
  /** No region overflows. Null where a capacity is not known. */
  fits: boolean | null;
  /** The flash that copies of code and data waste. */
  duplicateBytes: number;
  findings: Finding[];
  /** `undecided`: nothing fails, but the inputs cannot show that all is well. */
  verdict: "passes" | "fails" | "undecided";
  /** Why it fails or is undecided. */
  reasons: string[];
  /** The label of the build without LTO that its flash variables were checked against. */
  baseline?: string;
  /** The difference in `contents`, or else in `totals`, from the first build that has sizes. */
  fromFirst?: { flash: Change; ram: Change };
  /** Absent where the code could not be followed, and in old snapshots. */
  stack?: StackUse;
  /** In a sweep: false for a variant that gave no program to measure. Its sizes are then 0. */
  built?: boolean;
  /** In a sweep: the file with the output of a build that failed. */
  log?: string;
}

export interface RegionRow {
  name: string;
  kind: MemoryKind;
  /** Null where a build lacks the region. */
  used: (number | null)[];
  /** Null also where the chip is not known. */
  capacity: (number | null)[];
}

export interface SectionRow {
  name: string;
  memory: MemoryKind;
  loadMemory?: MemoryKind;
  sizes: number[];
}

export interface SymbolRow {
  /** Demangled, without clone suffixes. */
  name: string;
  kind: PieceKind;
  object?: string;
  sizes: number[];
  /** The largest size less the smallest. */
  spread: number;
}

export interface SurvivalRow {
  symbol: string;
  /** Null where a build does not have the variable, and nothing says that it should. */
  statuses: (SurvivalStatus | null)[];
  /** Null where the variable is not in the image, and for an old snapshot. */
  guaranteed?: (boolean | null)[];
}
