// Symbols go in, and come out nested by namespace, class and function name.
import { scopesOf, shortName } from "../../formats/demangle/short-name.js";
import { groupBy, sumBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import { branch, type ChargedSymbol, type Portion, type SizeNode } from "./size-node.js";

interface Leaf {
  symbol: ChargedSymbol;
  size: number;
  steps: readonly string[];
}

/** Deeper scopes stay together. */
const DEEPEST = 16;

const stepsOf = oncePer(({ name }: ChargedSymbol) => scopesOf(name));

export function hasName({ kind }: ChargedSymbol): boolean {
  return kind === "function" || kind === "variable";
}

function leafNode({ symbol, size }: Leaf, name: string): SizeNode {
  return { name, size, children: [], symbol };
}

/**
 * The leaves share their first `depth` steps, of which those before `shown` are in the names of the nodes above.
 * @param whole a scope with more than half of these bytes gets no node, as it would hide the others
 */
function nodesAt(leaves: readonly Leaf[], depth: number, shown: number, whole: number): SizeNode[] {
  return [...groupBy(leaves, ({ steps }) => steps[depth])].flatMap(([step, same]) => {
    const [first] = same;
    if (!first) return [];
    if (same.length === 1)
      return leafNode(first, first.steps.slice(Math.min(shown, first.steps.length - 1)).join("::"));
    // Overloads and instantiations differ only in their full names.
    if (step === undefined || depth >= DEEPEST)
      return same.map((leaf) => leafNode(leaf, shortName(leaf.symbol.name)));
    const size = sumBy(same, (leaf) => leaf.size);
    const next = first.steps[depth + 1];
    const isLastStep = same.every(({ steps }) => steps.length === depth + 1);
    const hasOneBranch = next !== undefined && same.every(({ steps }) => steps[depth + 1] === next);
    if (hasOneBranch || (2 * size > whole && (!isLastStep || size === whole)))
      return nodesAt(same, depth + 1, shown, whole);
    return branch(first.steps.slice(shown, depth + 1).join("::"), nodesAt(same, depth + 1, depth + 1, size));
  });
}

export function scopeNodes(portions: readonly Portion[]): SizeNode[] {
  // Padding comes in hundreds of runs, which are worth one tile.
  const tiles = groupBy(portions, ({ symbol }) => (hasName(symbol) ? symbol : symbol.name));
  const leaves = [...tiles.values()].map((runs): Leaf => {
    const { symbol } = runs.reduce((a, b) => (b.size > a.size ? b : a));
    return { symbol, size: sumBy(runs, ({ size }) => size), steps: stepsOf(symbol) };
  });
  return nodesAt(
    leaves,
    0,
    0,
    sumBy(leaves, ({ size }) => size),
  );
}
