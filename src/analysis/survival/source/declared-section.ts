// A variable's definition goes in. Out comes the section that its source names, which the debug data does not record.
import type { Definition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { oncePer } from "../../../util/lazy.js";
import { expanded, type Text, tokensOf } from "./macros.js";
import { withoutComments } from "./mentions.js";
import { type Source, sourceAt, unitsSeeing, withHeaders } from "./sources.js";

/** An attribute, or a macro that is not at hand and takes a section's name. */
const SECTION = /\b(?:__)?section(?:__)?\("([^"]+)"\)|\b[A-Z_]+\("(\.[A-Za-z_][\w.]+)"\)/;
const DIRECTIVE = /^\s*#/;
const KEYWORD = /^(?:static|extern|const|constexpr|volatile|signed|unsigned|struct|union|enum|long|short)$/;
/** A declaration is looked for this far around its name. */
const NEAR_LINES = 4;

const linesOf = oncePer(({ text }: Text) => withoutComments(text).split("\n"));

/** The tokens around a name, from the start of its declaration up to its initialiser. */
function declarationAt(tokens: readonly string[], index: number): string[] {
  const start = tokens.findLastIndex((token, at) => at < index && /^[;{}]$/.test(token)) + 1;
  const end = tokens.findIndex((token, at) => at > index && /^[=;#{]$/.test(token));
  return tokens.slice(start, end < 0 ? undefined : end);
}

/** It has more than its type and its name, or a word in capitals. */
function mayHaveMacro(declaration: readonly string[], name: string): boolean {
  const words =
    declaration
      .join(" ")
      .replace(/\[.*?\]/g, "")
      .match(/\w+/g) ?? [];
  const others = words.filter((word) => word !== name && !KEYWORD.test(word));
  return !others.includes("PROGMEM") && (others.length > 1 || others.some((word) => !/[a-z]/.test(word)));
}

/** By an attribute of the definition on a line, which macros of the file and its `headers` may make. */
export function sectionOf(
  name: string,
  line: number,
  source: Text,
  headers: () => readonly Text[],
): string | undefined {
  const lines = linesOf(source);
  const above = lines.slice(Math.max(line - 1 - NEAR_LINES, 0), line - 1);
  // A directive may have chosen an attribute for another build.
  const before = tokensOf(above.slice(above.findLastIndex((each) => DIRECTIVE.test(each)) + 1).join(" "));
  const own = tokensOf(lines[line - 1] ?? "");
  const after = tokensOf(lines.slice(line, line + NEAR_LINES).join(" "));
  // Where the line lacks the name, a macro on it makes the name.
  const written = own.includes(name)
    ? declarationAt([...before, ...own, ...after], before.length + own.indexOf(name))
    : own;
  if (!mayHaveMacro(written, name)) return undefined;
  const tokens = expanded(written, [source, ...headers()]);
  if (!tokens.includes(name)) return undefined;
  const declaration = declarationAt(tokens, tokens.indexOf(name)).join(" ");
  const [, section, argument] = SECTION.exec(declaration.replace(/" "| (?=[("])| (?=\))/g, "")) ?? [];
  return section ?? argument;
}

/** STABS may give the line without the file. */
function sourceDefining(firmware: Firmware, definition: Definition): Source | undefined {
  const { name, location, bareLine = 0 } = definition;
  if (location) return sourceAt(firmware, location.file);
  const [only, other] = unitsSeeing(firmware, definition)
    .flatMap((unit) => sourceAt(firmware, unit) ?? [])
    .filter((source) => source.names(name) && tokensOf(linesOf(source)[bareLine - 1] ?? "").includes(name));
  return other ? undefined : only;
}

export function declaredSection(firmware: Firmware, definition: Definition): string | undefined {
  const { name, location, bareLine, unit } = definition;
  const source = sourceDefining(firmware, definition);
  if (!source) return undefined;
  // A header may use a macro that the file which includes it got elsewhere.
  const includer = (unit === undefined ? undefined : sourceAt(firmware, unit)) ?? source;
  const headers = (): Source[] => withHeaders(firmware, [includer]).filter((each) => each !== source);
  return sectionOf(name, location?.line ?? bareLine ?? 0, source, headers);
}
