// The graph of a build as plain data for the page. A symbol is named by its index in `allPieces`.
import { type Graph, graphOf } from "../../analysis/graph/graph.js";
import { collectsGarbage } from "../../analysis/graph/keeping.js";
import { hasPiece, type PieceNode } from "../../analysis/graph/nodes.js";
import {
  type Node,
  type Reference,
  type ReferenceKind,
  type Root,
  ROOT_REASONS,
} from "../../analysis/graph/types.js";
import { type Link, traceTowards } from "../../analysis/graph/walks.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { fileLabel } from "../../model/input-files.js";
import { allPieces } from "../../model/lookup.js";
import { appendTo, unique } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";

/** One step of a chain that keeps a symbol. Chains that start alike share their steps. */
export interface ChainStep {
  /** A symbol, or a file where the inputs do not tell which of its symbols. */
  at: number | string;
  /** The index of the step before; absent at the start. */
  before?: number;
  via?: ReferenceKind | "doubtful";
  /** At the start, where it is known. It completes "it is …". */
  reason?: string;
}

export interface SymbolLinks {
  calls?: number[];
  /** It holds or forms their addresses. */
  names?: number[];
  /** It holds a number that may be their address. */
  mayName?: number[];
  /** The files that refer to it, where the inputs do not tell from which symbol. */
  namedIn?: string[];
  /** The last step of the chain that keeps it. */
  step?: number;
  /** The nearest symbol without which it would leave the image. */
  holder?: number;
}

export interface Links {
  /** In the order of `allPieces`. */
  symbols: SymbolLinks[];
  steps: ChainStep[];
  /** Every reference is known, with the symbol that makes it. */
  isExact: boolean;
  /** Every reference is known, if only by its file. */
  isComplete: boolean;
  /** False for a link without `--gc-sections`, where a symbol stays even if nothing uses it. */
  dropsUnused: boolean;
}

export const indexOfPieces: (firmware: Firmware) => ReadonlyMap<Piece | undefined, number> = oncePer(
  (firmware: Firmware) => new Map(allPieces(firmware).map((piece, index) => [piece, index])),
);

class Steps {
  readonly all: ChainStep[] = [];
  private readonly known = new Map<Node, number[]>();

  constructor(private readonly graph: Graph) {}

  /** The index of the last step to `node`. */
  to(node: Node): number | undefined {
    const chain = this.graph.chainTo([node]);
    let before: number | undefined;
    chain?.links.forEach((link, index, links) => {
      // A section or file says nothing new after one of its own symbols.
      if (!link.node.piece && links[index - 1]?.node.file === link.node.file) return;
      const known = this.known.get(link.node)?.find((step) => this.all[step]?.before === before);
      before = known ?? this.add(link, before, index === 0 ? chain.root : undefined);
    });
    return before;
  }

  private add({ node, by }: Link, before: number | undefined, root: Root | undefined): number {
    const at = indexOfPieces(this.graph.firmware).get(node.piece) ?? fileLabel(node.file ?? "");
    const via = by?.kind === "address" && by.isDoubtful ? "doubtful" : by?.kind;
    appendTo(this.known, node, this.all.length);
    return this.all.push({ at, before, via, reason: root && ROOT_REASONS[root.kind] }) - 1;
  }
}

function listOf({
  kind,
  isDoubtful,
  isInterior,
  isLoose,
}: Reference): "calls" | "names" | "mayName" | undefined {
  if (kind === "call") return "calls";
  if (kind !== "address" || isLoose || (isDoubtful && isInterior)) return undefined;
  return isDoubtful ? "mayName" : "names";
}

/** ARM code reaches the variables of one section from a single address, so only its data flow shows their users. */
function traceSharedSections({ firmware, nodes, edges }: Graph): void {
  if (firmware.target.architecture !== "arm" || !edges.program) return;
  const sharesSection = ({ piece, isLibrary }: PieceNode): boolean =>
    piece.kind === "variable" && !isLibrary && nodes.inInput(piece.input).length > 1;
  traceTowards(edges, nodes.pieces, nodes.pieces.filter(sharesSection));
}

export function linksOf(firmware: Firmware): Links {
  const graph = graphOf(firmware);
  const indices = indexOfPieces(firmware);
  const symbols = allPieces(firmware).map((): SymbolLinks => ({}));
  const linksFor = (piece: Piece | undefined): SymbolLinks => symbols[indices.get(piece) ?? -1] ?? {};
  const steps = new Steps(graph);
  const unreadFiles = new Set<Node>();
  const heldWith = new Map<Piece, number>();
  traceSharedSections(graph);

  for (const node of graph.nodes.pieces) {
    const links = linksFor(node.piece);
    for (const reference of graph.edges.from(node)) {
      const [list, to] = [listOf(reference), reference.to];
      if (to.isUnread) unreadFiles.add(to);
      else if (list && to.piece?.kind !== "strings" && hasPiece(to))
        (links[list] ??= []).push(indices.get(to.piece) ?? 0);
    }
    links.mayName &&= unique(links.mayName);
    links.step = steps.to(node);
    // What a symbol holds includes all that those hold, so the nearest holder is the one that holds least.
    const held = graph.heldBy(node);
    for (const piece of held) {
      if (piece === node.piece || (heldWith.get(piece) ?? Infinity) <= held.length) continue;
      heldWith.set(piece, held.length);
      linksFor(piece).holder = indices.get(node.piece);
    }
  }
  for (const file of unreadFiles) {
    for (const { to, kind } of graph.edges.from(file))
      if (kind === "symbol") (linksFor(to.piece).namedIn ??= []).push(fileLabel(file.file ?? ""));
  }
  return {
    symbols,
    steps: steps.all,
    isExact: graph.isExact() && graph.isComplete(),
    isComplete: graph.isComplete(),
    dropsUnused: !firmware.map || collectsGarbage(firmware.map),
  };
}
