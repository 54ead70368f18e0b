// The deepest path from one root of a call graph, and what keeps it from a bound.
import { type Node, reachedFrom } from "./call-graph.js";
import { type Depths, isDirectCycle } from "./depths.js";
import type { Feature } from "./frames/frame.js";
import type { Context } from "./nesting.js";
import type { Reason, RootUse, Step } from "./types.js";

/** A root, and what the code that it reaches does. */
export interface Measured extends Context {
  use: RootUse;
  reached: Node[];
  has: (feature: Feature) => boolean;
}

function reasonsAt(node: Node, cycle: Node[] | undefined): Reason[] {
  const { symbol, entry } = node.frame;
  const found: Reason[] = node.obstacles.map((obstacle) => ({ ...obstacle, symbol }));
  if (!cycle) return found;
  const names = cycle.map(({ frame }) => frame.symbol);
  return [
    { kind: "recursion", symbol, address: entry, cycle: names, isDirect: isDirectCycle(cycle) },
    ...found,
  ];
}

export function measure(node: Node, kind: RootUse["kind"], { deepest, cycles }: Depths): Measured {
  const reached = [...reachedFrom(node)];
  const path: Step[] = [];
  for (let step = deepest.get(node); step; step = step.next)
    path.push({ symbol: step.node.frame.symbol, address: step.node.frame.entry, frame: step.frame });
  const all = reached.flatMap((each) => reasonsAt(each, cycles.get(each)));
  const tangled = all.find((reason) => reason.kind === "tangled");
  const reasons = all.filter((reason) => reason.kind !== "tangled" || reason === tangled);
  const { symbol, entry: address } = node.frame;
  const bytes = deepest.get(node)?.bytes ?? 0;
  const has = (feature: Feature): boolean => reached.some(({ frame }) => frame.features.has(feature));
  const use = { symbol, address, kind, bytes, path, reasons, available: undefined, vectors: [] };
  return { use, reached, has, bytes, usesFpu: has("fpu") };
}

/** The start-up code goes on in a thread, on the process stack. */
export function leavesMainStack(has: Measured["has"]): boolean {
  return has("sets-process-stack") && has("selects-stack");
}
