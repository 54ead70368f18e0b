// Every name that the link does define, as candidates for what an undefined one was meant to be.
import type { Firmware } from "../../../model/firmware.js";
import { isLtoTemporary } from "../../../model/input-files.js";
import { ownObjects, unextractedMembers } from "../../../model/link/linked-files.js";
import { liveInputsByFile, ownDiscards, placedSymbols } from "../../../model/link/live-inputs.js";
import { sourceName, type SourceName } from "../../../model/link/names.js";
import { globalsOf, isDefinition } from "../../../model/link/object-symbols.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { symbolOfInput } from "../../../model/section-names.js";
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";

export interface KnownName extends SourceName {
  file: string;
  /** It is private to its file. */
  isStatic: boolean;
}

interface Sighting {
  symbol: string;
  file: string;
  isStatic: boolean;
}

function inObjects(firmware: Firmware): Sighting[] {
  return [...ownObjects(firmware), ...unextractedMembers(firmware)].flatMap((object) => [
    ...globalsOf(object)
      .filter(isDefinition)
      .map(({ name }) => ({ symbol: name, file: object.name, isStatic: false })),
    ...object.elf
      .symbols()
      .filter(({ binding, size }) => binding === "local" && size > 0)
      .map(({ name }) => ({ symbol: name, file: object.name, isStatic: true })),
  ]);
}

function inMap(firmware: Firmware): Sighting[] {
  const placed = [...placedSymbols(firmware)].map(([symbol, { file }]) => ({
    symbol,
    file,
    isStatic: false,
  }));
  const unlisted = [...liveInputsByFile(firmware).values()]
    .flat()
    .filter(({ symbols, file }) => symbols.length === 0 && !isLtoTemporary(file));
  const named = (sections: readonly { name: string; file: string }[], isStatic: boolean): Sighting[] =>
    sections.flatMap(({ name, file }) => {
      const symbol = symbolOfInput(name);
      return symbol === undefined ? [] : [{ symbol, file, isStatic: isStatic || symbol.startsWith("_ZL") }];
    });
  // What LTO deleted is in the cross-reference table alone.
  const deleted = (firmware.lto ? (firmware.map?.crossReferences ?? []) : []).flatMap(
    ({ symbol, files: [first] }) =>
      first?.fromPlugin ? [{ symbol, file: first.file, isStatic: false }] : [],
  );
  return [...placed, ...named(unlisted, true), ...named(ownDiscards(firmware), false), ...deleted].filter(
    ({ file }) => !isLibraryFile(firmware, file) && !firmware.objects.get(file),
  );
}

/** By the last part of the name. */
export const knownNames: (firmware: Firmware) => ReadonlyMap<string, KnownName[]> = oncePer(
  (firmware: Firmware) =>
    groupBy(
      [...inObjects(firmware), ...inMap(firmware)].map(({ symbol, ...rest }) => ({
        ...sourceName(symbol),
        ...rest,
      })),
      ({ bare }) => bare,
    ),
);
