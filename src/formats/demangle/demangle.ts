import { LIMITS } from "../../util/limits.js";
import { parseEncoding } from "./parse/encodings.js";
import { Reader } from "./parse/reader.js";
import { Context } from "./print/context.js";
import { print } from "./print/print.js";
import { demangleRust, isRustName } from "./rust.js";
import { UnreadableName } from "./tree.js";

export { plainName, templateName } from "./plain-name.js";
export { shortName } from "./short-name.js";

/** How older versions of GCC named a file's constructors. Binutils leaves `_GLOBAL__sub_I_…` as it is. */
const KEYED_FUNCTION = /^_GLOBAL_[._$]([ID])_(.+)/;
const CLONE_SUFFIX = /\.[a-z0-9_]+(?:\.\d+)*/g;

/** The rules ask for one name many times, and two builds of a program share most of theirs. */
const known = new Map<string, string>();
const MOST_KNOWN = 50_000;

/**
 * A symbol's name as ld's maps and `nm -C` spell it: Itanium C++ ABI names, and Rust's legacy ones.
 * Any other name comes back unchanged, as does one that is damaged or past the limits.
 */
export function demangle(name: string): string {
  if (name.startsWith("_Z")) return known.get(name) ?? remember(name, demangleSymbol(name) ?? name);
  const keyed = name.startsWith("_GLOBAL_") && KEYED_FUNCTION.exec(name);
  if (!keyed) return name;
  const [, kind, key = ""] = keyed;
  const keyText = key.startsWith("_Z") ? demangleSymbol(key) : key;
  return keyText ? `global ${kind === "I" ? "constructors" : "destructors"} keyed to ${keyText}` : name;
}

function remember(name: string, text: string): string {
  if (known.size >= MOST_KNOWN) known.clear();
  known.set(name, text);
  return text;
}

function demangleSymbol(name: string): string | undefined {
  if (name.length > LIMITS.demangledLength) return undefined;
  if (isRustName(name)) return ifReadable(() => demangleRust(name));
  // The two forms of a scope in an expression can be told apart only by trying.
  return (
    ifReadable(() => demangleCpp(name, false)) ??
    (name.includes("sr") ? ifReadable(() => demangleCpp(name, true)) : undefined)
  );
}

function demangleCpp(name: string, oldScopes: boolean): string {
  const reader = new Reader(name, oldScopes);
  reader.acceptCode("_Z");
  const text = print(parseEncoding(reader), new Context());
  if (reader.position === name.length) return text;

  const suffixes = name.slice(reader.position);
  if (suffixes.replace(CLONE_SUFFIX, "") !== "") reader.fail();
  return text + suffixes.replace(CLONE_SUFFIX, " [clone $&]");
}

function ifReadable(read: () => string): string | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof UnreadableName) return undefined;
    throw error;
  }
}
