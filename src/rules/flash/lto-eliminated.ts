import { watchableNames } from "../../analysis/survival/create-profile.js";
import type { Verdict } from "../../analysis/survival/verdicts.js";
import type { Severity } from "../../model/findings.js";
import { nearMisses } from "../../util/near-misses.js";
import type { Problem, Rule } from "../rule.js";
import { verdictsOf } from "./verdicts.js";

const KEEP_FIX = "put KEEP() around its section in the linker script, or link with -Wl,-u,NAME";

function unmatched({ survival }: Verdict, known: string[]): Problem {
  const similar = nearMisses(survival.symbol, known);
  return {
    subject: survival.symbol,
    message: `the watched name ${survival.symbol} matches no variable or section`,
    evidence: [...survival.evidence, ...similar.map((name) => `did you mean ${name}?`)],
    fix: "correct the name; if it is right, mark the variable __attribute__((used)) and KEEP its section",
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
  const { earlier, removed, survival } = verdict;
  if (survival.status === "unknown") return "keep the ELF beside the map, or pass --elf";
  if (removed?.cause === "collected" && !isMeantToBeRead(verdict))
    return KEEP_FIX.replace("NAME", removed.symbols[0] ?? removed.name);
  const used = "mark it __attribute__((used)) and KEEP its section, or compile its file with -fno-lto";
  if ((earlier ?? removed)?.isForHardware) return used;
  return `${used}; with \`used\`, also declare it \`const volatile\`, or its reads still become constants`;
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
  return verdicts.flatMap((verdict) => {
    const { present, earlier, removed, survival } = verdict;
    if (present) return [];
    if (!earlier && !removed) return [unmatched(verdict, [...watchable(), ...known])];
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
