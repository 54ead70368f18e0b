import type { Firmware } from "../../../model/firmware.js";
import { fileLabel } from "../../../model/input-files.js";
import { placeOf } from "../../../model/link/live-inputs.js";
import { type GlobalSymbol, liveReferences, ownGlobals } from "../../../model/link/object-symbols.js";
import { piecesNamed } from "../../../model/lookup.js";
import { isHeader, locationOf } from "../../../model/places.js";
import { isCodeInput } from "../../../model/section-names.js";
import { firstOfEach, groupBy, unique } from "../../../util/collections.js";
import { lines, listed } from "../../../util/lists.js";
import { bytes } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { globalDefinitions, type Merge, mergesOf } from "./common-symbols.js";
import { RENAME_FIX, variablesNamedAsFunctions } from "./function-names.js";

const DEFINITIONS_SHOWN = 5;
/** So many files with one name, or names in the same files, are no coincidence. */
const TOO_MANY_FOR_CHANCE = 3;
const MERGE_FIX =
  "if the files should share it, define it in one file and declare it `extern` in the others; if not, make each one `static`; -fno-common turns this into a link error";

function describe({ object, state, elf }: GlobalSymbol): string {
  const size = elf ? ` with ${bytes(elf.size)}` : "";
  return `${fileLabel(object.name)} defines it${size}${state === "common" ? "" : " and an initial value"}`;
}

/** One line of a header, included by several files, is meant to be one variable. */
function signOfHeader(firmware: Firmware, { name, files }: Merge, companions: number): string | false {
  const places = (globalDefinitions(firmware).get(name) ?? []).flatMap(({ location }) => location ?? []);
  if (places.some(({ line }) => line !== places[0]?.line)) return false;
  // STABS gives a header's line under the name of the file that includes it.
  if (places.length > 0 && firmware.debug()?.format === "dwarf")
    return places.every(({ file }) => isHeader(file)) && "a header defines it";
  return (
    Math.max(files.length, companions) >= TOO_MANY_FOR_CHANCE &&
    "the many shared names suggest that a header defines them"
  );
}

/** A definition that its file's linked code never touches does no harm. */
function mayUse(firmware: Firmware, { name, object }: GlobalSymbol): boolean {
  return !!object.lto || liveReferences(firmware, object).some(({ symbol }) => symbol.name === name);
}

/** @param companions how many variables just these files share */
function mergeProblem(firmware: Firmware, merge: Merge, companions: number): Problem {
  const { name, files, witness, definitions } = merge;
  const sizesDiffer = unique(definitions.flatMap(({ elf }) => (elf?.size ? [elf.size] : []))).length > 1;
  const header = !sizesDiffer && signOfHeader(firmware, merge, companions);
  return {
    subject: name,
    severity:
      sizesDiffer && definitions.filter((each) => mayUse(firmware, each)).length > 1
        ? "error"
        : header
          ? "info"
          : "warning",
    message: `${listed(files.map(fileLabel))} each define a global named ${name}, and the linker merged them into one variable`,
    evidence: lines(
      ...definitions.slice(0, DEFINITIONS_SHOWN).map(describe),
      witness !== "objects" && `the ${witness} shows that each of them defines it`,
      sizesDiffer && "their sizes differ, so they have different types",
      header && `${header}, so this is probably intended`,
    ),
    fix: MERGE_FIX,
    location: locationOf(firmware, piecesNamed(firmware, name)[0]),
  };
}

/** The function won over a common symbol, so the variable lies in its code. */
function lostToFunction(firmware: Firmware, name: string, mentions: readonly GlobalSymbol[]): Problem[] {
  const common = mentions.find(({ state }) => state === "common");
  const place = common && placeOf(firmware, name);
  if (!common || !place || !isCodeInput(place.name)) return [];
  return [
    {
      subject: name,
      message: `the variable ${name} was merged with a function of the same name, so its address is inside code`,
      evidence: [describe(common), `the linker used the function in ${fileLabel(place.file)}`],
      fix: `${RENAME_FIX}; -fno-common turns this into a link error`,
    },
  ];
}

/** One problem for each name, the gravest. */
function problemsOf(firmware: Firmware): Problem[] {
  const byFiles = groupBy(mergesOf(firmware), ({ files }) => files.join("\n"));
  const namesakes = variablesNamedAsFunctions(firmware);
  const problems = [
    ...namesakes.filter(({ severity }) => severity === "error"),
    ...[...ownGlobals(firmware)].flatMap(([name, mentions]) => lostToFunction(firmware, name, mentions)),
    ...[...byFiles.values()].flatMap((merges) =>
      merges.map((merge) => mergeProblem(firmware, merge, merges.length)),
    ),
    ...namesakes,
  ];
  return firstOfEach(problems, ({ subject }) => subject);
}

export const mergedCommon: Rule = {
  name: "merged-common",
  summary: "Globals with the same name in two files became one, or a variable has a library function's name",
  severity: "error",
  check: ({ firmware }) => problemsOf(firmware),
};
