// Demangled text goes in, and the name in it comes out, without its type.
import { endOfBrackets, matchAt, operatorAt } from "./brackets.js";

/** Something that the compiler made for a type, which follows in full. */
const ABOUT_A_TYPE = /^(?:(?:construction )?vtable|VTT|typeinfo(?: name)?|template parameter object) for /;
/** Something that the compiler made for a function or variable. */
const ABOUT_AN_ENTITY =
  /^(?:(?:guard variable|TLS \w+ function|reference temporary #\d+|hidden alias|(?:non-)?transaction clone) for |(?:non-virtual|virtual|covariant return) thunk to |global \w+ keyed to )*/;

const DECORATION = /\[abi:[^[\]]*\]| \[clone [^[\]]*\]/g;
const QUALIFIERS = /(?: (?:const|volatile|restrict|&&?))*/y;
/** Types whose round brackets hold no parameters. */
const BRACKETED_WORD = /(?:decltype ?|__vector)(?=\()/y;
const WORD = /[^ *&:([{<]+/y;
const NO_PARAMETERS = /\(\)(?: (?:const|volatile|restrict|&&?))*(?:$|::)/y;

/**
 * The qualified name in demangled text, without return type, parameters, qualifiers, ABI tags or clone
 * suffixes: `ns::Foo<int>::bar`. A local `f(int)::x` becomes `f::x`. Words such as `vtable for` stay,
 * and C names pass through.
 */
export function plainName(demangled: string): string {
  if (!/[([]/.test(demangled)) return demangled;
  const text = demangled.replace(DECORATION, "");
  if (ABOUT_A_TYPE.test(text)) return text;
  const lead = ABOUT_AN_ENTITY.exec(text)?.[0] ?? "";
  return lead + nameInDeclaration(text.slice(lead.length));
}

/** `plainName` with each template argument list emptied, which all instantiations share: `std::vector<>::at`. */
export function templateName(demangled: string): string {
  return withArguments(plainName(demangled), () => "<>");
}

/** Replaces each outermost list of template arguments, with its angle brackets. */
export function withArguments(name: string, replace: (list: string) => string): string {
  if (!name.includes("<")) return name;
  let replaced = "";
  let copied = 0;
  let position = 0;
  while (position < name.length) {
    position += operatorAt(name, position).length;
    // Rust's `<T as Trait>::f` follows no name, and holds no arguments.
    if (name[position] === "<" && position > 0 && name[position - 1] !== ":") {
      const end = endOfBrackets(name, position);
      replaced += name.slice(copied, position) + replace(name.slice(position, end));
      copied = position = end;
    } else {
      position++;
    }
  }
  return replaced + name.slice(copied);
}

/** The name is what stands between the last gap and the parameters; before it is the return type. */
function nameInDeclaration(text: string): string {
  let name = "";
  let isDeclaration = false;
  let position = 0;
  while (position < text.length) {
    const end = endOfNamePart(text, position);
    if (end > position) {
      name += text.slice(position, end);
      position = end;
    } else if (text[position] === "(" && name !== "") {
      position = endOfBrackets(text, position);
      position += matchAt(QUALIFIERS, text, position).length;
      if (!text.startsWith("::", position)) return name;
      isDeclaration = true;
    } else if (text.startsWith("::string literal", position - "::string".length)) {
      return `${name} literal`;
    } else {
      name = "";
      isDeclaration = false;
      position++;
    }
  }
  return isDeclaration ? name : text;
}

function endOfNamePart(text: string, position: number): number {
  const char = text.charAt(position);
  if ("<[{".includes(char) || text.startsWith("(anonymous namespace)", position))
    return endOfBrackets(text, position);
  if (char === ":") return position + 1;

  const operator = operatorAt(text, position);
  if (operator) return position + operator.length;
  if (text.startsWith("operator ", position)) return endOfConversion(text, position);
  const keyword = matchAt(BRACKETED_WORD, text, position);
  if (keyword) return endOfBrackets(text, position + keyword.length);
  return position + matchAt(WORD, text, position).length;
}

/** A conversion operator's type may hold anything, but its parameter list is always `()`. */
function endOfConversion(text: string, start: number): number {
  let position = start;
  while (position < text.length && !matchAt(NO_PARAMETERS, text, position)) {
    position = "<([{".includes(text.charAt(position)) ? endOfBrackets(text, position) : position + 1;
  }
  return position;
}
