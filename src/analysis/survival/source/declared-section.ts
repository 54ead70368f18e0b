// A variable that is gone has no section in the debug data, but its definition in the source still names one.
import type { Definition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { groupBy } from "../../../util/collections.js";
import { lazy, oncePer } from "../../../util/lazy.js";
import { withoutComments } from "./mentions.js";
import { type Source, sourceAt, withHeaders } from "./sources.js";

const SECTION = /\b(?:__)?section(?:__)?\s*\(\s*"([^"]+)"\s*\)/;
const MACRO = /^[ \t]*#[ \t]*define[ \t]+(\w+)(?:\((\w+)\))?(.*)$/gm;
const USE = /"[^"]*"|(\w+)(?:\(("[^"]*")\))?/g;
const LONGEST_DECLARATION = 2000;
const DIRECTIVE = /^\s*#/;
/** A declaration is looked for this far around its name. */
const NEAR_LINES = 4;
/** A macro may stand for another, this many levels deep. */
const MOST_EXPANSIONS = 3;
const KEYWORD = /^(?:static|extern|const|constexpr|volatile|signed|unsigned|struct|union|enum|long|short)$/;

type Text = Pick<Source, "text">;

const linesOf = oncePer(({ text }: Text) => withoutComments(text).split("\n"));
const macrosOf = oncePer(({ text }: Text) =>
  groupBy([...withoutComments(text).matchAll(MACRO)], ([, name]) => name),
);

/** It has more than its type and its name, or a word in capitals. */
function mayHaveMacro(declaration: string, name: string): boolean {
  const words = declaration.replace(/\[.*?\]/g, "").match(/\w+/g) ?? [];
  const others = words.filter((word) => word !== name && !KEYWORD.test(word));
  return others.length > 1 || others.some((word) => !/[a-z]/.test(word));
}

/** By an attribute of the definition on a line, or by a macro that the file and its `headers` define once. */
export function sectionOf(
  name: string,
  line: number,
  source: Text,
  headers: () => readonly Text[],
): string | undefined {
  const expand = (use: string, word: string, argument = ""): string => {
    const files = [source, ...headers()].filter(({ text }) => text.includes(word));
    const [only, other] = files.flatMap((file) => macrosOf(file).get(word) ?? []);
    if (!only || other) return use;
    const [, , parameter, body = ""] = only;
    if (parameter === undefined) return body + use.slice(word.length);
    return body.replace(/"[^"]*"|\w+/g, (each) => (each === parameter ? argument : each));
  };
  let declaration = declarationOf(linesOf(source), name, line);
  for (let level = 0; level < MOST_EXPANSIONS; level++) {
    if (SECTION.test(declaration) || !mayHaveMacro(declaration, name)) break;
    const expanded = declaration.replace(USE, (use, word?: string, argument?: string) =>
      word === undefined || word === name || KEYWORD.test(word) ? use : expand(use, word, argument),
    );
    if (expanded === declaration || expanded.length > LONGEST_DECLARATION) break;
    declaration = expanded;
  }
  return SECTION.exec(declaration)?.[1];
}

/** Up to its initialiser, and from the last directive on, which may have chosen an attribute for another build. */
function declarationOf(lines: readonly string[], name: string, line: number): string {
  const words = lines[line - 1]?.split(/\b/) ?? [];
  const column = words.indexOf(name);
  if (column < 0) return "";
  const above = lines.slice(Math.max(line - 1 - NEAR_LINES, 0), line - 1);
  const before = [
    ...above.slice(above.findLastIndex((each) => DIRECTIVE.test(each)) + 1),
    words.slice(0, column).join(""),
  ];
  const after = [words.slice(column).join(""), ...lines.slice(line, line + NEAR_LINES)];
  return [before.join(" ").split(/[;{}]/).at(-1), after.join(" ").split(/[=;#{]/)[0]].join("");
}

export function declaredSection(
  firmware: Firmware,
  { name, location, unit }: Definition,
): string | undefined {
  const source = location && sourceAt(firmware, location.file);
  if (!source) return undefined;
  // A header may use a macro that the file which includes it got elsewhere.
  const includer = (unit === undefined ? undefined : sourceAt(firmware, unit)) ?? source;
  const headers = lazy(() => withHeaders(firmware, [includer]).filter((each) => each !== source));
  return sectionOf(name, location.line ?? 0, source, headers);
}
