import type { ReferenceKind, RootKind } from "../../analysis/graph/types.js";
import type { SourceLocation } from "../../formats/debug/debug-info.js";
import type { Firmware } from "../../model/firmware.js";

/** What `fwlens why --format json` prints. */
export interface Why {
  schemaVersion: 1;
  inputs: Firmware["inputs"];
  query: string;
  /** Those in the image first, the largest first. One with the status `never-seen` when nothing matches. */
  matches: WhyMatch[];
  /** Names that the query may be a slip for, when nothing matches. */
  nearMisses: string[];
  warnings: string[];
}

export type WhyStatus =
  | "present"
  | "script-symbol" // the script defines it; it has no bytes
  | "not-provided" // the script would PROVIDE it, if anything asked
  | "collected" // by --gc-sections
  | "discarded" // by the script
  | "inlined"
  | "removed" // by LTO or the compiler
  | "not-extracted" // from its archive
  | "undefined" // referred to, and defined nowhere
  | "never-seen"
  | "unknown"; // these inputs cannot tell

export interface WhyMatch {
  /** Demangled. */
  name: string;
  mangled?: string;
  status: WhyStatus;
  /** The answer, in one sentence without a full stop. */
  reason: string;
  evidence: string[];
  object?: string;
  archive?: string;
  section?: string;
  address?: number;
  size?: number;
  /** Why the chain's first step needs no reference. Absent where that step is a file of the project. */
  root?: RootKind;
  /** From a root or the project's code to the symbol itself. Empty unless it is present. */
  chain: WhyStep[];
  /** The script's pattern that placed it. `location` and `keep` need the script. */
  placement?: { inputSection: string; pattern?: string; keep?: boolean; location?: SourceLocation };
  /** What would leave the image with it, itself included. Not `exact` where references are known by file only. */
  frees?: {
    flash: number;
    ram: number;
    exact: boolean;
    symbols: number;
    largest: { name: string; size: number }[];
  };
}

export interface WhyStep {
  /** Of a symbol; or of a file, where the inputs do not tell which part of it refers to the next step. */
  name: string;
  object?: string;
  archive?: string;
  /** How the step before leads to it. */
  via?: Exclude<ReferenceKind, "bounds">;
  /** That reference may be a number that equals the address. */
  doubtful?: boolean;
  /** Where the project's code calls it, and the inlined functions in between, the outermost first. */
  calledAt?: SourceLocation;
  inlined?: string[];
}
