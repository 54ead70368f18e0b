import { causeOf, InputError } from "./errors.js";

export function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const [, cause = causeOf(error), position] =
      /^(.*?)(?: in JSON)? at position (\d+)/.exec(causeOf(error)) ?? [];
    const line = position === undefined ? "" : `:${text.slice(0, Number(position)).split("\n").length}`;
    throw new InputError(
      `${path}${line}: not valid JSON: ${text.trim() === "" ? "the file is empty" : cause}`,
    );
  }
}

const COMMENT_OUTSIDE_STRINGS = /"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;
const LAST_COMMA_OUTSIDE_STRINGS = /"(?:[^"\\\n]|\\.)*"?|,(?=\s*[\]}])/g;

/** Turns comments and trailing commas into spaces, so that an error still names the right line. */
export function plainJson(text: string): string {
  const blank = (match: string): string =>
    match.startsWith('"') || /^\/\*(?![^]*\*\/$)/.test(match) ? match : match.replace(/[^\n]/g, " ");
  return text.replace(COMMENT_OUTSIDE_STRINGS, blank).replace(LAST_COMMA_OUTSIDE_STRINGS, blank);
}
