// A variable goes in. Out comes what the map, the objects and the debug data prove of the file that defines it.
import type { Compilation, Definition, VariableType } from "../../../formats/debug/debug-info.js";
import type { ElfFile } from "../../../formats/elf/elf-file.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { isLtoTemporary, splitArchiveMember } from "../../../model/input-files.js";
import { allPieces } from "../../../model/lookup.js";
import { sourceOf } from "../../../model/origin.js";
import { ownDebug } from "../../../model/places.js";
import { isCodeInput, isStandardStoredInput } from "../../../model/section-names.js";
import { groupBy, unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { baseName } from "../../../util/paths.js";
import type { Protection } from "../profile.js";

/** A variable in the image, with its debug data. */
export interface Described {
  firmware: Firmware;
  piece: Piece;
  definition?: Definition;
  type?: VariableType;
  compilation?: Compilation;
}

const ASSEMBLY_FILE = /\.(?:s|sx|asm)(?:\.o|\.obj)?$/i;
/** What linker plugins call their objects when they keep them. */
const KEPT_LTO_OBJECT = /\.lto\.|ltrans|llvmcache|thinlto/;

function compilerNamedIn(text: string): Protection["compiler"] {
  if (/clang|LLVM/i.test(text)) return "clang";
  return /^GNU (?:C|GIMPLE)|GCC:/.test(text) ? "gcc" : undefined;
}

/** The `.comment` section names every compiler that had a part in the file. */
const commentOf = oncePer((elf: ElfFile) => {
  const section = elf.section(".comment");
  return section && elf.contents(section).toString("latin1");
});

/** The object as it was linked. One that LTO compiled again says nothing of the image. */
export function objectOf({ firmware, piece: { input } }: Described): ElfFile | undefined {
  return input && !isLtoTemporary(input.file) ? firmware.objects.get(input.file)?.elf : undefined;
}

export function compilerOf(variable: Described): Protection["compiler"] {
  const { firmware, compilation } = variable;
  // Only GCC writes STABS, which names no producer.
  if (compilation) return compilation.producer === undefined ? "gcc" : compilerNamedIn(compilation.producer);
  const elf = objectOf(variable) ?? firmware.elf;
  return compilerNamedIn((elf && commentOf(elf)) ?? "");
}

/** The linker script or an assembler made its bytes, so no compiler saw them. */
export function isFromAssembly(variable: Described): boolean {
  const { firmware, piece, definition } = variable;
  if (definition) return false;
  // Without a map, a label may also stand before a stripped variable.
  if (piece.kind === "linker") return firmware.map !== undefined;
  // A compiler gives every variable a type and a size. A stripped one may hide behind a label.
  if (piece.elf?.type === "none") return piece.input !== undefined || piece.elf.size > 0;
  if (!piece.input || isLtoTemporary(piece.input.file)) return false;
  if (ASSEMBLY_FILE.test(splitArchiveMember(piece.input.file).object)) return true;
  if (ASSEMBLY_FILE.test(sourceOf(firmware, piece) ?? "")) return true;
  const object = objectOf(variable);
  if (!object || commentOf(object) !== undefined) return false;
  // A compiler names its source file. Stripping removes that name, and the section symbols with it.
  const symbols = object.symbols();
  return (
    symbols.some(({ type, section }) => type === "section" && section?.name === ".data") &&
    !symbols.some(({ type, name }) => type === "file" && !ASSEMBLY_FILE.test(name))
  );
}

const fileSymbolsOf = oncePer(({ elf }: Firmware) =>
  groupBy(elf?.symbols().filter(({ type }) => type === "file") ?? [], ({ name }) => baseName(name)),
);

/** A symbol gives only the base name, so each file of that name must have one. */
function hasOwnFileSymbol(firmware: Firmware, unit: string): boolean {
  const units = [...(ownDebug(firmware)?.producers().keys() ?? [])];
  const namesakes = units.filter((each) => baseName(each) === baseName(unit));
  return (fileSymbolsOf(firmware).get(baseName(unit))?.length ?? 0) >= Math.max(namesakes.length, 1);
}

/** Undefined where the inputs do not tell. */
export function isCompiledWithLto({
  firmware,
  piece,
  compilation,
  definition,
}: Described): boolean | undefined {
  if (compilation?.isLinkTime) return true;
  if (piece.input)
    return isLtoTemporary(piece.input.file) || KEPT_LTO_OBJECT.test(baseName(piece.input.file));
  if (!compilation) return firmware.lto || undefined;
  const { producer = "GNU C" } = compilation;
  const last = producer.match(/ -f(?:no-)?lto(?==|\s|$)/g)?.at(-1);
  if (last) return last === " -flto";
  if (producer.includes(" -")) return false;
  if (compilerNamedIn(producer) === "gcc") return firmware.lto;
  // Clang's full LTO merges its files into one, which the symbol table names. ThinLTO leaves no sign.
  return fileSymbolsOf(firmware).has("ld-temp.o")
    ? !(definition?.unit && hasOwnFileSymbol(firmware, definition.unit))
    : undefined;
}

const piecesByFile = oncePer((firmware: Firmware) =>
  groupBy(allPieces(firmware), ({ input }) => input?.file),
);

/** Whether code from the variable's file is in the image. Undefined where the inputs do not tell. */
export function hasCode({ firmware, piece: own, compilation }: Described): boolean | undefined {
  if (!own.input) return compilation?.hasCode;
  const pieces = piecesByFile(firmware).get(own.input.file) ?? [];
  const { holdsCode, doubtfulSections } = contentsOf(pieces);
  if (holdsCode) return true;
  return doubtfulSections.every((section) => section === own.section) ? false : compilation?.hasCode;
}

const contentsOf = oncePer((pieces: readonly Piece[]) => {
  // Without a symbol's type, a section with a name of the user's choice may hold code.
  const isData = ({ elf, input, section }: Piece): boolean =>
    elf?.type === "object" || !section.stored || isStandardStoredInput(input?.name ?? "");
  return {
    holdsCode: pieces.some(({ kind, input }) => kind === "function" || isCodeInput(input?.name ?? "")),
    doubtfulSections: unique(pieces.filter((piece) => !isData(piece)).map(({ section }) => section)),
  };
});
