// The matched symbols of two builds go in, and what became of each comes out.
import type { Assessed } from "./assess.js";
import { changeOf, largestChangeFirst, statusOf } from "./change.js";
import type { FateFinder } from "./fates.js";
import { sectionsByName } from "./layout.js";
import { followsASection } from "./moves.js";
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
      !followsASection(to.address, after.snapshot.report)
    );
  };
}

export function symbolChanges(
  before: Assessed,
  after: Assessed,
  rows: readonly Row<Entity>[],
  fateOf: FateFinder,
): SymbolChange[] {
  const isDisplaced = displacementFinder(before, after);
  const changes = rows.flatMap(([old, current]): SymbolChange[] => {
    if (!old) return current ? [rowOf(current, 0, current.size)] : [];
    if (!current) return [{ ...rowOf(old, old.size, 0), ...fateOf(old) }];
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
