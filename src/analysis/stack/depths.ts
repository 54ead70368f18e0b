// The deepest path from each function of a call graph, and the recursion that leaves it without a bound.
import { sumBy } from "../../util/collections.js";
import { callsDirectly, type Node } from "./call-graph.js";

export interface Path {
  node: Node;
  /** The function's own bytes on this path. */
  frame: number;
  /** Those of the whole path. */
  bytes: number;
  next?: Path;
}

export interface Depths {
  deepest: Map<Node, Path>;
  /** For one function of each recursion, the shortest way from it back to it. */
  cycles: Map<Node, Node[]>;
}

/** How many guessed calls one path may take. Without a limit, guesses would go round for ever. */
export const MOST_GUESSES = 3;

type Successors = (node: Node) => Iterable<Node>;

/** Tarjan's strongly connected components. Callees come before their callers, within each component too. */
function components(nodes: Iterable<Node>, successorsOf: Successors): Node[][] {
  const found: Node[][] = [];
  /** Infinity once the node has its component. */
  const lowest = new Map<Node, number>();
  const finished: Node[] = [];
  const visit = (node: Node): { node: Node; index: number; mark: number; rest: Iterator<Node> } => {
    lowest.set(node, lowest.size);
    return {
      node,
      index: lowest.size - 1,
      mark: finished.length,
      rest: successorsOf(node)[Symbol.iterator](),
    };
  };
  const lower = (node: Node, by: Node): unknown =>
    lowest.set(node, Math.min(lowest.get(node) ?? 0, lowest.get(by) ?? 0));
  for (const start of nodes) {
    const stack = lowest.has(start) ? [] : [visit(start)];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.rest.next();
      if (!next.done) {
        if (lowest.has(next.value)) lower(top.node, next.value);
        else stack.push(visit(next.value));
        continue;
      }
      stack.pop();
      finished.push(top.node);
      if (lowest.get(top.node) === top.index) {
        const component = finished.splice(top.mark);
        for (const node of component) lowest.set(node, Infinity);
        found.push(component);
      }
      const caller = stack.at(-1);
      if (caller) lower(caller.node, top.node);
    }
  }
  return found;
}

/** A round of tail calls takes no stack, so it is no recursion. */
function cycleIn(group: Node[], successorsOf: Successors): Node[] | undefined {
  const members = new Set(group);
  for (const caller of group.toReversed()) {
    const starts = [...successorsOf(caller)].filter(
      (callee) => members.has(callee) && caller.callees.get(callee),
    );
    const ways = new Map(starts.map((callee) => [callee, [caller, callee]]));
    for (const [node, way] of ways) {
      if (node === caller) return way;
      for (const next of successorsOf(node))
        if (members.has(next) && !ways.has(next)) ways.set(next, [...way, next]);
    }
  }
  return undefined;
}

export function isDirectCycle(cycle: readonly Node[]): boolean {
  return cycle.slice(0, -1).every((caller, index) => callsDirectly(caller, cycle[index + 1]));
}

function deepestFrom(
  node: Node,
  pathFrom: (callee: Node) => Path | undefined,
  afterGuess: Depths | undefined,
): Path {
  let best: Path = { node, frame: node.bytes, bytes: node.bytes };
  const consider = (frame: number, next: Path | undefined): void => {
    if (next && frame + next.bytes > best.bytes) best = { node, frame, bytes: frame + next.bytes, next };
  };
  for (const [callee, frame] of node.callees) consider(frame, pathFrom(callee));
  for (const [callee, frame] of node.guesses) consider(frame, afterGuess?.deepest.get(callee));
  return best;
}

/** @param limitOf how many calls of a function can be active at once, where that is known */
export function depthsOf(nodes: Iterable<Node>, limitOf: (node: Node) => number | undefined): Depths {
  const all = [...nodes];
  const guesses = all.some((node) => node.guesses.size > 0) ? MOST_GUESSES : 0;
  let depths = depthsBefore(undefined, all, limitOf);
  for (let count = 0; count < guesses; count++) depths = depthsBefore(depths, all, limitOf);
  return depths;
}

/** @param afterGuess the paths that go on from a guessed call */
function depthsBefore(
  afterGuess: Depths | undefined,
  nodes: Node[],
  limitOf: (node: Node) => number | undefined,
): Depths {
  const depths: Depths = { deepest: new Map(), cycles: new Map() };
  const { deepest } = depths;
  for (const component of components(nodes, (node) => node.callees.keys())) {
    const [only] = component;
    if (only && component.length === 1 && !only.callees.has(only))
      deepest.set(
        only,
        deepestFrom(only, (callee) => deepest.get(callee), afterGuess),
      );
    else measureRecursion(component, limitOf, depths, afterGuess);
  }
  return depths;
}

/** Each round allows one more call of the functions that have a limit. Other recursion is counted once. */
function measureRecursion(
  component: Node[],
  limitOf: (node: Node) => number | undefined,
  depths: Depths,
  afterGuess: Depths | undefined,
): void {
  const members = new Set(component);
  const isLimited = (node: Node): boolean => limitOf(node) !== undefined;
  const unlimited: Successors = (node) =>
    [...node.callees.keys()].filter((callee) => members.has(callee) && !isLimited(callee));
  // A cycle is cut at a call through a pointer where it can be, as such a call is the least sure.
  const directFirst = (group: Node[]): Node[] => {
    const inGroup = new Set(group);
    const direct: Successors = (node) =>
      [...unlimited(node)].filter((callee) => inGroup.has(callee) && callsDirectly(node, callee));
    return components(group, direct).flat();
  };
  const groups = components(component.toReversed(), unlimited).map((group) => ({
    group: directFirst(group),
    cycle: cycleIn(group, unlimited),
  }));
  for (const { cycle } of groups) if (cycle?.[0]) depths.cycles.set(cycle[0], cycle);

  let earlier = new Map<Node, Path>();
  const rounds = sumBy(component, (node) => limitOf(node) ?? 0);
  for (let round = 0; round <= rounds; round++) {
    const current = new Map<Node, Path>();
    const pathFrom = (callee: Node): Path | undefined =>
      (members.has(callee) ? (isLimited(callee) ? earlier : current) : depths.deepest).get(callee);
    for (const { group, cycle } of groups) {
      for (let changed = true; changed; changed &&= !cycle && group.length > 1) {
        changed = false;
        for (const node of group) {
          const path = deepestFrom(node, pathFrom, afterGuess);
          if (path.bytes <= (current.get(node)?.bytes ?? -1)) continue;
          current.set(node, path);
          changed = true;
        }
      }
    }
    // A function with a limit uses up one of the calls itself.
    for (const [node, path] of current)
      if (round < rounds || !isLimited(node)) depths.deepest.set(node, path);
    earlier = current;
  }
}
