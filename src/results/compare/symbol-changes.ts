// The matched symbols of two builds go in, and what became of each comes out.
import { demangle, plainName } from "../../formats/demangle/demangle.js";
import { stemOf } from "../../model/origin.js";
import { groupBy, unique } from "../../util/collections.js";
import { lazy } from "../../util/lazy.js";
import { baseName } from "../../util/paths.js";
import type { Report } from "../report/types.js";
import type { InlinedFunction } from "../snapshot/inlining.js";
import type { Assessed } from "./assess.js";
import { changeOf, largestChangeFirst, statusOf } from "./change.js";
import { fileOf } from "./files.js";
import { sectionsByName } from "./layout.js";
import { endBefore } from "./moves.js";
import type { Row } from "./pairing.js";
import { type Entity, isLabel } from "./symbols.js";
import type { SymbolChange } from "./types.js";

/** The compiler's own sections, whose order nobody can rely on. */
const COMMON_SECTION = /^\.?(?:text|s?rodata|s?data|progmem\w*)(?:$|\.)/;

function rowOf(entity: Entity, before: number | undefined, after: number | undefined): SymbolChange {
  const { name, section, first } = entity;
  const change = changeOf(before, after);
  const { object, archive, source } = first;
  const origin = isLabel(entity) ? {} : { object, archive, source };
  return { name, section, kind: first.kind, status: statusOf(change), ...change, ...origin };
}

/** Tells a watched variable that changed its place from one that only shifted with the code before it. */
function displacementFinder(before: Assessed, after: Assessed): (old: Entity, current: Entity) => boolean {
  const watched = new Set(after.survival.map(({ address }) => address));
  const [oldSections, newSections] = [before, after].map(({ snapshot }) => sectionsByName(snapshot.report));
  return ({ first: old }, { first: current }) => {
    if (old.address === current.address || !watched.has(current.address)) return false;
    const [from, to] = [oldSections?.get(old.section), newSections?.get(current.section)];
    if (!from || !to || current.kind !== "variable" || COMMON_SECTION.test(to.name)) return false;
    return (
      old.address - from.address !== current.address - to.address ||
      endBefore(to.address, after.snapshot.report) === undefined
    );
  };
}

function hostFinder(
  inlined: readonly InlinedFunction[],
  { symbols }: Report,
): (gone: Entity) => string[] | undefined {
  // Demangled, since a constructor's symbol and its debug entry are mangled differently.
  const byName = lazy(() => groupBy(inlined, ({ name }) => demangle(name)));
  const stem = (path: string): string => baseName(stemOf(path));
  const compiled = lazy(
    () => new Set(unique(symbols.flatMap((symbol) => symbol.source ?? fileOf(symbol) ?? [])).map(stem)),
  );
  return ({ name, first }) => {
    const file = first.source ?? fileOf(first);
    // Debug data gives a static C++ function no mangled name.
    const unscoped = plainName(name).replace(/^(?:(?:\w+|\(anonymous namespace\))::)+/, "");
    const candidates = byName().get(name) ?? byName().get(unscoped) ?? [];
    // Before GCC 8, LTO names the file that a function is written in, which may be an included one.
    const matches = candidates.filter(
      ({ unit }) =>
        unit === undefined || file === undefined || stem(unit) === stem(file) || !compiled().has(stem(unit)),
    );
    return matches.length > 0 ? unique(matches.flatMap(({ hosts }) => hosts)) : undefined;
  };
}

export function symbolChanges(
  before: Assessed,
  after: Assessed,
  rows: readonly Row<Entity>[],
): SymbolChange[] {
  const isDisplaced = displacementFinder(before, after);
  const hostsOf = hostFinder(after.snapshot.inlined, before.snapshot.report);
  const changes = rows.flatMap(([old, current]): SymbolChange[] => {
    if (!old) return current ? [rowOf(current, 0, current.size)] : [];
    if (!current) {
      return [
        { ...rowOf(old, old.size, 0), inlinedInto: old.first.kind === "function" ? hostsOf(old) : undefined },
      ];
    }
    if (old.section !== current.section) {
      return [
        { ...rowOf(old, old.size, 0), status: "moved", movedTo: current.section },
        { ...rowOf(current, 0, current.size), status: "moved", movedFrom: old.section },
      ];
    }
    const row = rowOf(current, old.size, current.size);
    if (!isDisplaced(old, current)) return row.delta === 0 ? [] : [row];
    const address = { before: old.first.address, after: current.first.address };
    return [{ ...row, status: row.delta === 0 ? "moved" : row.status, address }];
  });
  return changes.sort(largestChangeFirst);
}
