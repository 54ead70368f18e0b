/** Indented JSON. Also escapes the characters that JSON allows and a terminal or a CI log acts on. */
export function renderJson(value: unknown): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, undefined, 2).replace(/[\x7f-\x9f\u202a-\u202e\u2066-\u2069]|#(?=#(?:vso)?\[)/g, escape)}\n`;
}
