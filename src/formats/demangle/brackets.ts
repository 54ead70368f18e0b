/** Finds where brackets end in demangled text, in which `<` and `>` may also be operators. */

const OPERATOR =
  /operator(?:\(\)|\[\]|<=>|<<=?|>>=?|->\*?|\+\+|--|&&|\|\||[-+*/%^&|<>=!]=?|[~,]|"" \w+| (?:new|delete)(?!\w)(?:\[\])?| co_await\b)(?: (?=<))?/y;

/** As in `(N)<(8)`. A greater-than is always inside round brackets. */
const OPERATOR_AFTER_OPERAND = /<=>|<<?=?(?<!\]<)|>=|->|>>(?=\([^()]*\)[>,])/y;
const LESS_THAN_AFTER_MEMBER = /<(?=\([^(])(?<=>::\w+<)/y;

function isWordCharacter(char: string): boolean {
  return /[\w$\u0080-\uffff]/.test(char);
}

export function matchAt(pattern: RegExp, text: string, position: number): string {
  pattern.lastIndex = position;
  return pattern.exec(text)?.[0] ?? "";
}

/** The name of the operator that starts here, or "". Conversion operators are not among them. */
export function operatorAt(text: string, position: number): string {
  if (!text.startsWith("operator", position) || isWordCharacter(text.charAt(position - 1))) return "";
  return matchAt(OPERATOR, text, position);
}

/** The position after the bracket that closes the one at `open`; the text's end where none does. */
export function endOfBrackets(text: string, open: number): number {
  return text[open] === "<" ? endOfArguments(text, open) : endOfRoundBrackets(text, open);
}

/** Round, square and curly brackets are balanced, whatever stands between them. */
function endOfRoundBrackets(text: string, open: number): number {
  let depth = 0;
  for (let position = open; position < text.length; position++) {
    const char = text[position];
    if (char === "(" || char === "[" || char === "{") depth++;
    else if ((char === ")" || char === "]" || char === "}") && --depth === 0) return position + 1;
  }
  return text.length;
}

function endOfArguments(text: string, open: number): number {
  let depth = 1;
  let position = open + 1;
  while (position < text.length && depth > 0) {
    const char = text[position];
    const operator = char === "o" ? operatorAt(text, position) : "";
    if (operator) {
      position += operator.length;
    } else if (char === "(" || char === "[" || char === "{") {
      position = endOfRoundBrackets(text, position);
      position += matchAt(OPERATOR_AFTER_OPERAND, text, position).length;
    } else {
      if (char === "<" && !isLessThan(text, position)) depth++;
      else if (char === ">") depth--;
      position++;
    }
  }
  return position;
}

/** `A<T>::size<(8), int>` compares, where `A<T>::B<(char)8>` opens a list. */
function isLessThan(text: string, position: number): boolean {
  if (text[position + 1] === "=") return true;
  if (!matchAt(LESS_THAN_AFTER_MEMBER, text, position)) return false;
  return /^(?:,| ?>(?![>=]?\())/.test(text.slice(endOfRoundBrackets(text, position + 1)));
}
