// The variables that a function gets to without naming them: from a section anchor, or by an offset.
import { isConstructorTable } from "../../model/section-kinds.js";
import { lastAtOrBefore } from "../../util/collections.js";
import { lazy, oncePer } from "../../util/lazy.js";
import { ANCHOR_REACH, BIAS_REACH, touchesOf } from "../code/touches.js";
import type { LinkedReferences } from "./linked-references.js";
import type { Nodes, PieceNode } from "./nodes.js";
import type { Reference } from "./types.js";

/** In bytes of code. Further functions are taken to use whatever they could reach. */
const MOST_TRACED = 32 * 1024;
/** Without a map, only its names tell the runtime's code. */
const RUNTIME_NAME = /^_(?!Z|GLOBAL_)|^_ZN?K?(?:S[tsoid]|9__gnu_cxx|10__cxxabiv1)/;

export class Tracer {
  private tracedBytes = 0;

  constructor(
    private readonly nodes: Nodes,
    private readonly linked: LinkedReferences,
  ) {}

  /** Undefined for a function that is not followed. */
  readonly touchedBy = oncePer((node: PieceNode): PieceNode[] | undefined => {
    const { nodes, linked } = this;
    const { address, size, symbol } = node.piece;
    if (!linked.program || (!nodes.firmware.map && RUNTIME_NAME.test(symbol))) return undefined;
    this.tracedBytes += size;
    if (this.tracedBytes > MOST_TRACED) return undefined;
    const filled = linked
      .inCode(node)
      ?.flatMap(({ to, kind }) => (kind === "bounds" ? [to.piece?.address] : []));
    return touchesOf(linked.program, address, 0)
      ?.filter((touch) => touch.kind !== "fill" || !filled?.includes(touch.address))
      .flatMap((touch) => nodes.at(touch.address) ?? [])
      .filter(({ piece }) => !isConstructorTable(piece.input?.name ?? piece.section.name));
  });

  /** For a function that is not followed: all that it could reach from the addresses that it names. */
  withinReach(references: readonly Reference[]): PieceNode[] {
    const variables = this.variables();
    const upTo = (address: number): number =>
      lastAtOrBefore(variables, address, ({ piece }) => piece.address) + 1;
    return references.flatMap(({ to: { piece }, kind }) =>
      piece && piece.kind !== "function" && kind !== "call" && kind !== "bounds"
        ? variables.slice(upTo(piece.address - BIAS_REACH), upTo(piece.address + piece.size + ANCHOR_REACH))
        : [],
    );
  }

  private readonly variables = lazy(() =>
    this.nodes.pieces
      .filter(({ piece }) => piece.kind === "variable")
      .sort((a, b) => a.piece.address - b.piece.address),
  );
}
