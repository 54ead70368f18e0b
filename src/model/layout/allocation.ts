// Which sections of a map take target memory. The map prints no flags, so this goes by what ld's layout implies.
import type { MapSyntax } from "../../../grammars/map/syntax.js";
import type { LinkerScript } from "../../formats/script/linker-script.js";
import { oncePer } from "../../util/lazy.js";
import { assignmentsOf, inputsOf } from "../map-queries.js";
import { isStandardStoredInput, isZeroedInput } from "../section-names.js";
import {
  contains,
  followsDirectly,
  hasLoadAddress,
  inputNamesOf,
  isThreadTemplate,
  overlap,
  type Placement,
} from "./placement.js";
import { scriptSectionFor } from "./script-section.js";

export interface Allocation {
  allocated: boolean;
  assumed: boolean;
}

const UNALLOCATED_TYPES = new Set(["COPY", "INFO", "DSECT", "OVERLAY"]);

function hasStandardInputs(section: Placement): boolean {
  return inputNamesOf(section).some((name) => isStandardStoredInput(name) || isZeroedInput(name));
}

/** Start-up files declare `.heap` and `.stack`, often unallocated, to make the linker check for room. */
function holdsVariables(section: Placement): boolean {
  return inputNamesOf(section).some((name) => !/^\.(?:heap|stack)/.test(name));
}

function filesOf({ map }: Placement): string[] {
  return (map ? inputsOf(map) : []).filter(({ size }) => size > 0).map(({ file }) => file);
}

function isPadded({ map }: Placement): boolean {
  return !!map?.statements.some(({ kind }) => kind === "fill");
}

/** An unallocated section lies at 0 (or 1, for log strings), whatever is there. */
function isStrandedAtZero(section: Placement, filled: readonly Placement[], map: MapSyntax): boolean {
  if (section.address > 1 || hasLoadAddress(section)) return false;
  if (map.fixedAddresses.some(({ section: name }) => name === section.name)) return false;
  const position = filled.indexOf(section);
  const isTaken = filled.some(
    (other, index) =>
      other !== section && overlap(other, section) && (index < position || hasStandardInputs(other)),
  );
  if (map.regions.length === 0) return isTaken || position > 0;
  return isTaken || !map.regions.some((region) => contains(region, section.address));
}

/** ld does not advance past an unallocated section, so the next one starts inside it. So does an overlay's. */
function isSteppedOver(section: Placement, next: Placement | undefined): boolean {
  if (!next || next.address <= 1 || next.address < section.address || !overlap(section, next)) return false;
  return !isThreadTemplate(section) && !(holdsVariables(section) && holdsVariables(next));
}

/** By section name, the addresses that the script works out as `end - SIZEOF (name)`. */
const addressesBySize = oncePer((map: MapSyntax) => {
  const addresses = new Map<string, number | undefined>();
  for (const { target, text, value } of assignmentsOf(map)) {
    const name = /^\S+ = \(.+ - SIZEOF \((\S+)\)\)$/.exec(text)?.[1];
    if (target !== "." && name !== undefined) addresses.set(name, value);
  }
  return addresses;
});

/** The script uses only its size, to set room aside somewhere else. That is what DSECT is for. */
function isOnlyMeasured(section: Placement, map: MapSyntax): boolean {
  const room = addressesBySize(map).get(section.name);
  if (room === undefined || room <= section.address || hasLoadAddress(section)) return false;
  const isLocated = assignmentsOf(map).some(({ text }) => text.includes(`ADDR (${section.name})`));
  const statements = section.map?.statements ?? [];
  const isLabelled = statements.some((each) => each.kind === "assignment" && each.value === section.address);
  return (
    !isLocated &&
    !isLabelled &&
    map.regions.some((each) => contains(each, room) && contains(each, section.address))
  );
}

/** The CMSIS script declares its heap as COPY. Scripts that stretch it over the free RAM keep that, and its unused pattern. */
function isStretchedCmsisHeap(section: Placement): boolean {
  const texts =
    section.map?.statements.flatMap((statement) => ("text" in statement ? statement.text : [])) ?? [];
  const isCmsis = texts.includes("*(.heap*)") && texts.includes("__end__ = .");
  return isCmsis && texts.some((text) => text.startsWith(". = (") && text.includes("LENGTH ("));
}

/**
 * For a heap or stack that start-up files declare. A compiler allocates every array. An assembler allocates a
 * section only when the source says so, and a source says the same for its heap and its stack.
 */
function isDeclaredAsAllocated(
  section: Placement,
  earlier: ReadonlyMap<Placement, Allocation>,
  map: MapSyntax,
): boolean {
  const files = filesOf(section);
  // Microchip's linkers make these two themselves, and list them under no real file.
  if (files.every((file) => file === "stack" || file === "heap")) return false;
  if (!section.name.includes("dummy") || files.some((file) => map.compiledFiles().has(file))) return true;
  // Padding by the script makes a heap allocated, whatever its inputs are.
  return [...earlier].some(
    ([heap, { allocated }]) =>
      allocated &&
      heap.name.includes("heap") &&
      !isPadded(heap) &&
      (followsDirectly(section, heap) || filesOf(heap).some((file) => files.includes(file))),
  );
}

/** For each section that is not empty. */
export function allocationsOf(
  placements: readonly Placement[],
  map: MapSyntax,
  script: LinkerScript | undefined,
): Map<Placement, Allocation> {
  const filled = placements.filter(({ size }) => size > 0);
  const allocations = new Map<Placement, Allocation>();
  const known = (allocated: boolean): Allocation => ({ allocated, assumed: false });
  const assumed = (allocated: boolean): Allocation => ({ allocated, assumed: true });

  const allocationOf = (section: Placement, index: number): Allocation => {
    const declared = scriptSectionFor(script, section.name);
    if (UNALLOCATED_TYPES.has(declared?.type ?? "")) return known(false);
    if (hasStandardInputs(section)) return known(true);
    if (isStrandedAtZero(section, filled, map) || isSteppedOver(section, filled[index + 1]))
      return { allocated: false, assumed: !script };
    if (inputNamesOf(section).length === 0)
      return !declared && isStretchedCmsisHeap(section) ? assumed(false) : known(true);
    if (holdsVariables(section))
      return !declared && isOnlyMeasured(section, map) ? assumed(false) : known(true);
    const previous = filled[index - 1];
    if (previous && !allocations.get(previous)?.allocated && overlap(previous, section))
      return assumed(false);
    const isCompiled = filesOf(section).some((file) => map.compiledFiles().has(file));
    return {
      allocated: isDeclaredAsAllocated(section, allocations, map),
      assumed: !(declared && isCompiled),
    };
  };

  filled.forEach((section, index) => allocations.set(section, allocationOf(section, index)));
  return allocations;
}
