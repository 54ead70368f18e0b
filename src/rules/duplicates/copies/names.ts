// What a symbol's name says of where it came from.
import { demangle, plainName, templateName } from "../../../formats/demangle/demangle.js";
import type { Piece } from "../../../model/firmware.js";
import { withoutCloneSuffix } from "../../../model/symbol-family.js";

const LONGEST_TITLE = 72;
const CLONE = /\.(?:constprop|isra|part|cold|clone)\b/;
const PRIVATE_TO_FILE = /^_ZZ?(?:L|N.*(?:_GLOBAL__N_|L\d+[A-Za-z_]))/;
const STANDARD_LIBRARY = /^_ZZ?N?[rVK]*[RO]?(?:S[tabsiod]|9__gnu_cxx|10__cxxabiv1)/;
const GENERATED_CODE =
  /^_GLOBAL_|^_Z\d+__static_initialization|^_{1,2}(?:tcf_\d|sub_[ID]_)|^_ZT|_veneer$|_from_(?:thumb|arm)$|^OUTLINED_FUNCTION/;
const GENERATED_DATA =
  /^(?:CSWTCH|C|__compound_literal)$|^\._|^_Z[TG]|(?:^|E\d+)__(?:func__|FUNCTION__|PRETTY_FUNCTION__|c)(?:_+\d+_?)?$/;
/** A template argument that is a number, such as the `3` of `Pin<3>`. */
const VALUE_ARGUMENT = /<.*(?:(?<![\w:])\d|\b(?:true|false)\b|&\w)/;

/** The name that all clones of a function, and all files' copies of a static, have in common. */
export function familyOf({ symbol }: Piece): string {
  return withoutCloneSuffix(symbol);
}

/** Without return type and parameters, where these make it hard to read. */
export function shortened(demangled: string): string {
  return demangled.length > LONGEST_TITLE ? plainName(demangled) : demangled;
}

/** The name that a finding goes by. */
export function titleOf(piece: Piece): string {
  return shortened(demangle(familyOf(piece)));
}

/** The name that all instantiations of a template have in common; for anything else, its family's. */
export function templateOf(piece: Piece): string {
  const family = familyOf(piece);
  return mayBeInstance(family) ? templateName(demangle(family)) : family;
}

export function isTemplateInstance(symbol: string): boolean {
  return mayBeInstance(symbol) && templateName(demangle(symbol)).includes("<>");
}

/** Spares the demangler the names that hold no argument list. */
function mayBeInstance(symbol: string): boolean {
  return /^_Z.*I.*E/.test(symbol);
}

/** A template's numbers usually end up in its code or data, where its types often do not. */
export function hasValueArguments(piece: Piece): boolean {
  return VALUE_ARGUMENT.test(plainName(demangle(familyOf(piece))));
}

/** The compiler made it from a function, for some of its callers or as a part of it. */
export function isClone({ symbol }: Piece): boolean {
  return CLONE.test(symbol);
}

/** A C++ name that means the same thing in every file. */
export function isProgramWide(symbol: string): boolean {
  return symbol.startsWith("_Z") && !PRIVATE_TO_FILE.test(symbol);
}

/** C reserves it for the implementation. */
export function isReservedName(symbol: string): boolean {
  return /^_[^Z]/.test(symbol);
}

/** Templates of the C++ library, which are compiled into the project's own objects. */
export function isStandardLibraryName(symbol: string): boolean {
  return STANDARD_LIBRARY.test(symbol);
}

/** No line of the source defines it: constructors of files, thunks, switch tables, `__func__`, `PSTR` strings. */
export function isGenerated(piece: Piece): boolean {
  return (piece.kind === "function" ? GENERATED_CODE : GENERATED_DATA).test(familyOf(piece));
}
