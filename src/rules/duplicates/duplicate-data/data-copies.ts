// Constants that are stored once for each file, or for each instantiation of a template.
import type { Firmware, Piece } from "../../../model/firmware.js";
import { type Copies, repeated, splitIntoCopies } from "../copies/copies.js";
import { familyOf, hasValueArguments, isStandardLibraryName, templateOf } from "../copies/names.js";
import { isConstant, ownVariables } from "../copies/own-pieces.js";

/** Smaller constants are scalars, which only an unoptimised build stores. */
const SMALLEST_TABLE = 5;

/**
 * The objects that hold a constant whose name has another size elsewhere. Generated files such as fonts give
 * different data the same names, so there an equal size is chance.
 */
function filesWithClashingNames(constants: readonly Piece[]): Set<string | undefined> {
  const clashes = repeated(constants, familyOf).filter((group) =>
    group.some(({ size }) => size !== group[0].size),
  );
  return new Set(clashes.flat().map(({ input }) => input?.file));
}

export function dataCopies(firmware: Firmware): Copies[] {
  const constants = ownVariables(firmware).filter(
    (piece) =>
      piece.size >= SMALLEST_TABLE &&
      piece.section.stored &&
      !isStandardLibraryName(piece.symbol) &&
      isConstant(firmware, piece),
  );
  const clashing = filesWithClashingNames(constants);
  const isCredible = ({ pieces, certainty }: Copies): boolean => {
    if (certainty === "proven") return true;
    if (pieces.some((piece) => familyOf(piece) !== familyOf(pieces[0])))
      return !pieces.some(hasValueArguments);
    return !pieces.every(({ input }) => clashing.has(input?.file));
  };
  return repeated(constants, ({ size }) => size)
    .flatMap((sameSize) => repeated(sameSize, templateOf))
    .flatMap((namesakes) => splitIntoCopies(firmware, namesakes))
    .filter((copies) => copies.spare.length > 0 && isCredible(copies));
}
