// Which of the discarded sections were meant to stay.
import type { DiscardedSection } from "../../../../grammars/map/syntax.js";
import { isSymbolUsed, type Table, tableAround } from "../../../analysis/graph/table-bounds.js";
import type { Severity } from "../../../model/findings.js";
import { splitArchiveMember } from "../../../model/input-files.js";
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
import { hex } from "../../../util/numbers.js";
import { contentsOf, goesToRam, holdsCode, regionOf } from "./contents.js";
import { type Loss, START_UP_STEP } from "./losses.js";

export interface Verdict {
  severity: Severity;
  what: string;
  reason: string;
}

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
  const left = isEmpty ? "nothing is left" : "only entries that code names are left";
  return {
    severity: isEmpty && isWalked ? "error" : "warning",
    what: "entries of the table",
    reason: `${left} between ${bounds[0]} and ${bounds[1]}${isWalked ? ", which the code uses" : ""}`,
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
        what: "the purposely placed section",
        reason: `${text} in ${output.name} is left with nothing`,
      }
    : {
        severity: "info",
        what: "a part of the purposely placed section",
        reason: `${text} in ${output.name} has only what code names`,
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

function orphanVerdict(loss: Loss): Verdict | undefined {
  const { firmware, map, name } = loss;
  const what = "the purposely placed section";
  if (/^\w+$/.test(name) && isSymbolUsed(firmware, `__start_${name}`)) {
    return { severity: "error", what: "entries of the table", reason: `the code uses __start_${name}` };
  }
  const fixed = map.fixedAddresses.find(({ section }) => section === name);
  const isPartial = firmware.sections.some((section) => section.name === name);
  if (fixed)
    return {
      severity: isPartial ? "info" : "warning",
      what,
      reason: `the link asks for it at ${hex(fixed.address)}`,
    };
  // A prebuilt library has names of its own, which may be another compiler's for each function.
  if (isOfArchives(loss)) return undefined;
  const near = patternNearlyNaming(map, name);
  if (near)
    return { severity: "warning", what, reason: `${near.text} in ${near.output.name} nearly names it` };
  const isScratch = contentsOf(loss).some(
    ({ isAllocated, isWritable, hasPointers }) => !isAllocated || (isWritable && !hasPointers),
  );
  if (
    isPartial ||
    isScratch ||
    holdsCode(loss) ||
    soundsLikeRam(name) ||
    soundsLikeScratch(name) ||
    isLeftOutOnPurpose(loss)
  )
    return undefined;
  return { severity: "warning", what, reason: "no code names it, and neither does the script" };
}

/** An RTOS that starts the chip by itself leaves the early steps of the vendor's SDK out of its script. */
function constructorVerdict(loss: Loss): Verdict {
  const isLeftOut = !loss.pattern && isOfArchives(loss);
  return {
    severity: !isLeftOut ? "error" : loss.name.startsWith(".preinit_array") ? "info" : "warning",
    what: "the constructor table",
    reason: "the constructors that it lists never run",
  };
}

export function verdictOf(loss: Loss): Verdict | undefined {
  const { firmware, name, pattern } = loss;
  if (isConstructorTable(name)) return constructorVerdict(loss);
  if (START_UP_STEP.test(name))
    return {
      severity: "error",
      what: "the start-up code in",
      reason: "it is reached by falling through, so nothing names it",
    };
  if (
    isVectorTable(name) &&
    !pattern?.caught.length &&
    !firmware.sections.some((section) => section.name === name)
  ) {
    return {
      severity: "error",
      what: "the vector table",
      reason: "only the processor reads it, so nothing names it",
    };
  }
  return pattern ? placedVerdict(loss, pattern) : orphanVerdict(loss);
}
