import type { Firmware } from "../../model/firmware.js";
import { isHeader } from "../../model/places.js";
import { bytes } from "../../util/numbers.js";
import { baseName } from "../../util/paths.js";
import type { Problem, Rule } from "../rule.js";
import { type Copies, wasteOf } from "./copies/copies.js";
import { factsOf, severityOfWaste, withFewWarnings } from "./copies/describe.js";
import { functionCopies } from "./copies/function-copies.js";
import { isClone, isProgramWide, isStandardLibraryName, titleOf } from "./copies/names.js";

const SMALLEST_WASTE = { proven: 8, likely: 16, variants: 16 };
const WARNS_FROM = { proven: 32, likely: 64, variants: 64 };

function fixOf({ pieces: [{ symbol }], variables }: Copies): string {
  if (isProgramWide(symbol))
    return "each file made its own clone: link with -flto, or mark it `__attribute__((noclone))`";
  const inCpp = symbol.startsWith("_Z")
    ? ", or make it `inline`, neither `static` nor in an anonymous namespace"
    : "";
  const caveat = variables.length > 0 ? "; its callers then share the static variables that it uses" : "";
  return `define it once in a source file and only declare it in a header${inCpp}${caveat}`;
}

function problemOf(firmware: Firmware, copies: Copies): Problem {
  const { pieces, certainty } = copies;
  const facts = factsOf(firmware, copies);
  const subject = titleOf(pieces[0]);
  const { location } = facts;
  const isOneFunction = location !== undefined || isProgramWide(pieces[0].symbol);
  const areClones = pieces.some(isClone);
  // Where one definition gave different code for no visible reason, the files' macros may mean it to.
  const isDoubtful = certainty === "variants" && !(areClones && isOneFunction);
  if (certainty === "variants") {
    facts.evidence.push(
      !isOneFunction
        ? "likely, not proven: the names and sizes are those of one function's clones; -g and the ELF would show it"
        : areClones
          ? "the compiler adapted the clones to each file's calls"
          : "one definition gave different code; if each file's macros cause that, these are no copies",
    );
  }
  const from = location && isHeader(location.file) ? ` of ${baseName(location.file)}` : "";
  const verb = isDoubtful || certainty === "likely" ? "is likely" : "is";
  const isMinor = isDoubtful || isStandardLibraryName(pieces[0].symbol);
  return {
    subject,
    message: `${subject}${from} ${verb} in the image ${pieces.length} times, which wastes ${bytes(facts.bytes)}`,
    ...facts,
    fix: fixOf(copies),
    severity: isMinor ? "info" : severityOfWaste(firmware, facts.bytes, WARNS_FROM[certainty]),
  };
}

export const duplicateBody: Rule = {
  name: "duplicate-body",
  summary: "A function is emitted once for each file that uses it",
  severity: "warning",
  check: ({ firmware }) =>
    withFewWarnings(
      functionCopies(firmware)
        .filter((copies) => wasteOf(copies) >= SMALLEST_WASTE[copies.certainty])
        .map((copies) => problemOf(firmware, copies)),
    ),
};
