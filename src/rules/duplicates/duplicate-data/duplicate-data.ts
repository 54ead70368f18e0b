import type { Firmware } from "../../../model/firmware.js";
import { isHeader } from "../../../model/places.js";
import { bytes } from "../../../util/numbers.js";
import { baseName } from "../../../util/paths.js";
import type { Problem, Rule } from "../../rule.js";
import { type Copies, wasteOf } from "../copies/copies.js";
import {
  factsOf,
  isGuessInLibraries,
  onceConfirmed,
  severityOfWaste,
  withFewWarnings,
} from "../copies/describe.js";
import { familyOf, templateOf, titleOf } from "../copies/names.js";
import { dataCopies } from "./data-copies.js";

const SMALLEST_WASTE = { proven: 16, unproven: 48 };
const WARNS_FROM = { proven: 32, unproven: 64 };

const TEMPLATE_FIX = "move it out of the template, into a plain base class or a namespace";
const HEADER_FIX = "define it in one source file, and declare it `extern const` in the header";

function proofOf({ certainty }: Copies): "proven" | "unproven" {
  return certainty === "proven" ? certainty : "unproven";
}

function problemOf(firmware: Firmware, copies: Copies): Problem {
  const [first] = copies.pieces;
  const facts = factsOf(firmware, copies);
  const proof = proofOf(copies);
  const isPerInstance = copies.pieces.some((piece) => familyOf(piece) !== familyOf(first));
  const subject = isPerInstance ? templateOf(first) : titleOf(first);
  const from =
    facts.location && isHeader(facts.location.file) ? ` from ${baseName(facts.location.file)}` : "";
  const verb = proof === "proven" ? "is" : "is probably";
  const inCpp = first.symbol.startsWith("_Z") ? "; or, in C++17, make it `inline constexpr`" : "";
  return {
    subject,
    message: `${subject}${from} ${verb} stored ${copies.pieces.length} times, which wastes ${bytes(facts.bytes)}`,
    ...facts,
    fix: onceConfirmed(copies, isPerInstance ? TEMPLATE_FIX : HEADER_FIX + inCpp),
    severity:
      (isPerInstance && proof === "unproven") || isGuessInLibraries(copies)
        ? "info"
        : severityOfWaste(firmware, facts.bytes, WARNS_FROM[proof]),
  };
}

export const duplicateData: Rule = {
  name: "duplicate-data",
  summary: "A constant is stored once for each file, or for each instantiation of a template",
  severity: "warning",
  check: ({ firmware }) =>
    withFewWarnings(
      dataCopies(firmware)
        .filter((copies) => wasteOf(copies) >= SMALLEST_WASTE[proofOf(copies)])
        .map((copies) => problemOf(firmware, copies)),
    ),
};
