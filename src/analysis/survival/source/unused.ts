// A variable goes in. Out comes whether the source files prove that nothing uses it. Any doubt counts as a use.
import type { Definition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { objectOfSource } from "../../../model/origin.js";
import { oncePer } from "../../../util/lazy.js";
import { isDead } from "./live-code.js";
import { sourcesSeeing } from "./source-uses.js";
import { headersOf, isDefinedAt, mentionsOf, type Source, sourceAt, withHeaders } from "./sources.js";

/** A word beside `##`, or a prefix or suffix that is handed to a macro. */
const PASTED = /\b\w+(?=[ \t]*##)|(?<=##[ \t]{0,8})\w+|\b\w+_(?=,)|\b_\w+(?=\))/g;

/** A macro, an alias, an initialiser, or a function that may be part of the program names it. */
function mayUse(firmware: Firmware, variable: Definition, source: Source): boolean {
  if (!source.names(variable.name)) return false;
  return (
    source.outline().macroWords.has(variable.name) ||
    source.aliased().has(variable.name) ||
    mentionsOf(variable, source, "scalar").some((mention) =>
      mention.routine ? !isDead(firmware, source, mention) : mention.kind !== "declared",
    )
  );
}

/** The source of the object `file` names the variable only in functions that nothing calls. */
export function isOnlyInDeadCode(firmware: Firmware, variable: Definition, file: string): boolean {
  return sourcesSeeing(firmware, variable).some(
    (source) =>
      mentionsOf(variable, source, "scalar").length > 0 &&
      objectOfSource(firmware, source.file) === file &&
      !withHeaders(firmware, [source]).some((each) => mayUse(firmware, variable, each)),
  );
}

const pastedIn = oncePer(({ text }: Source) => text.match(PASTED) ?? []);

/** A macro with `##` may make the name from two words of these files. */
function mayBePasted(name: string, files: readonly Source[]): boolean {
  const pasted = new Set(files.flatMap(pastedIn));
  const isWord = (word: string): boolean => files.some(({ names }) => names(word));
  const isPair = (first: string, second: string): boolean =>
    (pasted.has(first) && isWord(second)) || (pasted.has(second) && isWord(first));
  for (let cut = 1; cut < name.length && pasted.size > 0; cut++) {
    if (isPair(name.slice(0, cut), name.slice(cut))) return true;
  }
  return false;
}

/** Whether one of the `units` names the variable. Undefined where files are missing, or a macro may make the name. */
export function isNamedIn(
  firmware: Firmware,
  variable: Definition,
  units: readonly string[],
): boolean | undefined {
  const sources = units.flatMap((unit) => sourceAt(firmware, unit) ?? []);
  const files = withHeaders(firmware, sources);
  if (files.some((file) => mayUse(firmware, variable, file))) return true;
  const isSpelledOut = files.some(({ file, names, outline }) => {
    const indices = names(variable.name) ? outline().indices.get(variable.name) : undefined;
    return indices?.some((index) => isDefinedAt(variable, file, outline().tokens[index]?.line ?? 0));
  });
  if (!isSpelledOut || sources.length < units.length) return undefined;
  const withCode = sources.filter(({ outline }) => outline().tokens.some(({ routine }) => routine));
  const mayHideUse =
    withCode.some((source) => headersOf(firmware, source).lacksOne) ||
    mayBePasted(variable.name, withHeaders(firmware, withCode));
  return mayHideUse ? undefined : false;
}
