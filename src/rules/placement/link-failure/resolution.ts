// What the map and the objects show to be defined.
import type { CrossReference, MapSyntax } from "../../../../grammars/map/syntax.js";
import type { Firmware } from "../../../model/firmware.js";
import { isLtoTemporary } from "../../../model/input-files.js";
import { crossReferenceOf, linkedFiles, withArchive } from "../../../model/link/linked-files.js";
import { liveInputsByFile, placedSymbols, placeOf } from "../../../model/link/live-inputs.js";
import { isCName } from "../../../model/link/names.js";
import { globalsOf, isDefinition, ownGlobals } from "../../../model/link/object-symbols.js";
import { assignmentsOf } from "../../../model/map-queries.js";
import type { ObjectFile } from "../../../model/object-files.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";

const MADE_BY_LINKER =
  /^(?:__(?:start|stop)_|_GLOBAL_OFFSET_TABLE_$|_DYNAMIC$|__ehdr_start$|__rela?_iplt_|__tls_get_addr$|__global_pointer)/;
const scriptNames = oncePer((map: MapSyntax) => new Set(assignmentsOf(map).map(({ target }) => target)));

export function isResolved(firmware: Firmware, map: MapSyntax, symbol: string): boolean {
  const isPlaced = (name: string): boolean => !!placeOf(firmware, name) || scriptNames(map).has(name);
  if (isPlaced(symbol) || MADE_BY_LINKER.test(symbol)) return true;
  // --wrap renames both ways.
  const twin = symbol.startsWith("__real_") ? symbol.slice("__real_".length) : `__wrap_${symbol}`;
  return (
    isPlaced(twin) ||
    !!ownGlobals(firmware).get(twin)?.some(isDefinition) ||
    !!crossReferenceOf(firmware, twin)
  );
}

/** The files that could define a symbol, as the map prints them. */
function suspectsFor(firmware: Firmware, symbol: string): string[] {
  const files = crossReferenceOf(firmware, symbol)?.files.map(({ file }) => withArchive(firmware, file));
  return (files ?? [...linkedFiles(firmware)]).filter((file) => !isLtoTemporary(file));
}

/** A definition that the map does not list is absolute, collected, or hidden by LTO. Undefined when a file is missing. */
export function isDefinedByObject(firmware: Firmware, symbol: string): boolean | undefined {
  if (ownGlobals(firmware).get(symbol)?.some(isDefinition)) return true;
  const objects = suspectsFor(firmware, symbol).map((file) => firmware.objects.get(file));
  const defines = (object: ObjectFile | undefined): boolean =>
    !!object && globalsOf(object).some((each) => each.name === symbol && isDefinition(each));
  return objects.some(defines) || (objects.includes(undefined) ? undefined : false);
}

/** The entries of `--cref` that could be undefined. A C++ name that only libraries know is their own affair. */
export const unplacedEntries = oncePer((firmware: Firmware): CrossReference[] =>
  (firmware.map?.crossReferences ?? []).filter(
    ({ symbol, files }) =>
      !placedSymbols(firmware).has(symbol) &&
      (isCName(symbol) || !files.every(({ file }) => isLibraryFile(firmware, file))),
  ),
);

/** A link that takes all of a toolchain's library has to ignore what the unused members lack. */
function takesWholeLibrary(firmware: Firmware): boolean {
  return !!firmware.map?.archiveMembers.some(
    ({ symbol, file }) => symbol === "--whole-archive" && isLibraryFile(firmware, file),
  );
}

/** The objects whose references could be undefined. */
export function objectsToRead(firmware: Firmware): ObjectFile[] {
  const hasTable = !!firmware.map?.crossReferences;
  const files = hasTable
    ? unplacedEntries(firmware).flatMap((entry) => entry.files.map(({ file }) => file))
    : linkedFiles(firmware);
  const skipsLibraries = takesWholeLibrary(firmware);
  return unique(files)
    .filter((file) => liveInputsByFile(firmware).has(file) && !isLtoTemporary(file))
    .filter((file) => !skipsLibraries || !isLibraryFile(firmware, file))
    .flatMap((file) => firmware.objects.get(file) ?? []);
}
