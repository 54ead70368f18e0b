// Which object and source file a piece came from, also where LTO hid it.
import { isLinkTimeUnit } from "../formats/debug/source-path.js";
import { demangle } from "../formats/demangle/demangle.js";
import { groupBy, unique } from "../util/collections.js";
import { likeLastTime, oncePer, oncePerValue } from "../util/lazy.js";
import { baseName, tidyPath } from "../util/paths.js";
import type { Firmware, Piece } from "./firmware.js";
import {
  hasPassingName,
  isDriverTemporary,
  isLtoTemporary,
  LINK_TIME_CODE,
  LINKER_STUBS,
  splitArchiveMember,
} from "./input-files.js";
import { allPieces, isNamed, pieceAt } from "./lookup.js";
import { crossReferencesOf } from "./map-queries.js";
import { holdsSharedPool } from "./pieces/spans.js";

export interface Origin {
  /** As the map prints it; for an archive's member, its name there. */
  object?: string;
  archive?: string;
  source?: string;
}

const SOURCE_NAME = /\.(?:c|cc|cpp|cxx|s)$/i;

/** `uart` for `src/uart.c`, `uart.o`, `uart.c.obj`, `lib.a(uart.c.o)`; with the folders before it. */
export function stemOf(path: string): string {
  return tidyPath(path).replace(/(?:\.(?:c|cc|cpp|cxx|ino|s|sx|asm|rs))*(?:\.o|\.obj)?$/i, "");
}

const objectsByStem = oncePer(({ map }: Firmware) => {
  const files = [...(map?.loads ?? []), ...(map?.archiveMembers.map(({ file }) => file) ?? [])];
  const objects = unique(files).filter((file) => !isLtoTemporary(file) && !/\.(?:a|lib)$/.test(file));
  return groupBy(objects, (file) => baseName(stemOf(splitArchiveMember(file).object)));
});

function sharedFolders(a: string, b: string): number {
  const [first, second] = [a.split("/").reverse(), b.split("/").reverse()];
  const difference = first.findIndex((step, index) => step !== second[index]);
  return difference < 0 ? first.length : difference;
}

/** The linked object that a source file was compiled to, by its name, unless several fit equally well. */
export function objectOfSource(firmware: Firmware, source: string): string | undefined {
  const stem = stemOf(source);
  const candidates = objectsByStem(firmware).get(baseName(stem)) ?? [];
  if (candidates.length < 2) return candidates[0];
  const ranked = candidates
    .map((file) => ({
      file,
      score: sharedFolders(stem, stemOf(file)) + (splitArchiveMember(file).archive ? 0 : 0.5),
    }))
    .sort((a, b) => b.score - a.score);
  return ranked[0]?.score === ranked[1]?.score ? undefined : ranked[0]?.file;
}

/** The LTO object that defined a global symbol: `--cref` lists it first among the plugin's lines. */
function definerByCrossReference({ map }: Firmware, symbol: string): string | undefined {
  if (!map) return undefined;
  const table = crossReferencesOf(map);
  // A clone is its original's, but `.lto_priv` marks a static, which the table never lists.
  const original = symbol.replace(/(?:\.(?:constprop|isra|part|cold)(?:\.\d+)?)+$/, "");
  const entry = table.get(original) ?? (table.size > 0 ? table.get(demangle(original)) : undefined);
  return entry?.files.find(({ fromPlugin }) => fromPlugin)?.file;
}

/** The source of each object that brought DWARF, as the map tells; undefined for one that brought several units. */
const unitsByObject = oncePer((firmware: Firmware) => {
  const units = new Map<string, string | undefined>();
  for (const { offset, size, file } of firmware.map?.debugUnits() ?? []) {
    const isAmbiguous = units.has(file) || isLtoTemporary(file);
    units.set(file, isAmbiguous ? undefined : firmware.debug()?.unitStoredAt(offset, size));
  }
  return units;
});

/** The source of an object's only unit; false where the map shows that it brought no debug data. */
const soleUnits = oncePer((firmware: Firmware) => {
  const units = unitsByObject(firmware);
  return oncePerValue((file: string): string | false | undefined => {
    const isUnlisted = !units.has(file) && units.size > 0 && !isLtoTemporary(file);
    return isUnlisted && firmware.debug()?.format === "dwarf" ? false : units.get(file);
  });
});

function unitOf(firmware: Firmware, piece: Piece): string | undefined {
  if (piece.kind !== "function" && piece.kind !== "variable") return undefined;
  const sole = piece.input && soleUnits(firmware)(piece.input.file);
  if (sole !== undefined) return sole || undefined;
  const debug = firmware.debug();
  // Several things may lie at one address: overlays, or live and collected code at 0.
  const isAmbiguous =
    piece.address === 0 ||
    firmware.sections.some((other) => other !== piece.section && other.address === piece.section.address);
  const unit = isAmbiguous
    ? debug?.definitionAt(piece.address, piece.symbol)?.unit
    : debug?.unitAt(piece.address);
  return unit === undefined || isLinkTimeUnit(unit) ? undefined : unit;
}

/** The input file that a piece came from, as the map prints it, such as `libc.a(malloc.o)`. */
export function inputFileOf(firmware: Firmware, piece: Piece): string | undefined {
  const { input } = piece;
  if (!input || input.file === LINKER_STUBS || holdsSharedPool(input)) return undefined;
  if (!firmware.lto || !isLtoTemporary(input.file)) return input.file;
  if (!isNamed(piece)) return LINK_TIME_CODE;
  const unit = unitOf(firmware, piece);
  const compiled = unit === undefined ? undefined : objectOfSource(firmware, unit);
  return compiled ?? definerByCrossReference(firmware, piece.symbol) ?? LINK_TIME_CODE;
}

/** For each object that has one source, that source: it covers the bytes that debug data does not describe. */
const soleSources = oncePer((firmware: Firmware) => {
  const sources = new Map<string, string | undefined>();
  for (const piece of allPieces(firmware)) {
    const source = piece.input && unitOf(firmware, piece);
    const file = source === undefined ? undefined : inputFileOf(firmware, piece);
    if (source === undefined || file === undefined || file === LINK_TIME_CODE) continue;
    // STABS gives link-time code the file of its first line, which may be a header.
    if (file !== piece.input?.file && objectOfSource(firmware, source) !== file) continue;
    sources.set(file, !sources.has(file) || sources.get(file) === source ? source : undefined);
  }
  return sources;
});

/** A temporary object has one source, which the symbol table names for any of its local symbols. */
const sourcesOfTemporaries = oncePer((firmware: Firmware) => {
  const sources = new Map<string, string>();
  const temporaries = new Set(firmware.map?.loads.filter(isDriverTemporary));
  if (temporaries.size === 0) return sources;
  for (const { file, section, address, size, name } of firmware.elf?.symbols() ?? []) {
    if (file === undefined || !SOURCE_NAME.test(file) || (size === 0 && name !== "$t")) continue;
    const piece = pieceAt(firmware, address);
    const object = piece?.section.elf === section ? piece?.input?.file : undefined;
    if (object !== undefined && temporaries.has(object)) sources.set(object, file);
  }
  return sources;
});

function sourceOfObject(firmware: Firmware, file: string | undefined): string | undefined {
  if (file === undefined) return undefined;
  const sole = soleUnits(firmware)(file);
  if (sole) return sole;
  // With LTO, an object's debug data comes in under another name.
  const mayHaveSource = sole === undefined || firmware.lto;
  return (
    (mayHaveSource ? soleSources(firmware).get(file) : undefined) ?? sourcesOfTemporaries(firmware).get(file)
  );
}

/** The source file whose compilation produced the piece. It takes debug data, or for a static the symbol table. */
export function sourceOf(firmware: Firmware, piece: Piece): string | undefined {
  if (!firmware.elf) return undefined;
  const named = piece.elf?.file;
  return (
    unitOf(firmware, piece) ??
    sourceOfObject(firmware, inputFileOf(firmware, piece)) ??
    (named && SOURCE_NAME.test(named) ? named : undefined)
  );
}

const passingNames = oncePer<Firmware, (file: string) => boolean>(() => oncePerValue(hasPassingName));

/** The input file, or its source where that has the better name. */
export function tellingFileOf(firmware: Firmware, piece: Piece): string | undefined {
  const file = inputFileOf(firmware, piece);
  return file !== undefined && passingNames(firmware)(file) ? (sourceOf(firmware, piece) ?? file) : file;
}

/** The pieces of one file share its names. */
const partsOf = likeLastTime(splitArchiveMember);

export function originOf(firmware: Firmware, piece: Piece): Origin {
  const file = inputFileOf(firmware, piece);
  const parts = file === undefined ? undefined : partsOf(file);
  return { object: parts?.object, archive: parts?.archive, source: sourceOf(firmware, piece) };
}
