// A build goes in. Out comes its flash profile: the variables that matter, present or removed.
import type { Watch } from "../../model/config.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { isLtoTemporary, isRuntimeLibrary } from "../../model/input-files.js";
import { allPieces, isNamed } from "../../model/lookup.js";
import { isCodeInput, isMergedInput, symbolOfInput } from "../../model/section-names.js";
import { groupBy, unique } from "../../util/collections.js";
import { isGlob } from "../../util/glob.js";
import { imageOf } from "../code/image.js";
import { placementOf } from "./placement.js";
import { namesOf, presentVariables, sourceName } from "./present.js";
import type { FlashProfile, PresentVariable } from "./profile.js";
import { listsRemoved, removedOthers, removedPlaced } from "./removed.js";
import { scriptVariablesOf } from "./script-variables.js";
import { watchesByName, watchesSection, watchFinder } from "./watches.js";

/** Few of these variables are ever asked about, so a large program gets `unknown` for some rather than a long wait. */
const STEPS_FOR_UNWATCHED = 300_000;
const FEW_NAMES = 50;
const TYPE_INFO = /^_ZT[IS]/;

/**
 * @param watches With these, the profile is quick to make, and holds only what they and the defaults watch. Without,
 * it holds each of the program's own variables with bytes in the image, so that a snapshot can answer for any later watch.
 * @param names more variables to hold, by their exact names
 */
export function createProfile(
  firmware: Firmware,
  watches?: readonly Watch[],
  names: ReadonlySet<string> = new Set(),
): FlashProfile {
  const listsStatics = firmware.elf !== undefined && imageOf(firmware.elf).listsStatics();
  const watched = chosenPieces(firmware, listsStatics, watches ?? [], names);
  const variables = [
    ...presentVariables(firmware, watched),
    ...(watches ? [] : watchableVariables(firmware, listsStatics, new Set(watched))),
  ];
  const placed = removedPlaced(firmware);
  const matched = new Set([...variables, ...placed].flatMap(watchFinder(watches ?? [])));
  const isSettled = (watch: Watch): boolean => !isGlob(watch.name) && matched.has(watch);
  const found = new Set([...variables, ...placed].map(({ name }) => name));
  const isComplete = watches?.every(isSettled) && [...names].every((name) => found.has(name));
  const others = isComplete ? [] : removedOthers(firmware, placed);
  const functions = allPieces(firmware).filter(({ kind }) => kind === "function");
  return {
    lto: firmware.lto,
    listsStatics,
    variables,
    removed: [...placed, ...others],
    listsRemoved: isComplete ? undefined : listsRemoved(firmware),
    hidingPlaces: listsStatics ? [] : hidingPlaces(firmware),
    functions: variables.some(({ reads }) => reads.length > 0) ? functions.map(({ symbol }) => symbol) : [],
  };
}

/** Analysed apart, so that they cannot change the verdict on a variable that is watched by default. */
function watchableVariables(
  firmware: Firmware,
  listsStatics: boolean,
  watched: ReadonlySet<Piece>,
): PresentVariable[] {
  const pieces = chosenPieces(firmware, listsStatics, undefined, new Set()).filter(
    (piece) =>
      !watched.has(piece) && !isRuntimeLibrary(piece.input?.file ?? "") && !TYPE_INFO.test(piece.symbol),
  );
  // Asking about RAM makes the search follow more pointers, which a watch on flash alone would not.
  return [...groupBy(pieces, ({ section }) => section.memory).values()]
    .flatMap((group) => presentVariables(firmware, group, STEPS_FOR_UNWATCHED))
    .map((variable) => ({ ...variable, placement: undefined }));
}

function chosenPieces(
  firmware: Firmware,
  listsStatics: boolean,
  watches: readonly Watch[] | undefined,
  names: ReadonlySet<string>,
): Piece[] {
  const ofScript = scriptVariablesOf(firmware);
  const isVariable = (piece: Piece): boolean =>
    (piece.kind === "variable" && isNamed(piece)) || ofScript.includes(piece);
  const pieces = ofScript.length > 0 ? [...allPieces(firmware), ...ofScript] : allPieces(firmware);
  const variables = pieces.filter(isVariable);
  const namedInputs = new Set(variables.map(({ input, section }) => input ?? section));
  // LTO makes its variables local, and a map then shows only their bytes.
  const standsForVariables = (piece: Piece): boolean =>
    piece.kind === "unnamed" &&
    !namedInputs.has(piece.input ?? piece.section) &&
    !isCodeInput(piece.input?.name ?? piece.section.name);
  const isHidden = (piece: Piece): boolean => !listsStatics && isLtoTemporary(piece.input?.file ?? "");
  const watchesOf = (piece: Piece): Watch[] => (watches?.length ? watchFinder(watches)(namesOf(piece)) : []);
  const isWatched = (piece: Piece): boolean => (watches ? watchesOf(piece).length > 0 : piece.section.stored);
  const isExact = ({ name }: Watch): boolean => !isGlob(name) && !name.startsWith(".");
  // Demangling every function would take longer than all the rest.
  const exactNames = watches?.filter(isExact).map(({ name }) => name) ?? [];
  const mayBeNamed = (symbol: string): boolean =>
    exactNames.length > FEW_NAMES || exactNames.some((name) => symbol.includes(name));

  return pieces.filter((piece) => {
    if (isVariable(piece))
      return (
        placementOf(firmware, piece) !== undefined ||
        isWatched(piece) ||
        (names.size > 0 && names.has(sourceName(piece.symbol)))
      );
    if (piece.kind === "function")
      return (
        mayBeNamed(piece.symbol) &&
        watchesOf(piece).some(
          (watch) =>
            isExact(watch) && piece.symbol.includes(watch.name) && watchesByName(watch, namesOf(piece)),
        )
      );
    if (!standsForVariables(piece)) return false;
    const isPlaced = placementOf(firmware, piece) !== undefined;
    return (
      (isPlaced && isHidden(piece)) ||
      (watches ? watchesOf(piece).some((watch) => watchesSection(watch, namesOf(piece))) : isPlaced)
    );
  });
}

function hidingPlaces(firmware: Firmware): string[] {
  const names = allPieces(firmware).flatMap(({ kind, section, input, estimated }) => {
    const name = input?.name ?? section.name;
    const mayHide = kind === "unnamed" || (kind === "variable" && estimated === true);
    return section.stored &&
      mayHide &&
      !isCodeInput(name) &&
      !isMergedInput(name) &&
      symbolOfInput(name) === undefined
      ? [name]
      : [];
  });
  return unique(names);
}

/** What a watch could have named, for suggestions. */
export function watchableNames(firmware: Firmware): string[] {
  const variables = allPieces(firmware).filter((piece) => piece.kind === "variable" && isNamed(piece));
  return [...variables.map(({ symbol }) => sourceName(symbol)), ...firmware.sections.map(({ name }) => name)];
}
