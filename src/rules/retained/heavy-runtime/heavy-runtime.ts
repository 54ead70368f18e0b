import {
  chainText,
  fileOf,
  shortLabel,
  shortNameOf,
  spokenNameOf,
} from "../../../analysis/graph/describe.js";
import { type Graph, graphOf } from "../../../analysis/graph/graph.js";
import type { Node } from "../../../analysis/graph/types.js";
import { formatsOf } from "../../../analysis/runtime/formats.js";
import type { Piece } from "../../../model/firmware.js";
import { largestFirst, sizeOf } from "../../../model/lookup.js";
import { locationOf } from "../../../model/places.js";
import { costText, savingsOf } from "../../../model/savings.js";
import { leading, lines, listed } from "../../../util/lists.js";
import { bytes } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { type RuntimeCost, runtimeCosts, WORTH_A_WARNING } from "./costs.js";
import { formatNeedOf } from "./format-needs.js";

/** What the way in which a feature is used changes about its finding. */
interface Advice {
  /** The one library function for whose sake it is linked, and all that only that function needs. */
  cause?: { name: string; pieces: Piece[] };
  evidence?: string[];
  fix: string;
  /** The project has a reason for it, or can do nothing about it. */
  isExpected?: boolean;
  /** The fix frees the whole cost. */
  isFreed: boolean;
}

const UNWINDER_FIX =
  "unless you need backtraces, compile with -fno-exceptions -fno-unwind-tables; if library code still links the unwinder, define __aeabi_unwind_cpp_pr0 and __aeabi_unwind_cpp_pr1 as empty functions";
/** Library functions that bring an assert, and their forms that do not. */
const REENTRANT_FORMS: Record<string, string> = {
  rand: "rand_r",
  srand: "rand_r",
  strtok: "strtok_r",
  gmtime: "gmtime_r",
  localtime: "localtime_r",
};

function exceptionsAdvice(graph: Graph, { feature, chain, callers, isFreed }: RuntimeCost): Advice {
  const { nodes, edges } = graph;
  const thrower = nodes.global("__cxa_throw");
  if (!thrower && !nodes.global("__gxx_personality_v0")) {
    const evidence = ["no code throws, but the unwinding tables of some functions link the unwinder"];
    return { evidence, fix: UNWINDER_FIX, isFreed: graph.isMeasured() };
  }
  const throws = callers.some((node) =>
    edges.from(node).some(({ to, isLoose }) => to === thrower && !isLoose),
  );
  const hasGuards = chain?.links.some(({ node }) => node.piece?.symbol === "__cxa_guard_acquire");
  const first = throws ? "first replace each `throw` with another way to report the error; then " : "";
  const guards = hasGuards ? "; the guards of local statics also link it, see static-init" : "";
  return { fix: first + feature.fix + guards, isFreed };
}

/** With neither a map nor debug data, any caller may be the project's. */
function mayBeCalledOnPurpose(graph: Graph, { callers, chain }: RuntimeCost): boolean {
  return callers.length > 0 || (!graph.firmware.map && !chain?.links.some(({ node }) => graph.isOwn(node)));
}

/** An assert inside the library makes a small function costly. */
function assertAdvice(graph: Graph, cost: RuntimeCost): Advice {
  const { feature, signs, chain, isFreed } = cost;
  const links = chain?.links ?? [];
  const entry = links[links.findLastIndex(({ node }) => graph.isOwn(node)) + 1]?.node;
  const isExpected = mayBeCalledOnPurpose(graph, cost);
  if (isExpected || !entry?.piece) return { fix: feature.fix, isExpected, isFreed };
  const name = shortNameOf(entry.piece);
  const held = graph.heldBy(entry);
  const other = Object.hasOwn(REENTRANT_FORMS, name) ? REENTRANT_FORMS[name] : undefined;
  return {
    cause: signs.every(({ piece }) => held.includes(piece)) ? { name, pieces: held } : undefined,
    fix: other === undefined ? feature.fix : `call ${other} instead of ${name}, or ${feature.fix}`,
    isFreed,
  };
}

function doublesAdvice(graph: Graph, { feature, callers, isFreed }: RuntimeCost): Advice {
  const { firmware, nodes } = graph;
  const hasFloatPrintf = nodes.global("_dtoa_r") !== undefined;
  const isNeeded = hasFloatPrintf && callers.length > 0 && formatsOf(firmware)?.mayNeedFloat === true;
  return {
    evidence: lines(
      isNeeded && "float printf also needs this code, so it stays as long as a format prints a float",
    ),
    fix: feature.fix,
    isExpected: isNeeded || (callers.length === 0 && (!!firmware.map || hasFloatPrintf)),
    isFreed,
  };
}

function adviceFor(graph: Graph, cost: RuntimeCost): Advice {
  const { feature, isFreed } = cost;
  const formats = formatNeedOf(graph.firmware, feature);
  if (formats) {
    const isExpected = formats.need === "needed" || formats.need === "possible";
    return { ...formats, isExpected, isFreed: isFreed && !isExpected };
  }
  if (feature.name === "exceptions") return exceptionsAdvice(graph, cost);
  if (feature.name === "assert") return assertAdvice(graph, cost);
  if (feature.name === "soft doubles") return doublesAdvice(graph, cost);
  // Whoever calls malloc knows that it is there.
  return {
    fix: feature.fix,
    isExpected: feature.name === "malloc" && mayBeCalledOnPurpose(graph, cost),
    isFreed,
  };
}

function problemOf(graph: Graph, cost: RuntimeCost): Problem {
  const { feature, chain, pieces, callers, signs } = cost;
  const { cause, evidence = [], fix, isExpected, isFreed } = adviceFor(graph, cost);
  const callerName = (node: Node): string =>
    node.piece ? spokenNameOf(node.piece) : shortLabel(fileOf(graph, node) ?? "");
  const asked = signs.find((node) =>
    graph.roots.some((root) => root.node === node && root.kind === "undefined"),
  );
  const [title, about] = [feature.title ?? feature.name, graph.isMeasured() ? "" : "about "];
  return {
    subject: feature.name,
    severity: isExpected || sizeOf(pieces) < WORTH_A_WARNING ? "info" : "warning",
    message: cause
      ? `calling ${cause.name} costs ${about}${costText(cause.pieces)}; ${bytes(sizeOf(pieces))} of that is library code for ${title}`
      : `library code for ${title} takes ${about}${costText(pieces)}`,
    evidence: lines(
      chain && `reached from ${chainText(graph, chain)}`,
      asked && `the link line asks for it with -u ${asked.piece.symbol}`,
      callers.length > 1 && `used by ${listed(callers.map(callerName))}`,
      ...evidence,
      `largest parts: ${leading(largestFirst(pieces), (piece) => `${shortNameOf(piece)} (${bytes(piece.size)})`)}`,
    ),
    fix,
    bytes: sizeOf(cause?.pieces ?? pieces),
    savings: isFreed ? savingsOf(pieces) : undefined,
    location: locationOf(graph.firmware, chain?.links.findLast(({ node }) => graph.isOwn(node))?.node.piece),
  };
}

export const heavyRuntime: Rule = {
  name: "heavy-runtime",
  summary:
    "A large part of the C or C++ library is linked: float printf, malloc, exceptions, iostream or doubles",
  severity: "warning",
  check({ firmware }) {
    const graph = graphOf(firmware);
    return runtimeCosts(graph).map((cost) => problemOf(graph, cost));
  },
};
