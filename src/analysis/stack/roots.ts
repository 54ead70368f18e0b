// Finds where code starts to run, and builds the call graph from there.
import { isDefaultHandler } from "../../model/pieces/labels.js";
import { groupBy, sumBy } from "../../util/collections.js";
import type { VectorSlot, VectorTable } from "../vectors.js";
import { CallGraph, type Node } from "./call-graph.js";
import { depthsOf } from "./depths.js";
import { argumentOf } from "./frames/calls.js";
import type { Value } from "./frames/value.js";
import type { Frames } from "./frames/frames.js";
import type { Hints } from "./hints.js";
import type { SearchMode } from "./pointers/flow.js";
import { addGuesses } from "./pointers/guesses.js";
import { installedHandlers, movesTable } from "./pointers/handlers.js";
import { Resolver } from "./pointers/resolver.js";
import { creationBy, TaskSizes } from "./tasks.js";

export interface Roots {
  graph: CallGraph;
  main: Node;
  /** A handler that the program installs as it runs has no known slot. */
  handlers: { node: Node; symbol: string; vectors: number[] }[];
  tasks: { node: Node; stack: number | undefined }[];
  resolver: Resolver;
  mode: SearchMode;
}

/** In more bytes of code, pointers are not followed once a recursion has shown that there is no bound. */
const LARGE_PROGRAM = 256 * 1024;

/** Tries the ways to follow pointers, from the one that assumes least. */
export function findRoots(frames: Frames, tables: readonly VectorTable[], hints: Hints): Roots {
  const searchBy = (mode: SearchMode): Roots => search(frames, tables, hints, mode);
  const isLarge = sumBy(frames.program.routines, ({ start, end }) => end - start) > LARGE_PROGRAM;
  const first = searchBy(isLarge ? "direct" : "strict");
  const onMainStack = [first.main, ...first.handlers.map(({ node }) => node)];
  const recurses = (): boolean =>
    depthsOf(onMainStack, ({ frame }) => hints.recursion.get(frame.entry)).cycles.size > 0;
  if (isLarge ? recurses() : first.resolver.isPlausible()) return first;
  const ordinary = searchBy("ordinary");
  const { graph, resolver, main, handlers, tasks } = ordinary;
  const started = new Set(
    [main, ...[...handlers, ...tasks].map(({ node }) => node)].map(({ frame }) => frame.entry),
  );
  if (resolver.isComplete)
    addGuesses(graph, resolver, isLarge ? undefined : first.resolver, (entry) => started.has(entry));
  return resolver.isComplete ? ordinary : searchBy("constants");
}

function search(frames: Frames, tables: readonly VectorTable[], hints: Hints, mode: SearchMode): Roots {
  const graph = new CallGraph(frames, hints);
  const resolver = new Resolver(graph, tables, mode);
  if (mode !== "direct") graph.observe(resolver);
  const sizes = new TaskSizes(hints);
  const addTask = (entry: number, bytes?: number): void => {
    sizes.add(entry, bytes);
    graph.nodeAt(entry);
  };
  graph.observe({
    linked(caller, call, callee) {
      const task = creationBy(frames, call, callee.frame.symbol);
      if (!task) return;
      const argument = (index: number): Value => argumentOf(frames.program.isa, call, index);
      const start = (entry: number): void => {
        resolver.taskEntries.add(entry);
        addTask(entry, task.entry === undefined ? undefined : task.bytes);
        resolver.flow.startTask(
          caller.frame,
          argument(callee.frame.symbol.startsWith("os") ? 1 : 3),
          frames.at(entry),
        );
      };
      if (task.entry === undefined) resolver.watchFunctions(caller.frame, argument(0), start);
      else start(task.entry);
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
  const installed = new Set<number>();
  graph.explore();
  for (let size = 0; mode !== "direct" && size < graph.nodes.size;) {
    // LTO may have inlined the call that creates a task.
    for (const entry of hasRtos ? resolver.unclaimed() : []) if (looksLikeTask(frames, entry)) addTask(entry);
    size = graph.nodes.size;
    resolver.settle();
    for (const entry of installedHandlers(resolver, graph, tables))
      installed.add(graph.nodeAt(entry).frame.entry);
  }
  if (mode === "ordinary") resolver.rescueUnclaimed();
  // If the stores into a moved vector table were not found, any function that no call reaches may be a handler.
  const hasBound =
    mode !== "direct" && (mode !== "constants" || resolver.calls.every(({ basis }) => basis === "config"));
  if (hasBound && installed.size === 0 && movesTable(graph)) {
    for (const entry of resolver.unclaimed()) installed.add(graph.nodeAt(entry).frame.entry);
    resolver.settle();
  }
  if (mode === "constants") resolver.markUnfinished();
  else if (mode !== "direct") resolver.pairLeftovers();
  for (const entry of installed) handlers.push(handlerOf(graph.nodeAt(entry), []));
  const tasks = [...sizes].map(([entry, stack]) => ({ node: graph.nodeAt(entry), stack }));
  return { graph, main, handlers, tasks, resolver, mode };
}

function handlerOf(node: Node, slots: readonly VectorSlot[]): Roots["handlers"][number] {
  const names = slots[0]?.names ?? [];
  const symbol =
    (slots.length > 1 ? names.find(isDefaultHandler) : undefined) ?? names[0] ?? node.frame.symbol;
  return { node, symbol, vectors: [...new Set(slots.map(({ number }) => number))] };
}

/** It never returns, and it is no callback that stops the program. */
function looksLikeTask(frames: Frames, entry: number): boolean {
  const { exit, calls, symbol } = frames.at(entry);
  const endsItself = calls.some(
    ({ target }) => target !== undefined && frames.at(target).symbol === "vTaskDelete",
  );
  const doesWork = calls.length > 0 || /task|thread/i.test(symbol);
  const isFunction = frames.program.routineAt(entry)?.isFunction === true;
  return (
    isFunction &&
    (exit === undefined || endsItself) &&
    doesWork &&
    !/err|fault|assert|abort|exit|panic|reset|reboot|terminate|virtual/i.test(symbol.replace(/default/i, ""))
  );
}
