// Whether the code at a place in the source is part of the program.
import type { Definition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { groupBy, unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { ltoUsersOf } from "../uses.js";
import { type Mention, mentionsIn, type Routine } from "./mentions.js";
import type { Source } from "./sources.js";

/** A function that the compiler turned into a constant leaves no trace. Its callers are tried, this many levels up. */
const MOST_CALLERS = 3;

const functionsByFile = oncePer(({ debug }: Firmware) =>
  groupBy(
    (debug()?.definitions() ?? []).filter(({ kind }) => kind === "function"),
    ({ location }) => location?.file,
  ),
);

const inlinedFunctions = oncePer(
  ({ debug }: Firmware) => new Set<Definition>((debug()?.inlinedCalls() ?? []).map(({ callee }) => callee)),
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
  if (own.length === 0 && firmware.debug()?.hasCodeFor(file, ownLine)) return true;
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
      ({ isConditional, line }) => !isConditional || firmware.debug()?.hasCodeFor(source.file, line),
    );
    if (compiled.some((place) => leftATrace(firmware, source, place))) return true;
    const routines = unique(compiled.flatMap(({ routine }) => routine ?? []));
    places = routines.flatMap((routine) => callsOf(source, routine)).filter(({ kind }) => kind === "read");
  }
  return false;
}

/** It is in a function that left no trace, and that its file names nowhere else. */
export function isDead(firmware: Firmware, source: Source, mention: Mention): boolean {
  const { routine } = mention;
  if (!routine) return false;
  const { indices, macroWords } = source.outline();
  const isNamedOnce = indices.get(routine.name)?.length === 1 && !macroWords.has(routine.name);
  return isNamedOnce && !leftATrace(firmware, source, mention);
}
