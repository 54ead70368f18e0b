import { type Node, phrase, templateOf } from "../tree.js";
import { parseMemberName, parseName } from "./names.js";
import { isDigit, type Reader } from "./reader.js";
import { parseSequenceId } from "./substitutions.js";
import { parseParameters, parseTemplateArgument, parseType } from "./types.js";

/** What follows `_Z`: a function, a variable, or something that the compiler made for one. */
export function parseEncoding(reader: Reader): Node {
  const first = reader.peek();
  return reader.nested(first === "T" || first === "G" ? parseSpecialName : parseFunctionOrData);
}

function parseFunctionOrData(reader: Reader): Node {
  const { name, qualifiers } = parseMemberName(reader);
  const next = reader.peek();
  if (next === "" || next === "E" || next === ".") return qualifiers ? phrase(name, qualifiers) : name;
  const returns = hasReturnType(name) ? parseType(reader) : undefined;
  return { kind: "encoding", name, returns, parameters: parseParameters(reader), qualifiers };
}

/** Only templates encode a return type, and of those not the ones that are declared without. */
function hasReturnType(name: Node): boolean {
  let last = templateOf(name)?.name;
  if (!last) return false;
  while (last.kind === "scoped") last = last.name;
  return last.kind !== "structor" && last.kind !== "conversion";
}

export function withoutReturnType(node: Node): Node {
  return node.kind === "encoding" && node.returns ? { ...node, returns: undefined } : node;
}

/** An encoding inside another. c++filt leaves out a local function's return type there. */
export function parseInnerEncoding(reader: Reader): Node {
  const node = parseEncoding(reader);
  return node.kind === "encoding" && node.name.kind === "local" ? withoutReturnType(node) : node;
}

function parseSpecialName(reader: Reader): Node {
  switch (reader.nextCode()) {
    case "TV":
      return phrase("vtable for ", parseType(reader));
    case "TT":
      return phrase("VTT for ", parseType(reader));
    case "TI":
      return phrase("typeinfo for ", parseType(reader));
    case "TS":
      return phrase("typeinfo name for ", parseType(reader));
    case "TC":
      return parseConstructionVtable(reader);
    case "Th":
      skipCallOffset(reader, "h");
      return phrase("non-virtual thunk to ", parseInnerEncoding(reader));
    case "Tv":
      skipCallOffset(reader, "v");
      return phrase("virtual thunk to ", parseInnerEncoding(reader));
    case "Tc":
      skipCallOffset(reader, reader.next());
      skipCallOffset(reader, reader.next());
      return phrase("covariant return thunk to ", parseInnerEncoding(reader));
    case "TH":
      return phrase("TLS init function for ", parseName(reader));
    case "TW":
      return phrase("TLS wrapper function for ", parseName(reader));
    case "TA":
      return phrase("template parameter object for ", parseTemplateArgument(reader));
    case "GV":
      return phrase("guard variable for ", parseName(reader));
    case "GR":
      return parseReferenceTemporary(reader);
    case "GA":
      return phrase("hidden alias for ", parseInnerEncoding(reader));
    case "GT":
      return phrase(
        reader.next() === "n" ? "non-" : "",
        "transaction clone for ",
        parseInnerEncoding(reader),
      );
    default:
      return reader.fail();
  }
}

function skipOffset(reader: Reader): void {
  reader.accept("n");
  reader.number();
  reader.expect("_");
}

function skipCallOffset(reader: Reader, kind: string): void {
  if (kind !== "h" && kind !== "v") reader.fail();
  skipOffset(reader);
  if (kind === "v") skipOffset(reader);
}

function parseConstructionVtable(reader: Reader): Node {
  const derived = parseType(reader);
  skipOffset(reader);
  return phrase("construction vtable for ", parseType(reader), "-in-", derived);
}

function parseReferenceTemporary(reader: Reader): Node {
  const name = parseName(reader);
  // Old compilers wrote a plain number, and a local name takes a lone `_` for its discriminator.
  const hasSequenceId =
    reader.text.includes("_", reader.position) && (isDigit(reader.peek()) || reader.peek() === "_");
  return phrase(
    `reference temporary #${hasSequenceId ? parseSequenceId(reader) : reader.number()} for `,
    name,
  );
}
