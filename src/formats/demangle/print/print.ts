import { type Encoding, type Lambda, type Node, type Template, templateOf } from "../tree.js";
import { type Context, WHOLE_PACK } from "./context.js";
import { declaratorOf, leadOf, printType } from "./declarators.js";
import { builtinLiteral } from "./literals.js";
import { packIn, packSize } from "./packs.js";

/** A node's text, spelled and spaced as c++filt does. */
export function print(node: Node, context: Context): string {
  context.enter();
  const text = textOf(node, context);
  context.leave();
  return context.bounded(text);
}

function textOf(node: Node, context: Context): string {
  switch (node.kind) {
    case "identifier":
    case "builtin":
    case "structor":
    case "operator":
      return node.text;
    case "scoped":
    case "local":
      return `${print(node.scope, context)}::${print(node.name, context)}`;
    case "template":
      return printTemplate(node, context);
    case "encoding":
      return printFunction(node, context);
    case "phrase":
      return printPhrase(node.parts, context);
    case "tagged":
      return `${print(node.name, context)}[abi:${node.tag}]`;
    case "conversion":
      return printConversion(node.type, context);
    case "lambda":
      return printLambda(node, context);
    case "pack":
      return printList(node.items, context);
    case "expansion":
      return printExpansion(node.pattern, context);
    case "packSize":
      return String(packSize(node.items, context));
    case "fold":
      return printForPackIndex(node.body, WHOLE_PACK, context);
    case "operand":
      return printOperand(node.value, context);
    case "braced":
      return `${node.type ? print(node.type, context) : ""}{${printList(node.items, context)}}`;
    case "literal":
      if (node.type.kind === "builtin") return builtinLiteral(node.type.text, node.value);
      return `(${print(node.type, context)})${node.value}`;
    default:
      return printType(node, context);
  }
}

function printPhrase(parts: (Node | string)[], context: Context): string {
  let text = "";
  for (const part of parts)
    text = context.bounded(text + (typeof part === "string" ? part : print(part, context)));
  return text;
}

/** Empty packs leave their commas behind, except at the end. */
export function printList(items: Node[], context: Context): string {
  let text = "";
  let commas = "";
  for (let index = 0; index < items.length; index++) {
    const item = print(items[index] as Node, context);
    if (index > 0) commas += ", ";
    if (item === "") continue;
    text = context.bounded(text + commas + item);
    commas = "";
  }
  context.droppedComma = commas !== "" || (items.at(-1)?.kind === "pack" && context.droppedComma);
  return text;
}

function printTemplate(template: Template, context: Context): string {
  const outer = context.template;
  context.template = template;
  const name = print(template.name, context);
  const args = printList(template.args, context);
  context.template = outer;
  const open = name.endsWith("<") ? " <" : "<";
  const close = !context.droppedComma && args.endsWith(">") ? " >" : ">";
  return name + open + args + close;
}

function printFunction(encoding: Encoding, context: Context): string {
  const outer = context.scope;
  const template = templateOf(encoding.name);
  const scope = template ? { args: template.args, outer } : outer;

  context.scope = scope;
  const returns = encoding.returns && declaratorOf(encoding.returns, context);
  context.scope = outer;
  const name = print(encoding.name, context);
  context.scope = scope;
  const text = `${name}(${printList(encoding.parameters, context)})${encoding.qualifiers}`;
  context.scope = outer;
  return returns ? leadOf(returns) + text + returns.after : text;
}

function printConversion(type: Node, context: Context): string {
  const outer = context.scope;
  if (context.template) context.scope = { args: context.template.args, outer };
  const text = `operator ${print(type, context)}`;
  context.scope = outer;
  return text;
}

function printLambda(lambda: Lambda, context: Context): string {
  const outer = context.lambda;
  context.lambda = lambda;
  const declared = lambda.declared.flatMap(({ declaration, name }, index) => [
    index ? ", " : "<",
    declaration,
    ` ${name}`,
  ]);
  const head = declared.length > 0 ? `${printPhrase(declared, context)}>` : "";
  const parameters = printList(lambda.parameters, context);
  context.lambda = outer;
  return `{lambda${head}(${parameters})#${lambda.ordinal}}`;
}

function printExpansion(pattern: Node, context: Context): string {
  const pack = packIn(pattern, context);
  if (!pack) return `${printOperand(pattern, context)}...`;
  let text = "";
  for (let index = 0; index < pack.items.length; index++) {
    text = context.bounded(text + (index > 0 ? ", " : "") + printForPackIndex(pattern, index, context));
  }
  return text;
}

function printForPackIndex(node: Node, index: number, context: Context): string {
  const outer = context.packIndex;
  context.packIndex = index;
  const text = print(node, context);
  context.packIndex = outer;
  return text;
}

function printOperand(value: Node, context: Context): string {
  const isSimple = value.kind === "identifier" || value.kind === "scoped" || value.kind === "braced";
  return isSimple ? print(value, context) : `(${print(value, context)})`;
}
