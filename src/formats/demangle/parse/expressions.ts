import { type Node, phrase } from "../tree.js";
import { parseInnerEncoding } from "./encodings.js";
import { parseScopes, parseSourceName, parseUnqualifiedName } from "./names.js";
import { INFIX_OPERATORS, NAMED_CASTS, PREFIX_OPERATORS } from "./operators.js";
import { isDigit, type Reader } from "./reader.js";
import { parseTemplateArgument, parseTemplateParameter, parseType, withTemplateArguments } from "./types.js";

export function parseExpression(reader: Reader): Node {
  return reader.nested(parseAnyExpression);
}

/** `L…E`: a constant, or the name of a function or variable. */
export function parseLiteral(reader: Reader): Node {
  reader.expect("L");
  if (reader.acceptCode("_Z") || reader.accept("Z")) {
    const entity = parseInnerEncoding(reader);
    reader.expect("E");
    return entity;
  }
  const type = parseType(reader);
  const value = reader.upTo("E").replace(/^n/, "-");
  return value === "" ? type : { kind: "literal", type, value };
}

function operand(value: Node): Node {
  return { kind: "operand", value };
}

function parseOperand(reader: Reader): Node {
  return operand(parseExpression(reader));
}

function parseBracketedList(reader: Reader, end?: string): Node {
  return phrase("(", { kind: "pack", items: reader.list(parseExpression, end) }, ")");
}

function parseAnyExpression(reader: Reader): Node {
  if (reader.peek() === "L") return parseLiteral(reader);
  if (reader.accept("T")) return parseTemplateParameter(reader);
  if (reader.accept("u"))
    return phrase(
      parseSourceName(reader),
      "(",
      { kind: "pack", items: reader.list(parseTemplateArgument) },
      ")",
    );
  if (isDigit(reader.peek()) || reader.peekCode() === "on") return parseSimpleName(reader);

  const code = reader.nextCode();
  switch (code) {
    case "fp":
      return { kind: "identifier", text: reader.accept("T") ? "this" : `{parm#${reader.index() + 1}}` };
    case "sr":
      return parseScopedName(reader);
    case "gs":
      return phrase("::", parseExpression(reader));
    case "cl":
      return parseCall(reader);
    case "cv":
      return phrase(
        "(",
        parseType(reader),
        ")",
        reader.accept("_") ? parseBracketedList(reader) : parseOperand(reader),
      );
    case "il":
    case "tl":
      return {
        kind: "braced",
        type: code === "tl" ? parseType(reader) : undefined,
        items: reader.list(parseExpression),
      };
    case "di":
    case "dx":
    case "dX":
      return parseDesignated(reader, code);
    case "nw":
    case "na":
      return parseNew(reader);
    case "st":
      return phrase("sizeof (", parseType(reader), ")");
    case "at":
      return phrase("alignof (", parseType(reader), ")");
    case "sp":
      return { kind: "expansion", pattern: parseExpression(reader) };
    case "sZ":
      return { kind: "packSize", items: [{ kind: "expansion", pattern: parseExpression(reader) }] };
    case "sP":
      return { kind: "packSize", items: reader.list(parseTemplateArgument) };
    case "fl":
    case "fr":
    case "fL":
    case "fR":
      return { kind: "fold", body: parseFold(reader, code) };
    case "ix":
      return phrase(parseOperand(reader), "[", parseExpression(reader), "]");
    case "qu":
      return phrase(parseOperand(reader), "?", parseOperand(reader), " : ", parseOperand(reader));
    case "tr":
      return phrase("throw");
    default:
      return parseOperation(reader, code);
  }
}

function parseOperation(reader: Reader, code: string): Node {
  const infix = INFIX_OPERATORS[code];
  if (infix !== undefined) {
    const operation = phrase(parseOperand(reader), infix, parseOperand(reader));
    // A bare `>` would end the template arguments.
    return infix === ">" ? phrase("(", operation, ")") : operation;
  }
  const cast = NAMED_CASTS[code];
  if (cast !== undefined) return phrase(cast, "<", parseType(reader), ">(", parseExpression(reader), ")");

  const sign = PREFIX_OPERATORS[code] ?? reader.fail();
  if ((code === "pp" || code === "mm") && !reader.accept("_")) return phrase(parseOperand(reader), sign);
  const value = parseExpression(reader);
  const isMemberAddress =
    code === "ad" && value.kind === "encoding" && value.name.kind === "scoped" && !value.qualifiers;
  return phrase(sign, operand(isMemberAddress ? value.name : value));
}

function parseSimpleName(reader: Reader): Node {
  return withTemplateArguments(reader, parseUnqualifiedName(reader));
}

function parseScopedName(reader: Reader): Node {
  const isScopeList = !reader.oldScopes && isDigit(reader.peek());
  const scope = isScopeList ? parseScopes(reader, false) : parseType(reader);
  return withTemplateArguments(reader, { kind: "scoped", scope, name: parseUnqualifiedName(reader) });
}

function parseCall(reader: Reader): Node {
  const callee = parseExpression(reader);
  if (callee.kind !== "encoding") return phrase(operand(callee), parseBracketedList(reader));
  const name = callee.qualifiers ? phrase(callee.name, callee.qualifiers) : callee.name;
  return phrase(operand(name), parseBracketedList(reader));
}

function parseNew(reader: Reader): Node {
  const placement = reader.accept("_") ? "" : phrase(parseBracketedList(reader, "_"), " ");
  const allocation = phrase("new ", placement, parseType(reader));
  if (reader.accept("E")) return allocation;
  return phrase(allocation, reader.acceptCode("pi") ? parseBracketedList(reader) : parseExpression(reader));
}

/** `.field=value`, `[index]=value` or `[first ... last]=value` in a braced list. */
function parseDesignated(reader: Reader, code: string): Node {
  const first = parseExpression(reader);
  const last = code === "dX" ? phrase(" ... ", parseExpression(reader)) : "";
  const designator = code === "di" ? phrase(".", first) : phrase("[", first, last, "]");
  const isChained = /^d[ixX]/.test(reader.peekCode());
  return isChained
    ? phrase(designator, parseExpression(reader))
    : phrase(designator, "=", parseOperand(reader));
}

function parseFold(reader: Reader, code: string): Node {
  const sign = INFIX_OPERATORS[reader.nextCode()] ?? reader.fail();
  const first = parseOperand(reader);
  if (code === "fl") return phrase("(...", sign, first, ")");
  if (code === "fr") return phrase("(", first, sign, "...)");
  return phrase("(", first, sign, "...", sign, parseOperand(reader), ")");
}
