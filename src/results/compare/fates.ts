// A symbol that only the old build has goes in. Out comes whether its code is now inside other functions.
import { demangle, plainName } from "../../formats/demangle/demangle.js";
import { isRuntimeLibrary } from "../../model/input-files.js";
import { stemOf } from "../../model/origin.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { groupBy, unique } from "../../util/collections.js";
import { lazy, oncePer } from "../../util/lazy.js";
import { baseName } from "../../util/paths.js";
import type { Report } from "../report/types.js";
import type { InlinedFunction } from "../snapshot/inlining.js";
import type { Snapshot } from "../snapshot/snapshot.js";
import { fileOf } from "./files.js";
import type { Entity } from "./symbols.js";
import type { SymbolChange } from "./types.js";

export type FateFinder = (gone: Entity) => Pick<SymbolChange, "inlinedInto" | "mayBeInlined">;

/** Equal for the manglings of one function: without the forms of constructors, internal linkage and numbers. */
function sketchOf(name: string): string {
  return name.startsWith("_Z") ? name.replace(/[CD]I?(?=\d)|L|_?\d+/g, "") : name;
}

function hostFinder(
  inlined: readonly InlinedFunction[],
  { symbols }: Report,
): (gone: Entity) => string[] | undefined {
  // Names are compared demangled, since a constructor's symbol and its debug entry are mangled differently.
  const byName = lazy(() => groupBy(inlined, ({ name }) => demangle(name)));
  const bySketch = lazy(() => groupBy(inlined, ({ name }) => sketchOf(name)));
  const named = (name: string, symbol: string | undefined): InlinedFunction[] | undefined => {
    if (symbol === undefined && !name.includes("(")) return bySketch().get(name);
    if (!symbol?.startsWith("_Z")) return byName().get(name);
    const alike = bySketch().get(sketchOf(withoutCloneSuffix(symbol))) ?? [];
    const same = alike.filter((each) => demangle(each.name) === name);
    return same.length > 0 ? same : bySketch().get(name);
  };
  const stem = (path: string): string => baseName(stemOf(path));
  const compiled = lazy(
    () => new Set(unique(symbols.flatMap((symbol) => symbol.source ?? fileOf(symbol) ?? [])).map(stem)),
  );
  return ({ name, first }) => {
    const file = first.source ?? fileOf(first);
    // Debug data gives a static C++ function no mangled name.
    const unscoped = plainName(name).replace(/^(?:(?:\w+|\(anonymous namespace\))::)+/, "");
    const candidates = named(name, first.mangled) ?? bySketch().get(unscoped) ?? [];
    // Before GCC 8, LTO names the file that a function is written in, which may be an included one.
    const matches = candidates.filter(
      ({ unit }) =>
        unit === undefined || file === undefined || stem(unit) === stem(file) || !compiled().has(stem(unit)),
    );
    return matches.length > 0 ? unique(matches.flatMap(({ hosts }) => hosts)) : undefined;
  };
}

export function fateFinder(old: Snapshot, current: Snapshot): FateFinder {
  const { inlined, recordsInlining = inlined.length > 0 } = current;
  const hostsOf = hostFinder(inlined, old.report);
  return oncePer((gone: Entity) => {
    const { kind, archive = "" } = gone.first;
    if (kind !== "function") return {};
    const inlinedInto = hostsOf(gone);
    if (inlinedInto) return { inlinedInto };
    // The C and C++ libraries are compiled already.
    return recordsInlining || isRuntimeLibrary(`${archive}()`) ? {} : { mayBeInlined: true };
  });
}
