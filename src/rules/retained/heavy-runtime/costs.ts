// What a part of the runtime costs, and what brought it in.
import type { Chain, Graph } from "../../../analysis/graph/graph.js";
import { isCalled, type PieceNode } from "../../../analysis/graph/nodes.js";
import type { Node, Reference } from "../../../analysis/graph/types.js";
import { isUnwindingTable } from "../../../analysis/graph/unwinding.js";
import type { Piece } from "../../../model/firmware.js";
import { sizeOf } from "../../../model/lookup.js";
import { oncePer } from "../../../util/lazy.js";
import { type Feature, FEATURES } from "./features.js";

export const WORTH_A_WARNING = 1024;
/** Less is a stub that has only the name of the library's function. */
const SMALLEST_COST = 96;

const ANY_PART = new RegExp(
  FEATURES.flatMap(({ signs, parts }) => [signs.source, parts?.source ?? []].flat()).join("|"),
);

export interface RuntimeCost {
  feature: Feature;
  signs: PieceNode[];
  chain?: Chain;
  /** It, and what only it needs. */
  pieces: Piece[];
  /** The project's code that refers to it directly. */
  callers: Node[];
  /** The feature's fix frees `pieces`. */
  isFreed: boolean;
}

/** What only a blanket keeps is another rule's. Without a map, any function may be the runtime's. */
const runtimeOf = oncePer((graph: Graph) =>
  graph.nodes.pieces.filter(
    (node) => (!graph.firmware.map || node.isLibrary) && isCalled(node, ANY_PART) && graph.used.has(node),
  ),
);

/** The constructors that do nothing but set up the header's variable, and so go with the header. */
function madeByHeader(graph: Graph, { perFile }: Feature): PieceNode[] {
  if (!perFile) return [];
  return graph.nodes.pieces.filter((node) => {
    if (!graph.isOwn(node) || !node.piece.symbol.startsWith("_GLOBAL__sub_I")) return false;
    const named = graph.edges
      .from(node)
      .flatMap(({ to, isLoose }) => (!isLoose && graph.isOwn(to) && to.piece) || []);
    const own = named.filter(({ symbol }) => symbol !== "__dso_handle");
    return own.length > 0 && own.every(({ symbol }) => perFile.test(symbol));
  });
}

function costOf(graph: Graph, feature: Feature): RuntimeCost | undefined {
  const { signs: names, parts, confirm = () => true, remedy } = feature;
  const has = (symbol: string): boolean => graph.nodes.global(symbol) !== undefined;
  const signs = runtimeOf(graph).filter(
    (node) => isCalled(node, names) && !graph.isOwn(node) && confirm(node.piece, has),
  );
  if (signs.length === 0) return undefined;
  const cut = new Set<Node>([
    ...signs,
    ...(parts ? runtimeOf(graph).filter((node) => isCalled(node, parts)) : []),
  ]);
  const tables =
    feature.name === "exceptions"
      ? graph.nodes.pieces.filter((node) => graph.isOwn(node) && isUnwindingTable(node.piece))
      : [];
  const { gone, referrers } = graph.without([...cut, ...tables, ...madeByHeader(graph, feature)]);
  const isUse = ({ to, kind, isLoose }: Reference): boolean =>
    cut.has(to) && !isLoose && kind !== "unwinding";
  const callers = referrers.filter((node) => graph.isOwn(node) && graph.edges.from(node).some(isUse));
  const isAvoidable = remedy === "avoid" && referrers.every((node) => graph.isOwn(node));
  return {
    feature,
    signs,
    chain: graph.chainTo(signs),
    pieces: gone,
    callers,
    isFreed: (remedy === "replace" || isAvoidable) && graph.isMeasured(),
  };
}

/** A part that only another one needs is in that one's cost, unless it can be replaced by itself. */
export function runtimeCosts(graph: Graph): RuntimeCost[] {
  const costs = FEATURES.flatMap((feature) => costOf(graph, feature) ?? []).filter(
    ({ feature, pieces }) => sizeOf(pieces) >= (feature.isMinor ? WORTH_A_WARNING : SMALLEST_COST),
  );
  const isWithin = ({ signs }: RuntimeCost, outer: RuntimeCost): boolean =>
    signs.every(({ piece }) => outer.pieces.includes(piece));
  return costs.filter(
    (cost) =>
      (cost.feature.remedy === "replace" && !cost.feature.isMinor) ||
      cost.callers.length > 0 ||
      !costs.some((outer) => outer !== cost && isWithin(cost, outer) && !isWithin(outer, cost)),
  );
}
