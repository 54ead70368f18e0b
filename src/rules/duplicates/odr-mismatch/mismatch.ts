import type { SourceLocation } from "../../../formats/debug/debug-info.js";
import type { DiscardedCopy } from "./discarded.js";

/** Different inline functions under one name. */
export interface Mismatch {
  symbol: string;
  /** Those that the debug data describes, if it shows more than one. */
  definitions: { location: SourceLocation; unit: string }[];
  /** The copies that the linker dropped, and that are not known to equal the kept one. */
  dropped: DiscardedCopy[];
  /**
   * `certain`: the definitions and their code differ, under the same flags. `defined`: the definitions differ.
   * `likely`: the code differs. `possible`: it does, where the compiler alone often causes that.
   * `dormant`: the definitions differ, and each file inlined its own.
   */
  certainty: "certain" | "defined" | "likely" | "possible" | "dormant";
}
