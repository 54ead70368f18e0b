// Finds where code starts to run, and builds the call graph from there.
import { isDefaultHandler } from "../../model/pieces/labels.js";
import { groupBy } from "../../util/collections.js";
import type { VectorSlot, VectorTable } from "../vectors.js";
import { CallGraph, type Node } from "./call-graph.js";
import type { Frames } from "./frames/frames.js";
import type { Hints } from "./hints.js";
import { Resolver } from "./pointers/resolver.js";
import { creationBy, TaskSizes } from "./tasks.js";

export interface Roots {
  graph: CallGraph;
  main: Node;
  /** A handler that the program installs as it runs has no known slot. */
  handlers: { node: Node; symbol: string; vectors: number[] }[];
  tasks: { node: Node; stack: number | undefined }[];
  resolver: Resolver;
}

export function findRoots(
  frames: Frames,
  tables: readonly VectorTable[],
  hints: Hints,
  followsPointers: boolean,
): Roots {
  const graph = new CallGraph(frames, hints);
  const resolver = new Resolver(graph, tables);
  if (followsPointers) graph.observe(resolver);
  const sizes = new TaskSizes(hints);
  const addTask = (entry: number, bytes?: number): void => {
    sizes.add(entry, bytes);
    graph.nodeAt(entry);
  };
  graph.observe({
    linked(caller, call, callee) {
      const task = creationBy(frames, call, callee.frame.symbol);
      if (task?.entry !== undefined) addTask(task.entry, task.bytes);
      else if (task) resolver.watchArgument(caller, call, 0, (entry) => addTask(entry));
    },
  });
  for (const entry of hints.tasks.keys()) addTask(entry);
  const main = graph.nodeAt(frames.reset);
  const slots = tables
    .flatMap((table) => table.slots.slice(1))
    .filter(({ handler }) => handler !== frames.reset);
  const handlers = [...groupBy(slots, ({ handler }) => handler)].flatMap(([entry, same]) =>
    entry === undefined ? [] : [handlerOf(graph.nodeAt(entry), same)],
  );
  const hasRtos = frames.addressOf("pxCurrentTCB") !== undefined;
  graph.explore();
  const installed = new Set<number>();
  for (let size = 0; followsPointers && size < graph.nodes.size;) {
    resolver.settle();
    size = graph.nodes.size;
    for (const entry of resolver.installedHandlers()) installed.add(graph.nodeAt(entry).frame.entry);
    // LTO may have inlined the call that creates a task. A task's function never returns.
    for (const entry of hasRtos && !frames.isAvr ? resolver.unclaimed() : [])
      if (isEndless(frames, entry)) addTask(entry);
  }
  if (followsPointers) resolver.pairLeftovers();
  for (const entry of installed) handlers.push(handlerOf(graph.nodeAt(entry), []));
  const tasks = [...sizes].map(([entry, stack]) => ({ node: graph.nodeAt(entry), stack }));
  return { graph, main, handlers, tasks, resolver };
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
