// A Firmware and its check go in, and all that the report page shows comes out.
import { groupFinder } from "../../analysis/origins/groups.js";
import { createSummary } from "../../analysis/sizes/sizes.js";
import { kindOfString } from "../../analysis/strings/kinds.js";
import { stringLiteralsOf } from "../../analysis/strings/literals.js";
import { stringUsesOf } from "../../analysis/strings/users.js";
import type { Config } from "../../model/config.js";
import type { Firmware } from "../../model/firmware.js";
import { allPieces } from "../../model/lookup.js";
import { savingText } from "../../model/savings.js";
import type { Check } from "../../results/check/types.js";
import { indexOfPieces, linksOf, type SymbolLinks } from "../../results/page/links.js";
import { frameOf, shownStack } from "../../results/page/stack-paths.js";
import { placeFinder, symbolsOfFindings } from "../../results/page/symbol-details.js";
import { piecesMatching } from "../../results/report/filter.js";
import { chargedSymbols } from "../figures/charged-symbols.js";
import { STATUS_TONES } from "../views/check.js";
import { differenceNotes, regionsWorthShowing } from "../views/summary.js";
import { pack } from "./packing.js";
import type { ReportPage, ShownCheck, ShownString, ShownSymbol } from "./page-data.js";
import { shownFinding } from "./shown-finding.js";

/** The worst first. */
const STATUSES = Object.keys(STATUS_TONES);

export interface ReportPageOptions {
  /** A glob, as in a report: it narrows the treemap, the symbols and the strings. */
  filter?: string;
  /** Its `groups` and `stack` are used. */
  config?: Config;
}

function shownSymbols(
  firmware: Firmware,
  links: readonly SymbolLinks[],
  { filter, config }: ReportPageOptions,
): ShownSymbol[] {
  const pieces = allPieces(firmware);
  const matching = filter === undefined ? undefined : new Set(piecesMatching(firmware, filter));
  const placeOf = placeFinder(firmware);
  const groupOf = config?.groups && groupFinder(config.groups);
  return chargedSymbols(firmware, pieces).map((symbol, index) => {
    const piece = pieces[index];
    const details = piece && {
      ...placeOf(piece),
      group: groupOf?.(symbol),
      frame: frameOf(firmware, piece),
      isFilteredOut: matching?.has(piece) === false || undefined,
    };
    return Object.assign(symbol, links[index], details);
  });
}

/** Largest first. */
function shownStrings(firmware: Firmware): ShownString[] {
  const indices = indexOfPieces(firmware);
  const strings = stringLiteralsOf(firmware).map((literal) => ({
    text: literal.text,
    size: literal.size,
    kind: kindOfString(firmware, literal),
    within: indices.get(literal.piece) ?? 0,
    users: stringUsesOf(firmware)
      .usersOf(literal)
      .flatMap((user) => indices.get(user) ?? []),
  }));
  return strings.sort((a, b) => b.size - a.size);
}

function shownCheck(check: Check, all: readonly ShownSymbol[]): ShownCheck {
  const symbols = symbolsOfFindings(all, check.findings);
  return {
    findings: check.findings.map((finding, index) => ({ ...shownFinding(finding), symbols: symbols[index] })),
    survival: check.survival.toSorted((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status)),
    suppressed: check.suppressed.length,
    saving: savingText(check.savings),
    missingEvidence: check.missingEvidence,
  };
}

export function reportData(firmware: Firmware, check: Check, options: ReportPageOptions): ReportPage {
  const stack = shownStack(firmware, options.config);
  const { symbols: symbolLinks, steps, ...links } = linksOf(firmware);
  const symbols = shownSymbols(firmware, symbolLinks, options);
  // After the symbols, since reading debug data may add warnings.
  const summary = createSummary(firmware);
  return {
    kind: "report",
    summary,
    regions: regionsWorthShowing(summary.regions),
    regionNotes: differenceNotes(summary),
    symbols: pack(symbols),
    steps: pack(steps),
    links,
    strings: pack(shownStrings(firmware)),
    filter: options.filter,
    check: shownCheck(check, symbols),
    stack,
  };
}
