import type { Firmware } from "../../../model/firmware.js";
import { sumBy } from "../../../util/collections.js";
import { listed } from "../../../util/lists.js";
import { baseName } from "../../../util/paths.js";
import type { Problem, Rule } from "../../rule.js";
import { describePieces, withFewWarnings } from "../copies/describe.js";
import { titleOf } from "../copies/names.js";
import { type SplitVariable, splitVariables } from "./split-variables.js";
import { type VanishedVariable, vanishedVariables } from "./vanished-variables.js";

const FIX =
  "if the files should share it, define it in one source file and declare it `extern` in the header (if it is inside a function, move the function to a source file); if nothing writes to it, make it `const`";

const GROUNDS: Record<Exclude<SplitVariable["basis"], "place">, (witness: string) => string> = {
  user: (witness) => `each copy of ${witness} uses a different one`,
  neighbour: (witness) => `the same files also have copies of ${witness}`,
  line: () => "they have the same name, size and line number, but STABS debug data does not name the file",
  count: () => "they have the same name and size",
};

function problemOf(firmware: Firmware, { pieces, basis, location, witness }: SplitVariable): Problem {
  const subject = titleOf(pieces[0]);
  const spare = pieces.slice(1);
  const evidence = describePieces(firmware, pieces);
  if (basis !== "place") {
    const grounds = GROUNDS[basis](witness ? titleOf(witness) : "");
    evidence.push(`not proven: ${grounds}; an ELF built with -gdwarf-4 would show where they are defined`);
  }
  const what = location
    ? `${subject} is a static variable in ${baseName(location.file)}`
    : `${subject} is probably a static variable in a header`;
  return {
    subject,
    message: `${what}, so ${pieces.length} files each have their own copy; a change in one is not seen by the others`,
    evidence,
    fix: FIX,
    location,
    bytes: sumBy(spare, ({ size }) => size),
    savings: spare.map((piece) => ({ piece })),
    severity: basis === "neighbour" || basis === "count" ? "info" : "warning",
  };
}

function problemOfVanished({ name, location, keptIn, removedFrom }: VanishedVariable): Problem {
  return {
    subject: name,
    message: `${name} is a static variable in ${baseName(location.file)}, so each file has its own copy; a change in one is not seen by the others`,
    evidence: [
      keptIn === undefined
        ? "no copy is in the image"
        : `only the copy in ${baseName(keptIn)} is in the image`,
      `the compiler removed it from ${listed(removedFrom.map(baseName))}, where it is never read or never changed`,
    ],
    fix: FIX,
    location,
    severity: "info",
  };
}

export const splitState: Rule = {
  name: "split-state",
  summary: "Each file has its own copy of a static variable that a header defines",
  severity: "warning",
  check: ({ firmware }) => [
    ...withFewWarnings(splitVariables(firmware).map((variable) => problemOf(firmware, variable))),
    ...vanishedVariables(firmware).map(problemOfVanished),
  ],
};
