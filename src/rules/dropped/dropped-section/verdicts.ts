// Which of the discarded sections were meant to stay.
import type { DiscardedSection } from "../../../../grammars/map/syntax.js";
import { isSymbolUsed, type Table, tableAround } from "../../../analysis/graph/table-bounds.js";
import { vectorTables } from "../../../analysis/vectors.js";
import type { Severity } from "../../../model/findings.js";
import type { Firmware } from "../../../model/firmware.js";
import { isLtoTemporary, splitArchiveMember } from "../../../model/input-files.js";
import { ownObjects } from "../../../model/link/linked-files.js";
import { liveInputsByFile } from "../../../model/link/live-inputs.js";
import {
  inputName,
  type MapPattern,
  patternNearlyNaming,
  patternsOf,
  takes,
} from "../../../model/link/script-patterns.js";
import {
  isConstructorTable,
  isVectorTable,
  soundsLikeRam,
  soundsLikeScratch,
} from "../../../model/section-kinds.js";
import { sumBy } from "../../../util/collections.js";
import { hex } from "../../../util/numbers.js";
import { contentsOf, goesToRam, holdsCode, regionOf } from "./contents.js";
import { type Loss, START_UP_STEP } from "./losses.js";

export interface Verdict {
  severity: Severity;
  what: string;
  reason: string;
}

const MANY_FILES = 3;
const LARGEST_HEADER = 1024;
/** Names of what a bootloader, a programmer or a tool reads from the image. */
const FOR_OUTSIDE_READERS =
  /ver|info|(?<![a-z])id|head|hdr|sig|conf|cfg|param|meta|boot|key|cal|sett|serial|stamp|build|magic|crc|sum|nv|eep|fuse|opt|desc|t(?:a)?bl|cmd|comm/i;

/** As in C, a leading underscore marks a name of the system's own. */
function isReserved(name: string): boolean {
  return name.startsWith("._");
}

function isOfArchives({ sections }: Loss): boolean {
  return sections.every(({ file }) => splitArchiveMember(file).archive !== undefined);
}

/** A script that sets a part of a table apart, as in `KEEP(*(.info.keep.*)) *(.info.*)`, means the rest to be collected. */
function isOptionalPart({ map }: Loss, pattern: MapPattern): boolean {
  return patternsOf(map).some(
    (other) =>
      other !== pattern &&
      other.output === pattern.output &&
      other.caught.some(({ name, file }) => takes(pattern, inputName(name, file))),
  );
}

/** Unused functions and variables in a second RAM also lie between symbols, by which start-up copies them. */
function holdsEntries(loss: Loss, pattern: MapPattern, table: Table): boolean {
  if (holdsCode(loss)) return false;
  if (!goesToRam(loss, pattern)) return true;
  if (soundsLikeRam(loss.name) || isReserved(loss.name)) return false;
  const isInsideData = pattern.output.statements.some(
    (each) => each.kind === "pattern" && !table.statements.includes(each),
  );
  return isInsideData || contentsOf(loss).some(({ hasPointers }) => hasPointers);
}

function tableVerdict(loss: Loss, pattern: MapPattern, { bounds, statements }: Table): Verdict | undefined {
  const isEmpty = !statements.some((each) => each.kind === "input" && each.size > 0);
  // Objects in RAM, such as an RTOS's mutexes, are listed only so that the used ones get initialised.
  if (!isEmpty && goesToRam(loss, pattern)) return undefined;
  const isWalked = bounds.some((symbol) => isSymbolUsed(loss.firmware, symbol));
  const left = isEmpty ? "nothing is left" : "only the entries that code uses by name are left";
  return {
    severity: isEmpty && isWalked ? "error" : "warning",
    what: "entries of the table",
    reason: `${left} between ${bounds[0]} and ${bounds[1]}${isWalked ? ", and the code reads that range" : ""}`,
  };
}

function placedVerdict(loss: Loss, pattern: MapPattern): Verdict | undefined {
  if (isOptionalPart(loss, pattern)) return undefined;
  const table = tableAround(pattern);
  if (table && holdsEntries(loss, pattern, table)) return tableVerdict(loss, pattern, table);
  if (goesToRam(loss, pattern)) return undefined;
  const { text, output, caught } = pattern;
  // Unused code is no loss, unless it was to start a region, where something else may jump to it.
  const startsRegion = output.address === undefined || output.address === regionOf(loss, pattern)?.origin;
  if (holdsCode(loss) && (output.size > 0 || !startsRegion)) return undefined;
  return caught.length === 0
    ? {
        severity: "warning",
        what: "the section",
        reason: `the script gives it a place with ${text} in ${output.name}, and that place is now empty`,
      }
    : {
        severity: "info",
        what: "a part of the section",
        reason: `${text} in ${output.name} now holds only what the code uses by name`,
      };
}

/** An SDK emits sections for features that its script leaves out: under reserved names, or beside others of their family. */
function isLeftOutOnPurpose({ firmware, name, sections }: Loss): boolean {
  const family = /^\.?[^._]+[._][^._]+[._]/.exec(name)?.[0];
  const hasPlacedRelative = ({ file }: DiscardedSection): boolean =>
    family !== undefined &&
    !!liveInputsByFile(firmware)
      .get(file)
      ?.some((input) => input.name.startsWith(family));
  return isReserved(name) || sections.some(hasPlacedRelative);
}

/**
 * A version or a header is in one file. Entries from many files would need symbols around them for code to find them,
 * so without those they are for a tool that reads the objects.
 */
function isForBuildStep({ firmware, name, sections }: Loss): boolean {
  const sources = sections.flatMap(({ file }) =>
    isLtoTemporary(file)
      ? ownObjects(firmware).flatMap((object) =>
          object.lto?.placedVariables().some(({ section }) => section === name) ? object.name : [],
        )
      : file,
  );
  if (sources.length > 0) return new Set(sources).size >= MANY_FILES;
  // LTO has hidden the files.
  return !FOR_OUTSIDE_READERS.test(name) && sumBy(sections, ({ size }) => size) > LARGEST_HEADER;
}

function orphanVerdict(loss: Loss): Verdict | undefined {
  const { firmware, map, name } = loss;
  const what = "the section";
  if (/^\w+$/.test(name) && isSymbolUsed(firmware, `__start_${name}`)) {
    return { severity: "error", what: "entries of the table", reason: `the code uses __start_${name}` };
  }
  const fixed = map.fixedAddresses.find(({ section }) => section === name);
  const isPartial = firmware.sections.some((section) => section.name === name);
  if (fixed)
    return {
      severity: isPartial ? "info" : "warning",
      what,
      reason: `the link line places it at ${hex(fixed.address)}`,
    };
  // A prebuilt library has names of its own, which may be another compiler's for each function.
  if (isOfArchives(loss)) return undefined;
  const near = patternNearlyNaming(map, name);
  if (near)
    return {
      severity: "warning",
      what,
      reason: `the script has a similar name: ${near.text} in ${near.output.name}`,
    };
  const isScratch = contentsOf(loss).some(
    ({ isAllocated, isWritable, hasPointers }) => !isAllocated || (isWritable && !hasPointers),
  );
  if (
    isPartial ||
    isScratch ||
    holdsCode(loss) ||
    soundsLikeRam(name) ||
    soundsLikeScratch(name) ||
    isLeftOutOnPurpose(loss) ||
    isForBuildStep(loss)
  )
    return undefined;
  return {
    severity: FOR_OUTSIDE_READERS.test(name) ? "warning" : "info",
    what,
    reason: "no code uses it, and the script does not mention it",
  };
}

/** An RTOS that starts the chip by itself leaves the early steps of the vendor's SDK out of its script. */
function constructorVerdict(loss: Loss): Verdict {
  const isLeftOut = !loss.pattern && isOfArchives(loss);
  return {
    severity: !isLeftOut ? "error" : loss.name.startsWith(".preinit_array") ? "info" : "warning",
    what: "the constructor table",
    reason: "the constructors in it never run",
  };
}

/** A project may hold the start-up files of several toolchains, or a second table that it never installs. */
function hasVectorTable(firmware: Firmware): boolean {
  const linked = [...liveInputsByFile(firmware).values()].flat();
  return linked.some(({ name }) => isVectorTable(name)) || vectorTables(firmware).length > 0;
}

export function verdictOf(loss: Loss): Verdict | undefined {
  const { firmware, name, pattern } = loss;
  if (isConstructorTable(name)) return constructorVerdict(loss);
  if (START_UP_STEP.test(name))
    return {
      severity: "error",
      what: "the start-up code in",
      reason: "no code calls it, because the start-up code runs straight into it",
    };
  if (isVectorTable(name) && !pattern?.caught.length) {
    if (hasVectorTable(firmware)) return pattern && placedVerdict(loss, pattern);
    // A map does not show a table that the project has under another name.
    const isProven = !!pattern || (!!firmware.elf && firmware.target.architecture !== "other");
    return {
      severity: isProven ? "error" : "warning",
      what: "the vector table",
      reason: "only the processor reads it, so the linker sees no use of it",
    };
  }
  return pattern ? placedVerdict(loss, pattern) : orphanVerdict(loss);
}
