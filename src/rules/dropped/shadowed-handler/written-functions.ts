// The user's functions that may have been meant as handlers, linked or not.
import { Machine } from "../../../formats/elf/records.js";
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel, isLtoTemporary } from "../../../model/input-files.js";
import { crossReferenceOf, ownObjects } from "../../../model/link/linked-files.js";
import { ownDiscards, placeOf } from "../../../model/link/live-inputs.js";
import { isCName, sourceName, type SourceName } from "../../../model/link/names.js";
import {
  globalsOf,
  type GlobalSymbol,
  isStrongDefinition,
  liveReferences,
  ownGlobals,
} from "../../../model/link/object-symbols.js";
import { allPieces, isNamed } from "../../../model/lookup.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { isCodeInput, symbolOfInput } from "../../../model/section-names.js";
import { groupBy } from "../../../util/collections.js";
import { lazy } from "../../../util/lazy.js";

export interface WrittenFunction {
  symbol: string;
  name: SourceName;
  file?: string;
  /** Why it is taken never to run; absent where it may. */
  disuse?: string;
  /** The inputs cannot tell whether anything uses it. */
  isUseUnknown?: boolean;
  /** Other files define or use the name too, so it is no slip. */
  isKnown: boolean;
  /** AVR code that ends in `reti`. */
  returnsFromInterrupt?: boolean;
}

type Sighting = Omit<WrittenFunction, "name" | "isKnown">;
type Filter = (name: string) => boolean;

const RETI = 0x9518;
export const DISCARDED = "the linker discarded it";
const NO_USER = "no other file uses it";

/** Spares the demangler the thousands of methods that cannot be handlers. */
function mayBeHandler(symbol: string): boolean {
  return (
    /^(?:_ZL?\d|(?!_Z)\w+(?:$|\())/.test(symbol) ||
    /handler|isr|irq|vect(?!or[I<])|callback|hook/i.test(symbol)
  );
}

function endsInReti({ object, elf }: GlobalSymbol): boolean {
  if (object.elf.header.machine !== Machine.avr || !elf?.section || elf.size < 2) return false;
  const code = object.elf.contents(elf.section);
  const end = elf.address + elf.size;
  return end <= code.length && code.readUInt16LE(end - 2) === RETI;
}

function inObjects(firmware: Firmware, isSuspect: Filter): Sighting[] {
  const objects = ownObjects(firmware);
  const used = lazy(
    () =>
      new Set(objects.flatMap((object) => liveReferences(firmware, object)).map(({ symbol }) => symbol.name)),
  );
  const isUsed = (name: string): boolean =>
    (crossReferenceOf(firmware, name)?.files.filter(({ file }) => !isLtoTemporary(file)).length ?? 0) > 1 ||
    !!ownGlobals(firmware)
      .get(name)
      ?.some(({ state }) => state === "undefined") ||
    used().has(name);
  return objects
    .flatMap(globalsOf)
    .filter((symbol) => isStrongDefinition(symbol) && symbol.kind !== "variable")
    .filter((symbol) => isSuspect(symbol.name) || endsInReti(symbol))
    .map((symbol) => ({
      symbol: symbol.name,
      file: symbol.object.name,
      disuse: isUsed(symbol.name) ? undefined : NO_USER,
      returnsFromInterrupt: endsInReti(symbol),
    }));
}

function discarded(firmware: Firmware, isSuspect: Filter): Sighting[] {
  return ownDiscards(firmware).flatMap(({ name, file }) => {
    const symbol = isCodeInput(name) ? symbolOfInput(name) : undefined;
    return symbol === undefined || !isSuspect(symbol) ? [] : [{ symbol, file, disuse: DISCARDED }];
  });
}

function linked(firmware: Firmware, isSuspect: Filter): Sighting[] {
  return allPieces(firmware).flatMap((piece) => {
    if (piece.kind !== "function" || !isNamed(piece) || piece.aliases.length > 0) return [];
    const file = piece.input?.file;
    if (file !== undefined && (isLibraryFile(firmware, file) || firmware.objects.get(file))) return [];
    if ((piece.elf && piece.elf.binding !== "global") || !isSuspect(piece.symbol)) return [];
    // Whatever --gc-sections kept in a section of its own has a user.
    const survivedCollection =
      symbolOfInput(piece.input?.name ?? "") !== undefined && !!firmware.map?.discarded.length;
    const isUnused = !survivedCollection && crossReferenceOf(firmware, piece.symbol)?.files.length === 1;
    const isUseUnknown = !survivedCollection && !firmware.map?.crossReferences;
    return [{ symbol: piece.symbol, file, disuse: isUnused ? NO_USER : undefined, isUseUnknown }];
  });
}

/** `--cref` still lists what LTO deleted, and what went with a file's whole `.text`. */
function inCrossReferences(firmware: Firmware, isSuspect: Filter): Sighting[] {
  const emptied = new Set(ownDiscards(firmware).flatMap(({ name, file }) => (name === ".text" ? file : [])));
  const table = firmware.lto || emptied.size > 0 ? (firmware.map?.crossReferences ?? []) : [];
  return table.flatMap(({ symbol, files: [only, other] }) => {
    if (!only || other || !(only.fromPlugin || emptied.has(only.file)) || !isSuspect(symbol)) return [];
    return firmware.objects.get(only.file) || placeOf(firmware, symbol)
      ? []
      : [{ symbol, file: only.file, disuse: NO_USER }];
  });
}

/** @param resemblesDefault tests the last part of a name, so that no evidence is gathered on the other functions */
export function writtenFunctions(firmware: Firmware, resemblesDefault: Filter): WrittenFunction[] {
  const isSuspect = (symbol: string): boolean =>
    mayBeHandler(symbol) && resemblesDefault(isCName(symbol) ? symbol : sourceName(symbol).bare);
  const sightings = [inObjects, discarded, inCrossReferences, linked]
    .flatMap((witness) => witness(firmware, isSuspect))
    .map((sighting) => ({ ...sighting, name: sourceName(sighting.symbol) }));
  return [...groupBy(sightings, ({ name }) => name.full).values()].flatMap((group) => {
    const [first] = group;
    if (!first) return [];
    const files = new Set([
      ...group.map(({ file }) => file ?? ""),
      ...(crossReferenceOf(firmware, first.symbol)
        ?.files.filter(({ fromPlugin }) => !fromPlugin)
        .map(({ file }) => file) ?? []),
    ]);
    const isKnown = [...files].filter((file) => !isLtoTemporary(file)).length > 1;
    const inFirstFile = group.filter(({ file }) => file === first.file);
    return [{ ...first, isKnown, disuse: inFirstFile.findLast(({ disuse }) => disuse)?.disuse }];
  });
}

export function fateOf({ name, file, disuse }: WrittenFunction): string {
  return `${file === undefined ? "the build" : fileLabel(file)} defines ${name.full}${disuse === undefined ? "" : `, and ${disuse}`}`;
}
