// Why a piece is in the image.
import { chainText, readableFile, shortNameOf, spokenNameOf } from "../../analysis/graph/describe.js";
import { type Chain, type Graph, graphOf } from "../../analysis/graph/graph.js";
import { descriptionOf } from "../../analysis/graph/keeping.js";
import { isBlanket, type Node, ROOT_REASONS } from "../../analysis/graph/types.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { fileLabel } from "../../model/input-files.js";
import { isNamed, largestFirst, nameOf } from "../../model/lookup.js";
import { inputFileOf } from "../../model/origin.js";
import { savingsOf, totalSavings } from "../../model/savings.js";
import { oncePer } from "../../util/lazy.js";
import { lines } from "../../util/lists.js";
import { named } from "./names.js";
import { stepsOf, whereFrom } from "./steps.js";
import type { WhyMatch } from "./types.js";

const LARGEST_LISTED = 5;

const extractions = oncePer(
  ({ map }: Firmware) => new Map(map?.archiveMembers.map((each) => [each.file, each])),
);

function extractionOf(firmware: Firmware, file: string | undefined): string | undefined {
  const member = file === undefined ? undefined : extractions(firmware).get(file);
  if (member?.referrer === undefined) return undefined;
  return `the linker took ${fileLabel(member.file)} from its archive because ${readableFile(firmware, member.referrer)} refers to ${demangle(member.symbol)}`;
}

function reasonFor(graph: Graph, node: Node | undefined, chain: Chain | undefined): string {
  if (!node) return "it is padding between sections";
  if (!chain)
    return node.piece?.kind === "linker" ? "the linker made it" : "these files show no reference to it";
  const { root, links } = chain;
  if (root && links.length === 1) return `it is ${ROOT_REASONS[root.kind]}`;
  if (root && isBlanket(root)) {
    const holder = root.node.piece
      ? shortNameOf(root.node.piece)
      : readableFile(graph.firmware, root.node.file ?? "");
    return graph.isComplete()
      ? `it is never used, but ${holder} is ${ROOT_REASONS[root.kind]}`
      : `it comes with ${holder}, which is ${ROOT_REASONS[root.kind]}`;
  }
  if (!graph.used.has(node))
    return "it is never used, but it shares a section or file with code or data that is used";
  if (!graph.isOwn(node) && graph.firmware.map) return `it is reached from ${chainText(graph, chain)}`;
  const before = links
    .slice(0, -1)
    .findLast((link) => link.node.piece !== undefined || link.node.isUnread)?.node;
  if (before?.piece) return `${spokenNameOf(before.piece)} refers to it`;
  const file = readableFile(graph.firmware, before?.file ?? "");
  return links.at(-1)?.by?.kind === "symbol"
    ? `${file} refers to it`
    : `it is part of ${file}, which is used`;
}

function freedBy(graph: Graph, node: Node): WhyMatch["frees"] {
  const pieces = graph.heldBy(node);
  const largest = largestFirst(pieces).slice(0, LARGEST_LISTED);
  return {
    ...totalSavings(savingsOf(pieces)),
    exact: graph.isExact() && graph.isComplete(),
    symbols: pieces.length,
    largest: largest.map((piece) => ({ name: nameOf(piece), size: piece.size })),
  };
}

function placementOf(firmware: Firmware, piece: Piece): WhyMatch["placement"] {
  if (!piece.input) return undefined;
  const description = descriptionOf(firmware, piece);
  return {
    inputSection: piece.input.name,
    pattern: piece.input.pattern?.text,
    keep: description?.keep,
    location: description && { file: description.location.file, line: description.location.line },
  };
}

function lackOf(graph: Graph): string | undefined {
  if (graph.isComplete() && graph.isExact()) return undefined;
  if (graph.isComplete())
    return "the map shows only which files use it; give the ELF or the object files (--objects DIR) to see which functions do";
  return graph.firmware.map
    ? "the map shows only the first use of each archive member; link with -Wl,--cref, or give the ELF or the object files, to see the others"
    : "fwlens cannot read this processor's code; give the map and the object files, or link with -Wl,--emit-relocs";
}

/** @param symbol the name that was asked for, which may be an alias */
export function explainPresent(firmware: Firmware, piece: Piece, symbol: string): WhyMatch {
  const graph = graphOf(firmware);
  const node = graph.nodes.of(piece);
  const chain = node && graph.chainTo([node]);
  const file = inputFileOf(firmware, piece);
  return {
    ...named(symbol),
    status: "present",
    reason: reasonFor(graph, node, chain),
    evidence: lines(
      symbol !== piece.symbol && isNamed(piece) && `it is an alias of ${nameOf(piece)}`,
      extractionOf(firmware, file),
      node && lackOf(graph),
    ),
    ...whereFrom(file),
    section: piece.section.name,
    address: piece.address,
    size: piece.size,
    root: chain?.root?.kind,
    chain: chain ? stepsOf(graph, chain.links) : [],
    placement: placementOf(firmware, piece),
    frees: node && freedBy(graph, node),
  };
}
