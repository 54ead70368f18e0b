import { type Node, phrase } from "../tree.js";
import { parseExpression, parseLiteral } from "./expressions.js";
import { parseName, parseSourceName } from "./names.js";
import { isDigit, type Reader } from "./reader.js";
import { parseSubstitution } from "./substitutions.js";

// prettier-ignore
const BUILTINS: Readonly<Partial<Record<string, string>>> = {
  v: "void", b: "bool", w: "wchar_t", z: "...", c: "char", a: "signed char", h: "unsigned char",
  s: "short", t: "unsigned short", i: "int", j: "unsigned int", l: "long", m: "unsigned long",
  x: "long long", y: "unsigned long long", n: "__int128", o: "unsigned __int128",
  f: "float", d: "double", e: "long double", g: "__float128",
  Du: "char8_t", Ds: "char16_t", Di: "char32_t", Dh: "half", Df: "decimal32", Dd: "decimal64", De: "decimal128",
  Da: "auto", Dc: "decltype(auto)", Dn: "decltype(nullptr)",
};

const FUNCTION_TYPE_START = /F|D[oOwx]/y;

export function parseType(reader: Reader): Node {
  const first = reader.peek();
  const code = first === "D" ? reader.peekCode() : first;
  const text = BUILTINS[code];
  if (text === undefined) return reader.nested(parseComposedType);
  reader.position += code.length;
  return { kind: "builtin", text };
}

function parseComposedType(reader: Reader): Node {
  const first = reader.peek();
  if (first === "S" && reader.peekCode() !== "St") {
    reader.position++;
    const repeated = parseSubstitution(reader, false);
    return reader.peek() === "I" ? reader.remember(withTemplateArguments(reader, repeated)) : repeated;
  }
  if (first === "D" && reader.acceptCode("DF")) return parseSizedFloat(reader);
  return reader.remember(parseNewType(reader));
}

function parseNewType(reader: Reader): Node {
  switch (reader.next()) {
    case "P":
      return { kind: "pointer", target: parseType(reader) };
    case "R":
      return { kind: "reference", target: parseType(reader), sign: "&" };
    case "O":
      return { kind: "reference", target: parseType(reader), sign: "&&" };
    case "T":
      return parseParameterType(reader);
    case "M":
      return { kind: "memberPointer", owner: parseType(reader), target: parseType(reader) };
    case "A":
      return { kind: "array", length: parseDimension(reader), element: parseType(reader) };
    case "C":
      return extended(reader, phrase("_Complex"));
    case "G":
      return extended(reader, phrase("_Imaginary"));
    case "U":
      return extended(reader, withTemplateArguments(reader, parseSourceName(reader)));
    case "u":
      return parseSourceName(reader);
    default:
      reader.position--;
      return parseUnprefixedType(reader);
  }
}

function parseUnprefixedType(reader: Reader): Node {
  const first = reader.peek();
  if (first === "N" || first === "S" || first === "Z" || first === "L" || isDigit(first))
    return parseName(reader);

  const qualifiers = parseQualifiers(reader);
  FUNCTION_TYPE_START.lastIndex = reader.position;
  if (FUNCTION_TYPE_START.test(reader.text)) return parseFunctionType(reader, qualifiers);
  if (qualifiers) return { kind: "qualified", target: parseType(reader), qualifiers };

  if (reader.acceptCode("Dp")) return { kind: "expansion", pattern: parseType(reader) };
  if (reader.acceptCode("Dv")) return parseVector(reader);
  if (reader.acceptCode("DT") || reader.acceptCode("Dt"))
    return phrase("decltype (", parseClosedExpression(reader), ")");
  return reader.fail();
}

function extended(reader: Reader, extension: Node): Node {
  return { kind: "extended", target: parseType(reader), extension };
}

function parseSizedFloat(reader: Reader): Node {
  if (reader.acceptCode("16b")) return { kind: "builtin", text: "std::bfloat16_t" };
  const name = `_Float${reader.number()}`;
  if (reader.accept("x")) return { kind: "builtin", text: `${name}x` };
  reader.expect("_");
  return { kind: "builtin", text: name };
}

function parseVector(reader: Reader): Node {
  reader.accept("_");
  return extended(reader, phrase("__vector(", parseDimension(reader) ?? reader.fail(), ")"));
}

function parseDimension(reader: Reader): Node | undefined {
  if (reader.accept("_")) return undefined;
  const length = isDigit(reader.peek()) ? phrase(String(reader.number())) : parseExpression(reader);
  reader.expect("_");
  return length;
}

export function parseQualifiers(reader: Reader): string {
  const restrict = reader.accept("r") ? " restrict" : "";
  const volatile = reader.accept("V") ? " volatile" : "";
  return (reader.accept("K") ? " const" : "") + volatile + restrict;
}

export function parseRefQualifier(reader: Reader): string {
  return reader.accept("R") ? " &" : reader.accept("O") ? " &&" : "";
}

function parseFunctionType(reader: Reader, constness: string): Node {
  const exceptions = parseExceptionSpecification(reader);
  const transaction = reader.acceptCode("Dx") ? " transaction_safe" : "";
  reader.expect("F");
  // `Y` marks C linkage, which is not printed.
  reader.accept("Y");
  const returns = parseType(reader);
  const parameters = parseParameters(reader);
  const qualifiers = phrase(transaction, exceptions, constness, parseRefQualifier(reader));
  reader.expect("E");
  return { kind: "function", returns, parameters, qualifiers };
}

function parseExceptionSpecification(reader: Reader): Node | string {
  if (reader.acceptCode("Do")) return " noexcept";
  if (reader.acceptCode("DO")) return phrase(" noexcept(", parseClosedExpression(reader), ")");
  if (reader.acceptCode("Dw")) return phrase(" throw(", { kind: "pack", items: reader.list(parseType) }, ")");
  return "";
}

/** One type or more; a lone `void` stands for none. */
export function parseParameters(reader: Reader): Node[] {
  const start = reader.position;
  const parameters = [parseType(reader)];
  while (!endsParameters(reader)) parameters.push(parseType(reader));
  return parameters.length === 1 && reader.text.charAt(start) === "v" ? [] : parameters;
}

function endsParameters(reader: Reader): boolean {
  const next = reader.peek();
  if (next === "R" || next === "O") return reader.text.charAt(reader.position + 1) === "E";
  return next === "" || next === "E" || next === ".";
}

/** What follows a `T`. */
export function parseTemplateParameter(reader: Reader): Node {
  return { kind: "parameter", index: reader.index() };
}

function parseParameterType(reader: Reader): Node {
  const parameter = parseTemplateParameter(reader);
  if (reader.peek() !== "I" || reader.inConversion) return parameter;
  return withTemplateArguments(reader, reader.remember(parameter));
}

/** `name<arguments>` where arguments follow, else `name`. */
export function withTemplateArguments(reader: Reader, name: Node): Node {
  if (!reader.accept("I")) return name;
  const { className, inConversion } = reader;
  reader.inConversion = false;
  const args = reader.list(parseTemplateArgument);
  reader.className = className;
  reader.inConversion = inConversion;
  return { kind: "template", name, args };
}

export function parseTemplateArgument(reader: Reader): Node {
  switch (reader.peek()) {
    case "L":
      return parseLiteral(reader);
    case "X":
      reader.position++;
      return parseClosedExpression(reader);
    // Older versions of GCC began a pack with `I`.
    case "I":
    case "J":
      reader.position++;
      return reader.nested(parsePack);
    default:
      return parseType(reader);
  }
}

function parsePack(reader: Reader): Node {
  return { kind: "pack", items: reader.list(parseTemplateArgument) };
}

function parseClosedExpression(reader: Reader): Node {
  const expression = parseExpression(reader);
  reader.expect("E");
  return expression;
}
