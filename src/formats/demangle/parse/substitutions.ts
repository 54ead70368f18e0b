import type { Node } from "../tree.js";
import { isDigit, type Reader } from "./reader.js";

export const STD: Node = { kind: "identifier", text: "std" };

const OF_CHAR = "<char, std::char_traits<char> >";

/** Classes of `std` with a code of their own: the usual name, the template, and its arguments. */
const ABBREVIATIONS: Readonly<Partial<Record<string, [string, string, string]>>> = {
  a: ["allocator", "allocator", ""],
  b: ["basic_string", "basic_string", ""],
  s: ["string", "basic_string", "<char, std::char_traits<char>, std::allocator<char> >"],
  i: ["istream", "basic_istream", OF_CHAR],
  o: ["ostream", "basic_ostream", OF_CHAR],
  d: ["iostream", "basic_iostream", OF_CHAR],
};

/** What follows an `S`: a reference to an earlier part of the name, or to a well-known one. */
export function parseSubstitution(reader: Reader, isScope: boolean): Node {
  if (reader.accept("t")) return STD;
  const abbreviation = ABBREVIATIONS[reader.peek()];
  if (!abbreviation) return reader.substitutions[parseSequenceId(reader)] ?? reader.fail();

  reader.position++;
  reader.className = abbreviation[1];
  // A constructor is named after the template, so its class is spelled out to match.
  const beforeStructor = isScope && (reader.peek() === "C" || reader.peek() === "D");
  return {
    kind: "builtin",
    text: `std::${beforeStructor ? abbreviation[1] + abbreviation[2] : abbreviation[0]}`,
  };
}

/** `_` is 0; otherwise a number in base 36, plus one. */
export function parseSequenceId(reader: Reader): number {
  if (reader.accept("_")) return 0;
  let value = 0;
  for (let char = reader.next(); char !== "_"; char = reader.next()) {
    if (!isDigit(char) && (char < "A" || char > "Z")) reader.fail();
    value = value * 36 + parseInt(char, 36);
  }
  return value + 1;
}
