// The tree that a treemap draws: the bytes of one memory, nested by where they came from.
import type { ReportSymbol } from "../../analysis/sizes/types.js";
import { hasPassingName } from "../../model/input-files.js";
import { groupBy, sumBy } from "../../util/collections.js";
import { counted } from "../../util/numbers.js";
import { tidyPath } from "../../util/paths.js";
import { shortNames } from "./captions.js";

export type Memory = "flash" | "ram";
export const MEMORY_NAMES: Record<Memory, string> = { flash: "Flash", ram: "RAM" };

/** With what it adds to each total: overlays share their RAM, so this is not always its size. */
export type ChargedSymbol = ReportSymbol & Record<Memory, number>;

/** The children add up to it. */
export interface SizeNode {
  name: string;
  size: number;
  /** Largest first. */
  children: SizeNode[];
  symbol?: ChargedSymbol;
  /** It stands for the nodes that are too small to draw. */
  isRest?: boolean;
}

/** The key of a symbol's group; without one, the symbol skips that level. */
type Level = (symbol: ChargedSymbol) => string | undefined;

function isNamed({ kind }: ChargedSymbol): boolean {
  return kind === "function" || kind === "variable";
}

const owner: Level = ({ archive, object, source }) =>
  archive ?? (object === undefined || hasPassingName(object) ? (source ?? object) : object);
/** Bytes that belong to no file go by what they are. */
const file: Level = (symbol) => owner(symbol) ?? (isNamed(symbol) ? `[in ${symbol.section}]` : symbol.name);
const member: Level = ({ archive, object }) => (archive === undefined ? undefined : object);

const folder: Level = ({ source }) => {
  if (source === undefined) return "[no source]";
  const path = tidyPath(`${source}/..`);
  return path === "." ? undefined : path;
};

const LEVELS = {
  file: [file, member],
  source: [folder, (symbol) => symbol.source ?? file(symbol)],
  section: [({ section }) => section, owner, member],
} satisfies Record<string, Level[]>;
export type Grouping = keyof typeof LEVELS;

function branch(name: string, children: SizeNode[]): SizeNode {
  return {
    name,
    size: sumBy(children, ({ size }) => size),
    children: children.sort((a, b) => b.size - a.size),
  };
}

function leavesOf(symbols: readonly ChargedSymbol[], memory: Memory): SizeNode[] {
  // Padding comes in hundreds of runs, which are worth one tile.
  const tiles = groupBy(symbols, (symbol) => (isNamed(symbol) ? symbol : symbol.name));
  return [...tiles].map(([key, runs]) => ({
    name: typeof key === "string" ? key : key.name,
    size: sumBy(runs, (run) => run[memory]),
    children: [],
    symbol: runs.length === 1 ? runs[0] : undefined,
  }));
}

function nodesOf(symbols: readonly ChargedSymbol[], memory: Memory, [level, ...deeper]: Level[]): SizeNode[] {
  if (!level) return leavesOf(symbols, memory);
  const groups = groupBy(symbols, level);
  const names = shortNames([...groups.keys()].filter((key) => key !== undefined));
  return [...groups].flatMap(([key, members]) => {
    const nodes = nodesOf(members, memory, deeper);
    return key === undefined ? nodes : [branch(names.get(key) ?? key, nodes)];
  });
}

export function sizeTree(symbols: readonly ChargedSymbol[], memory: Memory, grouping: Grouping): SizeNode {
  const present = symbols.filter((symbol) => symbol[memory] > 0);
  return branch(MEMORY_NAMES[memory], nodesOf(present, memory, LEVELS[grouping]));
}

/** The first `least` nodes, those of `smallest` bytes or more, and one that holds the rest. They come largest first. */
export function withSmallMerged(nodes: readonly SizeNode[], smallest: number, least = 1): SizeNode[] {
  const small = nodes.slice(least).filter(({ size }) => size < smallest);
  if (small.length < 2) return [...nodes];
  const rest = { ...branch(`[${counted(small.length, "other")}]`, small), isRest: true };
  return [...nodes.slice(0, -small.length), rest];
}
