// A flash variable goes in. Out comes what its place shows it to be for: patching, a linker set, or neither.
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { sizeOf } from "../../model/lookup.js";
import { ownDebug } from "../../model/places.js";
import { isForHardware, soundsLikeVectorTable } from "../../model/section-kinds.js";
import { lazy, oncePer } from "../../util/lazy.js";
import { type Described, isCompiledWithLto } from "./guarantee/compiled-file.js";
import { leakToOtherFiles } from "./guarantee/leaks.js";
import { looksLikeSetEntry } from "./linker-sets.js";
import { isOrdinarySection, placementOf, soundsLikeSettings } from "./placement.js";
import type { PresentVariable } from "./profile.js";
import { declaredSection } from "./source/declared-section.js";
import { shapeOf, unitsSeeing } from "./source/sources.js";
import { isNamedIn, isOnlyInDeadCode } from "./source/unused.js";
import { isInLtoObjectOfData, listsLtoUsers, ltoObjectsOf, ltoUsersOf } from "./uses.js";

type Observed = Pick<PresentVariable, "reads" | "doubts" | "uses">;

/** The chip reads these as it starts. */
const OPTION_BYTES =
  /opt(?:ion)?_?(?:bytes?|setting)|flash_?config|fuse|id_?code|config_[\da-f]{8}|(?:^|[._])(?:ob|ofs\d?|fcf|ccfg|crp|uicr\w*)$/i;
const STAMP =
  /version|(?:fw|firmware|app|image|build)_?(?:info|desc|id|header|hdr)|signature|stamp|metadata|checksum|crc|magic|copyright/i;
const ASSETS =
  /asset|font|bitmap|icon|sprite|texture|picture|image(?:s|$)|graphic|resource|audio|sound|web|html|blob|(?:int|text)flashsection|[qo]spi|(?:ext(?:ernal)?|spi)_?flash/i;
/** A section whose bytes are mostly in arrays of this size holds assets, unless its name says otherwise. */
const ASSET_BYTES = 1024;

const variablesOf = oncePer(({ pieces }: Section) => pieces.filter(({ kind }) => kind === "variable"));

/** Answers each question once for a section. */
function perSection(answer: (firmware: Firmware, section: Section) => boolean): typeof answer {
  const cache = oncePer((firmware: Firmware) => oncePer((section: Section) => answer(firmware, section)));
  return (firmware, section) => cache(firmware)(section);
}

/** It holds no code, and no ordinary constants. */
const isSetAside = perSection(
  (firmware, section) =>
    !isOrdinarySection(section.name) &&
    !section.pieces.some(({ kind }) => kind === "function") &&
    !variablesOf(section).some(
      (piece) => /^\.rodata/.test(piece.input?.name ?? "") && !placementOf(firmware, piece),
    ),
);

/** Some flash section other than the vector table holds only variables that were put there on purpose. */
export function hasSectionSetAside(firmware: Firmware): boolean {
  return firmware.sections.some(
    (section) =>
      !soundsLikeVectorTable(section.name) &&
      isSetAside(firmware, section) &&
      variablesOf(section).some((piece) => placementOf(firmware, piece) === "section"),
  );
}

const isMostlyLargeArrays = perSection((firmware, section) => {
  const isLargeArray = ({ size, address, symbol }: Piece): boolean => {
    const definition = size >= ASSET_BYTES ? ownDebug(firmware)?.definitionAt(address, symbol) : undefined;
    return size >= ASSET_BYTES && shapeOf(definition && ownDebug(firmware)?.typeOf(definition)) !== "struct";
  };
  return 2 * sizeOf(variablesOf(section).filter(isLargeArray)) > section.size;
});

/** Among large arrays, a struct that points at them describes an asset. A struct of numbers may be a setting. */
function isAsset({ firmware, piece: { section, size }, type }: Described): boolean {
  if (ASSETS.test(section.name)) return true;
  if (!isMostlyLargeArrays(firmware, section)) return false;
  if (!type || shapeOf(type) === "array") return true;
  const offsets = Array.from({ length: Math.min(size, ASSET_BYTES) }, (_, offset) => offset);
  return offsets.some((offset) => type.fieldAt(offset)?.isPointer);
}

/** Whether the source uses it by name. Undefined where the inputs do not tell. */
function isUsed(variable: Described, { uses }: Observed): boolean | undefined {
  const { firmware, piece, definition } = variable;
  const mayRun = (file: string): boolean => !definition || !isOnlyInDeadCode(firmware, definition, file);
  if (uses.length > 0 || ltoUsersOf(firmware, piece.symbol).some(mayRun)) return true;
  const isShared =
    leakToOtherFiles(variable) !== undefined ||
    (isCompiledWithLto(variable) !== false && !listsLtoUsers(firmware, piece.symbol));
  const isInSource =
    definition && isNamedIn(firmware, definition, unitsSeeing(firmware, definition, isShared));
  return isInSource ?? (isInLtoObjectOfData(firmware, piece.symbol) ? false : undefined);
}

const sectionsInLtoObjects = oncePer((firmware: Firmware) => {
  const placed = ltoObjectsOf(firmware).flatMap(({ lto }) => lto?.placedVariables() ?? []);
  return new Map(placed.map(({ symbol, section }) => [symbol, section]));
});

/** avr-gcc 5 puts `__flash` data in `.progmem.data`, whatever its section attribute says. */
export function ignoredSectionOf({ firmware, piece, definition }: Described): string | undefined {
  const section =
    sectionsInLtoObjects(firmware).get(piece.symbol) ?? (definition && declaredSection(firmware, definition));
  return section === undefined || /^\.(?:progmem|text|rodata)/.test(section) ? undefined : section;
}

export function purposeOf(
  variable: Described,
  observed: Observed,
  ignoredSection: string | undefined,
): PresentVariable["purpose"] {
  if (ignoredSection !== undefined)
    return !ASSETS.test(ignoredSection) && (isUsed(variable, observed) ?? true) ? "patching" : undefined;
  const { firmware, piece } = variable;
  const { section, input } = piece;
  const names = [input?.name ?? section.name, ...(variablesOf(section).length === 1 ? [section.name] : [])];
  const isApart = isSetAside(firmware, section);
  // The end of `.log_const_fs_nvs` names an entry, not the purpose of the section.
  const isForSettings = (isApart ? [section.name] : names).some(soundsLikeSettings);
  const isLoaded = observed.reads.some(({ kind }) => kind === "direct");
  const isForChip =
    [...names, piece.symbol].some(soundsLikeVectorTable) || names.some((name) => OPTION_BYTES.test(name));
  const used = lazy(() => isUsed(variable, observed));
  // `.flash_config` is for the boot ROM on some chips, and for the program's own settings on others.
  if (isForChip && !(isForSettings && isApart && (isLoaded || observed.uses.length > 0))) return undefined;
  const isEntry = !isForSettings && looksLikeSetEntry(firmware, piece, observed.reads);
  if (!isApart) return isEntry && observed.uses.length === 0 ? "linker-set" : undefined;
  if (isEntry && !used()) return "linker-set";
  if (!isForSettings && isAsset(variable)) return undefined;
  if (isLoaded) return "patching";
  if (used() !== undefined) return used() ? "patching" : undefined;
  if (observed.reads.length > 0) return "patching";
  // A variable that was folded looks like a stamp that nothing uses. Only its name may tell them apart.
  const mayBeStamp = isForHardware(...names) || STAMP.test(section.name);
  return isForSettings || (observed.doubts.length === 0 && !mayBeStamp) ? "patching" : undefined;
}
