// A variable that is gone has no section in the debug data, but its definition in the source still names one.
import type { Definition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { withoutComments } from "./mentions.js";
import { headersOf, type Source, sourceAt } from "./sources.js";

const SECTION = /\b(?:__)?section(?:__)?\s*\(\s*"([^"]+)"\s*\)/;
const MACRO = /^[ \t]*#[ \t]*define[ \t]+(\w+)(?:\((\w+)\))?(.*)$/gm;
const DIRECTIVE = /^\s*#/;
/** A declaration is looked for this far around its name. */
const NEAR_LINES = 4;

type SectionFinder = (name: string, line: number) => string | undefined;

/** By an attribute of the definition on a line, or by a macro that the file and its `headers` define once. */
export function sectionFinder(source: string, headers: readonly string[] = []): SectionFinder {
  const texts = [source, ...headers];
  if (!texts.some((text) => text.includes("section"))) return () => undefined;
  const lines = withoutComments(source).split("\n");
  const macros = groupBy(
    texts.flatMap((text) => [...withoutComments(text).matchAll(MACRO)]),
    ([, name]) => name,
  );
  const expand = (use: string, word: string, argument = ""): string => {
    const [only, other] = macros.get(word) ?? [];
    if (!only || other) return use;
    const [, , parameter, body = ""] = only;
    return body.replace(/"[^"]*"|\w+/g, (each) => (each === parameter ? argument : each));
  };
  return (name, line) =>
    SECTION.exec(declarationOf(lines, name, line).replace(/(\w+)(?:\(("[^"]*")\))?/g, expand))?.[1];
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

const findersOf = oncePer((firmware: Firmware) =>
  oncePer((source: Source) =>
    sectionFinder(
      source.text,
      headersOf(firmware, source).found.map(({ text }) => text),
    ),
  ),
);

export function declaredSection(firmware: Firmware, { name, location }: Definition): string | undefined {
  const source = location && sourceAt(firmware, location.file);
  return source && findersOf(firmware)(source)(name, location.line ?? 0);
}
