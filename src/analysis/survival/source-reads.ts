// The compiler folds a constant in its own file before any object is written, with or without LTO. Only the source
// still shows such a read. This is no C parser: where a name may be anything but a read, it does not count.

const COMMENT_OR_LITERAL = /\/\/.*|\/\*[^]*?(?:\*\/|$)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
const TOKEN = /\w+|->|&&|\n|\S/g;
const BEFORE_AN_EXPRESSION = new Set(["return", "else", "do"]);
/** A statement such as `LOG(…)` or `UNUSED(…)` may expand to nothing. */
const MAY_VANISH = /^[A-Z_][A-Z\d_]*\(|assert|^\(void\)/;
const NOT_A_VALUE = /(?:[.]|->|(?<!&)&\(*|(?:sizeof|typeof|decltype|alignof)_*\(*)$/;
/** Up to an argument of a function that the compiler works out itself where it knows the bytes. */
const IN_LIBRARY_CALL = /\b(?:mem(?:cpy|move|cmp)|str(?:len|n?cpy|n?cmp)) \((?: [^()]* ,)?(?: &)?$/;
/** Enough tokens to see both of the above. */
const CONTEXT = 6;

/** The bare name of an array or a struct need not be a read. */
export type Shape = "scalar" | "array" | "struct";

export interface Declared {
  name: string;
  /** Of its definition, where that is in this file. */
  line: number | undefined;
  shape: Shape;
}

export interface SourceRead {
  line: number;
  /** The members and constant indices that follow the name, such as `limits[2].high`. */
  path: string;
}

const blanked = (text: string): string => text.replace(/[^\n]+/g, " ");

export function withoutComments(source: string): string {
  return source.replace(COMMENT_OR_LITERAL, (text) => (text.startsWith("/") ? blanked(text) : text));
}

/** Without comments, literals, directives, and the lines that a directive may leave out. Lines keep their numbers. */
export function unconditionalCode(source: string): string {
  const bare = source.replace(COMMENT_OR_LITERAL, blanked);
  let depth = 0;
  let isContinued = false;
  const lines = bare.split("\n").map((line) => {
    const directive = /^\s*#\s*(\w*)/.exec(line)?.[1];
    if (directive?.startsWith("if")) depth++;
    else if (directive === "endif") depth--;
    const isDirective = directive !== undefined || isContinued;
    isContinued = isDirective && line.trimEnd().endsWith("\\");
    return isDirective || depth > 0 ? "" : line;
  });
  return lines.join("\n");
}

/** Where the body of a function takes the variable's value. */
export function readsInSource(source: string, { name, line: ownLine, shape }: Declared): SourceRead[] {
  const tokens = unconditionalCode(source).match(TOKEN) ?? [];
  const reads: SourceRead[] = [];
  let statement: string[] = [];
  let [line, bodyDepth] = [1, 0];
  for (const [index, token] of tokens.entries()) {
    const previous = statement.at(-1) ?? "";
    if (token === "\n") line++;
    else if (token === "{" || token === "}" || token === ";") {
      if (token === "}" && bodyDepth > 0) bodyDepth--;
      if (token === "{" && (bodyDepth > 0 || /^(?:\)|const|override|noexcept)$/.test(previous))) bodyDepth++;
      statement = [];
    } else {
      if (token === name && line !== ownLine && statement[0] !== "extern") {
        // A parameter, a local or a member has the same name.
        if (/^\w/.test(previous) && !BEFORE_AN_EXPRESSION.has(previous) && previous !== "sizeof") return [];
        if (bodyDepth > 0 && isRead(statement, tokens[index + 1] ?? "", shape))
          reads.push({ line, path: pathAt(tokens, index + 1) });
      }
      statement.push(token);
    }
  }
  return reads;
}

function pathAt(tokens: string[], start: number): string {
  let end = start;
  for (;;) {
    if (tokens[end] === ".") end += 2;
    else if (tokens[end] === "[" && /^\d+$/.test(tokens[end + 1] ?? "") && tokens[end + 2] === "]") end += 3;
    else return tokens.slice(start, end).join("").replace(/^\./, "");
  }
}

function isRead(before: string[], next: string, shape: Shape): boolean {
  if (MAY_VANISH.test(before.slice(0, CONTEXT).join(""))) return false;
  if (/^[,)]$/.test(next) && IN_LIBRARY_CALL.test(before.join(" "))) return true;
  if (NOT_A_VALUE.test(before.slice(-CONTEXT).join(""))) return false;
  const isCopied = shape === "struct" && next === ";" && before.at(-1) === "=" && !before.includes("&");
  return shape === "scalar" || isCopied || /^[.[]$/.test(next);
}
