import { chainText, fileOf, shortNameOf } from "../../analysis/graph/describe.js";
import { type Graph, graphOf } from "../../analysis/graph/graph.js";
import type { Node } from "../../analysis/graph/types.js";
import type { Severity } from "../../model/findings.js";
import { fileLabel } from "../../model/input-files.js";
import { largestFirst, sizeOf } from "../../model/lookup.js";
import { locationOf } from "../../model/places.js";
import { costText, savingsOf } from "../../model/savings.js";
import { unique } from "../../util/collections.js";
import { leading, lines } from "../../util/lists.js";
import { bytes } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";
import { type RuntimeCost, runtimeCosts } from "./runtime-costs.js";

const WORTH_A_WARNING = 1024;
const UNWINDER_FIX =
  "nothing throws, yet the unwinding tables of some code link the unwinder: compile with -fno-exceptions -fno-unwind-tables, and for the runtime's tables define __aeabi_unwind_cpp_pr0 and _pr1 as empty functions";

/** Whoever calls malloc knows that it is there; and doubles inside the runtime are not the project's to change. */
function severityOf({ feature, pieces, callers }: RuntimeCost, graph: Graph): Severity {
  const isKnown = feature.name === "malloc" && callers.length > 0;
  const isInternal =
    feature.name === "soft doubles" &&
    callers.length === 0 &&
    (!!graph.firmware.map || !!graph.nodes.global("_dtoa_r"));
  return sizeOf(pieces) < WORTH_A_WARNING || isKnown || isInternal ? "info" : "warning";
}

function problemOf(graph: Graph, cost: RuntimeCost): Problem {
  const { feature, chain, pieces, callers, isFreed, signs } = cost;
  const callerName = (node: Node): string =>
    node.piece ? shortNameOf(node.piece) : fileLabel(fileOf(graph, node) ?? "");
  const asked = signs.find((node) =>
    graph.roots.some((root) => root.node === node && root.kind === "undefined"),
  );
  const onlyUnwinds =
    feature.name === "exceptions" && !["__cxa_throw", "__gxx_personality_v0"].some(graph.nodes.global);
  const isExact = graph.isMeasured();
  return {
    subject: feature.name,
    severity: severityOf(cost, graph),
    message: `the runtime's code for ${feature.name} takes ${isExact ? "" : "about "}${costText(pieces)}`,
    evidence: lines(
      chain && `reached from ${chainText(graph, chain)}`,
      asked && `the link asks for it with -u ${asked.piece.symbol}`,
      callers.length > 1 && `used by ${leading(unique(callers), callerName, 5)}`,
      `largest: ${leading(largestFirst(pieces), (piece) => `${shortNameOf(piece)} (${bytes(piece.size)})`)}`,
    ),
    fix: onlyUnwinds ? UNWINDER_FIX : feature.fix,
    bytes: sizeOf(pieces),
    savings: isFreed || (onlyUnwinds && isExact) ? savingsOf(pieces) : undefined,
    location: locationOf(graph.firmware, chain?.links.findLast(({ node }) => graph.isOwn(node))?.node.piece),
  };
}

export const heavyRuntime: Rule = {
  name: "heavy-runtime",
  summary: "Float printf, malloc, exceptions, the demangler, iostream or soft doubles came in",
  severity: "warning",
  check({ firmware }) {
    const graph = graphOf(firmware);
    return runtimeCosts(graph).map((cost) => problemOf(graph, cost));
  },
};
