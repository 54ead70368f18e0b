import type { SourceLocation } from "../../formats/debug/debug-info.js";

export type SurvivalStatus = "read" | "folded" | "partly-folded" | "unread" | "eliminated" | "unknown";

/** What became of one watched variable. */
export interface Survival {
  /** Demangled. */
  symbol: string;
  status: SurvivalStatus;
  /** The compiler cannot have used its value, so no read can be folded. */
  guaranteed: boolean;
  /** A watch names it, or its section shows that it is meant to be patched. */
  watched: boolean;
  evidence: string[];
  /** Absent where it is not in the image. */
  section?: string;
  address?: number;
  size?: number;
  /** The functions that read it. */
  readers: string[];
  location?: SourceLocation;
}
