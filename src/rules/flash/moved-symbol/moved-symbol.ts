// Reports the flash variables that are not where the baseline or the config has them.
import type { PresentVariable } from "../../../analysis/survival/profile.js";
import type { Verdict } from "../../../analysis/survival/verdicts.js";
import { watchesByName } from "../../../analysis/survival/watches.js";
import type { Watch } from "../../../model/config.js";
import type { Severity } from "../../../model/findings.js";
import { firstOfEach } from "../../../util/collections.js";
import { listed } from "../../../util/lists.js";
import { hex } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { verdictsOf } from "../verdicts.js";
import { type Move, movesOf } from "./moves.js";

const ORDER_FIX =
  "make the block one struct, or give each variable a numbered section (.params.1, .params.2) and place them with KEEP(*(SORT_BY_NAME(.params.*)))";
const SHIFT_FIX =
  "a variable before it was added, removed or resized; undo that, and add new variables at the end";
const ADDRESS_FIX = "give its section an address or a region of its own in the linker script";
const SECTION_FIX =
  "name its section with __attribute__((section)), and match that name in the script: LTO renames the object files";
const NAMES_SHOWN = 8;

/** @param start the address of the first variable that the watch names */
function offPin({ present, survival }: Verdict, watch: Watch, start: number | undefined): Problem[] {
  if (!present) return [];
  const { symbol: subject, location } = survival;
  const evidence = [`it is in ${present.section}, at ${hex(present.address)}`];
  if (
    watch.section !== undefined &&
    watch.section !== present.section &&
    watch.section !== present.inputSection
  ) {
    return [
      {
        subject,
        message: `${subject} is not in ${watch.section}, where the config pins it`,
        evidence,
        fix: SECTION_FIX,
        location,
      },
    ];
  }
  // The address of a watch that takes in several variables is that of the first.
  const isFirst = present.address === start;
  if (watch.address === undefined || Number(watch.address) === present.address || !isFirst) return [];
  const fix = watchesByName(watch, present)
    ? `${ADDRESS_FIX}; if it shares the section, ${ORDER_FIX}`
    : ADDRESS_FIX;
  return [
    {
      subject,
      message: `${subject} is not at ${hex(Number(watch.address))}, where the config pins it`,
      evidence,
      fix,
      location,
    },
  ];
}

function severityOf({ kind, isPinned, verdict }: Move): Severity | undefined {
  if (kind === "section" || isPinned) return "error";
  if (kind === "offset") return verdict.watches.length > 0 ? "error" : "warning";
  // A section that follows the code moves with every change to it.
  return verdict.watches.length > 0 ? "info" : undefined;
}

function placeOf({ section, address }: PresentVariable): string {
  return `${hex(address)} in ${section}`;
}

function problemOf(move: Move, severity: Severity): Problem {
  const { verdict, before, after, kind, orders } = move;
  const { symbol: subject, location } = verdict.survival;
  const messages = {
    section: `${subject} moved from ${before.section} to ${after.section}`,
    offset: `${subject} ${orders ? "changed its place in the order of" : "moved within"} ${after.section}`,
    block: `${subject} moved with the rest of ${after.section}`,
  };
  const evidence = [`it was at ${placeOf(before)}, and is at ${placeOf(after)}`];
  if (orders)
    evidence.push(
      `the order was ${listed(orders.before, NAMES_SHOWN)}`,
      `the order is ${listed(orders.after, NAMES_SHOWN)}`,
    );
  const fix = { section: SECTION_FIX, offset: orders ? ORDER_FIX : SHIFT_FIX, block: ADDRESS_FIX }[kind];
  return { subject, message: messages[kind], evidence, fix, severity, location };
}

/** Code finds the entries between the set's two ends, so their places matter only where the user watches them. */
function isInLinkerSet({ kind, after, verdict }: Move): boolean {
  return (
    after.purpose === "linker-set" &&
    kind !== "section" &&
    !verdict.watches.some((watch) => watchesByName(watch, after))
  );
}

function reorderedSet(move: Move): Problem {
  const { subject, evidence, location } = problemOf(move, "info");
  return {
    subject,
    message: `the entries of the linker set ${move.after.inputSection ?? move.after.section} are in another order`,
    evidence: evidence.slice(1),
    fix: "if the order matters, give each entry a numbered section, and place them with SORT_BY_NAME",
    severity: "info",
    location,
  };
}

export function moveProblems(verdicts: readonly Verdict[]): Problem[] {
  const isPinned = ({ watches }: Verdict): boolean => watches.some(({ address }) => address !== undefined);
  const starts = new Map<Watch, number>();
  for (const { watches, present } of verdicts) {
    for (const watch of watches)
      starts.set(watch, Math.min(starts.get(watch) ?? Infinity, present?.address ?? Infinity));
  }
  const offPins = verdicts.flatMap((verdict) =>
    verdict.watches.flatMap((watch) =>
      (watch.section ?? watch.address) === undefined ? [] : offPin(verdict, watch, starts.get(watch)),
    ),
  );
  const reported = new Set(offPins.map(({ subject }) => subject));
  const moves = movesOf(verdicts).filter(
    ({ verdict, kind }) => !reported.has(verdict.survival.symbol) && !(kind === "block" && isPinned(verdict)),
  );
  const inSets = moves.filter(isInLinkerSet);
  const reordered = firstOfEach(
    inSets.filter(({ orders }) => orders),
    ({ orders }) => orders,
  );
  return [
    ...offPins,
    ...reordered.map(reorderedSet),
    ...moves
      .filter((move) => !isInLinkerSet(move))
      .flatMap((move) => {
        const severity = severityOf(move);
        return severity ? [problemOf(move, severity)] : [];
      }),
  ];
}

export const movedSymbol: Rule = {
  name: "moved-symbol",
  summary:
    "A flash variable is at another address, or in another section, than the baseline or the config says",
  severity: "error",
  check: (context) => moveProblems(verdictsOf(context)),
};
