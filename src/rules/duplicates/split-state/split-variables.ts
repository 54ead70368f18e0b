// Writable statics of which several files have their own copy.
import type { SourceLocation } from "../../../formats/debug/debug-info.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import {
  compilationOf,
  definitionOf,
  isHeader,
  isOwnHeader,
  ownDebug,
  placeKey,
} from "../../../model/places.js";
import { appendTo, unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { repeated } from "../copies/copies.js";
import { functionCopies } from "../copies/function-copies.js";
import { familyOf, isStandardLibraryName } from "../copies/names.js";
import { isConstant, isEmptyObject, ownVariables } from "../copies/own-pieces.js";

export interface SplitVariable {
  pieces: [Piece, Piece, ...Piece[]];
  /**
   * Why they are taken for one variable. `place`: one line defines them. `user`: copies of one function use them.
   * `neighbour`: their files hold copies of one function. `line`: they are on the same line of some file.
   * `count`: many files have one.
   */
  basis: "place" | "user" | "neighbour" | "line" | "count";
  location?: SourceLocation;
  /** The duplicated function, for `user` and `neighbour`. */
  witness?: Piece;
}

/** Two files often give a static the same name and size by chance. */
const MANY_FILES = 3;

function holdersOf(firmware: Firmware, pieces: readonly Piece[]): string[] {
  return pieces.flatMap((piece) => compilationOf(firmware, piece) ?? []).sort();
}

const usersOfVariables = oncePer(
  (firmware: Firmware) =>
    new Map(
      functionCopies(firmware).flatMap(({ pieces, variables }) => variables.map((each) => [each, pieces[0]])),
    ),
);

const functionsByHolders = oncePer(
  (firmware: Firmware) =>
    new Map(functionCopies(firmware).map(({ pieces }) => [holdersOf(firmware, pieces).join(), pieces[0]])),
);

function byPlace(firmware: Firmware, namesakes: readonly Piece[]): SplitVariable[] {
  const placed = namesakes.flatMap((piece) => {
    const location = definitionOf(firmware, piece)?.location;
    return location && isOwnHeader(location.file) ? [{ piece, location }] : [];
  });
  return repeated(placed, ({ location }) => placeKey(location)).map(([first, second, ...others]) => ({
    pieces: [first.piece, second.piece, ...others.map(({ piece }) => piece)],
    basis: "place",
    location: first.location,
  }));
}

const functionLinesByUnit = oncePer((firmware: Firmware) => {
  const lines = new Map<string | undefined, number[]>();
  for (const { kind, unit, location } of ownDebug(firmware)?.definitions() ?? [])
    if (kind === "function" && location?.line && !isHeader(location.file))
      appendTo(lines, unit, location.line);
  return lines;
});

/** A file that began as a copy of another has its statics on the same lines, and its first functions too. */
function areCopiedFiles(firmware: Firmware, pieces: readonly Piece[], line: number): boolean {
  const starts = pieces.map((piece) => {
    const lines = functionLinesByUnit(firmware).get(definitionOf(firmware, piece)?.unit) ?? [];
    return unique(lines)
      .sort((a, b) => a - b)
      .slice(0, 2);
  });
  return starts.every(
    (each) => each.length === 2 && each.join() === starts[0]?.join() && line < (each[0] ?? 0),
  );
}

function byInference(firmware: Firmware, namesakes: readonly Piece[]): SplitVariable[] {
  const unplaced = namesakes.filter((piece) => !definitionOf(firmware, piece)?.location);
  const lineOf = (piece: Piece): number | undefined => definitionOf(firmware, piece)?.bareLine;
  return repeated(unplaced, (piece) => `${piece.size} ${lineOf(piece) ?? ""}`).flatMap(
    (pieces): SplitVariable[] => {
      const user = pieces.map((piece) => usersOfVariables(firmware).get(piece)).find(Boolean);
      if (user) return [{ pieces, basis: "user", witness: user }];
      const line = lineOf(pieces[0]);
      if (line) return areCopiedFiles(firmware, pieces, line) ? [] : [{ pieces, basis: "line" }];
      // A name that has other sizes elsewhere is a habit.
      if (pieces.length < namesakes.length) return [];
      const neighbour = firmware.elf
        ? undefined
        : functionsByHolders(firmware).get(holdersOf(firmware, pieces).join());
      if (neighbour) return [{ pieces, basis: "neighbour", witness: neighbour }];
      return unique(holdersOf(firmware, pieces)).length >= MANY_FILES ? [{ pieces, basis: "count" }] : [];
    },
  );
}

/** Several in one file are the statics of different functions or macro calls. */
function spansFiles(firmware: Firmware, { pieces }: SplitVariable): boolean {
  const holders = holdersOf(firmware, pieces);
  return holders.length < 2 || unique(holders).length > 1;
}

export function splitVariables(firmware: Firmware): SplitVariable[] {
  const variables = ownVariables(firmware).filter(({ symbol }) => !isStandardLibraryName(symbol));
  // The compiler stores the copy of a file that never writes it as a constant.
  const isWritten = (pieces: readonly Piece[]): boolean =>
    pieces.some((piece) => !isConstant(firmware, piece));
  return repeated(variables, familyOf)
    .filter(
      (namesakes) => isWritten(namesakes) && !isEmptyObject(firmware, definitionOf(firmware, namesakes[0])),
    )
    .flatMap((namesakes) => [...byPlace(firmware, namesakes), ...byInference(firmware, namesakes)])
    .filter((variable) => isWritten(variable.pieces) && spansFiles(firmware, variable));
}
