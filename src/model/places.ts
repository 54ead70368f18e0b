// Where a piece is written, and which compilation emitted it.
import type { DebugInfo, Definition, SourceLocation } from "../formats/debug/debug-info.js";
import { oncePer } from "../util/lazy.js";
import { baseName } from "../util/paths.js";
import type { Firmware, Piece } from "./firmware.js";
import { isLtoTemporary, LINK_TIME_CODE, splitArchiveMember } from "./input-files.js";
import { inputFileOf } from "./origin.js";

const SOURCE_FILE = /\.(?:c|cc|cpp|cxx|c\+\+|ino|s|sx|asm|rs)$/i;
/** The sources of the C and C++ libraries, and the headers that come with a compiler. */
const TOOLCHAIN_SOURCE =
  /(?:^|\/)(?:newlib[^/]*|picolibc|avr-libc[^/]*|libgloss|libgcc|libstdc\+\+[^/]*|lib\/gcc|c\+\+\/\d[^/]*|(?:avr|[\w-]+-(?:eabi|elf))\/(?:sys-)?include)\/|^<built-in>$/;

export function isHeader(file: string): boolean {
  return !SOURCE_FILE.test(file);
}

export function isToolchainSource(file: string): boolean {
  return TOOLCHAIN_SOURCE.test(file.replaceAll("\\", "/"));
}

export function isOwnHeader(file: string): boolean {
  return isHeader(file) && !isToolchainSource(file);
}

/** The debug data of the project's files. That of the C++ library can be many times larger. */
export const ownDebug: (firmware: Firmware) => DebugInfo | undefined = oncePer((firmware: Firmware) =>
  firmware.debug()?.narrowedTo((unit) => !isToolchainSource(unit)),
);

export function definitionOf(firmware: Firmware, { address, symbol }: Piece): Definition | undefined {
  return ownDebug(firmware)?.definitionAt(address, symbol);
}

/** Equal for one line of one file. Files may reach a header by different paths, so only its name counts. */
export function placeKey({ file, line }: SourceLocation): string {
  return `${isHeader(file) ? baseName(file) : file}:${line ?? ""}`;
}

/** Whether one line of the source defines both; undefined where the debug data does not settle it. */
export function haveOneDefinition(firmware: Firmware, a: Piece, b: Piece): boolean | undefined {
  const [first, second] = [definitionOf(firmware, a), definitionOf(firmware, b)];
  if (first?.location && second?.location) return placeKey(first.location) === placeKey(second.location);
  return first?.bareLine && second?.bareLine && first.bareLine !== second.bareLine ? false : undefined;
}

/** The one place that defines all the pieces, where the debug data shows one. */
export function commonLocation(firmware: Firmware, pieces: readonly Piece[]): SourceLocation | undefined {
  const locations = pieces.flatMap((piece) => definitionOf(firmware, piece)?.location ?? []);
  return new Set(locations.map(placeKey)).size === 1 ? locations[0] : undefined;
}

/** The object that holds the piece, or else the source file that was compiled. LTO may hide both. */
export function holderOf(firmware: Firmware, piece: Piece): string | undefined {
  const file = inputFileOf(firmware, piece);
  if (file !== undefined && file !== LINK_TIME_CODE) return file;
  const unit = definitionOf(firmware, piece)?.unit ?? piece.elf?.file;
  return unit !== undefined && !isHeader(unit) && !isLtoTemporary(unit) ? unit : undefined;
}

/** Differs between the files' copies of a static: LTO numbers them, even where it hides their files. */
export function compilationOf(firmware: Firmware, piece: Piece): string | undefined {
  return holderOf(firmware, piece) ?? /\.lto_priv\.\d+/.exec(piece.symbol)?.[0];
}

/** `uart.o` or `libhal.a(uart.o)`, without folders. */
export function shortFileName(file: string): string {
  const { object, archive } = splitArchiveMember(file);
  return archive === undefined ? baseName(object) : `${baseName(archive)}(${object})`;
}

export function locationOf(firmware: Firmware, piece: Piece | undefined): SourceLocation | undefined {
  return piece && definitionOf(firmware, piece)?.location;
}
