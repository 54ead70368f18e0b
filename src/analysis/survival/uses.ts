// Which files referred to a global variable before LTO, by the LTO objects and the cross-reference table.
import { demangle } from "../../formats/demangle/demangle.js";
import type { LtoSymbol } from "../../formats/lto/symbols.js";
import type { Firmware } from "../../model/firmware.js";
import { isLtoTemporary, isRuntimeLibrary } from "../../model/input-files.js";
import { piecesNamed } from "../../model/lookup.js";
import { crossReferencesOf } from "../../model/map-queries.js";
import type { ObjectFile } from "../../model/object-files.js";
import { appendTo, unique } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Use } from "./profile.js";

/** Those at hand that were compiled with `-flto`, extracted archive members included. */
export const ltoObjectsOf: (firmware: Firmware) => readonly ObjectFile[] = oncePer(
  ({ lto, map, objects }: Firmware) => {
    if (!lto) return [];
    const members = (map?.archiveMembers ?? []).filter(({ file }) => !isRuntimeLibrary(file));
    return [...objects.loaded(), ...members.flatMap(({ file }) => objects.get(file) ?? [])].filter(
      (object) => object.lto,
    );
  },
);

const ltoSymbolFiles = oncePer((firmware: Firmware) => {
  const [definers, users] = [new Map<string, string[]>(), new Map<string, string[]>()];
  for (const { name: file, lto } of ltoObjectsOf(firmware)) {
    for (const { name, defined } of lto?.symbols ?? []) appendTo(defined ? definers : users, name, file);
  }
  return { definers, users };
});

/**
 * The other files that referred to a global variable before LTO. A file that is compiled apart cannot see the value,
 * so outside LTO such a reference is no sign of a fold: it is in code that the linker dropped.
 */
export function ltoUsersOf(firmware: Firmware, symbol: string): string[] {
  if (!firmware.lto) return [];
  const { definers, users } = ltoSymbolFiles(firmware);
  if (definers.has(symbol)) return unique(users.get(symbol) ?? []);
  const table = firmware.map && crossReferencesOf(firmware.map);
  const files = (table?.get(symbol) ?? table?.get(demangle(symbol)))?.files ?? [];
  // The definer comes first. If it is a plain object, the plugin never saw the value.
  if (files[0] && !files[0].fromPlugin && !isLtoTemporary(files[0].file)) return [];
  return unique(files.filter(({ fromPlugin }) => fromPlugin).map(({ file }) => file)).slice(1);
}

/** Whether `ltoUsersOf` would name every file that refers to the symbol. */
export function listsLtoUsers(firmware: Firmware, symbol: string): boolean {
  return firmware.map?.crossReferences !== undefined || ltoSymbolFiles(firmware).definers.has(symbol);
}

/** Its LTO object defines variables alone, and refers to nothing. */
export function isInLtoObjectOfData(firmware: Firmware, symbol: string): boolean {
  const [file] = ltoSymbolFiles(firmware).definers.get(symbol) ?? [];
  const symbols = file === undefined ? undefined : firmware.objects.get(file)?.lto?.symbols;
  // GCC before 10 does not record the kind.
  const isVariable = ({ name, kind }: LtoSymbol): boolean =>
    (kind ?? piecesNamed(firmware, name)[0]?.kind) === "variable";
  return symbols?.every((each) => each.defined && isVariable(each)) ?? false;
}

export function useBy(file: string, what = "it"): Use {
  return { text: `${file} referred to ${what} before LTO`, isFromOtherFile: true };
}
