// One run of one function for a search. It tells the interpreter what it may leave out.
import { setBits } from "../bits.js";
import type { Block, Graph } from "../flow/graph.js";
import type { Site } from "../flow/memory.js";
import type { Span } from "../flow/span.js";
import { registerOf, type State } from "../flow/state.js";
import { maskOf } from "../flow/summary.js";
import type { Focus } from "../flow/surroundings.js";
import { pointerSpans, type Value } from "../flow/value.js";
import type { Register } from "../instruction.js";
import type { Routine } from "../program.js";
import type { IndexedCall } from "./indexers.js";
import { blocksWithProspects } from "./prospects.js";
import type { Search } from "./search.js";

/** In bytes. */
const [LEAST_BULK, LONGEST_GETTER] = [128, 64];

export class Examination implements Focus {
  readonly costly: Map<Routine, number>;
  /** The calls of indexers whose index was not known. */
  readonly indexedCalls: IndexedCall[] = [];
  /** On AVR, the blocks from which the function may still come upon a wanted variable. */
  readonly prospects: ReadonlySet<Block> | undefined;

  constructor(
    readonly search: Search,
    readonly routine: Routine,
    readonly graph: Graph,
  ) {
    this.costly = search.costly;
    if (search.program.isa.pointerSize !== 2) return;
    // These would turn out to matter, and to know it now saves running the function again.
    for (const head of search.dependences.flashLoops(graph)) search.countedLoops.add(head);
    this.prospects = blocksWithProspects(this);
  }

  readonly again = (): void => this.search.queue.add(this.routine);

  isCounted(head: Block, values: readonly Value[]): boolean {
    const { addresses, countedLoops, wanted } = this.search;
    const isStart = (pointer: Span): boolean =>
      pointer.base === "address" &&
      wanted.at(pointer).some((view) => wanted.isAsked(view.object) && addresses.startsAt(pointer, view));
    // Such a loop is likely to turn out so.
    if (head.hasExit && !countedLoops.has(head) && values.some((value) => pointerSpans(value).some(isStart)))
      countedLoops.add(head);
    return countedLoops.has(head);
  }

  isNear(pointer: Span): boolean {
    return this.search.wanted.isNear(pointer);
  }

  /** Whether an AVR pointer may lead to a read, even in code that has no load from flash. */
  isPromising(pointer: Span): boolean {
    return (
      pointer.base === "address" && (this.search.wanted.isNear(pointer, "data") || this.cannotWait(pointer))
    );
  }

  /** Whether the function's callers need to see this result. */
  isWorthReturning(pointer: Span): boolean {
    if (pointer.base !== "address") return false;
    return isGetter(this.routine) ? this.search.wanted.at(pointer).length > 0 : this.cannotWait(pointer);
  }

  isFruitless(block: Block, state?: State): boolean {
    if (!this.prospects || this.prospects.has(block)) return false;
    if (!state) return true;
    // A counter may be on the stack.
    if (block.depth > 0 && state.slots.size > 0) return false;
    const live = this.search.program.liveIn(this.graph)[block.order] ?? -1;
    const values = setBits(live).map((register) => registerOf(state, register));
    state.slots.forEach(({ value }) => values.push(value));
    return !values.some((value) => pointerSpans(value).some((span) => this.isPromising(span)));
  }

  /** A stray, or a variable that holds only strays, is of use only where it can get to a load from flash. */
  isOfNoUse(pointer: Span, callee: Routine, register: Register, isOnStack: boolean): boolean {
    const { dependences, program, strays, wanted } = this.search;
    if (program.isa.pointerSize !== 2) return false;
    const getsToFlash = (isHolder: boolean): boolean =>
      (dependences.flashInputs(callee.start, isHolder) & maskOf(register, 2)) !== 0;
    return wanted
      .at(pointer)
      .every((view) =>
        strays.isStray(pointer, view)
          ? !getsToFlash(isOnStack) && strays.postpone(pointer, view, this.again)
          : !isGetter(callee) && strays.holdsNothingElse(view.object) && !getsToFlash(true),
      );
  }

  isBulk(pointer: Span): boolean {
    const { clues, wanted } = this.search;
    return wanted
      .at(pointer)
      .every(
        ({ object, start, end }) =>
          wanted.isAsked(object) && end - start >= LEAST_BULK && clues.isArray(object) !== false,
      );
  }

  isAlwaysFollowed(callee: Routine, state: State, site: Site, next: Block | undefined): boolean {
    const { givesAddress, indexers, program } = this.search;
    const results = givesAddress.get(callee) ?? 0;
    const needed = results !== 0 && next && site.frame ? program.liveIn(site.frame.graph)[next.order] : -1;
    return (
      (results & (needed ?? -1)) !== 0 || indexers.isWorthFollowing(callee, state, site, this.indexedCalls)
    );
  }

  refuse(callee: Routine): void {
    this.search.refuse(callee);
  }

  private cannotWait(pointer: Span): boolean {
    const { strays, wanted } = this.search;
    return wanted.at(pointer).some((view) => !strays.postpone(pointer, view, this.again));
  }
}

function isGetter({ start, end }: Routine): boolean {
  return end - start <= LONGEST_GETTER;
}
