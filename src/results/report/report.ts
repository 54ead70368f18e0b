import { createSummary, listSizes } from "../../analysis/sizes/sizes.js";
import type { Firmware } from "../../model/firmware.js";
import { createBreakdown } from "./breakdown.js";
import { piecesMatching } from "./filter.js";
import { stringsMatching } from "./strings.js";
import type { Overview, Report, ReportOptions } from "./types.js";

const OVERVIEW_SYMBOLS = 8;
const OVERVIEW_OBJECTS = 5;

/** The whole size report, as `fwlens report --format json` prints it. */
export function createReport(firmware: Firmware, options: ReportOptions = {}): Report {
  const matching = piecesMatching(firmware, options.filter);
  const pieces =
    options.top === undefined ? matching : matching.toSorted((a, b) => b.size - a.size).slice(0, options.top);
  const breakdown = options.by && createBreakdown(firmware, options);
  const strings = options.strings
    ? stringsMatching(firmware, options.filter).slice(0, options.top)
    : undefined;
  return { ...listSizes(firmware, pieces), breakdown, strings };
}

export function createOverview(firmware: Firmware, { top, filter }: ReportOptions = {}): Overview {
  const symbols = createBreakdown(firmware, { by: ["symbol"], top: top ?? OVERVIEW_SYMBOLS, filter });
  const objects =
    firmware.map && createBreakdown(firmware, { by: ["object"], top: top ?? OVERVIEW_OBJECTS, filter });
  return { summary: createSummary(firmware), symbols, objects };
}
