// The ways in which a person may spell a symbol.
import { demangle, plainName, templateName } from "../../formats/demangle/demangle.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { globMatcher, isGlob } from "../../util/glob.js";
import { oncePerValue } from "../../util/lazy.js";

export type NameTest = (symbol: string) => boolean;

/** `std::array::at` for `std::array<int, 4u>::at(unsigned int)`. */
export function shortName(symbol: string): string {
  return templateName(demangle(withoutCloneSuffix(symbol))).replaceAll("<>", "");
}

function spellingsOf(symbol: string): string[] {
  const source = withoutCloneSuffix(symbol);
  if (/^(?!_Z)\w+$/.test(source)) return [symbol, source];
  const readable = demangle(source);
  return [
    symbol,
    source,
    demangle(symbol),
    readable,
    plainName(readable),
    templateName(readable),
    shortName(source),
  ];
}

function withoutSpaces(text: string): string {
  return text.replaceAll(" ", "");
}

/** `operator*` and `f(char*)` are names. */
export function isPattern(query: string): boolean {
  return isGlob(query.replaceAll("[]", "")) && !/\)(?: ?const)?$|operator ?\*=?$/.test(query);
}

/** From the strictest to the loosest: as the linker or the source spells it, then without its scope. */
export function nameTests(query: string): NameTest[] {
  if (isPattern(query)) {
    const matches = globMatcher(query);
    return [oncePerValue((symbol: string) => spellingsOf(symbol).some(matches))];
  }
  // A map may hold only the demangled form of a mangled query.
  const wanted = new Set([query, demangle(query)].map(withoutSpaces));
  const isSpelled = (symbol: string): boolean =>
    query.startsWith("_Z") && symbol.startsWith("_Z")
      ? symbol === query || withoutCloneSuffix(symbol) === query
      : spellingsOf(symbol).some((spelling) => wanted.has(withoutSpaces(spelling)));
  const isInScope = (symbol: string): boolean =>
    spellingsOf(symbol).some((each) => each.endsWith(`::${query}`) && !each.includes(" for "));
  // A mangled name holds each identifier as it is, unless it is abbreviated.
  const identifier = /^(?:(?!std::)\w+::)*(?!_Z|operator)(\w+)$/.exec(query)?.[1] ?? "";
  return [isSpelled, isInScope].map((test) =>
    oncePerValue((symbol: string) => symbol.includes(identifier) && test(symbol)),
  );
}

export function named(symbol: string): { name: string; mangled?: string } {
  const name = demangle(symbol);
  return name === symbol ? { name } : { name, mangled: symbol };
}
