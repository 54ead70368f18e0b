// The `ordinary` search can lose a pointer. So its calls get, as guesses, the other functions that they might reach.
import { dataObjectsOf } from "../../code/reads/data-objects.js";
import { type CallGraph, callsDirectly, reaching } from "../call-graph.js";
import type { Frames } from "../frames/frames.js";
import type { Term } from "../frames/value.js";
import { mayCall } from "./library.js";
import { isInRam } from "./places.js";
import type { IndirectCall, Resolver } from "./resolver.js";

/** A constant, or a word of a table that cannot change. No store decides what it is. */
function isFixed({ program, isAvr }: Frames, { base }: Term): boolean {
  if (typeof base !== "object") return true;
  if (base.kind !== "load") return false;
  return base.address.every((address) => {
    if (typeof address.base !== "number") return false;
    if (isAvr) return base.space !== "data";
    const object = dataObjectsOf(program).at(address.base, "data")?.object;
    return object !== undefined && !isInRam(object);
  });
}

/** They call only the tables of constructors and destructors, which no code writes. */
const CALLS_CONSTRUCTORS = /^__libc_(?:init|fini)_array$/;

/**
 * @param strict a `strict` search. If it came to an end, no call reaches more than it found.
 * @param isRoot the kernel or the hardware starts this function
 */
export function addGuesses(
  graph: CallGraph,
  resolver: Resolver,
  strict: Resolver | undefined,
  isRoot: (entry: number) => boolean,
): void {
  const found = new Map(strict?.isComplete ? strict.calls.map(({ call, targets }) => [call, targets]) : []);
  const isUnsure = ({ basis, caller, call }: IndirectCall): boolean =>
    basis !== "config" &&
    !CALLS_CONSTRUCTORS.test(caller.frame.symbol) &&
    !call.pointer.every((term) => isFixed(graph.frames, term));
  const candidates = ({ call, caller, targets }: IndirectCall, callbacks: number[]): number[] =>
    [...(found.get(call)?.keys() ?? callbacks)].filter(
      (entry) =>
        !targets.has(entry) &&
        !isRoot(entry) &&
        mayCall(caller.frame.symbol, graph.frames.program.routineAt(entry)?.name ?? ""),
    );

  // A guessed function may bring more calls, and take more addresses.
  let callbacks: number[] = [];
  for (let size = 0; size < graph.nodes.size;) {
    size = graph.nodes.size;
    callbacks = resolver.callbacks();
    for (const site of resolver.calls.filter(isUnsure))
      for (const entry of candidates(site, callbacks)) graph.nodeAt(entry);
    resolver.settle();
  }
  for (const site of resolver.calls.filter(isUnsure)) {
    const callers = reaching(site.caller, graph.nodes.values(), callsDirectly);
    for (const entry of candidates(site, callbacks)) {
      if (callers.has(graph.nodeAt(entry))) continue;
      site.basis = "escaping";
      site.targets.set(entry, undefined);
      graph.guess(site.caller, site.call, entry);
    }
  }
}
