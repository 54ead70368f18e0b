// Whether the code at a place in the source is part of the program.
import type { Definition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { ownDebug } from "../../../model/places.js";
import { groupBy, unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { ltoUsersOf } from "../uses.js";
import { type Mention, mentionsIn, type Routine } from "./mentions.js";
import { projectSources, type Source } from "./sources.js";

/** A function that the compiler turned into a constant leaves no trace. Its callers are tried, this many levels up. */
const MOST_CALLERS = 3;

const functionsByFile = oncePer((firmware: Firmware) =>
  groupBy(
    (ownDebug(firmware)?.definitions() ?? []).filter(({ kind }) => kind === "function"),
    ({ location }) => location?.file,
  ),
);

const inlinedFunctions = oncePer(
  (firmware: Firmware) =>
    new Set<Definition>((ownDebug(firmware)?.inlinedCalls() ?? []).map(({ callee }) => callee)),
);

/** Its function is in the image or was inlined, or another file called it before LTO. */
function leftATrace(firmware: Firmware, { file }: Source, { routine, line: ownLine }: Mention): boolean {
  if (!routine) return false;
  const { name, firstLine, lastLine } = routine;
  const definitions = (functionsByFile(firmware).get(file) ?? []).filter(
    ({ location: { line = 0 } = {} }) => line >= firstLine && line <= lastLine,
  );
  // Several functions may share a line, and a macro such as `ISR` gives a function another name.
  const named = definitions.filter((each) => each.name === name);
  const own = named.length > 0 ? named : definitions;
  // STABS does not list a function that was inlined, but has its lines.
  if (own.length === 0 && ownDebug(firmware)?.hasCodeFor(file, ownLine)) return true;
  return (
    own.some(({ address }) => address !== undefined) ||
    own.some((each) => inlinedFunctions(firmware).has(each)) ||
    [name, ...own.flatMap(({ linkageName }) => linkageName ?? [])].some(
      (symbol) => ltoUsersOf(firmware, symbol).length > 0,
    )
  );
}

function callsOf(source: Source, { name }: Routine): Mention[] {
  return mentionsIn(source.outline(), name, "scalar").filter(({ routine }) => routine);
}

export function isLive(firmware: Firmware, source: Source, mention: Mention): boolean {
  let places = [mention];
  for (let level = 0; level <= MOST_CALLERS; level++) {
    const compiled = places.filter(
      ({ isConditional, line }) => !isConditional || ownDebug(firmware)?.hasCodeFor(source.file, line),
    );
    if (compiled.some((place) => leftATrace(firmware, source, place))) return true;
    const routines = unique(compiled.flatMap(({ routine }) => routine ?? []));
    places = routines.flatMap((routine) => callsOf(source, routine)).filter(({ kind }) => kind === "read");
  }
  return false;
}

/** A call, a macro or an initialiser may name the function. */
function mayCall(source: Source, { name }: Routine): boolean {
  if (!source.names(name)) return false;
  const { indices, tokens, macroWords } = source.outline();
  const isInside = (index: number): boolean => tokens[index]?.routine !== undefined;
  return (
    macroWords.has(name) ||
    (indices.get(name) ?? []).some((index) => isInside(index) || tokens[index + 1]?.text !== "(")
  );
}

/** It is in a function that left no trace, and that no file calls. One that returns a constant may leave none either. */
export function isDead(firmware: Firmware, source: Source, mention: Mention): boolean {
  const { routine } = mention;
  // Operators are called without their name.
  if (!routine || !/^(?!operator$)\w+$/.test(routine.name)) return false;
  if (mayCall(source, routine) || leftATrace(firmware, source, mention)) return false;
  return !projectSources(firmware).some((each) => mayCall(each, routine));
}
