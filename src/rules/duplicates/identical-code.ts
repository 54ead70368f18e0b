import type { Firmware } from "../../model/firmware.js";
import { compareText, groupBy, unique } from "../../util/collections.js";
import { listed } from "../../util/lists.js";
import { bytes } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";
import { combined, type Copies, wasteOf } from "./copies/copies.js";
import { factsOf, severityOfWaste, withFewWarnings } from "./copies/describe.js";
import { identicalFunctions } from "./copies/identical-functions.js";
import { isStandardLibraryName, isTemplateInstance, templateOf, titleOf } from "./copies/names.js";

const SMALLEST_WASTE = 32;
const LIBRARY_SUBJECT = "std::";

const KINDS = {
  template: {
    warnsFrom: 48,
    fix: "move the code that does not depend on the template's arguments into a plain function or base class",
  },
  // Functions that were written apart are often meant to grow apart.
  written: {
    warnsFrom: 128,
    fix: "if they should stay the same, keep one of them, and call it instead of the others or make them its aliases",
  },
  library: { warnsFrom: Infinity, fix: "use the library's templates with fewer different types" },
};

function kindOf({ pieces }: Copies): keyof typeof KINDS {
  if (pieces.every(({ symbol }) => isStandardLibraryName(symbol))) return "library";
  return isTemplateInstance(pieces[0].symbol) && unique(pieces.map(templateOf)).length === 1
    ? "template"
    : "written";
}

function titlesOf({ pieces }: Copies): string[] {
  return unique(pieces.map(titleOf)).sort(compareText);
}

function subjectOf(copies: Copies): string {
  const kind = kindOf(copies);
  if (kind === "library") return LIBRARY_SUBJECT;
  return kind === "template" ? templateOf(copies.pieces[0]) : (titlesOf(copies)[0] ?? "");
}

/** A template's instantiations may fall into several sets. */
function problemOf(firmware: Firmware, subject: string, sets: readonly [Copies, ...Copies[]]): Problem {
  const copies = combined(sets);
  const kind = kindOf(sets[0]);
  const facts = factsOf(firmware, copies);
  const isProven = copies.certainty === "proven";
  const what =
    kind === "written"
      ? listed(titlesOf(copies), 3)
      : `${copies.pieces.length} instantiations of ${kind === "library" ? "the C++ library's templates" : subject}`;
  const code = sets.length === 1 ? "the same code" : `only ${sets.length} different versions of the code`;
  return {
    subject,
    message: `${what} ${isProven ? "have" : "probably have"} ${code}, which wastes ${bytes(facts.bytes)}`,
    ...facts,
    fix: KINDS[kind].fix,
    severity: isProven ? severityOfWaste(firmware, facts.bytes, KINDS[kind].warnsFrom) : "info",
  };
}

export const identicalCode: Rule = {
  name: "identical-code",
  summary: "Functions with different names have the same code",
  severity: "warning",
  check: ({ firmware }) => {
    const costliestFirst = identicalFunctions(firmware).toSorted((a, b) => wasteOf(b) - wasteOf(a));
    const problems = [...groupBy(costliestFirst, subjectOf)].flatMap(([subject, [first, ...others]]) =>
      first ? [problemOf(firmware, subject, [first, ...others])] : [],
    );
    return withFewWarnings(problems.filter(({ bytes: waste = 0 }) => waste >= SMALLEST_WASTE));
  },
};
