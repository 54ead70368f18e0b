// The linked tables of constructors, and whether anything runs them.
import type { InputSection, MapSyntax } from "../../../../grammars/map/syntax.js";
import { definesSymbol, isAddressUsed, isSymbolUsed } from "../../../analysis/graph/table-bounds.js";
import type { Firmware, Section } from "../../../model/firmware.js";
import { placeOf } from "../../../model/link/live-inputs.js";
import { assignmentsOf, inputsOf, isOrphan } from "../../../model/map-queries.js";
import { isConstructorTable } from "../../../model/section-kinds.js";
import { groupBy } from "../../../util/collections.js";
import { listed } from "../../../util/lists.js";

/** The constructor pointers of one kind in one output section. */
export interface ConstructorTable {
  /** `.init_array`, `.preinit_array` or `.ctors`. */
  kind: string;
  section: Section;
  inputs: InputSection[];
}

/** Padding, or the count that heads an old `.ctors` list, may stand between a table and its symbols. */
const BOUND_SLACK = 8;
const RUNNERS = ["__libc_init_array", "__do_global_ctors"];

export function kindOf({ name }: { name: string }): string {
  return name.replace(/(?<=.)\..*/, "");
}

export function tablesOf({ sections }: Firmware): ConstructorTable[] {
  return sections.flatMap((section) => {
    const inputs = (section.map ? inputsOf(section.map) : []).filter(
      ({ name, size }) => size > 0 && isConstructorTable(name),
    );
    return [...groupBy(inputs, kindOf)].map(([kind, entries]) => ({ kind, section, inputs: entries }));
  });
}

/** The script's symbols by which start-up code could find the table; none unless both ends have one. */
function boundsOf(map: MapSyntax, { section, inputs }: ConstructorTable): { name: string; value: number }[] {
  const start = inputs[0]?.address ?? 0;
  const end = inputs.reduce((last, { address, size }) => Math.max(last, address + size), start);
  const own = new Set(section.map && !isOrphan(section.map) ? section.map.statements : []);
  const symbols = assignmentsOf(map)
    .filter(definesSymbol)
    .map((each) => ({ name: each.target, value: each.value ?? NaN, isOwn: own.has(each) }));
  const named = symbols.filter(({ name }) => /(?<!no)init|ctor|construct/i.test(name));
  // The script may gather several kinds between one pair of symbols.
  const enclosing = (candidates: typeof symbols): typeof symbols => {
    const before = candidates.filter(
      ({ value, isOwn }) => value <= start && (isOwn || start - value <= BOUND_SLACK),
    );
    const after = candidates.filter(
      ({ value, isOwn }) => value >= end && (isOwn || value - end <= BOUND_SLACK),
    );
    return before.length > 0 && after.length > 0 ? [...before, ...after] : [];
  };
  const byName = enclosing(named);
  return byName.length > 0
    ? byName
    : enclosing(
        symbols.filter(
          ({ isOwn, value }) => isOwn && value >= start - BOUND_SLACK && value <= end + BOUND_SLACK,
        ),
      );
}

/** Why nothing runs the table; undefined if something may. */
export function neglectOf(firmware: Firmware, map: MapSyntax, table: ConstructorTable): string | undefined {
  const bounds = boundsOf(map, table);
  // Hosted start-up code and crtbegin.o find their tables without the script's help.
  const findsItself =
    table.inputs.some(({ file }) => table.kind === ".ctors" && /crt(?:begin|end)/.test(file)) ||
    map.outputSections.some(({ name, size }) => name === ".dynamic" && size > 0);
  if (findsItself) return undefined;
  if (bounds.length === 0) {
    return table.section.map && isOrphan(table.section.map)
      ? `the script does not name ${table.section.name}, so no symbols mark where the table starts and ends`
      : "no code uses a symbol that marks the start or end of the table";
  }
  const hasRunner = RUNNERS.some((name) => placeOf(firmware, name));
  if (hasRunner && bounds.some(({ name }) => /^__(?:(?:pre)?init_array|ctors)_start$/.test(name)))
    return undefined;
  const uses = bounds.map(({ name }) => isSymbolUsed(firmware, name));
  const isUsed =
    uses.includes(true) ||
    (uses.includes(undefined) &&
      isAddressUsed(
        firmware,
        bounds.map(({ value }) => value),
      ) !== false);
  return isUsed ? undefined : `no linked code uses ${listed(bounds.map(({ name }) => name))}`;
}
