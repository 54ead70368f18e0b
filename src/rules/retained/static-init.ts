import { chainText, fileOf, shortLabel, shortNameOf } from "../../analysis/graph/describe.js";
import { type Graph, graphOf } from "../../analysis/graph/graph.js";
import { isCalled, type PieceNode } from "../../analysis/graph/nodes.js";
import { type Construction, constructionsOf } from "../../analysis/runtime/constructions.js";
import type { Piece } from "../../model/firmware.js";
import { isLtoTemporary, splitArchiveMember } from "../../model/input-files.js";
import { sizeOf } from "../../model/lookup.js";
import { locationOf } from "../../model/places.js";
import { costText, savingsOf } from "../../model/savings.js";
import { groupBy, unique } from "../../util/collections.js";
import { firstLines, leading, lines, listed } from "../../util/lists.js";
import { counted } from "../../util/numbers.js";
import { baseName } from "../../util/paths.js";
import type { Problem, Rule } from "../rule.js";
import {
  type Constructor,
  constructorsOf,
  isInitialiser,
  variablesOf,
} from "../../analysis/graph/constructors.js";

/** Below this, the calls cost as much as the functions, so the functions' size is no measure of the saving. */
const WORTH_A_WARNING = 256;
const MOST_CONSTRUCTORS = 50;
const GUARD_VARIABLE = /^_ZGVZ|^guard variable for .*\)(?: const)?::/;
/** What the compiler's start files put in the table, for builds without a map. */
const RUNTIME_CONSTRUCTOR = /^(?:frame_dummy|register_fini)$/;

function isRuntimes({ entry, code }: Constructor): boolean {
  return entry.isLibrary || RUNTIME_CONSTRUCTOR.test(code?.piece.symbol ?? "");
}

function effectsText({ builds, uses }: Pick<Construction, "builds" | "uses">): string {
  const names = (pieces: Piece[]): string => leading(pieces, shortNameOf);
  return lines(
    builds.length > 0 && `constructs ${names(builds)}`,
    uses.length > 0 && `uses ${names(uses)}`,
  ).join(", and ");
}

/** Where the code cannot be run, a variable of another file is surely not the constructor's to build. */
function effectsByFile(graph: Graph, code: PieceNode): string {
  const variables = variablesOf(graph, code).map(({ piece }) => piece);
  const foreign = variables.filter(({ input }) => input?.file !== code.file);
  const own = variables.filter((piece) => !foreign.includes(piece));
  return lines(
    own.length > 0 && `constructs or uses ${leading(own, shortNameOf)}`,
    foreign.length > 0 && effectsText({ builds: [], uses: foreign }),
  ).join(", and ");
}

function titleOf(graph: Graph, { entry, code }: Constructor): string {
  const file = fileOf(graph, code ?? entry);
  if (code && isInitialiser(code) && isLtoTemporary(file ?? "")) return "the constructors that LTO merged";
  if (code && isInitialiser(code) && file !== undefined) return `the constructors in ${shortLabel(file)}`;
  const name = code?.piece.kind === "function" ? shortNameOf(code.piece) : "a constructor";
  return file === undefined ? name : `${name} in ${shortLabel(file)}`;
}

/** @param parts what it does for each source file; LTO merges all files' constructors into one function */
function constructorText(
  graph: Graph,
  constructor: Constructor,
  parts: readonly Construction[] = [],
): string {
  const title = titleOf(graph, constructor);
  const { code } = constructor;
  const effects = parts.flatMap((part) => {
    const text = effectsText(part);
    return text && parts.length > 1 && part.file !== undefined
      ? `${shortLabel(part.file)} ${text}`
      : text || [];
  });
  if (effects.length === 0 && code && isInitialiser(code)) effects.push(effectsByFile(graph, code));
  const text = unique(effects).slice(0, MOST_CONSTRUCTORS).join("; then ");
  return text === "" ? title : `${title}: ${text}`;
}

/** A numbered line for each of the project's, and one for each run of the runtime's. */
function orderLines(graph: Graph, all: readonly Constructor[]): string[] {
  const starts = all.flatMap((each, index) => {
    const before = all[index - 1];
    return before && isRuntimes(before) && isRuntimes(each) ? [] : [{ first: each, index }];
  });
  const byAddress = groupBy(constructionsOf(graph.firmware) ?? [], ({ address }) => address);
  return firstLines(
    starts,
    ({ first, index }, position) => {
      if (!isRuntimes(first))
        return `${index + 1}. ${constructorText(graph, first, byAddress.get(first.code?.piece.address ?? -1))}`;
      const end = starts[position + 1]?.index ?? all.length;
      const files = all.slice(index, end).flatMap(({ entry: { file } }) => {
        const { archive, object } = splitArchiveMember(file ?? "");
        return baseName(archive ?? object) || [];
      });
      const numbers = end > index + 1 ? `${index + 1}-${end}` : `${end}`;
      return `${numbers}. library code${files.length > 0 ? ` in ${listed(files)}` : ""}`;
    },
    MOST_CONSTRUCTORS,
  );
}

function orderProblem(graph: Graph): Problem[] {
  const all = constructorsOf(graph);
  const own = all.filter((each) => !isRuntimes(each));
  if (own.length === 0) return [];
  const location = locationOf(graph.firmware, own[0]?.code?.piece);
  const runtime = all.length > own.length ? ` (${all.length - own.length} from the C or C++ library)` : "";
  return [
    {
      subject: "constructors",
      severity: "info",
      message: `${counted(all.length, "constructor runs", "constructors run")} before main${runtime}`,
      evidence: orderLines(graph, all),
      fix: "do not use a global from another file in a constructor, because their order depends on the link line; a constexpr constructor needs no code at start-up",
      location: location && isLtoTemporary(location.file) ? undefined : location,
    },
  ];
}

function supportProblem(
  graph: Graph,
  functions: PieceNode[],
  what: string,
  statics: PieceNode[],
  fix: string,
): Problem[] {
  const [first] = functions;
  if (!first) return [];
  const { gone, referrers } = graph.without(functions);
  if (graph.firmware.map && !referrers.some((node) => graph.isOwn(node))) return [];
  const chain = graph.chainTo(functions);
  const isCostly = sizeOf(gone) >= WORTH_A_WARNING;
  const isExact = graph.isMeasured();
  const names = listed(statics.map(({ piece }) => shortNameOf(piece).replace("guard variable for ", "")));
  const problem: Problem = {
    subject: what,
    severity: isCostly ? "warning" : "info",
    message: `${what === "guards" ? "the thread-safety guards of local statics take" : "the code that registers destructors with atexit takes"} ${isExact ? "" : "about "}${costText(gone)}`,
    evidence: lines(
      statics.length > 0 && `local statics: ${names}`,
      chain && `reached from ${chainText(graph, chain)}`,
    ),
    fix,
    bytes: sizeOf(gone),
    location: locationOf(graph.firmware, chain?.links.findLast(({ node }) => graph.isOwn(node))?.node.piece),
  };
  // A flag changes the project's calls alone, while a definition takes the runtime's as well.
  const isFreed = what !== "guards" || referrers.every((node) => graph.isOwn(node));
  return [isCostly && isExact && isFreed ? { ...problem, savings: savingsOf(gone) } : problem];
}

export const staticInit: Rule = {
  name: "static-init",
  summary: "The constructors that run before main, and what function-local statics cost in guards and atexit",
  severity: "info",
  check({ firmware }) {
    const graph = graphOf(firmware);
    const find = (names: RegExp): PieceNode[] =>
      graph.nodes.pieces.filter((node) => graph.used.has(node) && isCalled(node, names));
    const statics = find(GUARD_VARIABLE).filter((node) => !node.isLibrary);
    // Only where the ABI has no function of its own for it does the compiler call plain `atexit`.
    const plain = firmware.target.architecture === "avr" && statics.length > 0;
    const registrars = find(plain ? /^atexit$/ : /^__(?:aeabi|cxa)_atexit$/).filter(
      (node) => !graph.isOwn(node),
    );
    const registrar = registrars.find((node) => isCalled(node, /aeabi/)) ?? registrars[0];
    const stub = plain
      ? "atexit(void (*)())"
      : `${registrar?.piece.symbol ?? ""}(void *, void (*)(void *), void *)`;
    return [
      ...orderProblem(graph),
      ...supportProblem(
        graph,
        find(/^__cxa_guard_(?:acquire|release|abort)$/),
        "guards",
        statics,
        "compile with -fno-threadsafe-statics, unless two threads or an interrupt can reach a local static for the first time together",
      ),
      ...supportProblem(
        graph,
        registrar ? [registrar] : [],
        "atexit",
        statics,
        `if the firmware never exits, define \`extern "C" int ${stub} { return 0; }\`, or give the classes trivial destructors`,
      ),
    ];
  },
};
