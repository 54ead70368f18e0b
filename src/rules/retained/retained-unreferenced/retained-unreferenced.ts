import { pieceLine, shortNameOf } from "../../../analysis/graph/describe.js";
import { type Graph, graphOf } from "../../../analysis/graph/graph.js";
import { collectsGarbage } from "../../../analysis/graph/keeping.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { fileLabel } from "../../../model/input-files.js";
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
const ALL_FLAGS =
  "compile with -ffunction-sections -fdata-sections and link with -Wl,--gc-sections, with KEEP() around the vector table";

function patternsOf(pieces: readonly Piece[]): string {
  return unique(pieces.flatMap(({ input }) => input?.pattern?.text ?? [])).join(", ");
}

function flagsFor(symbols: readonly Piece[]): string {
  return lines(
    symbols.some(({ kind }) => kind === "function") && "-ffunction-sections",
    symbols.some(({ kind }) => kind !== "function") && "-fdata-sections",
    symbols.some(({ input }) => input?.name === "COMMON") && "-fno-common",
  ).join(" ");
}

function explanationOf(
  graph: Graph,
  { cause, symbols }: Unreferenced,
): { label: string; because: string; fix: string } {
  switch (cause) {
    case "no-gc":
      return { label: "--gc-sections", because: "the link has no --gc-sections", fix: ALL_FLAGS };
    case "wide-keep": {
      const kept = graph.roots.flatMap(({ node: { piece }, kind }) =>
        kind === "wide-keep" && piece && symbols.includes(piece) ? piece : [],
      );
      const patterns = patternsOf(kept);
      const fix = `take KEEP off ${patterns}, and give what must stay a section of its own`;
      return { label: "wide KEEP", because: `the script has KEEP around ${patterns}`, fix };
    }
    case "shared-section":
      return {
        label: "shared sections",
        because: "--gc-sections drops only whole sections, and live code needs a part of theirs",
        fix: `compile with ${flagsFor(symbols)}`,
      };
    case "unknown":
      return {
        label: "unreferenced symbols",
        because: "the map would show what keeps them",
        fix: `unless they are kept on purpose, ${ALL_FLAGS}`,
      };
  }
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

function unreferencedProblem(graph: Graph, group: Unreferenced): Problem[] {
  const { firmware } = graph;
  const { cause, symbols, freed } = group;
  const { label, because, fix } = explanationOf(graph, group);
  if (symbols.length === 0) {
    const suspects = unsharedGlobals(graph);
    const isMeasured = graph.isComplete() && graph.isExact();
    if (isMeasured && suspects.length === 0 && sizeOf(freed) < WORTH_A_WARNING) return [];
    const evidence = lines(
      freed.length > 0 && `no live code refers to ${bytes(sizeOf(freed))} of the runtime and of unnamed data`,
      suspects.length > 0 && `no other file refers to ${leading(suspects, shortNameOf, 8)}`,
      suspects.length + freed.length === 0 && "the map lists no section as collected",
    );
    return [
      {
        subject: label,
        severity: "info",
        message: `${because}, so whatever is unused stays`,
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
      message: `no live code refers to ${leading(symbols, shortNameOf)}; ${because}`,
      fix,
      bytes: sizeOf(cause === "unknown" ? symbols : freed),
      savings: cause !== "unknown" && graph.isExact() ? savingsOf(freed) : undefined,
    },
  ];
}

function memberProblem(
  firmware: Firmware,
  { member, wanted, holders, freed, isProven }: IdleMember,
): Problem {
  const name = wanted ? shortNameOf(wanted) : demangle(member.symbol);
  const [file, referrer] = [fileLabel(member.file), fileLabel(member.referrer ?? "")];
  return {
    subject: name,
    severity: isProven ? "warning" : "info",
    message: `no live code ${isProven ? "uses" : "seems to use"} ${name}, yet ${file} stays for it and takes ${costText(freed)}`,
    evidence: lines(
      `${referrer} refers to ${name} only in code that is gone, which was enough to extract ${file}`,
      `its constructors and interrupt handlers then keep it: ${leading(holders, shortNameOf, 5)}`,
      !isProven &&
        "the objects (--objects DIR), and under LTO also DWARF (-gdwarf-4), would rule out other uses",
    ),
    fix: `delete the dead code in ${referrer} that names ${name}, unless you need those handlers and constructors`,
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
      message: `nothing but ${objects.length > 1 ? "their constructors" : "its constructor"} uses ${leading(variables, shortNameOf)}`,
      evidence: firstLines(
        objects,
        ({ variable, initialiser }) =>
          `${pieceLine(firmware, variable)}, is set up by ${shortNameOf(initialiser)}`,
      ),
      fix: "delete it, unless its constructor has an effect that you need; a constexpr constructor would let the linker collect it",
      bytes: sizeOf(freed),
      savings: objects.every((each) => each.freed) ? savingsOf(freed) : undefined,
    },
  ];
}

function doubtfulProblems(graph: Graph): Problem[] {
  const { firmware } = graph;
  const note = (symbols: Piece[], label: string, message: string, fix: string): Problem[] =>
    sizeOf(symbols) < WORTH_A_WARNING
      ? []
      : [{ ...about(firmware, symbols, label), severity: "info", message, fix, bytes: sizeOf(symbols) }];
  const held = heldUnseen(graph);
  const unshared = firmware.map && collectsGarbage(firmware.map) ? unsharedGlobals(graph) : [];
  return [
    ...note(
      held,
      "KEEP or -u",
      `no live code refers to ${leading(held, shortNameOf)}; KEEP or -u must be the reason`,
      "pass --script to see which, and narrow a KEEP that takes more than it should",
    ),
    ...note(
      unshared,
      "shared data sections",
      `no other file refers to ${leading(unshared, shortNameOf)}, in a file without code`,
      `compile with ${flagsFor(unshared)}; the ELF would show whether a pointer in that file needs it`,
    ),
  ];
}

export const retainedUnreferenced: Rule = {
  name: "retained-unreferenced",
  summary: "A global that no live code uses stays in the image",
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
