// The handlers that a program installs as it runs: in a table that VTOR is set to, or in RAM that may be mapped to
// address 0.
import { soundsLikeVectorTable } from "../../../model/section-kinds.js";
import { dataObjectsOf } from "../../code/reads/data-objects.js";
import type { VectorTable } from "../../vectors.js";
import type { CallGraph } from "../call-graph.js";
import { VTOR } from "../frames/stack-pointer.js";
import { constantOf, type Term } from "../frames/value.js";
import { isInRam, type Place } from "./places.js";
import type { Resolver } from "./resolver.js";

function storedIn(resolver: Resolver, isWanted: (place: Place) => boolean): Place[] {
  const { memory, graph } = resolver.flow;
  const sets = [...memory.stores()].flatMap(([place, pointers]) => (isWanted(place) ? pointers : []));
  for (const set of sets) if (set.fillers) graph.listen(set, () => undefined);
  resolver.settle();
  return sets.flatMap(({ members }) => [...members.keys()]);
}

function mayBeTable(place: Place): boolean {
  const { name = "", section } = place.kind === "variable" ? place.view.object : {};
  return place.kind === "free" || [name, section?.name ?? ""].some(soundsLikeVectorTable);
}

function entriesOf(places: Place[]): number[] {
  return places.flatMap((place) => (place.kind === "function" ? place.entry : []));
}

export function installedHandlers(
  resolver: Resolver,
  { nodes }: CallGraph,
  tables: readonly VectorTable[],
): number[] {
  const { memory, places } = resolver.flow;
  const inVtor = new Set([places.vectors, ...storedIn(resolver, (place) => place === places.vtor)]);
  const initial = [...inVtor].flatMap((table) => memory.initialTargets(table));
  const sure = entriesOf([...storedIn(resolver, (place) => inVtor.has(place)), ...initial]);
  const likely = entriesOf(storedIn(resolver, mayBeTable)).filter((entry) => !nodes.has(entry));
  const inFlash = new Set(tables.flatMap(({ slots }) => slots.map(({ handler }) => handler)));
  return [...sure, ...likely].filter((entry) => !inFlash.has(entry));
}

/** It sets VTOR to an address where the image has no constants. */
export function movesTable({ nodes, frames }: CallGraph): boolean {
  const mayChange = ({ base, offset }: Term): boolean => {
    if (typeof base !== "number") return false;
    const view = dataObjectsOf(frames.program).at(offset, "data");
    return view ? isInRam(view.object) : frames.program.image.sectionAt(offset) === undefined;
  };
  const stores = [...nodes.values()].flatMap(({ frame }) => frame.stores);
  return stores.some(({ address, value }) => constantOf(address) === VTOR && value.some(mayChange));
}
