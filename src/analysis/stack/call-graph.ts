// Who calls whom, with how much stack. It grows from the roots, and takes calls through pointers as they are resolved.
import { appendTo } from "../../util/collections.js";
import type { Call, Frame, Obstacle } from "./frames/frame.js";
import type { Frames } from "./frames/frames.js";
import type { Hints } from "./hints.js";

/** A function that may run. */
export interface Node {
  frame: Frame;
  /** Its frame's size, or what the config gives for it. */
  bytes: number;
  /** For each callee, the most of the caller's bytes that are on the stack while it runs. */
  callees: Map<Node, number>;
  /** The same for functions that it might call through a pointer that was lost. They make no recursion. */
  guesses: Map<Node, number>;
  obstacles: Obstacle[];
}

export interface Observer {
  entered?(node: Node): void;
  linked(caller: Node, call: Call, callee: Node): void;
}

export class CallGraph {
  readonly nodes = new Map<number, Node>();
  private readonly unexplored: Node[] = [];
  private readonly observers: Observer[] = [];

  constructor(
    readonly frames: Frames,
    readonly hints: Hints,
  ) {}

  observe(observer: Observer): void {
    this.observers.push(observer);
  }

  /** Its calls are followed by the next `explore`. */
  nodeAt(entry: number): Node {
    const known = this.nodes.get(entry);
    if (known) return known;
    const frame = this.frames.at(entry);
    const given = this.hints.frames.get(entry);
    const isAnswered = ({ kind }: Obstacle): boolean =>
      kind === "outside" ? this.hints.calls.has(entry) : given !== undefined;
    const obstacles = frame.obstacles.filter((obstacle) => !isAnswered(obstacle));
    const node: Node = {
      frame,
      bytes: Math.max(frame.bytes, given ?? 0),
      callees: new Map(),
      guesses: new Map(),
      obstacles,
    };
    this.nodes.set(entry, node);
    this.unexplored.push(node);
    return node;
  }

  link(caller: Node, call: Call, entry: number): void {
    const callee = this.nodeAt(entry);
    caller.callees.set(callee, Math.max(this.depthAt(caller, call), caller.callees.get(callee) ?? 0));
    for (const observer of this.observers) observer.linked(caller, call, callee);
  }

  guess(caller: Node, call: Call, entry: number): void {
    const callee = this.nodeAt(entry);
    caller.guesses.set(callee, Math.max(this.depthAt(caller, call), caller.guesses.get(callee) ?? 0));
  }

  private depthAt(caller: Node, call: Call): number {
    return this.hints.frames.has(caller.frame.entry) ? caller.bytes : call.depth;
  }

  /** Follows the direct calls of the new functions. Tells whether there were any. */
  explore(): boolean {
    const hasNews = this.unexplored.length > 0;
    for (let node = this.unexplored.pop(); node; node = this.unexplored.pop()) {
      for (const observer of this.observers) observer.entered?.(node);
      for (const call of node.frame.calls) if (call.target !== undefined) this.link(node, call, call.target);
    }
    return hasNews;
  }
}

export function callsDirectly(caller: Node, callee: Node | undefined): boolean {
  return caller.frame.calls.some(({ target }) => target === callee?.frame.entry);
}

/** The nodes from which some path leads to `end`. */
export function reaching(
  end: Node,
  nodes: Iterable<Node>,
  counts: (caller: Node, callee: Node) => boolean = () => true,
): Set<Node> {
  const callers = new Map<Node, Node[]>();
  for (const node of nodes) for (const callee of node.callees.keys()) appendTo(callers, callee, node);
  const found = new Set([end]);
  for (const node of found)
    for (const caller of callers.get(node) ?? []) if (counts(caller, node)) found.add(caller);
  return found;
}

export function reachedFrom(root: Node): Set<Node> {
  const reached = new Set([root]);
  for (const node of reached)
    for (const callee of [...node.callees.keys(), ...node.guesses.keys()]) reached.add(callee);
  return reached;
}
