// Walks over the references.
import { lastAtOrBefore } from "../../util/collections.js";
import { ANCHOR_REACH, BIAS_REACH } from "../code/touches.js";
import type { Edges } from "./edges.js";
import { hasPiece, type PieceNode } from "./nodes.js";
import type { Node, Reference } from "./types.js";

export type Follows = (reference: Reference, from: Node) => boolean;

/** What makes the linker keep something. */
export const keeps: Follows = ({ kind }) => kind !== "bounds";
/** What would still keep it if everything had a section of its own. */
export const uses: Follows = ({ kind, isLoose }) => kind !== "bounds" && !isLoose;

/** Adds `starts` and all that they lead to. */
export function reach(
  edges: Edges,
  starts: Iterable<Node>,
  follows: Follows,
  reached = new Set<Node>(),
): Set<Node> {
  const pending = [...starts];
  for (const node of pending) reached.add(node);
  for (let node = pending.pop(); node; node = pending.pop()) {
    for (const reference of edges.from(node)) {
      if (reached.has(reference.to) || !follows(reference, node)) continue;
      reached.add(reference.to);
      pending.push(reference.to);
    }
  }
  return reached;
}

/** Whether a function names an address from which one of `variables`, which are in address order, may be reached. */
function mayReach(edges: Edges, node: PieceNode, variables: readonly PieceNode[]): boolean {
  // The halves of an AVR address can be too far apart for a scan to pair them.
  if (edges.nodes.firmware.target.architecture === "avr")
    return variables.some((variable) => edges.mayUseUnnamed(node, variable));
  return edges.from(node).some(({ to: { piece }, kind }) => {
    if (!piece || (kind !== "address" && kind !== "bounds")) return false;
    const isAnchor = piece.input === undefined || edges.nodes.inInput(piece.input).length > 1;
    const distance = isAnchor ? ANCHOR_REACH : BIAS_REACH;
    const upTo = (address: number): number => lastAtOrBefore(variables, address, addressOf) + 1;
    return variables
      .slice(upTo(piece.address - distance), upTo(piece.address + piece.size + distance))
      .some((variable) => edges.mayUseUnnamed(node, variable));
  });
}

function addressOf({ piece }: PieceNode): number {
  return piece.address;
}

/** Follows those of the project's functions that may reach `variables` through anchors and offsets. Returns them. */
export function traceTowards(
  edges: Edges,
  functions: Iterable<Node>,
  variables: readonly PieceNode[],
): Node[] {
  if (variables.length === 0) return [];
  const inOrder = variables.toSorted((a, b) => a.piece.address - b.piece.address);
  return [...functions]
    .filter(hasPiece)
    .filter((node) => node.piece.kind === "function" && !node.isLibrary)
    .filter((node) => mayReach(edges, node, inOrder) && edges.trace(node));
}

/** `reach`, which also traces the project's code for as long as any of its variables that `matter` is left. */
export function reachInFull(
  edges: Edges,
  starts: Iterable<Node>,
  follows: Follows,
  matters: (variable: PieceNode) => boolean,
  reached = new Set<Node>(),
): Set<Node> {
  const { nodes, program } = edges;
  const isTraceable = (node: PieceNode): boolean =>
    node.piece.kind === "variable" && !node.piece.estimated && !node.isLibrary;
  let pending = [...starts];
  do {
    reach(edges, pending, follows, reached);
    const left = program
      ? nodes.pieces.filter((node) => !reached.has(node) && isTraceable(node) && matters(node))
      : [];
    pending = traceTowards(edges, reached, left);
  } while (pending.length > 0);
  return reached;
}

export interface Link {
  node: Node;
  /** How the link before leads to it. */
  by?: Reference;
}

interface Step extends Link {
  before: Node | undefined;
  /** Of the whole chain up to it. */
  cost: number;
}

/** A reference that is surely a use makes a better explanation than many that may be none. */
function costOf({ kind, isDoubtful, isUnlikely, isLoose, to }: Reference): number {
  if (isLoose) return 200;
  if (kind === "unwinding" || kind === "start-up") return 12;
  if (kind === "same-section" || kind === "same-file") return to.piece ? 12 : 1;
  if (isUnlikely) return 40;
  return isDoubtful ? 6 : 1;
}

/** Finds the shortest chain from any of `starts` to each node, searching no further than it is asked. */
export class Chains {
  private readonly found = new Map<Node, Step>();
  /** By cost. */
  private readonly pending: Step[][];
  private cost = 0;

  constructor(
    private readonly edges: Edges,
    starts: readonly Node[],
  ) {
    this.pending = [starts.map((node) => ({ node, by: undefined, before: undefined, cost: 0 }))];
  }

  /** To the nearest of `targets`. */
  to(targets: readonly Node[]): Link[] | undefined {
    while (this.cost < this.pending.length && !targets.some((node) => this.found.has(node))) this.advance();
    const [nearest] = targets.flatMap((node) => this.found.get(node) ?? []).sort((a, b) => a.cost - b.cost);
    const chain: Link[] = [];
    for (let link = nearest; link; link = link.before && this.found.get(link.before))
      chain.push({ node: link.node, by: link.by });
    return nearest && chain.reverse();
  }

  private advance(): void {
    const { cost, found, pending } = this;
    for (const link of pending[cost] ?? []) {
      if (found.has(link.node)) continue;
      found.set(link.node, link);
      for (const by of this.edges.from(link.node)) {
        if (found.has(by.to) || !keeps(by, link.node)) continue;
        const total = cost + costOf(by);
        (pending[total] ??= []).push({ node: by.to, by, before: link.node, cost: total });
      }
    }
    pending[this.cost++] = [];
  }
}
