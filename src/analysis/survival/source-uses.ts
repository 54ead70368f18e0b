// The source files that the debug data names, as witnesses of reads.
import type { Definition, VariableType } from "../../formats/debug/debug-info.js";
import type { Firmware } from "../../model/firmware.js";
import { objectOfSource } from "../../model/origin.js";
import { groupBy, unique } from "../../util/collections.js";
import { lazy, oncePer, oncePerValue } from "../../util/lazy.js";
import { baseName } from "../../util/paths.js";
import { isLoad } from "../code/reads/access.js";
import { accessorsIn, withAccessorsInlined } from "./accessors.js";
import type { Field, Read, Use } from "./profile.js";
import { readsInSource, type Shape, type SourceRead, withoutComments } from "./source-reads.js";
import { ltoUsersOf } from "./uses.js";

/** A function that the compiler turned into a constant leaves no trace; its callers are tried, this many up. */
const MOST_CALLERS = 3;
const MOST_FIELD_BYTES = 4096;

export interface Source {
  unit: string;
  text: string;
  words: Set<string>;
}

const sourcesOf = oncePer((firmware: Firmware) =>
  oncePerValue((unit: string): Source | undefined => {
    const text = firmware.source(unit);
    return text === undefined ? undefined : { unit, text, words: new Set(text.match(/\w+/g)) };
  }),
);

export function sourceOf(firmware: Firmware, unit: string): Source | undefined {
  return sourcesOf(firmware)(unit);
}

const functionsByFile = oncePer(({ debug }: Firmware) => {
  const functions =
    debug()
      ?.definitions()
      .filter(({ kind }) => kind === "function") ?? [];
  const lineOf = ({ location }: Definition): number => location?.line ?? 0;
  return groupBy(
    functions.sort((a, b) => lineOf(a) - lineOf(b)),
    ({ location }) => location?.file,
  );
});

const inlinedFunctions = oncePer(
  ({ debug }: Firmware) =>
    new Set<Definition>(
      debug()
        ?.inlinedCalls()
        .map(({ callee }) => callee),
    ),
);

function mentionsOf(definition: Definition, { unit, text }: Source, shape: Shape): SourceRead[] {
  const { name, location, bareLine } = definition;
  const own = location ?? { file: definition.unit, line: bareLine };
  return readsInSource(text, { name, shape, line: own.file === unit ? own.line : undefined });
}

/** The files in which the compiler sees its value. */
function filesSeeing(firmware: Firmware, { unit, external }: Definition): string[] {
  if (!firmware.lto) return unit === undefined ? [] : [unit];
  const units = firmware.debug()?.producers();
  if (unit !== undefined && units?.has(unit)) return unique([unit, ...(external ? units.keys() : [])]);
  // LTO before GCC 8 records no units, and describes a global as static.
  return unique([unit, ...functionsByFile(firmware).keys()]).filter((file) => file !== undefined);
}

function functionAt(firmware: Firmware, { unit }: Source, line: number): Definition | undefined {
  return functionsByFile(firmware)
    .get(unit)
    ?.findLast(({ location }) => (location?.line ?? 0) <= line);
}

function leftATrace(firmware: Firmware, routine: Definition): boolean {
  return (
    routine.address !== undefined ||
    inlinedFunctions(firmware).has(routine) ||
    ltoUsersOf(firmware, routine.linkageName ?? routine.name).length > 0
  );
}

function isLive(firmware: Firmware, source: Source, first: Definition): boolean {
  let functions = [first];
  for (let callers = 0; !functions.some((each) => leftATrace(firmware, each)); callers++) {
    if (callers === MOST_CALLERS) return false;
    const calls = functions.flatMap((each) => mentionsOf(each, source, "scalar"));
    functions = unique(calls.flatMap(({ line }) => functionAt(firmware, source, line) ?? []));
  }
  return true;
}

/** The source of the object `file` names the variable only in functions that nothing else names. */
export function readsOnlyInDeadCode(firmware: Firmware, variable: Definition, file: string): boolean {
  return filesSeeing(firmware, variable).some((unit) => {
    const source = sourceOf(firmware, unit);
    if (!source?.words.has(variable.name) || objectOfSource(firmware, unit) !== file) return false;
    const words = withoutComments(source.text).split(/\W+/);
    const countOf = (name: string): number => words.filter((word) => word === name).length;
    const isDead = (reader: Definition | undefined): boolean =>
      reader !== undefined && countOf(reader.name) === 1 && !leftATrace(firmware, reader);
    const reads = mentionsOf(variable, source, "scalar");
    return (
      reads.length === countOf(variable.name) &&
      reads.every(({ line }) => isDead(functionAt(firmware, source, line)))
    );
  });
}

/** For each path that `matters`, its first read by a function that is in the image, among the files that see the value. */
function liveReads(
  firmware: Firmware,
  variable: Definition,
  shape: Shape,
  matters: (path: string) => boolean,
  followsAccessors = true,
): Map<string, string> {
  const texts = new Map<string, string>();
  const { name } = variable;
  const sources = filesSeeing(firmware, variable).flatMap((unit) => sourceOf(firmware, unit) ?? []);
  const accessors = followsAccessors
    ? sources.flatMap(({ text, words }) => (words.has(name) ? accessorsIn(text, name, shape) : []))
    : [];
  for (const source of sources) {
    const { unit, words } = source;
    if (![name, ...accessors].some((word) => words.has(word))) continue;
    const text = withAccessorsInlined(source.text, name, accessors);
    for (const { line, path } of mentionsOf(variable, { ...source, text }, shape)) {
      const reader = matters(path) && !texts.has(path) ? functionAt(firmware, source, line) : undefined;
      if (reader && isLive(firmware, source, reader))
        texts.set(
          path,
          `${reader.name} reads ${(shape !== "scalar" && path) || "it"} in the source, at ${baseName(unit)}:${line}`,
        );
    }
  }
  return texts;
}

function shapeOf(type: VariableType | undefined): Shape {
  const path = type?.fieldAt(0)?.path;
  return !path ? "scalar" : path.startsWith("[") ? "array" : "struct";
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
  // An address that gets out of sight may be an accessor's result.
  const isFollowed = reads.every(({ kind }) => isLoad(kind));
  const texts = liveReads(firmware, variable, shape, isUnloaded, isFollowed);
  return [...texts].map(([path, text]) => ({ text, isFromOtherFile: false, field: fields().get(path) }));
}
