// Reports the variables that are meant to be patched, and whose value the compiler is free to use.
import type { Protection } from "../../analysis/survival/profile.js";
import type { Verdict } from "../../analysis/survival/verdicts.js";
import { lines } from "../../util/lists.js";
import type { Problem, Rule } from "../rule.js";
import { foldSeverity } from "./lto-folded.js";
import { PRESENCE_FIX, protectionFix } from "./protection-fix.js";
import { mustBeRead, verdictsOf } from "./verdicts.js";

const INPUT_FIXES: Record<NonNullable<Protection["missingInput"]>, string> = {
  "debug data": "If it is volatile already, compile with -g and give the ELF, so that fwlens can see that",
  map: "If that is so already, give the map of GNU ld; with clang and lld, compile with -g -grecord-command-line",
};

function isMeantToBePatched(verdict: Verdict): boolean {
  return verdict.watches.length > 0 ? mustBeRead(verdict) : verdict.present?.purpose === "patching";
}

function whyPatched({ watches, present, survival: { section = "" } }: Verdict): string {
  if (present?.ignoredSection !== undefined)
    return `the source puts it in ${present.ignoredSection}, but this compiler puts __flash data in ${section}`;
  return watches.length > 0 ? "it is watched" : `it is in ${section}, a flash section without code`;
}

function problemOf(verdict: Verdict, { reason, missingInput }: Protection): Problem {
  const { symbol, status, location } = verdict.survival;
  return {
    subject: symbol,
    message: `the compiler ${missingInput ? "may" : "can"} use the value of ${symbol}, so patching it may not work`,
    evidence: lines(
      whyPatched(verdict),
      reason,
      status === "read" && "some code reads it from flash, but other reads may have become constants",
      status === "unread" && "no code reads it, so all its reads may have become constants",
    ),
    fix: lines(
      protectionFix(verdict),
      missingInput && INPUT_FIXES[missingInput],
      status !== "read" && PRESENCE_FIX,
    ).join(". "),
    location,
  };
}

export function foldableProblems(verdicts: readonly Verdict[]): Problem[] {
  return verdicts.flatMap((verdict) => {
    const protection = verdict.present?.protection;
    if (!protection || verdict.survival.guaranteed || !isMeantToBePatched(verdict)) return [];
    // An error of `lto-folded` says more, and has the same fix.
    return foldSeverity(verdict) === "error" ? [] : [problemOf(verdict, protection)];
  });
}

export const foldable: Rule = {
  name: "foldable",
  summary: "A flash variable is meant to be patched, and nothing stops the compiler from using its value",
  severity: "warning",
  check: (context) => foldableProblems(verdictsOf(context)),
};
