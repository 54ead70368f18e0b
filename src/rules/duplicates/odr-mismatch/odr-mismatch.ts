import { demangle } from "../../../formats/demangle/demangle.js";
import type { Severity } from "../../../model/findings.js";
import { shortFileName } from "../../../model/places.js";
import { listed } from "../../../util/lists.js";
import { bytes } from "../../../util/numbers.js";
import { baseName } from "../../../util/paths.js";
import type { Problem, Rule } from "../../rule.js";
import { mismatchesByCode } from "./by-code.js";
import { mismatchesByDefinition } from "./by-definition.js";
import { discardedCopies } from "./discarded.js";
import type { Mismatch } from "./mismatch.js";

const SEVERITIES: Record<Mismatch["certainty"], Severity> = {
  certain: "error",
  defined: "warning",
  likely: "warning",
  possible: "info",
  dormant: "warning",
};

const DOUBT =
  "likely, not proven: other flags, a callee that only one file could inline, or an overridden weak default look the same; an ELF built with -g would decide";

function messageOf(subject: string, { definitions, dropped, certainty }: Mismatch): string {
  if (definitions.length === 0)
    return `${subject} likely has different definitions, and link order picks one`;
  const outcome =
    certainty === "dormant"
      ? "link order picks one as soon as they are not inlined"
      : dropped.length > 0
        ? "link order picks one for all callers"
        : "link order and inlining decide which one a call gets";
  return `${subject} has ${definitions.length} definitions, and ${outcome}`;
}

function problemOf(mismatch: Mismatch): Problem {
  const { symbol, definitions, dropped, certainty } = mismatch;
  const subject = demangle(symbol);
  const copyIn = ({ file, size }: { file: string; size: number }): string =>
    `${shortFileName(file)} (${bytes(size)})`;
  const evidence = definitions.map(
    ({ location, unit }) => `${baseName(unit)} has the one at ${location.file}:${location.line ?? "?"}`,
  );
  if (dropped[0]) {
    const others = listed(dropped.map((copy) => copyIn(copy.dropped)));
    evidence.push(`the linker kept the code of ${copyIn(dropped[0].kept)}, and dropped that of ${others}`);
  }
  if (definitions.length === 0) evidence.push(DOUBT);
  const apart = symbol.startsWith("_Z") ? "put each in an anonymous namespace" : "make each `static inline`";
  return {
    subject,
    message: messageOf(subject, mismatch),
    evidence,
    fix: `rename one, or ${apart}; if they are meant to be one function, define it in one header`,
    location: definitions.at(-1)?.location,
    severity: SEVERITIES[certainty],
  };
}

export const odrMismatch: Rule = {
  name: "odr-mismatch",
  summary: "Two different inline functions share a name, and link order picks one",
  severity: "warning",
  check: ({ firmware }) => {
    const discarded = discardedCopies(firmware);
    const problems = [
      ...mismatchesByCode(firmware, discarded),
      ...mismatchesByDefinition(firmware, discarded),
    ].map(problemOf);
    // The later one wins, which has the better evidence.
    return [...new Map(problems.map((problem) => [problem.subject, problem])).values()];
  },
};
