// Where in memory the addresses of the wanted variables are kept.
import { appendTo } from "../../../util/collections.js";
import type { Site } from "../flow/memory.js";
import { altered, fixed, type Span } from "../flow/span.js";
import type { Routine } from "../program.js";
import { type DataObject, isWritable } from "./data-objects.js";

/** A load gives up to this many pointers as alternatives. */
export const MOST_POINTERS = 32;

/** An address that lies in memory, from the start or once some code has stored it. */
export interface HeldPointer {
  holder: DataObject;
  /** From the holder's start. */
  offset: number;
  pointer: Span;
  target: DataObject;
  store?: { reader: Routine; site: Site };
}

/** The places in memory that may hold the address of a variable of interest, at any time. */
export class HeldPointers {
  private readonly byHolder = new Map<DataObject, HeldPointer[]>();
  private readonly byTarget = new Map<DataObject, HeldPointer[]>();
  private readonly byShape = new Map<string, HeldPointer[]>();
  private readonly ownLinks = new Map<DataObject, number>();

  /** Writable data that is full of links to itself, as the bins of `malloc` are. Each pointer in it leads to all the others. */
  isWeb(holder: DataObject): boolean {
    return (this.ownLinks.get(holder) ?? 0) > MOST_POINTERS && isWritable(holder);
  }

  heldBy(holder: DataObject): readonly HeldPointer[] {
    return this.byHolder.get(holder) ?? [];
  }

  to(target: DataObject): readonly HeldPointer[] {
    return this.byTarget.get(target) ?? [];
  }

  /** What the holders of the same size have at the same offset from the start. They may be of one type. */
  alike(held: HeldPointer): readonly HeldPointer[] {
    return this.byShape.get(shapeOf(held)) ?? [];
  }

  /** Returns whether it tells anything new. A place that points to two spots of one variable may walk through it. */
  add(held: HeldPointer): boolean {
    const known = this.to(held.target).find(
      ({ holder, offset }) => holder === held.holder && offset === held.offset,
    );
    if (!known) {
      appendTo(this.byHolder, held.holder, held);
      appendTo(this.byTarget, held.target, held);
      if (held.holder === held.target)
        this.ownLinks.set(held.holder, (this.ownLinks.get(held.holder) ?? 0) + 1);
      if (!held.store) appendTo(this.byShape, shapeOf(held), held);
      return true;
    }
    known.store ??= held.store;
    const [before, after] = [known.pointer, held.pointer];
    if (before.low === -Infinity && before.walking) return false;
    if (before.low === after.low && before.high === after.high) return false;
    known.pointer = altered(fixed(before.origin, "address"), {
      low: -Infinity,
      high: Infinity,
      stride: 1,
      walking: true,
      indexed: before.indexed,
    });
    return true;
  }
}

function shapeOf({ holder, offset }: HeldPointer): string {
  return `${holder.end - holder.start} ${offset}`;
}
