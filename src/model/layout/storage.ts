// Whether a section's bytes are in the image. The ELF says so; a map leaves it to be worked out.
import type { MapSyntax, OutputSection } from "../../../grammars/map/syntax.js";
import { SectionType } from "../../formats/elf/records.js";
import type { LinkerScript } from "../../formats/script/linker-script.js";
import type { MemoryKind } from "../firmware.js";
import { inputsOf, isOrphan } from "../map-queries.js";
import { isStandardStoredInput, isZeroedInput } from "../section-names.js";
import { isCopiedByName, storedByNextLoadAddress } from "./load-addresses.js";
import { followsDirectly, hasLoadAddress, inputNamesOf, type Placement } from "./placement.js";
import { scriptSectionFor } from "./script-section.js";

export interface Storage {
  stored: boolean;
  assumed: boolean;
}

export interface StorageEvidence {
  placements: readonly Placement[];
  memoryOf: (section: Placement) => MemoryKind;
  map: MapSyntax | undefined;
  script: LinkerScript | undefined;
}

const SOUNDS_UNINITIALISED = /no_?init|uninit|no_?load|bss|heap|stack|zero/i;
const SOUNDS_LIKE_CODE = /text|code|func/i;

const known = (stored: boolean): Storage => ({ stored, assumed: false });
const assumed = (stored: boolean): Storage => ({ stored, assumed: true });

function hasScriptData(section: OutputSection): boolean {
  return section.statements.some(({ kind }) => kind === "data");
}

/** Padding alone stores nothing, but one input section with contents makes ld store it all, even an empty one. */
function canHaveContents(section: OutputSection): boolean {
  return hasScriptData(section) || inputsOf(section).some(({ name }) => !isZeroedInput(name));
}

/** For a section in RAM whose inputs have names of the user's own. It is stored unless the script says NOLOAD. */
function isProbablyStored(section: Placement, { placements, memoryOf, map }: StorageEvidence): boolean {
  if (inputNamesOf(section).some((name) => SOUNDS_LIKE_CODE.test(name))) return true;
  if (map && isCopiedByName(section, map)) return true;
  if (SOUNDS_UNINITIALISED.test(section.name)) return false;
  if (!hasLoadAddress(section))
    return placements.every((other) => other.size === 0 || memoryOf(other) === "ram");
  // The first section in its RAM was given its load address; a later one may have inherited it. That one is
  // copied along only if it lies between the initialised and the zeroed data.
  const previous = placements
    .slice(0, placements.indexOf(section))
    .findLast((other) => other.size > 0 && followsDirectly(section, other));
  if (!previous) return true;
  const followsImage =
    previous.loadAddress + previous.size <= section.loadAddress &&
    !inputNamesOf(previous).every(isZeroedInput);
  return followsImage && placements.some((other) => other.size > 0 && followsDirectly(other, section));
}

/** It lies inside an image that is copied as one, as a kernel's list of heaps or stacks does. */
function isInsideImage(section: Placement, { placements }: StorageEvidence): boolean {
  const distanceOf = ({ address, loadAddress }: Placement): number => address - loadAddress;
  const soundsStored = (other: Placement): boolean =>
    !SOUNDS_UNINITIALISED.test(other.name) && inputNamesOf(other).some((name) => !isZeroedInput(name));
  const image = placements.filter(
    (other) => distanceOf(other) === distanceOf(section) && soundsStored(other),
  );
  return (
    hasLoadAddress(section) &&
    !/no_?init|uninit|no_?load|bss/i.test(section.name) &&
    image.some((other) => followsDirectly(section, other)) &&
    image.some((other) => other.address > section.address)
  );
}

function storageByNames(section: Placement, output: OutputSection, evidence: StorageEvidence): Storage {
  if (hasScriptData(output) || inputNamesOf(section).some(isStandardStoredInput)) return known(true);
  const inputs = inputsOf(output)
    .map(({ name }) => name)
    .filter((name) => !isZeroedInput(name));
  const isInRam = evidence.memoryOf(section) === "ram";
  if (isInRam && SOUNDS_UNINITIALISED.test(section.name) && isInsideImage(section, evidence))
    return assumed(true);
  if (inputs.every((name) => (isInRam ? SOUNDS_UNINITIALISED : /no_?init|no_?load/i).test(name))) {
    // Compilers differ on the type of `.noinit`, but without a load address no image could hold it.
    const isPlainNoinit = inputs.every((name) => /^\.noinit(?:$|\.)/.test(name)) && !hasLoadAddress(section);
    return { stored: false, assumed: !isPlainNoinit };
  }
  // GCC gives a section of any other name contents, so only NOLOAD could have kept it out.
  const isNotNoload = isOrphan(output) || scriptSectionFor(evidence.script, section.name) !== undefined;
  if (isNotNoload || !isInRam) return known(true);
  if (inputNamesOf(section).some(isZeroedInput)) return assumed(false);
  return assumed(inputs.some(isStandardStoredInput) || isProbablyStored(section, evidence));
}

export function storageOf(section: Placement, evidence: StorageEvidence): Storage {
  if (section.isUnpackedRest) return known(false);
  if (section.elf || !section.map) return known(section.elf?.type !== SectionType.nobits);
  if (scriptSectionFor(evidence.script, section.name)?.type === "NOLOAD" || !canHaveContents(section.map))
    return known(false);
  if (section.size === 0) {
    const isStandard = inputsOf(section.map).some(({ name }) => isStandardStoredInput(name));
    return assumed(isStandard || (!!evidence.map && isCopiedByName(section, evidence.map)));
  }
  // An orphan cannot be NOLOAD.
  if (isOrphan(section.map) && inputNamesOf(section).some(isStandardStoredInput)) return known(true);
  const shown = storedByNextLoadAddress(section, evidence.placements);
  return shown === undefined ? storageByNames(section, section.map, evidence) : known(shown);
}
