// What keeps each piece of a build in the image.
import type { Firmware, Piece } from "../../model/firmware.js";
import { isLtoTemporary, LINKER_STUBS } from "../../model/input-files.js";
import { ownUnitOf } from "../../model/link/own-code.js";
import { holdsSharedPool } from "../../model/pieces/spans.js";
import { appendTo, unique } from "../../util/collections.js";
import { lazy, oncePer } from "../../util/lazy.js";
import { heldAlone } from "./dominators.js";
import { Edges } from "./edges.js";
import { collectsGarbage, isOrdinary } from "./keeping.js";
import { isBetweenLabels } from "./labelled.js";
import { hasPiece, Nodes, type PieceNode } from "./nodes.js";
import { keepingOf, statedRoots, wholeFiles } from "./roots.js";
import { isBlanket, type Node, type Root } from "./types.js";
import { isUnwindingTable } from "./unwinding.js";
import { Chains, keeps, type Link, reach, reachInFull, uses } from "./walks.js";

export interface Chain {
  /** Absent where the chain starts at a file of the project, and the inputs tell no more. */
  root?: Root;
  links: Link[];
}

const ORDINARY_OUTPUT = /^\.(?:text|s?rodata|s?data|s?bss)$/;

/** Without a map, bytes that no symbol measures may be start-up code or a table between two labels. */
function isPlacedOnPurpose(firmware: Firmware, piece: Piece): boolean {
  const { input, section, estimated, kind } = piece;
  if (input) return !isOrdinary(input);
  if (!ORDINARY_OUTPUT.test(section.name) || estimated === true || kind === "unnamed") return true;
  return (kind === "function" && section.memory === "ram") || isBetweenLabels(firmware, piece);
}

/** A pool of merged strings serves many owners, and the script reserves heap and stack in any case. */
export function freeable(nodes: Iterable<Node>): Piece[] {
  const pieces = [...nodes].filter(hasPiece).map(({ piece }) => piece);
  return pieces.filter(({ input, kind }) => kind !== "reserved" && (!input || !holdsSharedPool(input)));
}

export class Graph {
  readonly nodes: Nodes;
  readonly edges: Edges;
  readonly roots: Root[];
  /** What a root needs, directly or not; the rest stays only because the linker could not, or was not to, drop it. */
  readonly used: Set<Node>;

  constructor(readonly firmware: Firmware) {
    this.nodes = new Nodes(firmware);
    this.edges = new Edges(this.nodes);
    const files = wholeFiles(this.nodes).map(({ file, kind }) => ({
      node: this.edges.wholeFile(file),
      kind,
    }));
    this.roots = [...statedRoots(this.nodes), ...files];
    this.used = reach(this.edges, this.needed(), uses);
    const main = this.nodes.global("main");
    if (main && !this.used.has(main)) this.addRoots([{ node: main, kind: "entry" }]);
    this.inferRoots(({ piece }) => isPlacedOnPurpose(firmware, piece));
    reachInFull(this.edges, [], uses, () => true, this.used);
    if (firmware.map && collectsGarbage(firmware.map)) this.explainRest();
  }

  /** The nodes of the roots that stand for a need. */
  needed(): Node[] {
    return this.roots.filter((root) => !isBlanket(root)).map(({ node }) => node);
  }

  /** Whether the references of each piece in use are known, and not only those of its file. */
  readonly isExact = lazy(() => ![...this.used].some((node) => node.isUnread && node.file !== LINKER_STUBS));

  /** Whether every reference is known, if only by file. */
  isComplete(): boolean {
    const { map } = this.firmware;
    return map ? this.isExact() || map.crossReferences !== undefined : this.edges.program !== undefined;
  }

  readonly isLinkedWhole = lazy(() => this.roots.some(({ kind }) => kind === "whole-archive"));

  /** Whether the sizes that it gives for a removal are what the linker would free. */
  isMeasured(): boolean {
    return this.isExact() && this.isComplete() && !this.isLinkedWhole();
  }

  /** Whether it is known to be the project's. */
  isOwn({ file, piece, isLibrary }: Node): boolean {
    if (file !== undefined) return file !== LINKER_STUBS && !isLibrary;
    return !this.firmware.map && piece?.kind === "function" && ownUnitOf(this.firmware, piece) !== undefined;
  }

  /**
   * What would leave the image if nothing referred to these nodes, and what refers to them now. Nothing leaves an
   * archive that is linked whole, so there it is what only they use.
   */
  without(removed: Iterable<Node>): { gone: Piece[]; referrers: Node[] } {
    const cut = new Set(removed);
    const follows = this.isLinkedWhole() ? uses : keeps;
    const { roots, referrersOf } = this.holding();
    const starts = this.isLinkedWhole() ? [...cut].filter((node) => this.used.has(node)) : cut;
    // Only what the removed nodes lead to can go. Of that, what has another way in stays.
    const behind = reach(this.edges, starts, follows);
    const hasOtherWay = (node: Node): boolean =>
      !cut.has(node) && (roots.has(node) || !!referrersOf.get(node)?.some((from) => !behind.has(from)));
    const staying = reach(
      this.edges,
      [...behind].filter(hasOtherWay),
      (reference, from) => !cut.has(reference.to) && follows(reference, from),
    );
    const stays = (node: Node): boolean => !behind.has(node) || staying.has(node);
    return {
      gone: freeable([...behind].filter((node) => !stays(node))),
      referrers: unique([...cut].flatMap((node) => referrersOf.get(node) ?? [])).filter(stays),
    };
  }

  /** What would leave with one node. It costs little when it is asked of many. */
  heldBy(node: Node): Piece[] {
    return freeable(this.dominated()(node));
  }

  /** The shortest chain to the nearest of `targets`; for the runtime's, by way of the project's code where there is one. */
  chainTo(targets: readonly Node[]): Chain | undefined {
    const tail = targets.some((node) => this.isOwn(node)) ? undefined : this.fromOwnCode().to(targets);
    const start = tail?.[0]?.node;
    if (tail && !start?.piece) return { links: tail };
    const ends = start ? [start] : targets;
    const isUsed = ends.some((node) => this.used.has(node));
    const head = (isUsed ? undefined : this.fromBlanketRoots().to(ends)) ?? this.fromNeeds().to(ends);
    const root = this.rootsByNode().get(head?.[0]?.node);
    return head && { root, links: [...head, ...(tail?.slice(1) ?? [])] };
  }

  /** The roots that hold the image, and for each node that they lead to, the nodes that refer to it. */
  private readonly holding = lazy(() => {
    const [roots, follows] = this.isLinkedWhole()
      ? [this.needed(), uses]
      : [this.roots.map(({ node }) => node), keeps];
    const referrersOf = new Map<Node, Node[]>();
    for (const from of reach(this.edges, roots, follows))
      for (const each of this.edges.from(from)) if (follows(each, from)) appendTo(referrersOf, each.to, from);
    return { roots: new Set(roots), referrersOf };
  });

  private readonly dominated = lazy(() =>
    heldAlone(
      this.edges,
      this.roots.map(({ node }) => node),
    ),
  );

  /** A node may be a root twice; the first reason counts. */
  private readonly rootsByNode = lazy(
    () => new Map<Node | undefined, Root>(this.roots.map((root) => [root.node, root] as const).reverse()),
  );

  private readonly fromNeeds = lazy(() => new Chains(this.edges, this.needed()));

  private readonly fromBlanketRoots = lazy(
    () =>
      new Chains(
        this.edges,
        this.roots.filter(isBlanket).map(({ node }) => node),
      ),
  );

  private readonly fromOwnCode = lazy(() => {
    const own = [...this.used].filter(
      (node) => this.isOwn(node) && (node.piece !== undefined || node.isUnread),
    );
    // Of two equal chains the first is taken, and an object that went into LTO says more than what came out.
    const isGenerated = ({ file = "" }: Node): number => Number(isLtoTemporary(file));
    return new Chains(
      this.edges,
      own.sort((a, b) => isGenerated(a) - isGenerated(b)),
    );
  });

  private addRoots(roots: readonly Root[]): void {
    for (const root of roots) this.roots.push(root);
    reach(
      this.edges,
      roots.map(({ node }) => node),
      uses,
      this.used,
    );
  }

  /** Whatever else the linker kept, it had a reason for, such as `-u` or a KEEP in a script that is not at hand. */
  private explainRest(): void {
    const kept = reach(
      this.edges,
      this.roots.map(({ node }) => node),
      keeps,
    );
    for (const node of this.nodes.pieces) {
      if (kept.has(node) || !this.edges.linkToEnd(node, this.used)) continue;
      reach(this.edges, [node], keeps, kept);
      reach(this.edges, [node], uses, this.used);
    }
    this.inferRoots((node) => !kept.has(node));
    reachInFull(this.edges, [], uses, () => true, this.used);
  }

  /** Makes roots of as few of the chosen pieces as lead to them all. */
  private inferRoots(isChosen: (node: PieceNode) => boolean): void {
    const isFree = ({ piece }: PieceNode): boolean =>
      piece.kind === "linker" || piece.kind === "strings" || isUnwindingTable(piece);
    const left = this.nodes.pieces.filter((node) => !this.used.has(node) && !isFree(node) && isChosen(node));
    const rootOf = (node: PieceNode): Root => {
      const kind = keepingOf(this.firmware, node.piece);
      return {
        node,
        kind:
          kind && kind !== "wide-keep"
            ? kind
            : isPlacedOnPurpose(this.firmware, node.piece)
              ? "placed"
              : "unknown",
      };
    };
    const next = left.flatMap((node) =>
      this.edges.from(node).filter((each) => each.to.piece && uses(each, node)),
    );
    const led = reach(
      this.edges,
      next.map(({ to }) => to),
      (each, from) => !!each.to.piece && uses(each, from),
    );
    this.addRoots(left.filter((node) => !led.has(node)).map(rootOf));
    // What is left refers to itself in a ring.
    const rings = left.filter((node) => !this.used.has(node)).map(rootOf);
    for (const root of rings.sort((a, b) => Number(a.kind === "unknown") - Number(b.kind === "unknown"))) {
      if (!this.used.has(root.node)) this.addRoots([root]);
    }
  }
}

/** Built on first use. */
export const graphOf: (firmware: Firmware) => Graph = oncePer((firmware: Firmware) => new Graph(firmware));
