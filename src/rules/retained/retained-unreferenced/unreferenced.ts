// What no live code refers to, by the reason for which the linker kept it all the same.
import type { InputSection } from "../../../../grammars/map/syntax.js";
import { isAssembled } from "../../../analysis/graph/assembly.js";
import { freeable, type Graph } from "../../../analysis/graph/graph.js";
import { collectsGarbage } from "../../../analysis/graph/keeping.js";
import type { Node } from "../../../analysis/graph/types.js";
import { keeps, reach } from "../../../analysis/graph/walks.js";
import type { Piece } from "../../../model/firmware.js";
import { mayBeOwn } from "../../../model/link/own-code.js";
import { isNamed, largestFirst } from "../../../model/lookup.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { isCodeInput } from "../../../model/section-names.js";
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";

export interface Unreferenced {
  /** `shared-section`: with something that is in use. `unknown`: there is no map to tell. */
  cause: "no-gc" | "wide-keep" | "shared-section" | "unknown";
  /** The project's functions and variables, the largest first. */
  symbols: Piece[];
  /** Those, and what only they keep. */
  freed: Piece[];
}

function groupOf(graph: Graph, cause: Unreferenced["cause"], nodes: Iterable<Node>): Unreferenced[] {
  const isProjects = (piece: Piece): boolean => {
    const node = graph.nodes.of(piece);
    return cause === "unknown"
      ? mayBeOwn(graph.firmware, piece)
      : !!node && graph.isOwn(node) && !piece.symbol.startsWith("__");
  };
  const freed = freeable(nodes).filter(({ kind }) => kind !== "linker");
  const symbols = largestFirst(freed.filter((piece) => isNamed(piece) && isProjects(piece)));
  return symbols.length > 0 || cause === "no-gc" ? [{ cause, symbols, freed }] : [];
}

export function unreferencedIn(graph: Graph): Unreferenced[] {
  const { map } = graph.firmware;
  const unused = graph.isComplete() ? graph.nodes.pieces.filter((node) => !graph.used.has(node)) : [];
  if (!map) return groupOf(graph, "unknown", unused);
  if (!collectsGarbage(map)) return groupOf(graph, "no-gc", unused);
  const isUnused = new Set<Node>(unused);
  const reachUnused = (starts: Node[], seen: ReadonlySet<Node>): Set<Node> =>
    reach(
      graph.edges,
      starts,
      (each, from) => keeps(each, from) && !each.isLoose && isUnused.has(each.to) && !seen.has(each.to),
    );
  const wide = graph.roots.filter(({ node, kind }) => kind === "wide-keep" && isUnused.has(node));
  const kept = reachUnused(
    wide.map(({ node }) => node),
    new Set(),
  );
  const isShared = oncePer((input: InputSection) =>
    graph.nodes.inInput(input).some((node) => graph.used.has(node)),
  );
  const sharing = unused.filter(
    (node) => !kept.has(node) && graph.isOwn(node) && node.piece.input && isShared(node.piece.input),
  );
  return [
    ...groupOf(graph, "wide-keep", kept),
    ...groupOf(graph, "shared-section", reachUnused(sharing, kept)),
  ];
}

/** With a section of its own, nothing refers to it, and yet it was not collected. The script would say why. */
export function heldUnseen(graph: Graph): Piece[] {
  const { map, script } = graph.firmware;
  if (!map || !collectsGarbage(map) || !graph.isExact()) return [];
  const held = graph.roots.filter(
    ({ node, kind }) =>
      kind === "unknown" && graph.isOwn(node) && !isAssembled(graph.firmware, node.file ?? ""),
  );
  const pieces = largestFirst(held.flatMap(({ node: { piece } }) => (piece && isNamed(piece) ? piece : [])));
  return pieces.length > 0 && !script() ? pieces : [];
}

/** Where only the map tells: globals that no other file refers to. Their own file still may. */
export function unsharedGlobals(graph: Graph): Piece[] {
  const { map } = graph.firmware;
  if (!map || graph.firmware.lto || graph.edges.program) return [];
  const table = map.crossReferences ?? [];
  const isDoubted = (node: Node | undefined): boolean => !!node && graph.isOwn(node) && graph.used.has(node);
  const isRoot = new Set(graph.needed());
  const entries = table.filter(({ files }) => files[0] && !isLibraryFile(graph.firmware, files[0].file));
  const byNode = groupBy(entries, ({ symbol }) => graph.nodes.global(symbol));
  const hasCode = (file = ""): boolean =>
    graph.nodes
      .inFile(file)
      .some(({ piece }) => piece.kind === "function" || isCodeInput(piece.input?.name ?? ""));
  return largestFirst(
    [...byNode].flatMap(([node, names]) => {
      if (!node || !isDoubted(node) || isRoot.has(node) || names.some(({ files }) => files.length > 1))
        return [];
      const isSharing = graph.nodes.inInput(node.piece.input).length > 1;
      return !collectsGarbage(map) || (isSharing && !hasCode(node.file)) ? [node.piece] : [];
    }),
  );
}
