import type { ReportSection, Summary } from "../../analysis/sizes/types.js";
import { demangle, plainName } from "../../formats/demangle/demangle.js";
import { stemOf } from "../../model/origin.js";
import { groupBy, unique } from "../../util/collections.js";
import { lazy } from "../../util/lazy.js";
import { baseName } from "../../util/paths.js";
import type { InlinedFunction } from "../snapshot/inlining.js";
import type { Assessed } from "./assess.js";
import { changeOf, largestChangeFirst, statusOf } from "./change.js";
import { fileOf } from "./files.js";
import { sectionsByName } from "./layout.js";
import { type Entity, isLabel, matchSymbols } from "./symbols.js";
import type { SymbolChange } from "./types.js";

/** The compiler's own sections, whose order nobody can rely on. */
const COMMON_SECTION = /^\.?(?:text|s?rodata|s?data|progmem\w*)(?:$|\.)/;
/** A gap up to this size before a section may be its alignment. */
const WIDEST_ALIGNMENT = 256;

function rowOf(entity: Entity, before: number | undefined, after: number | undefined): SymbolChange {
  const { name, section, first } = entity;
  const change = changeOf(before, after);
  const { object, archive, source } = first;
  const origin = isLabel(entity) ? {} : { object, archive, source };
  return { name, section, kind: first.kind, status: statusOf(change), ...change, ...origin };
}

function followsAnother(section: ReportSection, { sections, regions }: Summary): boolean {
  if (regions.some(({ origin }) => origin === section.address)) return false;
  return sections.some((other) => {
    const gap = section.address - other.loadAddress - other.size;
    return other.stored && gap >= 0 && gap < WIDEST_ALIGNMENT;
  });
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
      !followsAnother(to, after.snapshot.report)
    );
  };
}

function hostFinder(inlined: readonly InlinedFunction[]): (gone: Entity) => string[] | undefined {
  // Demangled, since a constructor's symbol and its debug entry are mangled differently.
  const byName = lazy(() => groupBy(inlined, ({ name }) => demangle(name)));
  const stem = (path: string): string => baseName(stemOf(path));
  return ({ name, first }) => {
    const file = first.source ?? fileOf(first);
    // Debug data gives a static C++ function no mangled name.
    const unscoped = plainName(name).replace(/^(?:(?:\w+|\(anonymous namespace\))::)+/, "");
    const candidates = byName().get(name) ?? byName().get(unscoped) ?? [];
    const matches = candidates.filter(
      ({ unit }) => unit === undefined || file === undefined || stem(unit) === stem(file),
    );
    return matches.length > 0 ? unique(matches.flatMap(({ hosts }) => hosts)) : undefined;
  };
}

export function symbolChanges(before: Assessed, after: Assessed): SymbolChange[] {
  const isDisplaced = displacementFinder(before, after);
  const hostsOf = hostFinder(after.snapshot.inlined);
  const rows = matchSymbols([before.snapshot.report, after.snapshot.report]);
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
