// What the source files show of a variable's use: the reads that the code should have, or that there are none.
import type { Definition, VariableType } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { objectOfSource } from "../../../model/origin.js";
import { lazy } from "../../../util/lazy.js";
import { baseName } from "../../../util/paths.js";
import { isLoad } from "../../code/reads/access.js";
import type { Field, Read, Use } from "../profile.js";
import { isDead, isLive } from "./live-code.js";
import type { Shape } from "./mentions.js";
import {
  headersOf,
  isDefinedAt,
  mentionsOf,
  shapeOf,
  type Source,
  sourceAt,
  unitsSeeing,
} from "./sources.js";

const MOST_FIELD_BYTES = 4096;

function sourcesSeeing(firmware: Firmware, variable: Definition): Source[] {
  return unitsSeeing(firmware, variable).flatMap((unit) => sourceAt(firmware, unit) ?? []);
}

/** A macro, an initialiser, or a function that may be part of the program names it. */
function mayUse(firmware: Firmware, variable: Definition, source: Source): boolean {
  if (!source.words().has(variable.name)) return false;
  return (
    source.outline().macroWords.has(variable.name) ||
    mentionsOf(variable, source, "scalar").some((mention) =>
      mention.routine ? !isDead(firmware, source, mention) : mention.kind !== "declared",
    )
  );
}

function withHeaders(firmware: Firmware, source: Source): Source[] {
  return [source, ...headersOf(firmware, source).found];
}

/** The source of the object `file` names the variable only in functions that nothing calls. */
export function isOnlyInDeadCode(firmware: Firmware, variable: Definition, file: string): boolean {
  return sourcesSeeing(firmware, variable).some(
    (source) =>
      mentionsOf(variable, source, "scalar").length > 0 &&
      objectOfSource(firmware, source.file) === file &&
      !withHeaders(firmware, source).some((each) => mayUse(firmware, variable, each)),
  );
}

/**
 * Whether code that sees the value names the variable. Undefined where files are missing, or a macro makes the name.
 * @param inOwnFileOnly the link shows that no other file refers to it
 */
export function isNamedInSource(
  firmware: Firmware,
  variable: Definition,
  inOwnFileOnly: boolean,
): boolean | undefined {
  const units =
    inOwnFileOnly && variable.unit !== undefined ? [variable.unit] : unitsSeeing(firmware, variable);
  const sources = units.flatMap((unit) => sourceAt(firmware, unit) ?? []);
  const files = [...new Set(sources.flatMap((source) => withHeaders(firmware, source)))];
  if (files.some((file) => mayUse(firmware, variable, file))) return true;
  const isSpelledOut = files.some(({ file, words, outline }) => {
    const indices = words().has(variable.name) ? outline().indices.get(variable.name) : undefined;
    return indices?.some((index) => isDefinedAt(variable, file, outline().tokens[index]?.line ?? 0));
  });
  const mayHideUse = (source: Source): boolean =>
    headersOf(firmware, source).lacksOne && source.outline().tokens.some(({ routine }) => routine);
  return isSpelledOut && sources.length === units.length && !sources.some(mayHideUse) ? false : undefined;
}

/** For each path that `matters`, its first read by code that is in the image, among the files that see the value. */
function liveReads(
  firmware: Firmware,
  variable: Definition,
  shape: Shape,
  matters: (path: string) => boolean,
): Map<string, string> {
  const texts = new Map<string, string>();
  for (const source of sourcesSeeing(firmware, variable)) {
    const mentions = mentionsOf(variable, source, shape);
    // A parameter, a local or a member has the same name.
    if (mentions.some(({ kind }) => kind === "declared")) continue;
    for (const mention of mentions) {
      const { kind, routine, path, line } = mention;
      if (kind !== "read" || !routine || texts.has(path) || !matters(path)) continue;
      const part = (shape !== "scalar" && path) || "it";
      if (isLive(firmware, source, mention))
        texts.set(path, `${routine.name} reads ${part} in the source, at ${baseName(source.file)}:${line}`);
    }
  }
  return texts;
}

/** For a variable that no code reads. */
export function useInSource(firmware: Firmware, variable: Definition, type: VariableType | undefined): Use[] {
  const [text] = liveReads(firmware, variable, shapeOf(type), () => true).values();
  return text === undefined ? [] : [{ text, isFromOtherFile: false }];
}

function fieldsOf(type: VariableType): Map<string, Field> {
  const fields = new Map<string, Field>();
  for (let at = 0; at < Math.min(type.size ?? 0, MOST_FIELD_BYTES); at++) {
    const { path, offset = at, size = 1, isVolatile } = type.fieldAt(at) ?? {};
    if (path && !isVolatile) fields.set(path, { path, offset, size });
    at = Math.max(at, offset + size - 1);
  }
  return fields;
}

/** The members, or the scalar, that the source reads by name, and that no code loads from their fixed place or takes the address of. */
export function unloadedFields(
  firmware: Firmware,
  variable: Definition,
  type: VariableType,
  reads: readonly Read[],
): Use[] {
  const shape = shapeOf(type);
  const whole = { path: "", offset: 0, size: type.size ?? Infinity };
  const fields = lazy(() => (shape === "scalar" ? new Map([["", whole]]) : fieldsOf(type)));
  const isLoaded = ({ offset, size }: Field): boolean =>
    reads.some((read) =>
      read.kind === "direct"
        ? read.offset < offset + size && read.end > offset
        : !isLoad(read.kind) && read.kind !== "range" && read.offset === offset,
    );
  const isUnloaded = (path: string): boolean => {
    const field = fields().get(path);
    return field !== undefined && !isLoaded(field);
  };
  // avr-gcc 5 describes a `__flash` array as a scalar.
  if (shape === "scalar" && (isLoaded(whole) || firmware.target.architecture === "avr")) return [];
  const texts = liveReads(firmware, variable, shape, isUnloaded);
  return [...texts].map(([path, text]) => ({ text, isFromOtherFile: false, field: fields().get(path) }));
}
