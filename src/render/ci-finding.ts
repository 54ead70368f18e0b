// What the formats for CI services share.
import type { SourceLocation } from "../formats/debug/debug-info.js";
import type { Finding } from "../model/findings.js";

/** CI services attach every finding to a file, by its path from the repository's root. */
export type PlaceOf = (finding: Finding) => SourceLocation;

/** The evidence and the fix, a line each. */
export function detailLines({ rule, evidence, fix }: Finding): string[] {
  return [...evidence, `help: ${fix}`, `more: fwlens explain ${rule}`];
}
