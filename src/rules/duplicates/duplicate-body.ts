import type { Firmware, Piece } from "../../model/firmware.js";
import { showsNoOptimisation } from "../../model/link/switches.js";
import { definitionOf, isHeader, ownDebug } from "../../model/places.js";
import { bytes } from "../../util/numbers.js";
import { baseName } from "../../util/paths.js";
import type { Problem, Rule } from "../rule.js";
import { type Copies, wasteOf } from "./copies/copies.js";
import {
  factsOf,
  isGuessInLibraries,
  onceConfirmed,
  severityOfWaste,
  withFewWarnings,
} from "./copies/describe.js";
import { functionCopies } from "./copies/function-copies.js";
import { isClone, isProgramWide, isStandardLibraryName, titleOf } from "./copies/names.js";

const SMALLEST_WASTE = { proven: 8, likely: 16, variants: 16 };
const OPTIMISE = "compile with -Os or -O2, because without optimisation nothing is inlined; or ";
const WARNS_FROM = { proven: 32, likely: 64, variants: 64 };

function isUnoptimised(firmware: Firmware, piece: Piece): boolean {
  const producer = ownDebug(firmware)
    ?.producers()
    .get(definitionOf(firmware, piece)?.unit ?? "");
  return producer !== undefined && showsNoOptimisation(producer);
}

function fixOf({ pieces: [{ symbol }], variables }: Copies): string {
  if (isProgramWide(symbol))
    return "link with -flto, or mark it `__attribute__((noclone))`, so that each file does not make its own clone";
  const inCpp = symbol.startsWith("_Z")
    ? "; or make it `inline`, without `static` and outside any anonymous namespace"
    : "";
  const caveat = variables.length > 0 ? "; all callers will then share its static variables" : "";
  return `define it in one source file, and put only its declaration in the header${inCpp}${caveat}`;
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
        ? "not proven: the names and sizes look like clones of one function; an ELF built with -g would tell"
        : areClones
          ? "the copies differ a little, because the compiler specialised each one for the calls in its file"
          : "the same source gave different code; if macros differ between the files, these are not real copies",
    );
  }
  const from = location && isHeader(location.file) ? ` from ${baseName(location.file)}` : "";
  const verb = isDoubtful || certainty === "likely" ? "is probably" : "is";
  const isMinor = isDoubtful || isGuessInLibraries(copies) || isStandardLibraryName(pieces[0].symbol);
  return {
    subject,
    message: `${subject}${from} ${verb} in the image ${pieces.length} times, which wastes ${bytes(facts.bytes)}`,
    ...facts,
    fix: (from && isUnoptimised(firmware, pieces[0]) ? OPTIMISE : "") + onceConfirmed(copies, fixOf(copies)),
    severity: isMinor ? "info" : severityOfWaste(firmware, facts.bytes, WARNS_FROM[certainty]),
  };
}

export const duplicateBody: Rule = {
  name: "duplicate-body",
  summary: "Each file that uses a function has its own copy of it",
  severity: "warning",
  check: ({ firmware }) =>
    withFewWarnings(
      functionCopies(firmware)
        .filter((copies) => wasteOf(copies) >= SMALLEST_WASTE[copies.certainty])
        .map((copies) => problemOf(firmware, copies)),
    ),
};
