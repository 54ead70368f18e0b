// Variables that several files define, and that the linker made one.
import { withoutPluginMark } from "../../../../grammars/map/cross-references.js";
import type { CommonSymbol, MapSyntax } from "../../../../grammars/map/syntax.js";
import type { UnitDefinition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { isLtoTemporary } from "../../../model/input-files.js";
import { crossReferenceOf, withArchive } from "../../../model/link/linked-files.js";
import { discardsByFile, liveInputsByFile, placeOf } from "../../../model/link/live-inputs.js";
import {
  globalsOf,
  type GlobalSymbol,
  isDefinition,
  ownGlobals,
} from "../../../model/link/object-symbols.js";
import { piecesNamed } from "../../../model/lookup.js";
import { objectOfSource } from "../../../model/origin.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { ownDebug } from "../../../model/places.js";
import { isCodeInput, symbolOfInput } from "../../../model/section-names.js";
import { firstOfEach, groupBy, unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { baseName } from "../../../util/paths.js";

export interface Merge {
  name: string;
  files: string[];
  witness: "objects" | "cross-reference table" | "debug data";
  /** Only the objects give them. */
  definitions: GlobalSymbol[];
}

/** A library's variable, such as `errno` or `timezone`, merges with the user's just as silently. */
function inLibrary(firmware: Firmware, name: string): GlobalSymbol[] {
  const file = placeOf(firmware, name)?.file;
  const member = file !== undefined && isLibraryFile(firmware, file) ? firmware.objects.get(file) : undefined;
  return member ? globalsOf(member).filter((each) => each.name === name) : [];
}

function inObjects(firmware: Firmware, name: string, mentions: readonly GlobalSymbol[]): Merge[] {
  if (!mentions.some(({ state }) => state === "common")) return [];
  if (!firmware.lto && piecesNamed(firmware, name).length === 0) return [];
  const definitions = [...mentions, ...inLibrary(firmware, name)].filter(
    (symbol) => isDefinition(symbol) && !symbol.weak && symbol.kind !== "function",
  );
  return [{ name, files: definitions.map(({ object }) => object.name), witness: "objects", definitions }];
}

/** The linkers that came with GCC 4 and earlier list a common symbol's files just as they list its users. */
const isOldToolchain = oncePer(({ loads }: MapSyntax) =>
  loads.some((file) => /[\\/]gcc[\\/][^\\/]+[\\/][34]\.\d/.test(file)),
);

/** `--cref` lists definitions and common symbols before mere users, and the latest first; the earliest owns the variable. */
function inMap(firmware: Firmware, { name, file }: CommonSymbol): Merge[] {
  const listed = (crossReferenceOf(firmware, name)?.files ?? [])
    .map((each) => each.file)
    .filter((each) => !isLtoTemporary(each));
  const files = listed
    .slice(0, listed.indexOf(withoutPluginMark(file).file) + 1)
    .map((each) => withArchive(firmware, each))
    .filter((each) => !isLibraryFile(firmware, each));
  return files.every((each) => firmware.objects.get(each))
    ? []
    : [{ name, files, witness: "cross-reference table", definitions: [] }];
}

/** The definitions of the project's global variables, by name. */
export const globalDefinitions: (firmware: Firmware) => ReadonlyMap<string, UnitDefinition[]> = oncePer(
  (firmware: Firmware) =>
    groupBy(
      (ownDebug(firmware)?.definitions() ?? []).filter(
        ({ kind, external }) => external && kind === "variable",
      ),
      ({ name }) => name,
    ),
);

/** A weak definition that lost leaves its section in the map, and a common one leaves nothing. */
function hasNoSectionFor(firmware: Firmware, name: string, file: string): boolean {
  const sections = [liveInputsByFile, discardsByFile].flatMap((byFile) =>
    (byFile(firmware).get(file) ?? []).map((section) => section.name),
  );
  return sections.every(
    (section) =>
      isCodeInput(section) ||
      /^COMMON$|^\.ARM\.|\.str\d/.test(section) ||
      (symbolOfInput(section) ?? name) !== name,
  );
}

/** Each C file that defines a variable describes it, and one that only declares it does not. */
function inDebugData(firmware: Firmware, name: string, definitions: readonly UnitDefinition[]): Merge[] {
  const units = unique(definitions.map(({ unit }) => unit)).filter((unit) => unit.endsWith(".c"));
  const place = units.length > 1 ? placeOf(firmware, name) : undefined;
  if (!place || isLtoTemporary(place.file)) return [];
  const objects = units.map((unit) => objectOfSource(firmware, unit));
  if (objects.every((file) => file !== undefined && firmware.objects.get(file))) return [];
  const isMerged =
    place.name === "COMMON" ||
    objects.every(
      (file) => file === place.file || (file !== undefined && hasNoSectionFor(firmware, name, file)),
    );
  const files = units.map((unit, index) => objects[index] ?? baseName(unit));
  return isMerged ? [{ name, files, witness: "debug data", definitions: [] }] : [];
}

export function mergesOf(firmware: Firmware): Merge[] {
  const { map } = firmware;
  const merges = [
    ...[...ownGlobals(firmware)].flatMap(([name, mentions]) => inObjects(firmware, name, mentions)),
    ...(map && !isOldToolchain(map) ? map.commonSymbols : []).flatMap((symbol) => inMap(firmware, symbol)),
    ...[...globalDefinitions(firmware)].flatMap(([name, all]) => inDebugData(firmware, name, all)),
  ];
  return firstOfEach(
    merges.filter(({ files }) => files.length > 1),
    ({ name }) => name,
  );
}
