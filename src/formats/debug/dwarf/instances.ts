import { lazy } from "../../../util/lazy.js";
import type { ElfSymbol } from "../../elf/records.js";
import type { Tolerate } from "../../tolerate.js";
import type { LiveAddresses, Names } from "../live-addresses.js";
import type { Placed } from "../placed.js";
import type { AddressRange } from "../spans.js";
import { codeRanges, staticAddress } from "./addresses.js";
import { ASSEMBLER_LANGUAGE, Attribute, Tag } from "./constants.js";
import { Entry, holderOf } from "./entry.js";
import type { Unit } from "./unit.js";

/** The entry of a function or variable that is in the program. */
export interface Instance extends Placed {
  entry: Entry;
}

/** The entries that define a function or a variable of static storage, live or not. */
export function definingEntries(units: readonly Unit[], tolerate: Tolerate): Entry[] {
  const entries: Entry[] = [];
  for (const unit of units) tolerate(() => collectDefiningEntries(unit, entries));
  return entries;
}

function collectDefiningEntries(unit: Unit, entries: Entry[]): void {
  // Passing over classes and inlined calls saves most of the work. Old LTO puts definitions anywhere.
  const isOrderly = unit.source() !== undefined;
  let functionDepth = Infinity;
  unit.root.walk((abbreviation, position, depth) => {
    const { tag, isDeclaration } = abbreviation;
    if (depth <= functionDepth) functionDepth = tag === Tag.subprogram ? depth : Infinity;
    const isLocal = depth > functionDepth;
    if (!isDeclaration && (tag === Tag.subprogram || tag === Tag.variable)) {
      const entry = new Entry(unit, abbreviation, position);
      if (tag === Tag.subprogram || !isLocal || staticAddress(entry) !== undefined) entries.push(entry);
    }
    const isClass = tag === Tag.structureType || tag === Tag.classType;
    return !(isOrderly && (tag === Tag.inlinedSubroutine || (isClass && !isLocal)));
  });
}

export function namesOf(lineage: readonly Entry[]): Names {
  const textOf = (attribute: number): string | undefined => holderOf(lineage, attribute)?.text(attribute);
  const linkageName = textOf(Attribute.linkageName) ?? textOf(Attribute.mipsLinkageName);
  return { name: textOf(Attribute.name) ?? linkageName ?? "", linkageName };
}

export function liveInstances(
  entries: readonly Entry[],
  live: LiveAddresses,
  tolerate: Tolerate,
): Instance[] {
  // ld points the entries of discarded inline copies at the copy that it kept, which is the first.
  const firsts = new Map<ElfSymbol | number, Instance>();
  for (const entry of entries) {
    if (!isLocated(entry)) continue;
    const instance = tolerate(() => instanceOf(entry, live));
    if (!instance) continue;
    const key = instance.symbol ?? instance.address;
    if (!firsts.has(key)) firsts.set(key, instance);
  }
  return [...firsts.values()];
}

function isLocated(entry: Entry): boolean {
  return entry.has(Attribute.lowPc) || entry.has(Attribute.location) || entry.has(Attribute.ranges);
}

/** An assembler's entry refers to the symbol, which for a weak function leads to the one that overrides it. */
function isOverriddenAssembly({ unit: { root }, tag }: Entry, address: number): boolean {
  if (tag !== Tag.subprogram || root.number(Attribute.language) !== ASSEMBLER_LANGUAGE) return false;
  return !codeRanges(root).some(([start, end]) => address >= start && address < end);
}

function instanceOf(entry: Entry, live: LiveAddresses): Instance | undefined {
  const code = entry.tag === Tag.variable ? [] : codeRanges(entry);
  const first = code[0];
  const address = entry.tag === Tag.variable ? staticAddress(entry) : first?.[0];
  if (address === undefined) return undefined;
  const size = first && first[1] - first[0];
  const names = lazy(() => namesOf(entry.lineage()));
  const place = live.place({ isFunction: entry.tag === Tag.subprogram, names, address, size });
  if (!place || isOverriddenAssembly(entry, place.address)) return undefined;
  // The symbol's size is the one after linker relaxation.
  const own: AddressRange = [place.address, place.address + (place.symbol?.size || (size ?? 0))];
  const ranges = [own, ...code.slice(1).filter((range) => live.holdsCode(range))];
  return { address: place.address, symbol: place.symbol, ranges, entry };
}
