import { droppedConstructor } from "./dropped/dropped-constructor/dropped-constructor.js";
import { droppedSection } from "./dropped/dropped-section/dropped-section.js";
import { shadowedHandler } from "./dropped/shadowed-handler/shadowed-handler.js";
import { duplicateBody } from "./duplicates/duplicate-body.js";
import { duplicateData } from "./duplicates/duplicate-data/duplicate-data.js";
import { identicalCode } from "./duplicates/identical-code.js";
import { inlineExpansion } from "./duplicates/inline-expansion.js";
import { odrMismatch } from "./duplicates/odr-mismatch/odr-mismatch.js";
import { splitState } from "./duplicates/split-state/split-state.js";
import { foldable } from "./flash/foldable.js";
import { ltoEliminated } from "./flash/lto-eliminated.js";
import { ltoFolded } from "./flash/lto-folded.js";
import { movedSymbol } from "./flash/moved-symbol/moved-symbol.js";
import { unmatchedPattern } from "./flash/unmatched-pattern/unmatched-pattern.js";
import { budget } from "./placement/budget.js";
import { imageGap } from "./placement/image-gap.js";
import { linkFailure } from "./placement/link-failure/link-failure.js";
import { mergedCommon } from "./placement/merged-common/merged-common.js";
import { orphanSection } from "./placement/orphan-section/orphan-section.js";
import { constInRam } from "./retained/const-in-ram/const-in-ram.js";
import { heavyRuntime } from "./retained/heavy-runtime/heavy-runtime.js";
import { retainedUnreferenced } from "./retained/retained-unreferenced/retained-unreferenced.js";
import { staticInit } from "./retained/static-init.js";
import type { Rule } from "./rule.js";
import { initOrder } from "./runtime/init-order.js";
import { printfFloat } from "./runtime/printf-float.js";
import { progmemAccess } from "./runtime/progmem-access.js";
import { ramfuncUsesFlash } from "./runtime/ramfunc-uses-flash/ramfunc-uses-flash.js";
import { regionOverlap } from "./runtime/region-overlap.js";
import { stackOverflow } from "./runtime/stack-overflow.js";
import { startupInit } from "./runtime/startup-init/startup-init.js";
import { vectorTable } from "./runtime/vector-table/vector-table.js";
import { wrongArchitecture } from "./runtime/wrong-architecture.js";

export const RULES: readonly Rule[] = [
  // Flash variables and LTO
  ltoEliminated,
  ltoFolded,
  foldable,
  movedSymbol,
  unmatchedPattern,

  // Duplicates
  duplicateBody,
  duplicateData,
  identicalCode,
  inlineExpansion,
  splitState,
  odrMismatch,

  // Dropped
  droppedSection,
  shadowedHandler,
  droppedConstructor,

  // Retained
  retainedUnreferenced,
  heavyRuntime,
  staticInit,
  constInRam,

  // Placement, linking and limits
  orphanSection,
  imageGap,
  mergedCommon,
  linkFailure,
  budget,

  // Links, and then fails on the chip
  startupInit,
  vectorTable,
  regionOverlap,
  wrongArchitecture,
  progmemAccess,
  ramfuncUsesFlash,
  printfFloat,
  initOrder,
  stackOverflow,
];
