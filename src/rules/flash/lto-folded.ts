import { bytesOf, fieldsOf } from "../../analysis/survival/describe-reads.js";
import type { Verdict } from "../../analysis/survival/verdicts.js";
import type { Severity } from "../../model/findings.js";
import { unique } from "../../util/collections.js";
import { listed } from "../../util/lists.js";
import type { Problem, Rule } from "../rule.js";
import { mustBeRead, verdictsOf } from "./verdicts.js";

const VOLATILE_FIX =
  "declare it `const volatile`, in its header too, or define it in a file of its own that is compiled with -fno-lto";
const PRESENCE_FIX =
  'if it only has to be in the image, watch it with "require": "present" in fwlens.config.json';

function faultOf({
  survival: { symbol, status },
  lost,
  present,
}: Verdict): Pick<Problem, "message" | "fix"> | undefined {
  const fix =
    present?.placement === "progmem"
      ? `read it with pgm_read_byte and its kin, or ${VOLATILE_FIX}`
      : VOLATILE_FIX;
  switch (status) {
    case "folded":
      return {
        message: `${symbol} is in flash, but its reads became constants, so patching it does nothing`,
        fix,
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
      return {
        message: `${symbol} must be read from flash, and no code reads it`,
        fix:
          present?.cannotFold || present?.isForHardware
            ? PRESENCE_FIX
            : `if the source reads it, ${fix}; ${PRESENCE_FIX}`,
      };
    case "unknown":
      return {
        message: `${symbol} must be read from flash, and these inputs do not show that it is`,
        fix: `supply what is missing; ${PRESENCE_FIX}`,
      };
    default:
      return undefined;
  }
}

function severityOf(verdict: Verdict): Severity | undefined {
  const { watches, survival, present, earlier, lost } = verdict;
  if (watches.length > 0) return mustBeRead(verdict) ? "error" : undefined;
  if (survival.status !== "folded" && survival.status !== "partly-folded") return undefined;
  // The source alone cannot rule out that the read is in a branch which is never taken.
  if (survival.status === "partly-folded" && lost.length === 0) return "warning";
  // PROGMEM is for saving RAM, and few of its tables are ever patched.
  return (present?.placement ?? earlier?.placement) === "progmem" ? "warning" : "error";
}

export function foldProblems(verdicts: readonly Verdict[]): Problem[] {
  return verdicts.flatMap((verdict) => {
    const fault = verdict.present && faultOf(verdict);
    const severity = severityOf(verdict);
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
