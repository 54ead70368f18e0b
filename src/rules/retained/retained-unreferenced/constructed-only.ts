// Globals that stay only because their constructor refers to them.
import { type Touch, touchesOf } from "../../../analysis/code/touches.js";
import type { Program } from "../../../analysis/code/program.js";
import type { Graph } from "../../../analysis/graph/graph.js";
import { hasPiece, type PieceNode } from "../../../analysis/graph/nodes.js";
import { isBlanket, type Node } from "../../../analysis/graph/types.js";
import { reach, reachInFull, traceTowards, uses } from "../../../analysis/graph/walks.js";
import type { Piece } from "../../../model/firmware.js";
import {
  constructorsOf,
  isInitialiser,
  isWritableVariable,
  nodesOf,
  variablesOf,
} from "../../../analysis/graph/constructors.js";
import { appendTo, groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";

export interface ConstructedOnly {
  variable: Piece;
  /** What deleting it frees; absent where its file's initialiser also serves other variables. */
  freed?: Piece[];
}

/** A smaller object is likely there for what its constructor does. */
const SMALLEST_OBJECT = 8;
/** To a constructor, its base classes' and its members'. */
const CALLS_FOLLOWED = 6;
const DESTRUCTORS = /^_GLOBAL__(?:sub_)?D_|^__tcf_/;

export function rootsBesideConstructors({ roots }: Graph): Node[] {
  return roots.filter((root) => !isBlanket(root) && root.kind !== "constructors").map(({ node }) => node);
}

/** What a function does, by the variable's address. One initialiser may construct hundreds of them. */
const touchesIn = oncePer((program: Program) =>
  oncePer(({ piece }: PieceNode) => {
    const touches = touchesOf(program, piece.address, CALLS_FOLLOWED);
    return touches && groupBy(touches, ({ address }) => address);
  }),
);

/** Constructors may read each other's objects, or put their own in a list: then the object is in use. */
function isOnlyWritten(
  { edges }: Graph,
  variable: PieceNode,
  referrers: readonly PieceNode[],
  core: ReadonlySet<Node>,
): boolean {
  if (referrers.some(({ piece }) => piece.kind !== "function")) return false;
  const { program } = edges;
  if (!program) {
    const isShared = (node: Node): boolean => core.has(node) && isWritableVariable(node);
    return referrers.every(isInitialiser) && ![...reach(edges, referrers, uses)].some(isShared);
  }
  const isHarmless = (node: PieceNode, { kind, callee = "" }: Touch): boolean =>
    kind === "store" ||
    kind === "fill" ||
    (kind === "result" && isInitialiser(node)) ||
    callee.endsWith("atexit");
  return referrers
    .filter(({ piece }) => !DESTRUCTORS.test(piece.symbol))
    .every((node) => {
      const touches = touchesIn(program)(node);
      return (
        !!touches && (touches.get(variable.piece.address) ?? []).every((touch) => isHarmless(node, touch))
      );
    });
}

export function constructedOnly(graph: Graph): ConstructedOnly[] {
  const own = constructorsOf(graph).filter(
    ({ entry, code }) => !entry.isLibrary && code && isInitialiser(code),
  );
  if (own.length === 0 || !graph.isExact()) return [];
  const core = reach(graph.edges, rootsBesideConstructors(graph), uses);
  const isCandidate = (node: Node): boolean =>
    !core.has(node) &&
    graph.used.has(node) &&
    !node.isLibrary &&
    isWritableVariable(node) &&
    node.piece.size >= SMALLEST_OBJECT &&
    !node.piece.estimated;
  const outside = graph.nodes.pieces.filter(isCandidate);
  if (outside.length === 0) return [];
  const early = [...graph.used].filter(hasPiece).filter((node) => !core.has(node) && !node.isLibrary);
  traceTowards(graph.edges, early.filter(isInitialiser), outside);
  const candidates = own.flatMap(({ code }) => (code ? variablesOf(graph, code) : [])).filter(isCandidate);
  traceTowards(graph.edges, early, candidates);
  const referrers = new Map<Node, PieceNode[]>();
  for (const node of early)
    for (const { to, isLoose } of graph.edges.from(node)) if (!isLoose) appendTo(referrers, to, node);
  const idle = new Set(
    candidates.filter((node) => isOnlyWritten(graph, node, referrers.get(node) ?? [], core)),
  );
  // Following the rest of the program costs the most, so it comes last.
  reachInFull(graph.edges, [], uses, (node) => idle.has(node), core);
  return own.flatMap((constructor) => {
    const { code } = constructor;
    if (!code) return [];
    const variables = variablesOf(graph, code);
    const freedWith = (node: Node): Piece[] | undefined =>
      variables.length === 1 ? graph.without([node, ...nodesOf(graph, constructor)]).gone : undefined;
    return variables
      .filter((node) => !core.has(node) && idle.delete(node))
      .map((node) => ({ variable: node.piece, freed: freedWith(node) }));
  });
}
