// Which sections of a map take target memory. The map prints no flags, so this goes by what ld's layout implies.
import type { MapSyntax } from "../../../grammars/map/syntax.js";
import type { LinkerScript } from "../../formats/script/linker-script.js";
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

const UNALLOCATED_TYPES = new Set(["COPY", "INFO", "DSECT", "OVERLAY"]);

function hasStandardInputs(section: Placement): boolean {
  return inputNamesOf(section).some((name) => isStandardStoredInput(name) || isZeroedInput(name));
}

/** Start-up files declare `.heap` and `.stack`, often unallocated, to make the linker check for room. */
function holdsVariables(section: Placement): boolean {
  return inputNamesOf(section).some((name) => !/^\.(?:heap|stack)/.test(name));
}

/** Padding by the script would make it allocated, whatever its inputs are. */
function isDeclaredHeap({ name, map }: Placement): boolean {
  return name.includes("heap") && !map?.statements.some(({ kind }) => kind === "fill");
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

export function keepAllocated(
  placements: readonly Placement[],
  map: MapSyntax,
  script: LinkerScript | undefined,
): Placement[] {
  const filled = placements.filter(({ size }) => size > 0);
  const unallocated = new Set<Placement>();

  const isUnallocated = (section: Placement, index: number): boolean => {
    if (UNALLOCATED_TYPES.has(scriptSectionFor(script, section.name)?.type ?? "")) return true;
    if (hasStandardInputs(section)) return false;
    if (isStrandedAtZero(section, filled, map) || isSteppedOver(section, filled[index + 1])) return true;
    if (holdsVariables(section) || inputNamesOf(section).length === 0) return false;
    const previous = filled[index - 1];
    if (previous && unallocated.has(previous) && overlap(previous, section)) return true;
    // A stack that lies after the start-up file's heap, and not over it, is allocated as that heap is.
    const followsHeap = !!previous && isDeclaredHeap(previous) && followsDirectly(section, previous);
    return /dummy/.test(section.name) && !followsHeap;
  };

  filled.forEach((section, index) => isUnallocated(section, index) && unallocated.add(section));
  return placements.filter((section) => !unallocated.has(section));
}
