// On AVR most small numbers lie somewhere inside a variable in flash. Such a stray pointer is followed at once only
// towards a load from flash. The other ways wait, and are taken only if no code turns out to read its byte.
import { oncePer } from "../../../util/lazy.js";
import type { Span } from "../flow/span.js";
import { covers } from "./attribution.js";
import { Collector } from "./collector.js";
import type { DataObject, View } from "./data-objects.js";
import type { HeldPointer } from "./pointers.js";
import type { Search } from "./search.js";

export class Strays {
  private readonly waiting: { origin: number; view: View; resume: () => void }[] = [];
  /** By origin, those that are followed everywhere. */
  private readonly trusted = new Set<number>();

  constructor(private readonly search: Search) {}

  isStray(pointer: Span, view: View): boolean {
    const { addresses, objects, program } = this.search;
    return (
      program.isa.pointerSize === 2 &&
      objects.at(view.start, "data") !== view &&
      addresses.causeOf(pointer, view) === "none"
    );
  }

  /** Returns whether the pointer waits. If it proves to be needed, `resume` is called. */
  postpone(pointer: Span, view: View, resume: () => void): boolean {
    if (!this.isStray(pointer, view) || this.trusted.has(pointer.origin)) return false;
    this.waiting.push({ origin: pointer.origin, view, resume });
    return true;
  }

  /** It is wanted only because it holds strays. */
  holdsNothingElse(holder: DataObject): boolean {
    const { objects, pointers, wanted } = this.search;
    const isStray = ({ pointer, target }: HeldPointer): boolean =>
      objects.viewsOf(target).every((view) => this.isStray(pointer, view));
    return !wanted.isAsked(holder) && pointers.heldBy(holder).every(isStray);
  }

  /** To be called when nothing else is left to do. */
  resume(): void {
    if (this.waiting.length === 0) return;
    const collector = new Collector(this.search);
    const readsOf = oncePer((object: DataObject) =>
      collector.readsOf(object).accesses.filter((each) => each.isReachable),
    );
    for (const { origin, view, resume } of this.waiting.splice(0)) {
      // The base of an index may lie before the variable.
      const offset = Math.max(origin - (view.start % 0x10000), 0);
      if (readsOf(view.object).some((read) => covers(read, offset))) continue;
      this.trusted.add(origin);
      resume();
    }
  }
}
