import type { MapSyntax } from "../../../../grammars/map/syntax.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Severity } from "../../../model/findings.js";
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel, isLtoTemporary, splitArchiveMember } from "../../../model/input-files.js";
import { removedByLto, type RemovedByLto } from "../../../model/link/lto-removed.js";
import { isWrapper } from "../../../model/link/names.js";
import { firstOfEach } from "../../../util/collections.js";
import { lines, listed } from "../../../util/lists.js";
import type { Problem, Rule } from "../../rule.js";
import { failedAssertions } from "./assertions.js";
import { overflows, overlaps } from "./overflow.js";
import { type TwiceDefined, twiceDefined } from "./twice-defined.js";
import { type Cause, causeOf } from "./undefined-causes.js";
import { type UndefinedName, undefinedNames } from "./undefined-names.js";

/** The names that frameworks declare weak, for the program to define if it likes. */
const HOOK = /event|hook|callback|handler|variant|weak|yield/i;
const DOUBT =
  "this is harmless if the reference is weak or in unused code; to be sure, give the ELF, or the object files and a map with --cref";

function severityOf({ symbol, users, certainty }: UndefinedName, { isTelling }: Cause): Severity {
  if (certainty === "certain") return "error";
  const isOfProgram = users.some(({ file }) => splitArchiveMember(file).archive === undefined);
  if (certainty === "remote") return isTelling && isOfProgram ? "warning" : "info";
  return certainty === "likely" || isTelling || (isOfProgram && !HOOK.test(symbol)) ? "warning" : "info";
}

function undefinedProblem(missing: UndefinedName, { evidence, fix }: Cause, severity: Severity): Problem {
  const name = demangle(missing.symbol);
  const isCertain = missing.certainty === "certain";
  const users = missing.users.map(
    ({ file, holder }) => (holder === undefined ? "" : `${demangle(holder)} in `) + fileLabel(file),
  );
  return {
    subject: name,
    severity,
    message: isCertain ? `${name} is undefined, so the link failed` : `${name} seems to have no definition`,
    evidence: lines(users.length > 0 && `it is used by ${listed(users)}`, ...evidence, !isCertain && DOUBT),
    fix,
  };
}

function undefinedProblems(firmware: Firmware, map: MapSyntax): Problem[] {
  const problems: Problem[] = [];
  const doubtful: string[] = [];
  for (const missing of undefinedNames(firmware, map)) {
    const cause = causeOf(firmware, missing);
    const severity = severityOf(missing, cause);
    if (severity === "info") doubtful.push(demangle(missing.symbol));
    else problems.push(undefinedProblem(missing, cause, severity));
  }
  if (doubtful.length === 0) return problems;
  return problems.concat({
    subject: listed(doubtful),
    severity: "info",
    message: `the map shows no definition of ${listed(doubtful)}`,
    evidence: [DOUBT],
    fix: "if the link succeeded, do nothing; if it failed, define the names that ld reported",
  });
}

function removedProblem({ symbol, definer, users, isCertain }: RemovedByLto): Problem {
  const name = demangle(symbol);
  const files = users.filter((file) => !isLtoTemporary(file)).map(fileLabel);
  const use = isWrapper(symbol)
    ? "--wrap sends calls to it, and LTO does not see those calls"
    : files.length > 0
      ? `${listed(files)} needs it, but the linker added that file after LTO had run`
      : "inline assembly or a call that the compiler added needs it, and LTO does not see such uses";
  return {
    subject: name,
    severity: isCertain ? "error" : "warning",
    message: `LTO removed ${name}, which ${isCertain ? "is still needed, so the link failed" : "may still be needed, so the link may have failed"}`,
    evidence: lines(`${fileLabel(definer)} defines it`, use, !isCertain && DOUBT),
    fix: `mark ${name} with __attribute__((used)), or compile the source of ${fileLabel(definer)} with -fno-lto`,
  };
}

function twiceDefinedProblem(hasElf: boolean, { name, files, isCertain, mayBeWeak }: TwiceDefined): Problem {
  return {
    subject: name,
    severity: isCertain && !hasElf ? "error" : mayBeWeak ? "info" : "warning",
    message: !isCertain
      ? `${name} seems to be defined twice`
      : `${name} is defined more than once${hasElf ? "" : ", so the link failed"}`,
    evidence: lines(
      files.length > 0
        ? `it is defined by ${listed(files.map(fileLabel))}`
        : "ld reports a multiple definition",
      !isCertain &&
        "this is harmless if the second one is static or weak; the object files or the ELF would tell",
      hasElf &&
        "either the ELF is from an earlier link, or the link has --allow-multiple-definition and uses the first one",
    ),
    fix: "keep one definition, and declare it `extern` in the other files; a function in a header must be `static inline` or `inline`",
  };
}

export const linkFailure: Rule = {
  name: "link-failure",
  summary: "The link failed: a region overflows, or a name is undefined or defined twice",
  severity: "error",
  check({ firmware, baseline }) {
    const { map } = firmware;
    const hasElf = firmware.hasLinked;
    const full = overflows(firmware, baseline);
    if (!map) return full;
    return [
      ...full,
      ...(hasElf || full.length > 0 ? [] : overlaps(firmware)),
      ...(hasElf ? [] : failedAssertions(firmware, map)),
      ...firstOfEach(
        [...removedByLto(firmware).map(removedProblem), ...undefinedProblems(firmware, map)],
        ({ subject }) => subject,
      ),
      ...twiceDefined(firmware, map).map((twice) => twiceDefinedProblem(hasElf, twice)),
    ];
  },
};
