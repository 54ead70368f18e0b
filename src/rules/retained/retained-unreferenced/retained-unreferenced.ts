import { pieceLine, shortLabel, shortNameOf, spokenNameOf } from "../../../analysis/graph/describe.js";
import { type Graph, graphOf } from "../../../analysis/graph/graph.js";
import { collectsGarbage } from "../../../analysis/graph/keeping.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { sizeOf } from "../../../model/lookup.js";
import { locationOf } from "../../../model/places.js";
import { costText, savingsOf } from "../../../model/savings.js";
import { unique } from "../../../util/collections.js";
import { firstLines, leading, lines } from "../../../util/lists.js";
import { bytes } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { constructedOnly, type ConstructedOnly } from "./constructed-only.js";
import { type IdleMember, idleMembers } from "./idle-members.js";
import { heldUnseen, type Unreferenced, unreferencedIn, unsharedGlobals } from "./unreferenced.js";

const WORTH_A_WARNING = 16;
const WORTH_MORE_CODE = 128;
const KEEP_TABLES =
  "but first put KEEP() around the vector table and any other table that no code uses by name";

interface Explanation {
  /** The subject, where there are several symbols. */
  label: string;
  because: string;
  fix: string;
}

function patternsOf(pieces: readonly Piece[]): string {
  return unique(pieces.flatMap(({ input }) => input?.pattern?.text ?? [])).join(", ");
}

/** LTO generates the code at link time, so that is where it needs the flags. */
function useFlags({ lto }: Firmware, flags: string): string {
  return lto
    ? `link with ${flags} (with LTO, these flags must be on the link line)`
    : `compile with ${flags}`;
}

function collectingFix(firmware: Firmware): string {
  const flags = "-ffunction-sections -fdata-sections";
  const steps = firmware.lto
    ? useFlags(firmware, `${flags} -Wl,--gc-sections`)
    : `compile with ${flags} and link with -Wl,--gc-sections`;
  return `${steps}; ${KEEP_TABLES}`;
}

function separatingFix(firmware: Firmware, symbols: readonly Piece[]): string {
  const hasData = symbols.some(({ kind }) => kind !== "function");
  const flags = lines(
    symbols.some(({ kind }) => kind === "function") && "-ffunction-sections",
    hasData && "-fdata-sections",
    symbols.some(({ input }) => input?.name === "COMMON") && "-fno-common",
  );
  // ARM code can no longer reach a file's variables from one address.
  const mayGrow = hasData && firmware.target.architecture === "arm";
  return `delete the unused code and data, or ${useFlags(firmware, flags.join(" "))}${mayGrow ? " (on ARM this also adds some code, so compare the sizes)" : ""}`;
}

function explanationOf(graph: Graph, { cause, symbols }: Unreferenced): Explanation {
  const { firmware } = graph;
  switch (cause) {
    case "no-gc":
      return {
        label: "--gc-sections",
        because: "the link has no --gc-sections",
        fix: collectingFix(firmware),
      };
    case "wide-keep": {
      const unused = new Set(symbols);
      const kept = graph.roots.flatMap(({ node: { piece }, kind }) =>
        kind === "wide-keep" && piece && unused.has(piece) ? piece : [],
      );
      const patterns = patternsOf(kept);
      const fix = `move what must stay into a separate section with KEEP, and then remove KEEP from ${patterns}`;
      return { label: "wide KEEP", because: `the script has KEEP around ${patterns}`, fix };
    }
    case "shared-section":
      return {
        label: "shared sections",
        because: `${symbols.length > 1 ? "they share" : "it shares"} a section with code or data that is used`,
        fix: separatingFix(firmware, symbols),
      };
    case "unknown":
      return {
        label: "unreferenced symbols",
        because: "the map would show why",
        fix: `if this is not intended, ${collectingFix(firmware)}`,
      };
  }
}

/** `a is never used`, or `a and b are never used`. */
function neverUsed(symbols: readonly Piece[]): string {
  return `${leading(symbols, shortNameOf)} ${symbols.length > 1 ? "are" : "is"} never used`;
}

/** One symbol is its own subject; several go under their cause. */
function about(
  firmware: Firmware,
  symbols: readonly Piece[],
  label: string,
): Pick<Problem, "subject" | "evidence" | "location"> {
  const [first] = symbols;
  return {
    subject: first && symbols.length === 1 ? shortNameOf(first) : label,
    evidence: firstLines(symbols, (piece) => pieceLine(firmware, piece)),
    location: locationOf(firmware, first),
  };
}

/** What -fdata-sections frees on ARM can be less than the code that it adds. */
function isOutweighed({ target }: Firmware, { cause, symbols }: Unreferenced): boolean {
  const isData = symbols.every(({ kind }) => kind !== "function");
  return (
    cause === "shared-section" && target.architecture === "arm" && isData && sizeOf(symbols) < WORTH_MORE_CODE
  );
}

function unreferencedProblem(graph: Graph, group: Unreferenced): Problem[] {
  const { firmware } = graph;
  const { cause, symbols, freed } = group;
  const { label, because, fix } = explanationOf(graph, group);
  if (symbols.length === 0) {
    const suspects = unsharedGlobals(graph);
    const isMeasured = graph.isComplete() && graph.isExact();
    if (isMeasured && suspects.length === 0 && sizeOf(freed) < WORTH_A_WARNING) return [];
    const evidence = lines(
      freed.length > 0 && `${bytes(sizeOf(freed))} of library code and unnamed data are never used`,
      suspects.length > 0 && `no other file uses ${leading(suspects, shortNameOf, 8)}`,
      suspects.length + freed.length === 0 && "the map lists no section that --gc-sections removed",
    );
    return [
      {
        subject: label,
        severity: "info",
        message: `${because}, so unused code and data stay in the image`,
        evidence,
        fix,
        savings: isMeasured ? savingsOf(freed) : undefined,
      },
    ];
  }
  // What LTO leaves unreferenced was marked as used.
  const isSure = cause !== "unknown" && !(firmware.lto && cause === "shared-section");
  return [
    {
      ...about(firmware, symbols, label),
      severity: isSure && sizeOf(symbols) >= WORTH_A_WARNING ? "warning" : "info",
      message: `${neverUsed(symbols)}, but still in the image${cause === "unknown" ? ";" : ", because"} ${because}`,
      fix,
      bytes: sizeOf(cause === "unknown" ? symbols : freed),
      savings:
        cause !== "unknown" && graph.isExact() && !isOutweighed(firmware, group)
          ? savingsOf(freed)
          : undefined,
    },
  ];
}

function memberProblem(
  firmware: Firmware,
  { member, wanted, holders, freed, isProven }: IdleMember,
): Problem {
  const name = wanted ? shortNameOf(wanted) : demangle(member.symbol);
  const [file, referrer] = [shortLabel(member.file), shortLabel(member.referrer ?? "")];
  return {
    subject: name,
    severity: isProven ? "warning" : "info",
    message: `${name} ${isProven ? "is never used" : "seems to be unused"}, but ${file} is linked because of it, and takes ${costText(freed)}`,
    evidence: lines(
      `only unused code in ${referrer} refers to ${name}, but that made the linker take ${file}`,
      `this code needs no caller, and so keeps it in the image: ${leading(holders, spokenNameOf, 5)}`,
      !isProven &&
        "to be sure, pass the object files with --objects DIR; with LTO, also build with -gdwarf-4",
    ),
    fix: `if you do not need those handlers and constructors, delete the unused code in ${referrer} that refers to ${name}`,
    bytes: sizeOf(freed),
    savings: savingsOf(freed),
    location: locationOf(firmware, wanted),
  };
}

function constructedProblem(firmware: Firmware, objects: readonly ConstructedOnly[]): Problem[] {
  if (objects.length === 0) return [];
  const variables = objects.map(({ variable }) => variable);
  const freed = unique(objects.flatMap((each) => each.freed ?? [each.variable]));
  return [
    {
      ...about(firmware, variables, "constructed globals"),
      severity: firmware.elf && sizeOf(freed) >= WORTH_A_WARNING ? "warning" : "info",
      message: `${leading(variables, shortNameOf)} ${objects.length > 1 ? "are used only by their own constructors" : "is used only by its own constructor"}`,
      fix: "delete the object, unless you need what its constructor does; with a constexpr constructor, the linker can remove it",
      bytes: sizeOf(freed),
      savings: objects.every((each) => each.freed) ? savingsOf(freed) : undefined,
    },
  ];
}

function doubtfulProblems(graph: Graph): Problem[] {
  const { firmware } = graph;
  const hint = (symbols: Piece[], label: string, message: string, fix: string): Problem[] =>
    sizeOf(symbols) < WORTH_A_WARNING
      ? []
      : [{ ...about(firmware, symbols, label), severity: "info", message, fix, bytes: sizeOf(symbols) }];
  const held = heldUnseen(graph);
  const unshared = firmware.map && collectsGarbage(firmware.map) ? unsharedGlobals(graph) : [];
  return [
    ...hint(
      held,
      "KEEP or -u",
      `${neverUsed(held)}, and probably kept by KEEP or -u`,
      "pass --script to see which; if a KEEP covers more than it needs to, make its pattern narrower",
    ),
    ...hint(
      unshared,
      "shared data sections",
      `no other file uses ${leading(unshared, shortNameOf)}, and the defining file has no code`,
      `give the ELF, to see whether a pointer in that file refers to it; if none does, ${separatingFix(firmware, unshared)}`,
    ),
  ];
}

export const retainedUnreferenced: Rule = {
  name: "retained-unreferenced",
  summary: "A function or variable that is never used stays in the image",
  severity: "warning",
  check({ firmware }) {
    const graph = graphOf(firmware);
    const members = idleMembers(graph);
    const explained = new Set(members.flatMap(({ freed }) => freed));
    return [
      ...unreferencedIn(graph).flatMap((group) => unreferencedProblem(graph, group)),
      ...members.map((member) => memberProblem(firmware, member)),
      ...constructedProblem(
        firmware,
        constructedOnly(graph).filter(({ variable }) => !explained.has(variable)),
      ),
      ...doubtfulProblems(graph),
    ];
  },
};
