// AVR handlers that no entry of the vector table names.
import type { Firmware } from "../../../model/firmware.js";
import { isLtoTemporary } from "../../../model/input-files.js";
import { crossReferenceOf } from "../../../model/link/linked-files.js";
import { liveInputsByFile } from "../../../model/link/live-inputs.js";
import { ownGlobals } from "../../../model/link/object-symbols.js";
import type { Problem } from "../../rule.js";
import { isUnknownAvrVector } from "../handler-names.js";
import { defaultHandlers } from "./default-handlers.js";
import { DISCARDED, fateOf, type WrittenFunction } from "./written-functions.js";

const AVR_VECTOR = /^__vector_(\d+)$/;

/** The start-up file names each vector of its table, so one that it does not name lies beyond. */
function isBeyondAvrTable(firmware: Firmware, { symbol, disuse }: WrittenFunction): boolean {
  const numberOf = (name: string): number => Number(AVR_VECTOR.exec(name)?.[1] ?? -1);
  if (numberOf(symbol) < 0) return false;
  const last = Math.max(-1, ...[...defaultHandlers(firmware).keys()].map(numberOf));
  const files = crossReferenceOf(firmware, symbol)?.files.filter(({ file }) => !isLtoTemporary(file));
  return last > 0 && numberOf(symbol) > last && (files ? files.length === 1 : disuse === DISCARDED);
}

export function missesAvrVector(firmware: Firmware, written: WrittenFunction): Problem | undefined {
  const { symbol, disuse, returnsFromInterrupt } = written;
  const isSuspect =
    isUnknownAvrVector(symbol) ||
    isBeyondAvrTable(firmware, written) ||
    (returnsFromInterrupt && disuse !== undefined && !symbol.startsWith("__vector"));
  const isInUse = disuse === undefined && (written.isKnown || !!ownGlobals(firmware).get(symbol));
  if (firmware.target.architecture !== "avr" || !isSuspect || isInUse) return undefined;
  // A driver for a family of chips has handlers for units that this one lacks, beside those that work.
  const inputs = liveInputsByFile(firmware).get(written.file ?? "") ?? [];
  const hasWorkingHandler = inputs.some(({ symbols }) =>
    symbols.some(({ name }) => name !== symbol && AVR_VECTOR.test(name)),
  );
  return {
    subject: written.name.bare,
    severity: hasWorkingHandler ? "warning" : "error",
    message: `${written.name.bare} is not a vector of ${firmware.target.mcu ?? "this chip"}, so its handler never runs`,
    evidence: [
      fateOf(written),
      "for a vector that exists, ISR() makes a function named __vector_N; an interrupt without a handler restarts the program",
    ],
    fix: "use the vector's name from the chip's header; with GCC 7 or later, -Werror=misspelled-isr finds this mistake",
  };
}
