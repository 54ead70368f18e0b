// Names come from users' files, and must stay text wherever they are shown.

/**
 * Control characters, those that reverse the direction of the text after them, and the bracket of `##[…]`, which
 * GitHub and Azure take for a command anywhere in a line of a log.
 */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]|\[(?<=##(?:vso)?\[)/gu;

/** Spells out what a terminal would act on: an escape character becomes `\x1b`. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
  });
}

/** For a text of ours that spans lines. */
export function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}

/** GitHub runs a line of a log that starts with `::`. Wrapping can put any name there, so this comes last. */
export function withoutLogCommands(output: string): string {
  return output.includes("::") ? output.replace(/^([^\S\n]*):(?=:)/gm, "$1\\x3a") : output;
}

const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** For the text and attributes of HTML and XML. */
export function escapeMarkup(text: string): string {
  return printableLines(text).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? "");
}
