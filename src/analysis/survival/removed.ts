// The variables that are not in the image, for when there is no baseline.
import type { Firmware } from "../../model/firmware.js";
import { isLtoTemporary } from "../../model/input-files.js";
import { allPieces } from "../../model/lookup.js";
import { allInputs } from "../../model/map-queries.js";
import type { ObjectFile } from "../../model/object-files.js";
import { objectOfSource } from "../../model/origin.js";
import { isToolchainSource, ownDebug } from "../../model/places.js";
import { isToolchainSection } from "../../model/section-kinds.js";
import { isMergedInput, isMetadataSection, isZeroedInput, symbolOfInput } from "../../model/section-names.js";
import { groupBy, unique } from "../../util/collections.js";
import { baseName } from "../../util/paths.js";
import { declaredSection } from "./source/declared-section.js";
import { destinationOf, emptiedSections } from "./empty-sections.js";
import { placementIn, placementOf } from "./placement.js";
import { sourceName } from "./present.js";
import type { FlashProfile, RemovedVariable } from "./profile.js";
import { hasSectionSetAside } from "./purpose.js";
import { suspectOf } from "./suspects.js";
import { ltoObjectsOf } from "./uses.js";
import {
  nameIn,
  NO_LOCATION,
  pluginLine,
  pluginOnlySymbols,
  presentNames,
  removedVariable,
  unplacedDefinitions,
} from "./traces.js";

const KEEPS_REMOVED = /^GNU C\S* (?:[89]|\d\d)\.(?!.* -g1)/;

/** Those that were in a purposely named flash section, or in PROGMEM. */
export function removedPlaced(firmware: Firmware): RemovedVariable[] {
  const emptied = emptiedSections(firmware);
  // Without LTO, only a static can go. Searching all the debug data is worth it only where a section was set aside.
  if (!firmware.lto)
    return emptied.length > 0 || firmware.map?.fixedAddresses.length || hasSectionSetAside(firmware)
      ? removedBySource(firmware)
      : [];
  const inSource = removedBySource(firmware);
  const inObjects = ltoObjectsOf(firmware)
    .flatMap((object) => removedFrom(firmware, object))
    .filter(({ name }) => !inSource.some(({ inputSection }) => inputSection === name));
  const known = [
    ...inObjects,
    ...inSource.filter(({ name }) => !inObjects.some((each) => each.name === name)),
  ];
  const explained = new Set(known.map(({ section }) => section));
  const unexplained = emptied.filter(({ name }) => !explained.has(name));
  return [...known, ...unexplained.flatMap((section) => suspectOf(firmware, section) ?? [])];
}

function removedBySource(firmware: Firmware): RemovedVariable[] {
  return [...unplacedDefinitions(firmware)].flatMap(([name, [definition]]) => {
    const inputSection = definition && declaredSection(firmware, definition);
    if (!inputSection || placementIn(inputSection, name) !== "section") return [];
    if (presentNames(firmware).has(name)) return [];
    const { section, isFlash, isKept } = destinationOf(firmware, inputSection);
    const isDiscarded = firmware.map?.discarded.some((input) => input.name === inputSection);
    if (!isFlash || isDiscarded || section === undefined) return [];
    return removedVariable(firmware, definition.linkageName ?? definition.name, {
      section,
      inputSection,
      placement: "section",
      location: definition.location,
      wasWanted: isKept,
      evidence: [`the source puts it in the section ${inputSection}`, NO_LOCATION],
    });
  });
}

function removedFrom(firmware: Firmware, object: ObjectFile): RemovedVariable[] {
  const placed = (object.lto?.placedVariables() ?? []).filter(({ section, symbol }) =>
    placementIn(section, symbol),
  );
  return [...groupBy(placed, ({ section }) => section)].flatMap(([inputSection, variables]) => {
    const destination = destinationOf(firmware, inputSection);
    if (!destination.isFlash) return [];
    const gone = variables.flatMap(({ symbol }) =>
      symbol === undefined || presentNames(firmware).has(sourceName(symbol)) ? [] : [symbol],
    );
    const unnamed = destination.isEmpty ? variables.filter(({ symbol }) => symbol === undefined).length : 0;
    const nameless = Math.max(unnamed - movedToProgmem(firmware, inputSection), 0);
    const isCollected =
      firmware.map?.discarded.some(({ name, file }) => name === inputSection && isLtoTemporary(file)) ??
      false;
    return [...gone, ...namesOfStatics(firmware, object, inputSection, nameless)].map((symbol) => {
      const definition = unplacedDefinitions(firmware).get(sourceName(symbol))?.[0];
      return removedVariable(firmware, symbol, {
        section: destination.section,
        inputSection,
        placement: placementIn(inputSection, symbol),
        location: definition?.location,
        cause: isCollected && destination.isEmpty ? "collected" : "compiler",
        wasWanted: destination.isKept,
        evidence: [
          `${object.name} defines it in the section ${inputSection}`,
          ...(definition ? [NO_LOCATION] : []),
        ],
      });
    });
  });
}

/** avr-gcc 5 puts `__flash` data in `.progmem.data`, whatever its section attribute says. This counts the statics that may be such. */
function movedToProgmem(firmware: Firmware, inputSection: string): number {
  if (firmware.target.architecture !== "avr") return 0;
  return allPieces(firmware).filter((piece) => {
    if (piece.kind !== "variable" || !isLtoTemporary(piece.input?.file ?? "")) return false;
    if (placementOf(firmware, piece) !== "progmem") return false;
    const definition = ownDebug(firmware)?.definitionAt(piece.address, piece.symbol);
    const isAtHand = definition?.location && firmware.source(definition.location.file) !== undefined;
    return !isAtHand || declaredSection(firmware, definition) === inputSection;
  }).length;
}

/** An LTO object does not name every static. The debug data does, if the count leaves no choice. */
function namesOfStatics(
  firmware: Firmware,
  object: ObjectFile,
  inputSection: string,
  count: number,
): string[] {
  if (count === 0) return [];
  const named = new Set(object.lto?.placedVariables().map(({ symbol }) => symbol && sourceName(symbol)));
  const statics = [...unplacedDefinitions(firmware).values()]
    .flat()
    .filter(
      (each) =>
        !each.external && !named.has(nameIn(each)) && objectOfSource(firmware, each.unit) === object.name,
    );
  return statics.length === count ? statics.map(nameIn) : [inputSection];
}

function holdsData(inputSection: string): boolean {
  if (isMetadataSection(inputSection) || isToolchainSection(inputSection) || isZeroedInput(inputSection))
    return false;
  return (
    /^\.(?:rodata|data|progmem)/.test(inputSection) || placementIn(inputSection, undefined) === "section"
  );
}

/** ld lists each global that the LTO plugin saw. GCC 8 and later keep a removed variable in the debug data. */
export function listsRemoved(firmware: Firmware): FlashProfile["listsRemoved"] {
  const { map } = firmware;
  const producers = [...(ownDebug(firmware)?.producers() ?? [])];
  const units = producers.filter(
    ([unit, producer]) => !isToolchainSource(unit) && KEEPS_REMOVED.test(producer),
  );
  // A discarded section that is not named after its variable may have held any.
  const mayHide = ({ name, size }: { name: string; size: number }): boolean =>
    size > 0 && holdsData(name) && symbolOfInput(name) === undefined && !isMergedInput(name);
  return {
    globals: map?.crossReferences !== undefined && !map.discarded.some(mayHide),
    files: unique(units.map(([unit]) => baseName(unit))),
  };
}

/** All others that some input names. This reads all the debug data. */
export function removedOthers(firmware: Firmware, placed: readonly RemovedVariable[]): RemovedVariable[] {
  const found = new Map<string, RemovedVariable>();
  const taken = new Set(placed.map(({ name }) => name));
  const add = (symbol: string, evidence: string, details: Partial<RemovedVariable>): void => {
    const name = sourceName(symbol);
    if (taken.has(name) || presentNames(firmware).has(name)) return;
    const variable = found.get(name) ?? removedVariable(firmware, symbol, details);
    variable.evidence.push(evidence);
    variable.location ??= details.location;
    found.set(name, variable);
  };
  const kept = new Set(firmware.map && allInputs(firmware.map).map(({ name }) => name));
  for (const { name, size, file } of firmware.map?.discarded ?? []) {
    if (size === 0 || !holdsData(name) || kept.has(name)) continue;
    const evidence = `the linker discarded the section ${name} of ${isLtoTemporary(file) ? "the link-time code" : file}`;
    const object = symbolOfInput(name) === undefined ? firmware.objects.get(file) : undefined;
    const symbols = object?.elf.symbols() ?? [];
    const held = symbols.filter(({ type, section }) => type === "object" && section?.name === name);
    for (const symbol of held.length > 0 ? held.map((each) => each.name) : [symbolOfInput(name) ?? name])
      add(symbol, evidence, { cause: "collected", inputSection: name });
  }
  for (const [, [definition]] of unplacedDefinitions(firmware)) {
    if (definition)
      add(definition.linkageName ?? definition.name, NO_LOCATION, { location: definition.location });
  }
  for (const { symbol, file } of pluginOnlySymbols(firmware))
    add(symbol, pluginLine(file), { mayBeCode: true });
  for (const { name: file, lto } of ltoObjectsOf(firmware)) {
    for (const { name, defined, kind } of lto?.symbols ?? []) {
      if (defined && kind !== "function") add(name, `${file} defines it`, { mayBeCode: kind === undefined });
    }
  }
  return [...found.values()];
}
