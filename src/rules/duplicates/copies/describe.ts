// The parts that the findings about copies have in common.
import type { Severity } from "../../../model/findings.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { splitArchiveMember } from "../../../model/input-files.js";
import { nameOf } from "../../../model/lookup.js";
import { commonLocation, holderOf, shortFileName } from "../../../model/places.js";
import { sumBy } from "../../../util/collections.js";
import { firstLines } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Problem } from "../../rule.js";
import { type Copies, spareBytes, wasteOf } from "./copies.js";

const MOST_WARNINGS = 2;
/** In a large image, a waste below this share is not worth a warning. */
const NOTABLE_SHARE = 0.001;

/** One line for each piece: its name, size, address and file. */
export function describePieces(firmware: Firmware, pieces: readonly Piece[]): string[] {
  return firstLines(pieces, (piece) => {
    const holder = holderOf(firmware, piece);
    const place = holder === undefined ? "" : ` in ${shortFileName(holder)}`;
    return `${nameOf(piece)}${place}: ${bytes(piece.size)} at ${hex(piece.address)}`;
  });
}

/** Why a match is not proven. */
function doubtOf({ elf }: Firmware, { variables }: Copies): string {
  if (!elf) return "not proven: the names and sizes are the same; give the ELF to compare the bytes";
  return variables.length > 0
    ? "not proven: each copy uses its own static variable; build with -g to see whether they come from one source line"
    : "not proven: the names and sizes are the same, but fwlens can compare only Thumb and AVR code";
}

/** The evidence, place, cost and saving of a set of copies. */
export function factsOf(
  firmware: Firmware,
  copies: Copies,
): Pick<Problem, "evidence" | "location" | "savings"> & { bytes: number } {
  const waste = wasteOf(copies);
  const inLiterals = waste - sumBy(copies.spare, ({ size }) => size);
  return {
    evidence: [
      ...describePieces(firmware, copies.pieces),
      ...(inLiterals > 0
        ? [`the extra copies also have their own strings and tables, which take ${bytes(inLiterals)}`]
        : []),
      ...(copies.certainty === "likely" ? [doubtOf(firmware, copies)] : []),
    ],
    location: commonLocation(firmware, copies.pieces),
    bytes: waste,
    savings: [...spareBytes(copies)].map(([piece, freed]) => ({ piece, bytes: freed })),
  };
}

/** The drivers of an SDK give their own tables and helpers the same names and sizes. */
export function isGuessInLibraries({ certainty, pieces }: Copies): boolean {
  const isInArchive = ({ input }: Piece): boolean =>
    splitArchiveMember(input?.file ?? "").archive !== undefined;
  return certainty === "likely" && pieces.every(isInArchive);
}

/** Advice that is safe only for true copies. */
export function onceConfirmed({ certainty }: Copies, fix: string): string {
  return certainty === "proven" ? fix : `first check that the copies come from the same source; then ${fix}`;
}

export function severityOfWaste({ totals }: Firmware, waste: number, warnsFrom: number): Severity {
  return waste >= Math.max(warnsFrom, NOTABLE_SHARE * totals.flash) ? "warning" : "info";
}

/** One habit makes many copies. The costliest are the warnings, and the others follow as `info`. */
export function withFewWarnings(problems: readonly Problem[]): Problem[] {
  let warnings = 0;
  return problems
    .toSorted((a, b) => (b.bytes ?? 0) - (a.bytes ?? 0))
    .map((problem) =>
      problem.severity === "warning" && ++warnings > MOST_WARNINGS
        ? { ...problem, severity: "info" }
        : problem,
    );
}
