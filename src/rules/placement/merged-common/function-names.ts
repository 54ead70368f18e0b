// Variables that bear the name of a function.
import { scanPiece } from "../../../analysis/code/scan.js";
import { relocationKind } from "../../../analysis/graph/object-references.js";
import { AVR_RAM_BASE } from "../../../model/avr/address-space.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { fileLabel, isLtoTemporary, LINKER_STUBS } from "../../../model/input-files.js";
import { crossReferenceOf } from "../../../model/link/linked-files.js";
import { liveInputsByFile, placeOf } from "../../../model/link/live-inputs.js";
import { isCName } from "../../../model/link/names.js";
import { globalsOf, holderOf, liveReferences, ownGlobals } from "../../../model/link/object-symbols.js";
import { allPieces, nameOf, pieceAt, piecesNamed } from "../../../model/lookup.js";
import type { ObjectFile } from "../../../model/object-files.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { locationOf } from "../../../model/places.js";
import { unique } from "../../../util/collections.js";
import { lines, listed } from "../../../util/lists.js";
import type { Problem } from "../../rule.js";

/** Functions of the C library whose names also suit a variable, for builds whose libraries are not at hand. */
const TEMPTING =
  /^(?:abort|abs|access|alarm|ceil|clock|close|cos|div|exit|exp|floor|free|gamma|index|isatty|j[01n]|kill|link|log|log2|log10|malloc|open|pause|pow|printf|puts|raise|rand|random|read|remainder|remove|rename|rewind|round|select|signal|sin|sleep|sqrt|stat|sync|system|tan|time|times|trunc|unlink|wait|write|y[01n])$/;

const DATA_INPUT = /^\.(?:s?bss|s?data|rodata|progmem)|COMMON/;

const CALLS_SHOWN = 3;

/** Where the toolchain's libraries have a function of this name. */
function libraryFunctionNamed(firmware: Firmware, name: string): string | undefined {
  const member = firmware.objects
    .membersDefining(name)
    .find(
      (each) =>
        isLibraryFile(firmware, each.name) &&
        globalsOf(each).some((symbol) => symbol.name === name && symbol.kind === "function"),
    );
  if (member) return fileLabel(member.name);
  return TEMPTING.test(name) ? "the C library" : undefined;
}

export const RENAME_FIX = "rename the variable, or make it static";

function callIn(firmware: Firmware, object: ObjectFile, name: string): string | undefined {
  const call = liveReferences(firmware, object).find(
    (each) => each.symbol.name === name && relocationKind(object.elf, each) === "call",
  );
  return call && `${holderOf(object, call) ?? call.from.name} in ${fileLabel(object.name)} calls it`;
}

/** The linked files that name the variable without defining it. */
function usersOf(firmware: Firmware, name: string, owner: string | undefined): string[] {
  const listedUsers = crossReferenceOf(firmware, name)?.files.map(({ file }) => file) ?? [];
  const ownUsers =
    ownGlobals(firmware)
      .get(name)
      ?.map(({ object }) => object.name) ?? [];
  return unique([...listedUsers, ...ownUsers]).filter(
    (file) => file !== owner && liveInputsByFile(firmware).has(file),
  );
}

/** The functions of the linked code that branch to the variable. */
function callersOf(firmware: Firmware, variable: Piece): string[] {
  // An AVR call has no bits for the offset that marks RAM.
  const target = firmware.target.architecture === "avr" ? variable.address % AVR_RAM_BASE : variable.address;
  const isEntry = pieceAt(firmware, target)?.address === target && target !== variable.address;
  const calls = (piece: Piece): boolean =>
    piece.kind === "function" &&
    !!scanPiece(firmware, piece)?.mentions.some(
      ({ kind, value }) => (kind === "call" || kind === "jump") && value === target,
    );
  return isEntry
    ? []
    : allPieces(firmware)
        .filter(calls)
        .map((piece) => `${nameOf(piece)} calls it`);
}

function callsOf(firmware: Firmware, variable: Piece, users: readonly string[]): string[] {
  const { symbol } = variable;
  const isTempting = TEMPTING.test(symbol);
  const calls = users.flatMap((file) => {
    const object = firmware.objects.get(file);
    if (object) return callIn(firmware, object, symbol) ?? [];
    return isTempting && isLibraryFile(firmware, file)
      ? [`${fileLabel(file)} uses that name for the function`]
      : [];
  });
  // The linker makes a veneer only for a branch.
  if (piecesNamed(firmware, `__${symbol}_veneer`).length > 0)
    calls.push(`the linker made __${symbol}_veneer for a call of it`);
  return calls.length === 0 && isTempting && firmware.elf ? callersOf(firmware, variable) : calls;
}

function takesFunctionName(firmware: Firmware, variable: Piece): Problem[] {
  const { symbol: name, input } = variable;
  const users = usersOf(firmware, name, input?.file);
  const calls = callsOf(firmware, variable, users);
  if (calls.length === 0 && !TEMPTING.test(name)) return [];
  const library = libraryFunctionNamed(firmware, name);
  // The ELF would have shown a call. On ARM, one into RAM needs a stub, which a map lists without its name.
  const needsStub = firmware.target.architecture === "arm" && variable.section.memory === "ram";
  const wouldShow = !!firmware.elf || (needsStub && !liveInputsByFile(firmware).has(LINKER_STUBS));
  const unread = wouldShow
    ? []
    : users.filter((file) => !firmware.objects.get(file) && !isLtoTemporary(file));
  return [
    {
      subject: name,
      severity: calls.length > 0 ? "error" : unread.length > 0 ? "warning" : "info",
      message: `the variable ${name} has the name of a function, so a call of that function ${calls.length > 0 ? "jumps" : "would jump"} into data`,
      evidence: lines(
        input && `${fileLabel(input.file)} defines the variable`,
        library !== undefined && `${library} has the function, but the linker uses the variable instead`,
        ...calls.slice(0, CALLS_SHOWN),
        calls.length === 0 &&
          unread.length > 0 &&
          `${listed(unread.map(fileLabel))} uses the name; the map does not show whether as a variable or as a function`,
      ),
      fix: RENAME_FIX,
      location: locationOf(firmware, variable),
    },
  ];
}

function isOwnGlobalVariable(firmware: Firmware, { kind, symbol, input, elf, section }: Piece): boolean {
  if (kind !== "variable" || !isCName(symbol) || (input && isLibraryFile(firmware, input.file))) return false;
  if (elf) return elf.type === "object" && elf.binding === "global";
  // Without the ELF, code in a section with a name of its own passes for a variable.
  return !!input && placeOf(firmware, symbol) === input && (DATA_INPUT.test(input.name) || !section.stored);
}

export function variablesNamedAsFunctions(firmware: Firmware): Problem[] {
  return allPieces(firmware)
    .filter((piece) => isOwnGlobalVariable(firmware, piece))
    .flatMap((variable) => takesFunctionName(firmware, variable));
}
