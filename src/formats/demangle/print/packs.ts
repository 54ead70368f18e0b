import type { Node, Pack } from "../tree.js";
import type { Context } from "./context.js";

/** The argument pack that a pattern such as `T const&...` is repeated for. */
export function packIn(pattern: Node, context: Context): Pack | undefined {
  if (pattern.kind === "parameter") {
    const argument = context.lambda ? undefined : context.scope?.args[pattern.index];
    return argument?.kind === "pack" ? argument : undefined;
  }
  let pack: Pack | undefined;
  context.enter();
  for (const child of searchedChildren(pattern)) {
    if (typeof child === "object") pack ??= packIn(child, context);
  }
  context.leave();
  return pack;
}

/** Lambdas and inner expansions have packs of their own, and so are not searched. */
function searchedChildren(node: Node): readonly (Node | string | undefined)[] {
  switch (node.kind) {
    case "pointer":
    case "reference":
    case "qualified":
    case "extended":
      return [node.target];
    case "memberPointer":
      return [node.owner, node.target];
    case "array":
      return [node.length, node.element];
    case "function":
      return [node.returns, ...node.parameters, node.qualifiers];
    case "encoding":
      return [node.name, node.returns, ...node.parameters];
    case "scoped":
    case "local":
      return [node.scope, node.name];
    case "template":
      return [node.name, ...node.args];
    case "phrase":
      return node.parts;
    case "pack":
      return node.items;
    case "braced":
      return [node.type, ...node.items];
    case "operand":
      return [node.value];
    case "conversion":
    case "literal":
      return [node.type];
    default:
      return [];
  }
}

/** The value of `sizeof...`. */
export function packSize(items: Node[], context: Context): number {
  let size = 0;
  for (const item of items) {
    size += item.kind === "expansion" ? (packIn(item.pattern, context)?.items.length ?? 0) : 1;
  }
  return size;
}
