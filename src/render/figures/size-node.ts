// The nodes of the tree that a treemap draws.
import type { InlinedSource } from "../../analysis/origins/inlined-sources.js";
import type { ReportSymbol } from "../../analysis/sizes/types.js";
import { sumBy } from "../../util/collections.js";
import { counted } from "../../util/numbers.js";

export type Memory = "flash" | "ram";
export const MEMORY_NAMES: Record<Memory, string> = { flash: "Flash", ram: "RAM" };

/** With what it adds to each total: overlays share their RAM, so this is not always its size. */
export interface ChargedSymbol extends ReportSymbol, Record<Memory, number> {
  /** The parts of it that came from other source files. */
  inlined?: InlinedSource[];
  /** Where the config has groups. */
  group?: string;
}

/** The bytes of one symbol that go into one tile. */
export interface Portion {
  symbol: ChargedSymbol;
  size: number;
  source?: string;
}

/** The children add up to it. */
export interface SizeNode {
  name: string;
  size: number;
  /** Largest first. */
  children: SizeNode[];
  /** For a leaf: its symbol, or the largest of the nameless runs that it stands for. */
  symbol?: ChargedSymbol;
  /** It stands for the nodes that are too small to draw. */
  isRest?: boolean;
}

export function branch(name: string, children: SizeNode[]): SizeNode {
  return {
    name,
    size: sumBy(children, ({ size }) => size),
    children: children.sort((a, b) => b.size - a.size),
  };
}

/** One node for the last `count` of the nodes. */
export function restOf(nodes: readonly SizeNode[], count: number): SizeNode {
  return { ...branch(`[${counted(count, "other")}]`, nodes.slice(-count)), isRest: true };
}

/** The first `least` nodes, those of `smallest` bytes or more, and one that holds the rest. They come largest first. */
export function withSmallMerged(nodes: readonly SizeNode[], smallest: number, least = 1): SizeNode[] {
  const small = nodes.slice(least).filter(({ size }) => size < smallest).length;
  return small < 2 ? [...nodes] : [...nodes.slice(0, -small), restOf(nodes, small)];
}

export function holds(node: SizeNode, symbol: ChargedSymbol): boolean {
  return node.symbol === symbol || node.children.some((child) => holds(child, symbol));
}
