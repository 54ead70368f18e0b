// What the source files show of a variable's use: the reads that the code should have.
import type { Definition, VariableType } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { lazy } from "../../../util/lazy.js";
import { baseName } from "../../../util/paths.js";
import { isLoad } from "../../code/reads/access.js";
import type { Field, Read, Use } from "../profile.js";
import { isLive } from "./live-code.js";
import type { Shape } from "./mentions.js";
import { mentionsOf, shapeOf, type Source, sourceAt, unitsSeeing } from "./sources.js";

const MOST_FIELD_BYTES = 4096;

export function sourcesSeeing(firmware: Firmware, variable: Definition, isShared?: boolean): Source[] {
  return unitsSeeing(firmware, variable, isShared).flatMap((unit) => sourceAt(firmware, unit) ?? []);
}

/** For each path that `matters`, its first read by code that is in the image, among the files that see the value. */
function liveReads(
  firmware: Firmware,
  variable: Definition,
  shape: Shape,
  matters: (path: string) => boolean,
  sources: readonly Source[],
): Map<string, string> {
  const texts = new Map<string, string>();
  for (const source of sources) {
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
export function useInSource(
  firmware: Firmware,
  variable: Definition,
  type: VariableType | undefined,
  isShared: boolean,
): Use[] {
  const [text] = liveReads(
    firmware,
    variable,
    shapeOf(type),
    () => true,
    sourcesSeeing(firmware, variable, isShared),
  ).values();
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
  const sources = sourcesSeeing(firmware, variable).filter(
    (source) => shape === "scalar" || source.selectsFrom(variable.name),
  );
  const texts = liveReads(firmware, variable, shape, isUnloaded, sources);
  return [...texts].map(([path, text]) => ({ text, isFromOtherFile: false, field: fields().get(path) }));
}
