// Tells the strings that debugging macros leave in an image: source paths, assert texts and function names.
import { sourceName } from "../../formats/debug/source-name.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import type { StringLiteral } from "./literals.js";
import { stringUsesOf } from "./users.js";

export type StringKind = "file" | "assert" | "function";

/** With a line number, for macros that join `__FILE__` and `__LINE__`. */
const SOURCE_PATH =
  /^(?:[^\s%]+|[^%\n]*[\\/][^%\n]*)\.(?:c|cc|cpp|cxx|h|hh|hpp|hxx|ino|inl|tcc|rs|S)(?::\d+)?$/;
const FUNCTION_NAME_SYMBOL = /__(?:func|FUNCTION|PRETTY_FUNCTION)__/;
/** `__PRETTY_FUNCTION__` of a function in no class. */
const SIGNATURE = /^(?:static )?(?:void|bool|int|char|float|unsigned|const|\w+_t)\b.*[)\]]$/;
const SAYS_ASSERT = /(?:^|[^a-z])assert/i;
/** The handlers of `assert()`, which take the condition as text. */
const STANDARD_HANDLER = /^_*assert(?:_func|_fail)?$/;
const QUOTED = /"(?:[^"\\]|\\.)*"/g;
const COMPARISON = /[\w)\]] ?(?:[=!<>]=| [<>] |&&|\|\|) ?[\w(!&*-]/;
/** As in the messages of lwIP's asserts, which are part words and part code. */
const EQUALITY = /[\w)\]] [=!]= [\w(~]|[=!]=NULL/;
/** Some SDKs join `__FILE__`, `__LINE__` and the condition. */
const AT_A_LINE = /\.(?:c|cc|cpp|h|hpp):\d+ ?:? \S/;
const OPERATOR = /[<>!&]|\w\(/;
const OPERAND = /^(?:[a-z_]\w*|0)$/;
/** A format, a line of text, or two words in a row. */
const PROSE =
  /%[\d.]*[a-z]|[\n\r]|(?<!\b(?:const|unsigned|signed|struct|enum|volatile|sizeof|long|short))\b \w(?<=\w \w)/;
const LONGEST_TEXT = 2000;

function isCondition(text: string, handlers: readonly Piece[]): boolean {
  if (!/[%\n]/.test(text) && (AT_A_LINE.test(text) || EQUALITY.test(text))) return true;
  const code = text.replace(QUOTED, "x");
  if (PROSE.test(code)) return false;
  if (COMPARISON.test(code) && code.includes(" ")) return true;
  if (OPERATOR.test(code) || COMPARISON.test(code)) return handlers.length > 0;
  return OPERAND.test(code) && handlers.some(({ symbol }) => STANDARD_HANDLER.test(symbol));
}

export function kindOfString(firmware: Firmware, literal: StringLiteral): StringKind | undefined {
  const { text, piece } = literal;
  if (FUNCTION_NAME_SYMBOL.test(piece.symbol)) return "function";
  if (text.length > LONGEST_TEXT) return undefined;
  if (SOURCE_PATH.test(text)) return "file";
  const { usersOf, calleesOf } = stringUsesOf(firmware);
  const users = usersOf(literal);
  const isNameOf = ({ kind, symbol }: Piece): boolean => {
    const name = sourceName(symbol);
    const isSignature = text.includes(`::${name}(`) || (text.includes(` ${name}(`) && SIGNATURE.test(text));
    return kind === "function" && (text === name || (isSignature && !text.includes("%")));
  };
  if (users.some(isNameOf)) return "function";
  const handlers = users.flatMap(calleesOf).filter(({ symbol }) => /assert/i.test(symbol));
  return SAYS_ASSERT.test(text) || isCondition(text, handlers) ? "assert" : undefined;
}
