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
  "define it once in a source file and declare it `extern` in the header; if it is a function's own static, move that function into a source file; if nothing writes it, make it `const`";

const GROUNDS: Record<Exclude<SplitVariable["basis"], "place">, (witness: string) => string> = {
  user: (witness) => `each copy of ${witness} uses its own`,
  neighbour: (witness) => `the same files each have a copy of ${witness}`,
  line: () => "they have the same name, size and line number, but STABS does not name the file",
  count: () => "they have the same name and size",
};

function problemOf(firmware: Firmware, { pieces, basis, location, witness }: SplitVariable): Problem {
  const subject = titleOf(pieces[0]);
  const spare = pieces.slice(1);
  const evidence = describePieces(firmware, pieces);
  if (basis !== "place") {
    const grounds = GROUNDS[basis](witness ? titleOf(witness) : "");
    evidence.push(
      `likely, not proven: ${grounds}; an ELF built with -gdwarf-4 would show where they are defined`,
    );
  }
  const what = location
    ? `${subject} is a writable static of ${baseName(location.file)}`
    : `${subject} is likely a writable static of a header`;
  return {
    subject,
    message: `${what}, so there are ${pieces.length} of it, and no file sees what the others write`,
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
    message: `${name} is a writable static of ${baseName(location.file)}, so no file sees what another writes`,
    evidence: [
      keptIn === undefined
        ? "no copy is in the image"
        : `only the copy of ${baseName(keptIn)} is in the image`,
      `it was removed from ${listed(removedFrom.map(baseName))}: unused there, only written, or read as a constant`,
    ],
    fix: FIX,
    location,
    severity: "info",
  };
}

export const splitState: Rule = {
  name: "split-state",
  summary: "Each file has its own copy of a writable static in a header",
  severity: "warning",
  check: ({ firmware }) => [
    ...withFewWarnings(splitVariables(firmware).map((variable) => problemOf(firmware, variable))),
    ...vanishedVariables(firmware).map(problemOfVanished),
  ],
};
