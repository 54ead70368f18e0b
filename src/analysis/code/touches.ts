// Which variables one function really gets to, where the address that it names is only a base: a section anchor,
// or a place just before an array.
import { oncePer } from "../../util/lazy.js";
import { interpret } from "./flow/interpreter.js";
import { type Escape, keyOf, type Memory, type Site } from "./flow/memory.js";
import { isSingle, shifted, type Span } from "./flow/span.js";
import { unknown, type Value } from "./flow/value.js";
import type { Space } from "./instruction.js";
import type { Program } from "./program.js";
import { touchedBy } from "./reads/attribution.js";
import { type DataObject, type DataObjects, dataObjectsOf } from "./reads/data-objects.js";

export interface Touch {
  /** Where the variable starts, in the ELF's address space. */
  address: number;
  /** `fill`: a loop's stores. `escape`: its address gets to code or memory that is not followed. `result`: it is left in the result register. */
  kind: "load" | "store" | "fill" | "escape" | "result";
  /** The function that an escaping address is handed to. */
  callee?: string;
}

/** A load's displacement reaches this far from a section anchor. */
export const ANCHOR_REACH = 4096;
/** `table[c - 'a']` has its base up to this far before the table. */
export const BIAS_REACH = 512;

/** Adding less than this to an unknown value is arithmetic, or a member's offset, however near an AVR's RAM it is. */
const PLAIN_OFFSET = 64;

const analysisOf = oncePer((program: Program) => {
  const objects = dataObjectsOf(program);
  const pages = new Set([0, ...objects.in("program").map(({ start }) => start - (start % 0x10000))]);
  return { objects, pages: [...pages] };
});

class TouchRecorder implements Memory {
  private readonly bySite = new Map<string, Omit<Touch, "address"> & { objects: Set<DataObject> }>();

  constructor(
    private readonly objects: DataObjects,
    private readonly pages: readonly number[],
  ) {}

  /** Without the loops of start-up code that fill a whole section. */
  touches(): Touch[] {
    return [...this.bySite.values()].flatMap(({ kind, callee, objects }) => {
      const [first] = objects;
      const isSweep =
        (kind === "store" || kind === "fill") && objects.size > 1 && first?.start === first?.section.address;
      return isSweep ? [] : [...objects].map(({ start }) => ({ address: start, kind, callee }));
    });
  }

  isAddress(value: number): boolean {
    const near = { start: value - ANCHOR_REACH, end: value + ANCHOR_REACH };
    return this.objects.spaces.some((space) => this.objects.hasAny(near, space));
  }

  matters({ base }: Span): boolean {
    return base === "address";
  }

  leadsOn(): boolean {
    return false;
  }

  likelyPage({ root }: Span): number {
    return this.pages.find((page) => this.objects.at(page + root, "program")?.start === page + root) ?? 0;
  }

  contents(): Value {
    return unknown();
  }

  load(pointer: Span, size: number, space: Space, site: Site): Value {
    this.note("load", site, this.reachedBy(pointer, size, space));
    return unknown();
  }

  loadBlock(pointer: Span, length: number | undefined, space: Space, site: Site): void {
    this.note("load", site, this.reachedBy(pointer, length ?? Infinity, space));
  }

  store(pointer: Span, size: number, site: Site): void {
    this.note(pointer.walking ? "fill" : "store", site, this.reachedBy(pointer, size, "data"));
  }

  storePointer(place: number | undefined, pointer: Span, site: Site): void {
    const holder = place === undefined ? undefined : this.objects.at(place, "data");
    // An object that points into itself gives nothing away.
    if (!holder || holder !== this.objects.at(pointer.origin, "data"))
      this.escape(pointer, { kind: "stored", site });
  }

  escape(pointer: Span, { kind, site, callee }: Escape): void {
    const inFlash = this.objects.spaces.includes("program")
      ? this.pages.flatMap((page) => this.reachedBy(shifted(pointer, page), 1, "program"))
      : [];
    this.note(
      kind === "returned" ? "result" : "escape",
      site,
      [...this.reachedBy(pointer, 1, "data"), ...inFlash],
      callee,
    );
  }

  textAt(): undefined {
    return undefined;
  }

  private reachedBy(pointer: Span, size: number, space: Space): DataObject[] {
    const { objects } = this;
    const owners = touchedBy(objects, pointer, size, space).map(({ object }) => object);
    if (isSingle(pointer) || !pointer.indexed) return owners;
    const holder = objects.at(pointer.low, space);
    if (holder && pointer.high < holder.end) return owners;
    if (pointer.origin < PLAIN_OFFSET && !objects.at(pointer.origin, space)?.object.name) return owners;
    // An open index from a variable's first element stays within it. From anywhere else, it may be meant for a later one.
    const here = objects.at(pointer.origin, space);
    if (here && pointer.origin - here.start < pointer.stride && here.end - here.start >= 2 * pointer.stride)
      return [here.object];
    const range = { start: pointer.origin, end: Math.min(pointer.high + 1, pointer.origin + BIAS_REACH) };
    return [...owners, ...objects.overlapping(range, space).map(({ object }) => object)];
  }

  private note(kind: Touch["kind"], site: Site, objects: DataObject[], callee?: string): void {
    if (objects.length === 0) return;
    // A loop's first store is like any other.
    const key = `${kind === "fill" ? "store" : kind} ${keyOf(site)}`;
    const seen = this.bySite.get(key) ?? { kind, callee, objects: new Set() };
    if (kind === "fill") seen.kind = kind;
    for (const object of objects) seen.objects.add(object);
    this.bySite.set(key, seen);
  }
}

/**
 * What the function at `address` does with variables, itself or through callees that it hands an address to, up to
 * `calls` deep.
 * Undefined where it cannot be followed to its end.
 */
export function touchesOf(program: Program, address: number, calls: number): Touch[] | undefined {
  const graph = program.graphAt(address);
  if (!graph) return undefined;
  const { objects, pages } = analysisOf(program);
  const memory = new TouchRecorder(objects, pages);
  const { isComplete, results } = interpret({ program, memory, quickDepth: calls }, graph);
  for (const { value, isSpent } of results) {
    for (const span of isSpent ? [] : value.spans)
      if (span.base === "address") memory.escape(span, { kind: "returned", site: { address, context: 0 } });
  }
  return isComplete ? memory.touches() : undefined;
}
