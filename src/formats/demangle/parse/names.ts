import { type Lambda, type Node, phrase } from "../tree.js";
import { parseEncoding, withoutReturnType } from "./encodings.js";
import { operatorName } from "./operators.js";
import { isDigit, type Reader } from "./reader.js";
import { parseSubstitution, STD } from "./substitutions.js";
import {
  parseParameters,
  parseQualifiers,
  parseRefQualifier,
  parseTemplateParameter,
  parseType,
  withTemplateArguments,
} from "./types.js";

/** A name with the qualifiers of a member function, such as ` const &`, which are mangled inside it. */
interface MemberName {
  name: Node;
  qualifiers: string;
}

const ANONYMOUS_NAMESPACE = /^_GLOBAL_[._$]N/;

export function parseName(reader: Reader): Node {
  const { name, qualifiers } = parseMemberName(reader);
  return qualifiers ? phrase(name, qualifiers) : name;
}

export function parseMemberName(reader: Reader): MemberName {
  if (reader.accept("N")) {
    const qualifiers = parseQualifiers(reader) + parseRefQualifier(reader);
    return { name: parseScopes(reader, true), qualifiers };
  }
  if (reader.accept("Z")) return parseLocalName(reader);
  return { name: parseUnscopedName(reader), qualifiers: "" };
}

function parseUnscopedName(reader: Reader): Node {
  let name: Node;
  if (reader.acceptCode("St")) name = { kind: "scoped", scope: STD, name: parseUnqualifiedName(reader) };
  else if (reader.accept("S")) return withTemplateArguments(reader, parseSubstitution(reader, false));
  else name = parseUnqualifiedName(reader);
  return reader.peek() === "I" ? withTemplateArguments(reader, reader.remember(name)) : name;
}

/** `a::b<c>::d`, up to its `E`. Each part but the last may be a later substitution's target. */
export function parseScopes(reader: Reader, substitutable: boolean): Node {
  const isRepeated = reader.accept("S");
  let name = isRepeated ? parseSubstitution(reader, true) : parseOutermostScope(reader);
  for (let isNew = !isRepeated; !reader.accept("E"); isNew = true) {
    if (isNew && substitutable) reader.remember(name);
    // `M` marks a variable as the scope of a lambda in its initialiser.
    reader.accept("M");
    name =
      reader.peek() === "I"
        ? withTemplateArguments(reader, name)
        : { kind: "scoped", scope: name, name: parseUnqualifiedName(reader) };
  }
  return name;
}

function parseOutermostScope(reader: Reader): Node {
  if (reader.accept("T")) return parseTemplateParameter(reader);
  return reader.peek() === "D" && reader.peekCode() !== "DC"
    ? parseType(reader)
    : parseUnqualifiedName(reader);
}

function parseLocalName(reader: Reader): MemberName {
  let scope = withoutReturnType(parseEncoding(reader));
  reader.expect("E");
  if (reader.accept("s")) {
    skipDiscriminator(reader);
    return { name: phrase(scope, "::string literal"), qualifiers: "" };
  }
  if (reader.accept("d")) scope = phrase(scope, `::{default arg#${reader.index() + 1}}`);
  if (reader.peek() === "Z") reader.fail();
  const { name, qualifiers } = parseMemberName(reader);
  if (name.kind !== "lambda") skipDiscriminator(reader);
  return { name: { kind: "local", scope, name }, qualifiers };
}

/** The number that tells same-named locals of one function apart: `_1`, or `__12_`. */
function skipDiscriminator(reader: Reader): void {
  if (!reader.accept("_")) return;
  const isLong = reader.accept("_");
  if (reader.number() >= 10 && isLong) reader.expect("_");
}

export function parseUnqualifiedName(reader: Reader): Node {
  let name = parseUntaggedName(reader);
  while (reader.accept("B")) name = { kind: "tagged", name, tag: reader.identifier() };
  return name;
}

function parseUntaggedName(reader: Reader): Node {
  if (isDigit(reader.peek())) return parseSourceName(reader);
  if (reader.accept("L")) {
    const internal = parseSourceName(reader);
    skipDiscriminator(reader);
    return internal;
  }
  if (reader.accept("C")) return parseConstructor(reader);
  if (reader.accept("D"))
    return reader.accept("C") ? parseStructuredBinding(reader) : parseStructor(reader, "~");
  if (reader.acceptCode("Ul")) return parseLambda(reader);
  if (reader.acceptCode("Ut")) return reader.remember(phrase(`{unnamed type#${reader.index() + 1}}`));
  return parseOperatorName(reader);
}

export function parseSourceName(reader: Reader): Node {
  const name = reader.identifier();
  const text = name.length > 9 && ANONYMOUS_NAMESPACE.test(name) ? "(anonymous namespace)" : name;
  reader.className = text;
  return { kind: "identifier", text };
}

function parseConstructor(reader: Reader): Node {
  if (!reader.accept("I")) return parseStructor(reader, "");
  // An inherited constructor goes by the name of the base class that follows.
  reader.next();
  parseType(reader);
  return { kind: "structor", text: reader.className };
}

function parseStructor(reader: Reader, prefix: string): Node {
  const variant = reader.next();
  if (variant < "0" || variant > "5" || reader.className === "") reader.fail();
  return { kind: "structor", text: prefix + reader.className };
}

function parseStructuredBinding(reader: Reader): Node {
  return phrase("[", { kind: "pack", items: reader.list(parseSourceName) }, "]");
}

function parseOperatorName(reader: Reader): Node {
  reader.acceptCode("on");
  const code = reader.nextCode();
  if (code === "li") return { kind: "operator", text: `operator"" ${reader.identifier()}` };
  if (code !== "cv") return { kind: "operator", text: operatorName(code) ?? reader.fail() };

  const outer = reader.inConversion;
  reader.inConversion = true;
  const type = parseType(reader);
  reader.inConversion = outer;
  return { kind: "conversion", type };
}

function parseLambda(reader: Reader): Lambda {
  const declared: Lambda["declared"] = [];
  while (/^T[yntp]/.test(reader.peekCode())) {
    const kind = reader.text.charAt(reader.position + (reader.peekCode() === "Tp" ? 3 : 1));
    const name = `$${kind === "y" ? "T" : kind === "n" ? "N" : "TT"}${declared.length}`;
    declared.push({ declaration: parseParameterDeclaration(reader), name });
  }
  const parameters = parseParameters(reader);
  reader.expect("E");
  return { kind: "lambda", declared, parameters, ordinal: reader.index() + 1 };
}

function parseParameterDeclaration(reader: Reader): Node {
  return reader.nested(() => {
    if (reader.acceptCode("Ty")) return phrase("typename");
    if (reader.acceptCode("Tn")) return parseType(reader);
    if (reader.acceptCode("Tp")) return phrase(parseParameterDeclaration(reader), "...");
    if (!reader.acceptCode("Tt")) reader.fail();
    return phrase("template<", { kind: "pack", items: reader.list(parseParameterDeclaration) }, "> class");
  });
}
