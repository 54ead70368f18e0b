// Functions with different names and the same code.
import type { Firmware, Piece } from "../../../model/firmware.js";
import { nameOf } from "../../../model/lookup.js";
import { oncePer } from "../../../util/lazy.js";
import { type Copies, repeated, splitIntoCopies } from "./copies.js";
import { fingerprintOf } from "./fingerprints.js";
import { functionCopies } from "./function-copies.js";
import { hasValueArguments, isStandardLibraryName, isTemplateInstance, templateOf } from "./names.js";
import { ownFunctions } from "./own-pieces.js";

/** Getters, setters and empty callbacks are alike by nature, and hardly longer than a call to a shared one. */
const SMALLEST_BODY = 20;
/** Copies differ by the padding before their literal pools. */
const MOST_PADDING = 4;

/** A weak C function is a default that is there to be replaced. C++ makes every inline function weak. */
function isReplaceable({ elf, symbol }: Piece): boolean {
  return elf?.binding === "weak" && !symbol.startsWith("_Z");
}

/** Where the code cannot be read: the templates whose size does not depend on their arguments. */
function evenTemplates(functions: readonly Piece[]): Piece[][] {
  const instances = functions.filter(
    ({ symbol }) => !isStandardLibraryName(symbol) && isTemplateInstance(symbol),
  );
  return repeated(instances, templateOf).filter(
    (group) => group.every(({ size }) => size === group[0].size) && !group.some(hasValueArguments),
  );
}

/** Spares the reading of the long functions, of which few have nearly the size of another. */
function withSizeMates(functions: readonly Piece[]): Piece[] {
  const sizes = functions.map(({ size }) => size).sort((a, b) => a - b);
  const isNear = (a: number, b = Infinity): boolean => Math.abs(a - b) <= MOST_PADDING;
  const shared = new Set(
    sizes.filter((size, index) => isNear(size, sizes[index - 1]) || isNear(size, sizes[index + 1])),
  );
  return functions.filter(({ size }) => shared.has(size));
}

export const identicalFunctions: (firmware: Firmware) => Copies[] = oncePer((firmware: Firmware) => {
  const claimed = new Set(functionCopies(firmware).flatMap(({ spare }) => spare));
  const candidates = ownFunctions(firmware).filter(
    (piece) => piece.size >= SMALLEST_BODY && !claimed.has(piece) && !isReplaceable(piece),
  );
  const alike = withSizeMates(candidates);
  const readable = alike.filter((piece) => fingerprintOf(firmware, piece));
  const unreadable =
    readable.length < alike.length ? candidates.filter((piece) => !fingerprintOf(firmware, piece)) : [];
  return (
    [readable, ...evenTemplates(unreadable)]
      .flatMap((group) => splitIntoCopies(firmware, group))
      // The forms of one constructor have different symbols and one name, and only the compiler can join them.
      .filter(({ pieces, spare }) => spare.some((piece) => nameOf(piece) !== nameOf(pieces[0])))
  );
});
