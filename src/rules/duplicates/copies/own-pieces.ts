// The functions and variables that the project can do something about.
import type { Definition } from "../../../formats/debug/debug-info.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { mayBeOwn, ownUnitOf } from "../../../model/link/own-code.js";
import { allPieces, isNamed } from "../../../model/lookup.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { definitionOf, ownDebug } from "../../../model/places.js";
import { symbolOfInput } from "../../../model/section-names.js";
import { oncePer } from "../../../util/lazy.js";
import { isGenerated } from "./names.js";

const CONSTANT_INPUT = /^\.(?:s?rodata|progmem|data\.rel\.ro|gnu\.linkonce\.r)/;

/** By the convention of CMSIS, the chip vendor's `startup_DEVICE` and `system_DEVICE`. */
const START_UP_FILE = /(?:^|[\\/(])(?:gcc_)?(?:startup|system)_[a-z]+\d[^\\/]*$/i;

function isOwn(firmware: Firmware, piece: Piece): boolean {
  if (piece.input) return !isLibraryFile(firmware, piece.input.file) && !START_UP_FILE.test(piece.input.file);
  return mayBeOwn(firmware, piece) && !START_UP_FILE.test(ownUnitOf(firmware, piece) ?? "");
}

const ownPieces = oncePer((firmware: Firmware) =>
  allPieces(firmware).filter(
    (piece) =>
      (piece.kind === "function" || piece.kind === "variable") &&
      isNamed(piece) &&
      !piece.estimated &&
      isOwn(firmware, piece),
  ),
);

/** With those that the compiler generated. */
export function allOwnFunctions(firmware: Firmware): Piece[] {
  return ownPieces(firmware).filter(({ kind }) => kind === "function");
}

/** Those that the source defines, and whose size is known. */
export function ownFunctions(firmware: Firmware): Piece[] {
  return allOwnFunctions(firmware).filter((piece) => !isGenerated(piece));
}

/** Those that the source defines, and whose size is known. */
export function ownVariables(firmware: Firmware): Piece[] {
  return ownPieces(firmware).filter((piece) => piece.kind === "variable" && !isGenerated(piece));
}

/** Whether the program cannot write it. A classic AVR keeps such data in RAM too. */
export function isConstant(firmware: Firmware, piece: Piece): boolean {
  if (piece.section.memory === "flash") return true;
  if (piece.input) return CONSTANT_INPUT.test(piece.input.name);
  if (CONSTANT_INPUT.test(piece.section.name) || isGenerated(piece)) return true;
  const definition = definitionOf(firmware, piece);
  return !!definition && !!ownDebug(firmware)?.typeOf(definition)?.isConst;
}

/** Without -fdata-sections, ARM code reaches all of a file's variables by their offsets from the first. */
export function mayBeAnchor({ target }: Firmware, { kind, elf, input }: Piece): boolean {
  const isStatic = kind === "variable" && elf?.binding === "local";
  return target.architecture === "arm" && isStatic && symbolOfInput(input?.name ?? "") === undefined;
}

/** An object of a class without members takes a byte, and holds nothing. */
export function isEmptyObject(firmware: Firmware, definition: Definition | undefined): boolean {
  const type = definition && ownDebug(firmware)?.typeOf(definition);
  return type?.size === 1 && type.fieldAt(0) === undefined;
}
