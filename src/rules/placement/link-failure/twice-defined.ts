// Names with two strong definitions. The map lists the first alone.
import type { MapSyntax } from "../../../../grammars/map/syntax.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { isLtoTemporary, splitArchiveMember } from "../../../model/input-files.js";
import { crossReferenceOf, isLinked, linkOrder } from "../../../model/link/linked-files.js";
import { ownDiscards, placedSymbols, placeOf } from "../../../model/link/live-inputs.js";
import { isCName } from "../../../model/link/names.js";
import {
  globalsOf,
  type GlobalSymbol,
  isStrongDefinition,
  ownGlobals,
} from "../../../model/link/object-symbols.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { isCodeInput, symbolOfInput } from "../../../model/section-names.js";
import { groupBy, unique } from "../../../util/collections.js";
import { namesInMessages } from "./messages.js";

export interface TwiceDefined {
  name: string;
  files: string[];
  /** False where the second could be a static or a weak one. */
  isCertain: boolean;
  /** Only the discards tell of it, and it is a C function or part of a library, as most weak defaults are. */
  mayBeWeak?: boolean;
}

/** An empty weak default and its empty replacement have the same size, too. */
const STUB_SIZE = 4;

function excludesOthers(symbol: GlobalSymbol): boolean {
  return isStrongDefinition(symbol) && symbol.elf?.placement !== "absolute";
}

function inLibraries(firmware: Firmware, name: string): GlobalSymbol[] {
  return firmware.objects
    .membersDefining(name)
    .filter((member) => isLibraryFile(firmware, member.name) && isLinked(firmware, member))
    .flatMap((member) =>
      globalsOf(member).filter((symbol) => symbol.name === name && excludesOthers(symbol)),
    );
}

function inObjects(firmware: Firmware): TwiceDefined[] {
  return [...ownGlobals(firmware)].flatMap(([name, mentions]) => {
    const own = mentions.filter(excludesOthers);
    const definitions =
      own.length > 0 && !firmware.hasLinked ? [...own, ...inLibraries(firmware, name)] : own;
    return definitions.length > 1
      ? [{ name, files: definitions.map(({ object }) => object.name), isCertain: true }]
      : [];
  });
}

/** Older versions of ld list every strong definition in `--cref`, the latest first, and no later weak one. */
function inCrossReferences(firmware: Firmware, map: MapSyntax): TwiceDefined[] {
  const order = linkOrder(firmware);
  return (map.crossReferences ?? []).flatMap(({ symbol, files: [first, second] }) => {
    const place = first && second && placedSymbols(firmware).get(symbol);
    if (!place || place.file !== second.file || first.fromPlugin || place.name === "COMMON") return [];
    const isLater =
      map.loads.includes(first.file) && (order.get(first.file) ?? 0) > (order.get(place.file) ?? Infinity);
    if (!isLater || firmware.objects.get(first.file)) return [];
    return { name: symbol, files: [place.file, first.file], isCertain: true };
  });
}

/** Newer versions leave only this trace: a file loses a section, while the defining file has one of that name and size. */
function inDiscards(firmware: Firmware): TwiceDefined[] {
  const discards = groupBy(ownDiscards(firmware), ({ name }) => name);
  return ownDiscards(firmware).flatMap(({ name, size, file }) => {
    const symbol = isCodeInput(name) && size <= STUB_SIZE ? undefined : symbolOfInput(name);
    const users = symbol === undefined ? undefined : crossReferenceOf(firmware, symbol)?.files;
    // A COMDAT copy that lost is listed as a user.
    if (symbol === undefined || !users || users.some((user) => user.file === file)) return [];
    const winner =
      placeOf(firmware, symbol) ?? discards.get(name)?.find((other) => other.file === users[0]?.file);
    if (winner?.size !== size || [file, winner.file].some(isLtoTemporary) || firmware.objects.get(file))
      return [];
    return {
      name: symbol,
      files: [winner.file, file],
      isCertain: false,
      mayBeWeak: (isCodeInput(name) && isCName(symbol)) || splitArchiveMember(file).archive !== undefined,
    };
  });
}

export function twiceDefined(firmware: Firmware, map: MapSyntax): TwiceDefined[] {
  const sightings: TwiceDefined[] = [
    ...inObjects(firmware),
    ...(firmware.hasLinked ? [] : [...inCrossReferences(firmware, map), ...inDiscards(firmware)]),
    ...namesInMessages(map, "multiple definition of").map((name) => ({ name, files: [], isCertain: true })),
  ];
  return [...groupBy(sightings, ({ name }) => demangle(name))].map(([name, group]) => ({
    name,
    files: unique(group.flatMap(({ files }) => files)),
    isCertain: group.some(({ isCertain }) => isCertain),
    mayBeWeak: group.every(({ mayBeWeak }) => mayBeWeak),
  }));
}
