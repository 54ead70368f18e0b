import type { FunctionType, Node, Reference, TemplateParameter } from "../tree.js";
import type { Context } from "./context.js";
import { print, printList } from "./print.js";

/** A type's text on both sides of the place where a name would go: `void (*` and `)(int)`. */
export interface Declarator {
  before: string;
  after: string;
  /** Functions and arrays bind tighter than `*` and `&`, which then need brackets. */
  outermost: "function" | "array" | undefined;
}

const TRAILING_QUALIFIERS = /(?: const| volatile| restrict){1,3}$/;

export function printType(type: Node, context: Context): string {
  const { before, after } = declaratorOf(type, context);
  return before + after;
}

export function declaratorOf(type: Node, context: Context): Declarator {
  context.enter();
  const declarator = buildDeclarator(type, context);
  context.leave();
  context.bounded(declarator.before + declarator.after);
  return declarator;
}

function buildDeclarator(type: Node, context: Context): Declarator {
  switch (type.kind) {
    case "pointer":
      return modify(declaratorOf(type.target, context), "*");
    case "reference":
      return referenceDeclarator(type, context);
    case "qualified": {
      const target = declaratorOf(type.target, context);
      const mayRepeat = type.target.kind === "parameter";
      return qualify(mayRepeat ? withoutQualifiers(target, type.qualifiers) : target, type.qualifiers);
    }
    case "extended":
      return modify(declaratorOf(type.target, context), ` ${print(type.extension, context)}`);
    case "memberPointer": {
      const target = declaratorOf(type.target, context);
      return modify(target, `${target.outermost ? "" : " "}${print(type.owner, context)}::*`);
    }
    case "function":
      return functionDeclarator(type, context);
    case "array": {
      const { before, after, outermost } = declaratorOf(type.element, context);
      const bounds = ` [${type.length ? print(type.length, context) : ""}]`;
      return { before, after: bounds + (outermost === "array" ? after.slice(1) : after), outermost: "array" };
    }
    case "parameter":
      return parameterDeclarator(type, context);
    default:
      return plain(print(type, context));
  }
}

function plain(text: string): Declarator {
  return { before: text, after: "", outermost: undefined };
}

function modify({ before, after, outermost }: Declarator, modifier: string): Declarator {
  if (!outermost) return { before: before + modifier, after, outermost };
  const followsPointer = before.endsWith("*") && /^[*&]/.test(modifier);
  const gap = outermost === "function" && (before.endsWith(" ") || followsPointer) ? "" : " ";
  return { before: `${before}${gap}(${modifier}`, after: `)${after}`, outermost: undefined };
}

function qualify(target: Declarator, qualifiers: string): Declarator {
  if (target.outermost === "function") return modify(target, qualifiers);
  return { before: target.before + qualifiers, after: target.after, outermost: target.outermost };
}

/** `T const` with a T that is const already says it once. */
function withoutQualifiers(target: Declarator, qualifiers: string): Declarator {
  const before = target.before.replace(TRAILING_QUALIFIERS, (present) =>
    present.replace(/ \w+/g, (qualifier) => (qualifiers.includes(qualifier) ? "" : qualifier)),
  );
  return { before, after: target.after, outermost: target.outermost };
}

/** The text of a return type that goes before the function's name. */
export function leadOf(returns: Declarator): string {
  return returns.after ? returns.before : `${returns.before} `;
}

function functionDeclarator(type: FunctionType, context: Context): Declarator {
  const returns = declaratorOf(type.returns, context);
  const signature = `(${printList(type.parameters, context)})${print(type.qualifiers, context)}`;
  return { before: leadOf(returns), after: signature + returns.after, outermost: "function" };
}

function parameterDeclarator(parameter: TemplateParameter, context: Context): Declarator {
  const { lambda, scope } = context;
  if (lambda) return plain(lambda.declared[parameter.index]?.name ?? `auto:${parameter.index + 1}`);

  const argument = context.argumentFor(parameter);
  context.scope = scope?.outer;
  context.resolving.push(parameter);
  const declarator = declaratorOf(argument, context);
  context.resolving.pop();
  context.scope = scope;
  return declarator;
}

function referenceDeclarator({ target, sign }: Reference, context: Context): Declarator {
  const { scope } = context;
  let referred = target;
  if (target.kind === "parameter" && !context.lambda) {
    restoreFirstScope(target, context);
    referred = context.argumentFor(target);
  }
  // A reference to a reference collapses, to `&&` only where both are.
  const declarator =
    referred.kind === "reference"
      ? modify(declaratorOf(referred.target, context), sign === "&" ? sign : referred.sign)
      : modify(declaratorOf(target, context), sign);
  context.scope = scope;
  return declarator;
}

/** Where a substitution repeats a `T&` of another template, c++filt keeps its first meaning. */
function restoreFirstScope(parameter: TemplateParameter, context: Context): void {
  const firstScopes = (context.firstScopes ??= new Map<Node, Context["scope"]>());
  if (!firstScopes.has(parameter)) firstScopes.set(parameter, context.scope);
  else if (!context.resolving.includes(parameter)) context.scope = firstScopes.get(parameter);
}
