// Reports the flash variables whose reads became constants, and the watched ones that no code reads.
import { bytesOf, fieldsOf } from "../../analysis/survival/describe-reads.js";
import type { Verdict } from "../../analysis/survival/verdicts.js";
import type { Severity } from "../../model/findings.js";
import { unique } from "../../util/collections.js";
import { listed } from "../../util/lists.js";
import type { Problem, Rule } from "../rule.js";
import { PRESENCE_FIX, protectionFix } from "./protection-fix.js";
import { mustBeRead, verdictsOf } from "./verdicts.js";

function faultOf(verdict: Verdict): Pick<Problem, "message" | "fix"> | undefined {
  const { survival, lost, present } = verdict;
  const { symbol, status } = survival;
  const fix = protectionFix(verdict);
  switch (status) {
    case "folded":
      return {
        message: `${symbol} is in flash, but its reads became constants, so patching it does nothing`,
        fix: `${fix}. ${PRESENCE_FIX}`,
      };
    case "partly-folded": {
      const paths = unique([
        ...fieldsOf(lost),
        ...(present?.uses.flatMap(({ field }) => (field?.path ? [field.path] : [])) ?? []),
      ]);
      const fields = paths.map((path) => `${symbol}${path.startsWith("[") ? "" : "."}${path}`);
      const bytes = lost.length > 0 ? `${bytesOf(lost)} of ${symbol}` : `${symbol} by name`;
      const part = fields.length > 0 ? listed(fields) : bytes;
      return { message: `reads of ${part} became constants, so patching ${symbol} works only in part`, fix };
    }
    case "unread":
      if (present?.isMisread) {
        return {
          message: `${symbol} must be read from flash, and the code reads other memory`,
          fix: "read it with the pgm_read_* functions; above 64 KiB, with pgm_read_*_far",
        };
      }
      return {
        message: `${symbol} must be read from flash, and no code reads it`,
        fix:
          present?.cannotFold || present?.isForHardware
            ? `make the code read it. ${PRESENCE_FIX}`
            : `if the source reads it, ${fix}. ${PRESENCE_FIX}`,
      };
    case "unknown":
      return {
        message: `${symbol} must be read from flash, and these inputs do not show that it is`,
        fix: `add the input that the evidence names. ${PRESENCE_FIX}`,
      };
    default:
      return undefined;
  }
}

/** Undefined where this rule has nothing to report. */
export function foldSeverity(verdict: Verdict): Severity | undefined {
  const { watches, survival, present, earlier, lost, isLto } = verdict;
  if (watches.length > 0) return mustBeRead(verdict) && survival.status !== "read" ? "error" : undefined;
  if (survival.status !== "folded" && survival.status !== "partly-folded") return undefined;
  // The source alone cannot rule out that the read is in a branch which is never taken.
  if (survival.status === "partly-folded" && lost.length === 0) return "warning";
  // Without LTO, a file that uses its own constant may mean to, as with a version stamp.
  if (!isLto) return "warning";
  // PROGMEM is for saving RAM, and few of its tables are ever patched.
  return (present?.placement ?? earlier?.placement) === "progmem" ? "warning" : "error";
}

export function foldProblems(verdicts: readonly Verdict[]): Problem[] {
  return verdicts.flatMap((verdict) => {
    const fault = verdict.present && faultOf(verdict);
    const severity = foldSeverity(verdict);
    const { symbol: subject, evidence, location } = verdict.survival;
    return fault && severity ? [{ subject, ...fault, evidence, severity, location }] : [];
  });
}

export const ltoFolded: Rule = {
  name: "lto-folded",
  summary: "A flash variable is in the image, but its reads became constants",
  severity: "error",
  check: (context) => foldProblems(verdictsOf(context)),
};
