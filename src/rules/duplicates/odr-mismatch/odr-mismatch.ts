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
  "not proven: different compiler flags, different inlining, or a replaced weak function can also cause this; an ELF built with -g would tell";

function messageOf(subject: string, { definitions, dropped, certainty }: Mismatch): string {
  if (definitions.length === 0)
    return `${subject} probably has different definitions, and the link order decides which one is used`;
  const outcome =
    certainty === "dormant"
      ? "all callers will get the same one if the compiler stops inlining them"
      : dropped.length > 0
        ? "all callers get the one that is linked first"
        : "the link order and inlining decide which one each caller gets";
  return `${subject} has ${definitions.length} definitions, and ${outcome}`;
}

function problemOf(mismatch: Mismatch): Problem {
  const { symbol, definitions, dropped, certainty } = mismatch;
  const subject = demangle(symbol);
  const copyIn = ({ file, size }: { file: string; size: number }): string =>
    `${shortFileName(file)} (${bytes(size)})`;
  const evidence = definitions.map(
    ({ location, unit }) =>
      `${baseName(unit)} uses the definition at ${location.file}${location.line ? `:${location.line}` : ""}`,
  );
  if (dropped[0]) {
    const others = listed(dropped.map((copy) => copyIn(copy.dropped)));
    evidence.push(
      `the linker kept the code from ${copyIn(dropped[0].kept)}, and dropped the code from ${others}`,
    );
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
  summary: "Two different inline functions have the same name, and the link order decides which one is used",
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
