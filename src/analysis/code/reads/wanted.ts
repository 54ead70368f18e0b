// The variables whose reads a search looks for: those that it was asked about, and those that hold their addresses.
import type { Range } from "../../../model/claims.js";
import { appendTo } from "../../../util/collections.js";
import { altered, fixed, type Span } from "../flow/span.js";
import { indexAt, rangeAt } from "../image.js";
import type { Space } from "../instruction.js";
import { type DataObject, isWritable, type View } from "./data-objects.js";
import type { DataWord } from "./data-words.js";
import type { HeldPointer } from "./pointers.js";
import type { Search } from "./search.js";
import { isMereNumber } from "./tables.js";

/** The union of some ranges. */
class RangeSet {
  /** In order, and apart. */
  private readonly parts: Range[] = [];

  has(address: number): boolean {
    return rangeAt(this.parts, address) !== undefined;
  }

  add(ranges: readonly Range[]): void {
    const { parts } = this;
    for (const range of ranges) {
      const first = rangeAt(parts, range.start) ?? range;
      const last = rangeAt(parts, range.end) ?? range;
      const from = indexAt(parts, first.start - 1) + 1;
      parts.splice(from, indexAt(parts, range.end) + 1 - from, { start: first.start, end: last.end });
    }
  }
}

export class Wanted {
  private readonly asked = new Set<DataObject>();
  private readonly all = new Set<DataObject>();
  /** The constants from which code may get to them. */
  private readonly reaches = new RangeSet();
  /** The same for those that an ordinary load can read. On AVR, flash is not among them as a rule. */
  private readonly dataReaches = new RangeSet();
  private readonly lowBytes = new Set<number>();
  private readonly wordsByTarget = new Map<DataObject, DataWord[]>();
  private readonly wordCounts = new Map<DataObject, number>();

  /** @param words those of the image's data that may be addresses */
  constructor(
    private readonly search: Search,
    words: readonly DataWord[],
  ) {
    for (const word of words) {
      this.wordCounts.set(word.holder, this.wordCount(word.holder) + 1);
      for (const { object } of search.addresses.viewsNear(fixed(word.value)))
        appendTo(this.wordsByTarget, object, word);
    }
  }

  ask(objects: readonly DataObject[]): void {
    for (const object of objects) this.asked.add(object);
    for (const object of objects) this.add(object);
  }

  has(object: DataObject): boolean {
    return this.all.has(object);
  }

  isAsked(object: DataObject): boolean {
    return this.asked.has(object);
  }

  /** How many of its words may be addresses. */
  wordCount(holder: DataObject): number {
    return this.wordCounts.get(holder) ?? 0;
  }

  /** Those that it may point into. */
  at(pointer: Span): View[] {
    return this.search.addresses.viewsNear(pointer).filter(({ object }) => this.all.has(object));
  }

  /** Whether code may get from it to one of them. Without a space, it may point into either. */
  isNear({ origin, root }: Span, space?: Space): boolean {
    if (space === "program") return true;
    const reaches = space === "data" ? this.dataReaches : this.reaches;
    return reaches.has(origin) || reaches.has(root);
  }

  /** Whether it is the lower byte of the address of one. */
  isLowByte(value: number): boolean {
    return this.lowBytes.has(value);
  }

  /** It points into RAM that merely holds an address of interest. Following that leads through all of a kernel's lists. */
  isRemote(pointer: Span): boolean {
    return this.search.addresses
      .viewsNear(pointer)
      .every(({ object }) => isWritable(object) && !this.asked.has(object));
  }

  /** Code stores a pointer in a variable. */
  noteStored(holder: DataObject, offset: number, pointer: Span, store: HeldPointer["store"]): void {
    const { clues, pointers, strays } = this.search;
    for (const view of this.at(pointer)) {
      const target = view.object;
      // A pointer that was stepped past its variable and stored back does not point to the next one.
      const isStepFrom = (held: HeldPointer): boolean =>
        held.offset === offset &&
        held.target !== target &&
        held.pointer.origin === pointer.root &&
        // Otherwise the one variable's address is the anchor from which the other's was made.
        (pointer.holder !== undefined ||
          pointer.walking ||
          (held.target.end === target.start && clues.isArray(held.target) === true));
      if (pointer.root !== pointer.origin && pointers.heldBy(holder).some(isStepFrom)) continue;
      const hold = (): void => {
        if (this.hold({ holder, offset, pointer: altered(pointer, { limit: undefined }), target, store }))
          this.add(holder);
      };
      if (!strays.postpone(pointer, view, hold)) hold();
    }
  }

  /** Returns whether it tells anything new. The holder's readers may then fetch another pointer. */
  private hold(held: HeldPointer): boolean {
    const { search } = this;
    if (isMereNumber(search, held) || !search.pointers.add(held)) return false;
    if (this.all.has(held.holder)) search.runReadersOf(held.holder);
    return true;
  }

  /** With the variables whose initial values point to it, and so on. */
  private add(first: DataObject): void {
    const { addresses, objects } = this.search;
    const fresh = this.all.has(first) ? [] : [first];
    this.all.add(first);
    for (const target of fresh) {
      const reach = addresses.reachOf(target);
      const views = objects.viewsOf(target);
      this.search.runNaming(target, reach);
      this.reaches.add(reach);
      if (views.some((view) => objects.at(view.start, "data") === view)) this.dataReaches.add(reach);
      for (const { start } of views) this.lowBytes.add(start & 0xff);
      for (const { holder, address, value } of this.wordsByTarget.get(target) ?? []) {
        const pointer = fixed(value, "address");
        if (views.every((view) => addresses.causeOf(pointer, view) === "none")) continue;
        if (!this.hold({ holder, offset: address - holder.start, pointer, target }) || this.has(holder))
          continue;
        fresh.push(holder);
        this.all.add(holder);
      }
    }
  }
}
