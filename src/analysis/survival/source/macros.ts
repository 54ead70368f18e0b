// A piece of source and the files that it sees go in. Out comes that piece with its macros expanded. No `#if` is
// evaluated, so a macro with several definitions may stay as it is.
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { withoutComments } from "./mentions.js";

const DEFINITION = /^[ \t]*#[ \t]*define[ \t]+(\w+)(?:\(([^)\n]*)\))?(.*)$/gm;
const TOKEN = /"(?:\\.|[^"\\])*"|\w+|##|\S/g;
/** Macros may expand without end. */
const MOST_EXPANSIONS = 500;
const MOST_TOKENS = 20_000;

export interface Text {
  text: string;
}

interface Macro {
  name: string;
  parameters?: string[];
  body: string;
}

export const tokensOf = (text: string): string[] => text.match(TOKEN) ?? [];

const macrosOf = oncePer(({ text }: Text) => {
  const definitions = withoutComments(text.replace(/\\\r?\n/g, " ")).matchAll(DEFINITION);
  const macros = [...definitions].map(([, name = "", list, body = ""]): Macro => {
    const parameters = list?.split(",").map((each) => each.trim().replace(/^\.\.\.$/, "__VA_ARGS__"));
    return { name, parameters, body: body.trim() };
  });
  return groupBy(macros, ({ name }) => name);
});

/** Of the definitions for several compilers, GCC's and clang's is the one with an attribute. */
function macroNamed(name: string, files: readonly Text[]): Macro | undefined {
  const all = files.flatMap((file) => (file.text.includes(name) && macrosOf(file).get(name)) || []);
  if (all.some(({ body }) => body === "")) return undefined;
  const [only, other] = all.length > 1 ? all.filter(({ body }) => body.includes("__attribute")) : all;
  return other ? undefined : only;
}

/** Takes the arguments off `pending`, whose next token is its last. The last parameter gets all that are left. */
function takeArguments(pending: string[], count: number): string[][] {
  const list: string[][] = [[]];
  pending.pop();
  for (let depth = 0, token = pending.pop(); token !== undefined; token = pending.pop()) {
    if (token === "(") depth++;
    if (token === ")" && depth-- === 0) break;
    if (token === "," && depth === 0 && list.length < count) list.push([]);
    else list.at(-1)?.push(token);
  }
  return list;
}

function substituted({ parameters = [], body }: Macro, given: readonly string[][]): string[] {
  const result: string[] = [];
  let operator: string | undefined;
  for (const token of tokensOf(body)) {
    if (token === "#" || token === "##") {
      operator = token;
      continue;
    }
    const [first = "", ...rest] = given[parameters.indexOf(token)] ?? [token];
    if (operator === "#") result.push(`"${first}${rest.join("")}"`);
    else result.push(operator === "##" ? `${result.pop() ?? ""}${first}` : first, ...rest);
    operator = undefined;
    if (result.length > MOST_TOKENS) break;
  }
  return result;
}

export function expanded(tokens: readonly string[], files: readonly Text[]): string[] {
  const [pending, result] = [tokens.toReversed(), [] as string[]];
  for (let count = 0, token = pending.pop(); token !== undefined; token = pending.pop()) {
    const mayExpand = count < MOST_EXPANSIONS && pending.length < MOST_TOKENS && /^[A-Za-z_]/.test(token);
    const macro = mayExpand ? macroNamed(token, files) : undefined;
    if (!macro || (macro.parameters && pending.at(-1) !== "(")) result.push(token);
    else {
      const given = macro.parameters ? takeArguments(pending, macro.parameters.length) : [];
      pending.push(...substituted(macro, given).reverse());
      count++;
    }
  }
  return result;
}
