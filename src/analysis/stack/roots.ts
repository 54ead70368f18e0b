// Finds where code starts to run, and builds the call graph from there.
import { isDefaultHandler } from "../../model/pieces/labels.js";
import { groupBy } from "../../util/collections.js";
import type { VectorSlot, VectorTable } from "../vectors.js";
import { CallGraph, type Node } from "./call-graph.js";
import type { Frames } from "./frames/frames.js";
import type { Hints } from "./hints.js";
import { Resolver } from "./pointers/resolver.js";
import { Tasks } from "./tasks.js";

export interface Roots {
  graph: CallGraph;
  main: Node;
  /** A handler that the program installs as it runs has no known slot. */
  handlers: { node: Node; symbol: string; vectors: number[] }[];
  tasks: { node: Node; stack: number | undefined }[];
  /** Absent when only direct calls are followed. */
  resolver: Resolver | undefined;
}

export function findRoots(
  frames: Frames,
  tables: readonly VectorTable[],
  hints: Hints,
  followsPointers: boolean,
): Roots {
  const graph = new CallGraph(frames, hints);
  const resolver = followsPointers ? new Resolver(graph, tables) : undefined;
  const tasks = new Tasks(graph, resolver);
  const main = graph.nodeAt(frames.reset);
  const slots = tables
    .flatMap((table) => table.slots.slice(1))
    .filter(({ handler }) => handler !== frames.reset);
  const handlers = [...groupBy(slots, ({ handler }) => handler)].flatMap(([entry, same]) =>
    entry === undefined ? [] : [handlerOf(graph.nodeAt(entry), same)],
  );
  graph.explore();
  if (resolver) {
    const hasRtos = frames.addressOf("pxCurrentTCB") !== undefined;
    for (let size = 0; size < graph.nodes.size;) {
      resolver.settle();
      size = graph.nodes.size;
      resolver.findInstalledHandlers();
      for (const entry of resolver.installedHandlers) graph.nodeAt(entry);
      // LTO may have inlined the call that creates a task. A task's function never returns.
      for (const entry of hasRtos && !frames.isAvr ? resolver.unclaimed() : [])
        if (isEndless(frames, entry)) tasks.add(entry);
      if (size === graph.nodes.size) resolver.pairLeftovers();
    }
    for (const entry of resolver.installedHandlers) handlers.push(handlerOf(graph.nodeAt(entry), []));
  }
  const taskRoots = [...tasks.stacks].map(([entry, stack]) => ({ node: graph.nodeAt(entry), stack }));
  return { graph, main, handlers, tasks: taskRoots, resolver };
}

function handlerOf(node: Node, slots: readonly VectorSlot[]): Roots["handlers"][number] {
  const names = slots[0]?.names ?? [];
  const symbol =
    (slots.length > 1 ? names.find(isDefaultHandler) : undefined) ?? names[0] ?? node.frame.symbol;
  return { node, symbol, vectors: [...new Set(slots.map(({ number }) => number))] };
}

function isEndless(frames: Frames, entry: number): boolean {
  const { exit, calls, symbol } = frames.at(entry);
  const endsItself = calls.some(
    ({ target }) => target !== undefined && frames.at(target).symbol === "vTaskDelete",
  );
  return (exit === undefined || endsItself) && !symbol.startsWith("prvTaskExitError");
}
