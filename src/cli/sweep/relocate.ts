// Rewrites text that names the project by an absolute path, so that it names the copy.
// The copy of /home/me/app is MIRROR/home/me/app, so a path keeps its quotes and escapes, and only gains a start.
import { homedir } from "node:os";
import { isWithin } from "./paths.js";
import type { Project } from "./places.js";

const HOME_VARIABLE = String.raw`\$(?:\(HOME\)|(?:ENV)?\{HOME\}|HOME)`;
/** What stands before a whole path: a separator, or an option such as `-I`. */
const PATH_START = /(?:^|[\s=,;:(@<>|[]|(?:^|[\s=,;"'])-[A-Za-z]+)\\?["'`]?$/;
const LOOK_BACK = 24;

/** Make, the shell and Ninja each escape a space in their own way. */
function patternFor(path: string): string {
  return path.replace(/[^\w/\x80-\uffff]/g, (character) => `[\\\\$]*\\${character}`);
}

/** @param encoding `latin1` for the bytes of a file, which keeps those of any other encoding as they are */
export function relocator(
  { places, aliases }: Project,
  mirror: string,
  encoding: "utf8" | "latin1",
): (text: string) => string {
  const encoded = (text: string): string => Buffer.from(text).toString(encoding);
  const home = homedir();
  const spellings = [...places, ...aliases.keys()].flatMap((path) => [
    patternFor(encoded(path)),
    ...(isWithin(path, home) ? [HOME_VARIABLE + patternFor(encoded(path.slice(home.length)))] : []),
  ]);
  if (spellings.length === 0) return (text) => text;
  const pattern = new RegExp(`(?:${spellings.join("|")})(?![\\w.+\\x80-\\uffff-])`, "g");
  return (text) =>
    text.replace(pattern, (path: string, offset: number) =>
      PATH_START.test(text.slice(Math.max(0, offset - LOOK_BACK), offset)) ? mirror + path : path,
    );
}
