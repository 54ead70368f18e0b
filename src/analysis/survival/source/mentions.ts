// The text of a C or C++ file goes in, and the places that name a variable come out. The compiler folds a constant in
// its own file before it writes any object, so only the source still shows such a read. This is no C parser: where
// a name may be anything but a read, it is only a mention.
import { appendTo } from "../../../util/collections.js";

const COMMENT_OR_LITERAL = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const TOKEN = /\w+|->|&&|::|\S/g;
const BEFORE_A_BODY = /^(?:\)|const|override|noexcept)$/;
const BEFORE_AN_EXPRESSION = new Set(["return", "else", "do", "case", "sizeof"]);
/** A statement such as `LOG(…)` or `UNUSED(…)` may expand to nothing. */
const MAY_VANISH = /^[A-Z_][A-Z\d_]*\(|assert|^\(void\)/;
const NOT_THE_VARIABLE = /(?:[.]|->|(?:sizeof|typeof|decltype|alignof)_*\(*)$/;
const ADDRESS_OF = /(?<!&)&\(*(?:\w*::)*$/;
/** Up to an argument of a function that the compiler works out itself where it knows the bytes. */
const IN_LIBRARY_CALL =
  /\b(?:mem(?:cpy|move|cmp)|str(?:len|n?cpy|n?cmp)) \((?: [^()]* ,)?(?: \([\w ]+\* \))?(?: &)?$/;
/** The tokens that are looked at, at the start of a statement and before a name. */
const [HEAD, TAIL] = [6, 24];

/** The bare name of an array or a struct need not be a read. */
export type Shape = "scalar" | "array" | "struct";

/** A function's name, and the lines from the start of its definition to its opening brace. */
export interface Routine {
  name: string;
  firstLine: number;
  lastLine: number;
}

interface Place {
  line: number;
  /** The function whose body holds it. */
  routine?: Routine;
  /** It is under `#if`, so the compiler may not have seen it. */
  isConditional: boolean;
}

interface Token extends Place {
  text: string;
  /** The index of its statement's first token. */
  statement: number;
}

/** A file's code, ready for questions about any name. */
export interface Outline {
  tokens: Token[];
  indices: Map<string, number[]>;
  /** The words in the bodies of its macros. */
  macroWords: Set<string>;
}

export interface Mention extends Place {
  /** `declared`: this variable, or a parameter, a local or a member of the same name. */
  kind: "read" | "declared" | "other";
  /** The members and constant indices that follow the name, such as `limits[2].high`. */
  path: string;
}

const blanked = (text: string): string => text.replace(/[^\n]+/g, " ");

export function withoutComments(source: string): string {
  return source.replace(COMMENT_OR_LITERAL, (text) => (text.startsWith("/") ? blanked(text) : text));
}

/** The word before the parameter list, which follows any macros and precedes a constructor's initialisers. */
function routineOf(head: readonly Token[], lastLine: number): Routine {
  let [name, depth] = ["", 0];
  for (const [index, { text }] of head.entries()) {
    const previous = head[index - 1]?.text ?? "";
    if (text === ":" && previous === ")") break;
    if (text === "(" && depth++ === 0 && previous !== "__attribute__") name = previous;
    if (text === ")") depth--;
  }
  return { name, firstLine: head[0]?.line ?? lastLine, lastLine };
}

export function outlineOf(source: string): Outline {
  const outline: Outline = { tokens: [], indices: new Map(), macroWords: new Set() };
  const { tokens } = outline;
  /** For each open `#if`, where it began: each branch may open the same brace. */
  const branches: { depth: number; routine: Routine | undefined }[] = [];
  let routine: Routine | undefined;
  let [depth, statement] = [0, 0];
  let continued: string | undefined;
  for (const [index, code] of source.replace(COMMENT_OR_LITERAL, blanked).split("\n").entries()) {
    const words = code.match(TOKEN) ?? [];
    const directive: string | undefined = continued ?? (words[0] === "#" ? (words[1] ?? "") : undefined);
    if (directive === "define") for (const word of words) outline.macroWords.add(word);
    else if (continued === undefined && directive?.startsWith("if")) branches.push({ depth, routine });
    else if (directive?.startsWith("el")) ({ depth, routine } = branches.at(-1) ?? { depth, routine });
    else if (directive === "endif") branches.pop();
    continued = words.at(-1) === "\\" ? directive : undefined;
    if (directive !== undefined) continue;

    for (const text of words) {
      if (text === "{" && depth === 0 && BEFORE_A_BODY.test(tokens.at(-1)?.text ?? ""))
        routine = routineOf(tokens.slice(statement), index + 1);
      if (text === "{" && routine) depth++;
      if (text === "}" && routine && --depth === 0) routine = undefined;
      appendTo(outline.indices, text, tokens.length);
      tokens.push({ text, statement, line: index + 1, routine, isConditional: branches.length > 0 });
      if (text === "{" || text === "}" || text === ";") statement = tokens.length;
    }
  }
  return outline;
}

/** Where the code names it, other than for its size or type. */
export function mentionsIn({ tokens, indices }: Outline, name: string, shape: Shape): Mention[] {
  const texts = (start: number, end: number): string[] => tokens.slice(start, end).map(({ text }) => text);
  return (indices.get(name) ?? []).flatMap((index) => {
    const { line, routine, isConditional, statement } = tokens[index] as Token;
    const head = texts(statement, Math.min(statement + HEAD, index));
    const before = texts(Math.max(statement, index - TAIL), index);
    const after = texts(index + 1, index + TAIL);
    const hasValue = before.includes("=") || after.find((text) => /^[=;{]$/.test(text)) === "=";
    if (head[0] === "extern" && !hasValue) return [];
    if (NOT_THE_VARIABLE.test(before.slice(-HEAD).join(""))) return [];
    return {
      kind: kindOf(head, before, after[0] ?? "", shape),
      path: pathOf(after),
      line,
      routine,
      isConditional,
    };
  });
}

function kindOf(head: string[], before: string[], next: string, shape: Shape): Mention["kind"] {
  const previous = before.at(-1) ?? "";
  if (/^\w/.test(previous) && !BEFORE_AN_EXPRESSION.has(previous)) return "declared";
  if (MAY_VANISH.test(head.join(""))) return "other";
  if (/^[,)]$/.test(next) && IN_LIBRARY_CALL.test(before.join(" "))) return "read";
  if (ADDRESS_OF.test(before.slice(-HEAD).join(""))) return "other";
  const isCopied = shape === "struct" && next === ";" && previous === "=" && !before.includes("&");
  return shape === "scalar" || isCopied || /^[.[]$/.test(next) ? "read" : "other";
}

function pathOf(after: string[]): string {
  let end = 0;
  for (;;) {
    if (after[end] === "." && after[end + 2] !== "(") end += 2;
    else if (after[end] === "[" && /^\d+$/.test(after[end + 1] ?? "") && after[end + 2] === "]") end += 3;
    else return after.slice(0, end).join("").replace(/^\./, "");
  }
}
