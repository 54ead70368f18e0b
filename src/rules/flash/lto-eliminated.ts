// Reports the flash variables that are not in the image, and the watched names that match nothing.
import { watchableNames } from "../../analysis/survival/create-profile.js";
import type { Staleness } from "../../analysis/survival/stale-baseline.js";
import type { Verdict } from "../../analysis/survival/verdicts.js";
import { watchesByName } from "../../analysis/survival/watches.js";
import type { Severity } from "../../model/findings.js";
import { isGlob } from "../../util/glob.js";
import { lazy } from "../../util/lazy.js";
import { lines } from "../../util/lists.js";
import { nearMisses } from "../../util/near-misses.js";
import type { Problem, Rule } from "../rule.js";
import { mustBeRead, verdictsOf } from "./verdicts.js";

const KEEP_FIX = "put KEEP() around its section in the linker script, or link with -Wl,-u,NAME";
/** Looking for similar names is slow, and a config with more such watches is for another program. */
const MOST_SUGGESTIONS = 20;

function unmatched({ survival }: Verdict, known: readonly string[]): Problem {
  const similar = nearMisses(survival.symbol, known);
  return {
    subject: survival.symbol,
    message: `the watched name ${survival.symbol} matches no variable or section`,
    evidence: [...survival.evidence, ...similar.map((name) => `did you mean ${name}?`)],
    fix: "correct the name; if it is right, mark the variable __attribute__((used)) and KEEP its section",
  };
}

/** It stays an error only where the user asked for this very variable. */
function staleBaseline({ survival, watches, earlier }: Verdict, { successor }: Staleness): Problem {
  const { symbol, evidence } = survival;
  const isNamed = watches.some((watch) => !isGlob(watch.name) && earlier && watchesByName(watch, earlier));
  return {
    subject: symbol,
    message: `the baseline is stale: it has ${symbol}, and the source of this build does not`,
    evidence: lines(
      evidence[0],
      successor &&
        `this build has ${successor} in the same section, with the same size; it may be the new name`,
    ),
    fix: `build the baseline again from the same source${isNamed ? ", and correct the watched name" : ""}`,
    severity: isNamed ? "error" : "warning",
  };
}

function isMeantToBeRead({ earlier, removed }: Verdict): boolean {
  return (earlier?.reads.length ?? 0) + (removed?.uses.length ?? 0) > 0;
}

/** Undefined where the loss is no fault, or another rule's. */
function severityOf(verdict: Verdict, isLto: boolean): Severity | undefined {
  const { watches, survival, earlier, removed } = verdict;
  if (watches.length > 0) return "error";
  const wasRead = isMeantToBeRead(verdict);
  if (survival.status === "unknown" || (removed?.cause === "collected" && !(isLto && wasRead)))
    return undefined;
  // PROGMEM is for saving RAM, and few of its tables are ever patched.
  if ((earlier ?? removed)?.placement === "progmem") return wasRead ? "warning" : undefined;
  if (earlier) return "error";
  if (removed?.cause === "guessed") return "warning";
  return wasRead || removed?.wasWanted ? "error" : undefined;
}

function fixFor(verdict: Verdict): string {
  const { earlier, removed, survival, isLto } = verdict;
  if (survival.status === "unknown") return "keep the ELF beside the map, or pass --elf";
  const variable = earlier ?? removed;
  const apart = `make it a global in a file that has no code${isLto ? ", and compile that file with -fno-lto" : ""}`;
  if (removed?.cause === "collected" && !isMeantToBeRead(verdict)) {
    const keep = KEEP_FIX.replace("NAME", removed.symbols[0] ?? removed.name);
    return mustBeRead(verdict) ? `${keep}. If the source reads it, also ${apart}` : keep;
  }
  const used = "mark it __attribute__((used)) and KEEP its section";
  if (variable?.isForHardware) return isLto ? `${used}, or compile its file with -fno-lto` : used;
  // Without a section attribute, GCC up to version 12 moves a volatile constant to RAM.
  if (!variable?.placement) return `${apart}. With \`used\` alone, its reads still become constants`;
  return `${apart}; or, with GCC, declare it \`const volatile\`, ${used}. With \`used\` alone, its reads still become constants`;
}

function messageFor({ survival: { symbol, status }, earlier, removed }: Verdict, isLto: boolean): string {
  if (status === "unknown") return `${symbol} must survive, and these inputs do not show that it does`;
  const section = earlier?.section ?? removed?.section;
  const subject = symbol.startsWith(".")
    ? `the contents of ${symbol}`
    : section
      ? `${symbol} from ${section}`
      : symbol;
  if (removed?.cause === "collected") return `the linker discarded ${subject}`;
  if (removed?.cause === "guessed" && !earlier) return `LTO seems to have removed ${subject}`;
  return `${isLto ? "LTO" : "the build"} removed ${subject}`;
}

/** @param watchable what a watch could have named */
export function eliminationProblems(
  verdicts: readonly Verdict[],
  isLto: boolean,
  watchable: () => string[],
): Problem[] {
  const known = verdicts.flatMap(({ earlier, removed }) => (earlier ?? removed)?.name ?? []);
  const candidates = lazy(() => [...watchable(), ...known]);
  let suggestions = 0;
  return verdicts.flatMap((verdict) => {
    const { present, earlier, removed, survival } = verdict;
    if (present) return [];
    if (!earlier && !removed)
      return [unmatched(verdict, suggestions++ < MOST_SUGGESTIONS ? candidates() : [])];
    if (verdict.stale) return [staleBaseline(verdict, verdict.stale)];
    const severity = severityOf(verdict, isLto);
    const { symbol: subject, evidence, location } = survival;
    return severity
      ? [{ subject, message: messageFor(verdict, isLto), evidence, fix: fixFor(verdict), severity, location }]
      : [];
  });
}

export const ltoEliminated: Rule = {
  name: "lto-eliminated",
  summary: "A flash variable is gone from the image",
  severity: "error",
  check: (context) =>
    eliminationProblems(verdictsOf(context), context.firmware.lto, () => watchableNames(context.firmware)),
};
