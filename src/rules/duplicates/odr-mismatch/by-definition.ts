// Names that the debug data shows to be defined in two places.
import type { SourceLocation, UnitDefinition } from "../../../formats/debug/debug-info.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { piecesNamed } from "../../../model/lookup.js";
import { objectOfSource } from "../../../model/origin.js";
import { isHeader, isToolchainSource, ownDebug, placeKey } from "../../../model/places.js";
import { groupBy, unique } from "../../../util/collections.js";
import { lazy, oncePer } from "../../../util/lazy.js";
import { repeated } from "../copies/copies.js";
import { ownExpansions } from "../copies/inline-costs.js";
import { isProgramWide, isStandardLibraryName } from "../copies/names.js";
import { differenceOf, type DiscardedCopy, isInline } from "./discarded.js";
import type { Mismatch } from "./mismatch.js";

type Version = UnitDefinition & { location: SourceLocation };

/** Constructors and destructors have several symbols each. */
function nameKey(symbol: string): string {
  return /[CD]\d[EIB]/.test(symbol) ? demangle(symbol) : symbol;
}

function symbolOf({ name, linkageName }: UnitDefinition): string {
  return linkageName ?? name;
}

const inlinedPlaces = oncePer(
  (firmware: Firmware) =>
    new Set(
      ownExpansions(firmware).flatMap(({ call: { callee } }) =>
        callee.location ? [placeKey(callee.location)] : [],
      ),
    ),
);

function isInlined(firmware: Firmware, { location }: Version): boolean {
  return inlinedPlaces(firmware).has(placeKey(location));
}

function ownSharedFunctions(firmware: Firmware): Version[] {
  const verdicts = new Map<string, boolean>();
  const isOwn = (file: string): boolean => {
    if (!verdicts.has(file)) verdicts.set(file, !isToolchainSource(file));
    return verdicts.get(file) === true;
  };
  return (ownDebug(firmware)?.definitions() ?? []).filter((definition): definition is Version => {
    const { kind, external, location, linkageName, unit } = definition;
    if (kind !== "function" || !external || !location || !isOwn(unit) || !isOwn(location.file)) return false;
    return linkageName === undefined
      ? unit.endsWith(".c")
      : isProgramWide(linkageName) && !isStandardLibraryName(linkageName);
  });
}

/** A weak default and its override are two definitions as well. Only LTO objects tell them from inline ones. */
function isInlineUnderLto(firmware: Firmware, version: Version): boolean {
  const file = objectOfSource(firmware, version.unit);
  const symbols = file === undefined ? undefined : firmware.objects.get(file)?.lto?.symbols;
  if (!version.linkageName) return false;
  if (!symbols) return isHeader(version.location.file);
  const key = nameKey(version.linkageName);
  return symbols.some(({ name, comdat }) => comdat !== undefined && nameKey(name) === key);
}

function haveSameFlags(firmware: Firmware, versions: readonly Version[]): boolean {
  const producers = unique(versions.map(({ unit }) => ownDebug(firmware)?.producers().get(unit)));
  return producers.length === 1 && producers[0] !== undefined;
}

function certaintyOf(
  firmware: Firmware,
  versions: readonly Version[],
  copies: readonly DiscardedCopy[],
): Mismatch["certainty"] | undefined {
  const differences = copies.map((copy) => differenceOf(firmware, copy).differs);
  const isCertain = differences.includes(true) && haveSameFlags(firmware, versions);
  // One header may be reached by two paths, or be installed in two folders.
  if (new Set(versions.map(({ location }) => placeKey(location))).size === 1)
    return isCertain ? "defined" : undefined;
  if (isCertain) return "certain";
  if (copies.length > 0) return differences.every((differs) => differs === false) ? undefined : "defined";

  const inlined = versions.filter((version) => isInlined(firmware, version));
  const isEmitted = versions.some((version) => piecesNamed(firmware, symbolOf(version)).length > 0);
  if (firmware.lto) {
    const isUsed = isEmitted || inlined.length > 0;
    return isUsed && versions.some((version) => isInlineUnderLto(firmware, version)) ? "defined" : undefined;
  }
  // Without LTO a weak default is never inlined, so an inlined version beside another live one is no override.
  const live = versions.filter((version) => version.address !== undefined || inlined.includes(version));
  if (inlined.length > 0 && live.length > 1) return isEmitted ? "defined" : "dormant";
  const isShared = !firmware.map && versions.every(({ linkageName }) => linkageName !== undefined);
  const isWeak = versions.some(
    (version) => piecesNamed(firmware, symbolOf(version))[0]?.elf?.binding === "weak",
  );
  return isShared && isWeak ? "defined" : undefined;
}

export function mismatchesByDefinition(firmware: Firmware, discarded: readonly DiscardedCopy[]): Mismatch[] {
  const dropped = lazy(() => groupBy(discarded, ({ symbol }) => nameKey(symbol)));
  return repeated(ownSharedFunctions(firmware), ({ name }) => name)
    .flatMap((namesakes) => repeated(namesakes, (version) => nameKey(symbolOf(version))))
    .flatMap((all) => {
      const places = groupBy(all, ({ location }) => `${location.file}:${location.line ?? ""}`);
      const versions = [...places.values()].flatMap((group) => group.slice(0, 1));
      if (versions.length < 2) return [];
      const symbol = symbolOf(all[0]);
      const copies = (dropped().get(nameKey(symbol)) ?? []).filter((copy) => isInline(firmware, copy));
      const certainty = certaintyOf(firmware, versions, copies);
      const differing = copies.filter((copy) => differenceOf(firmware, copy).differs !== false);
      return certainty ? [{ symbol, definitions: versions, dropped: differing, certainty }] : [];
    });
}
