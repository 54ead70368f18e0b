// Copies of memory, by `memcpy` or byte by byte. A copy keeps the offsets of what it copies, so the members of a
// struct stay apart. It is followed backwards, and only for the words that some code reads.
import { appendTo } from "../../../util/collections.js";
import { modulo } from "../../code/flow/span.js";
import type { Space } from "../../code/instruction.js";
import { moved, type Offsets } from "../frames/value.js";
import { type FlowGraph, PointerSet } from "./graph.js";
import type { Pointers } from "./memory.js";
import { exact, keyOf, type Place } from "./places.js";

/** How far the `ordinary` search takes a copy of unknown length to carry pointers. */
const LONGEST_OPEN_COPY = 256;

type Reader = (place: Place, offsets: Offsets, space: Space) => Pointers[];

/** One copy in the code. */
export class Copying {
  /** By their offsets from the start of the copy, the words that are read later. */
  private readonly words = new Map<number, { offsets: Offsets; pointers: Pointers }>();
  private readonly feeders: ((offsets: Offsets, into: Pointers) => void)[] = [];

  /** @param start finds the sources */
  constructor(
    readonly length: number | undefined,
    private readonly start: () => void,
  ) {}

  wordAt(offsets: Offsets): Pointers {
    const known = this.words.get(keyOf(offsets));
    if (known) return known.pointers;
    const pointers: Pointers = new PointerSet();
    this.words.set(keyOf(offsets), { offsets, pointers });
    for (const feeder of [...this.feeders]) feeder(offsets, pointers);
    if (this.words.size === 1) this.start();
    return pointers;
  }

  feed(feeder: (offsets: Offsets, into: Pointers) => void): void {
    this.feeders.push(feeder);
    for (const { offsets, pointers } of [...this.words.values()]) feeder(offsets, pointers);
  }
}

export interface Inflow {
  copying: Copying;
  start: Offsets;
}

export class Copies {
  readonly inflows = new Map<Place, Inflow[]>();
  /** By a buffer, the copies that read it from a moving position, as from a queue. */
  private readonly outflows = new Map<Place, Copying[]>();

  constructor(
    private readonly graph: FlowGraph<Place>,
    private readonly read: Reader,
    private readonly isStrict: boolean,
  ) {}

  addTarget(place: Place, inflow: Inflow): void {
    appendTo(this.inflows, place, inflow);
    for (const outflow of this.outflows.get(place) ?? []) this.queue(inflow, outflow);
  }

  addSource(copying: Copying, place: Place, start: Offsets, space: Space): void {
    if (place.kind === "outside" && copying.length === undefined) return;
    const first = start.stride === 1 ? exact(start.offset) : start;
    copying.feed((offsets, into) =>
      this.graph.fill(into, () =>
        this.read(place, moved(first, offsets), space).forEach((part) => this.graph.connect(part, into)),
      ),
    );
    if (!movesOn(copying, start) || this.outflows.get(place)?.includes(copying)) return;
    appendTo(this.outflows, place, copying);
    for (const inflow of this.inflows.get(place) ?? []) this.queue(inflow, copying);
  }

  /** Gives a word that code reads what the copy may have put there. */
  supply({ copying, start }: Inflow, word: Offsets, into: Pointers, isStoredTo: () => boolean): void {
    const offsets = withinCopy(start, word);
    const length = copying.length ?? (this.isStrict ? Infinity : LONGEST_OPEN_COPY);
    if (offsets.offset < 0 || offsets.offset >= length) return;
    this.graph.fill(into, () => {
      if (this.isStrict || copying.length !== undefined) {
        this.graph.connect(copying.wordAt(offsets), into);
        return;
      }
      // Most such copies are of text, and end long before the word. So they fill only what nothing else fills.
      this.graph.connectIf(
        1,
        () => into.members.size === 0 && !isStoredTo(),
        () => copying.wordAt(offsets),
        into,
      );
    });
  }

  /** An item leaves a queue as it came in, wherever it lay. */
  private queue({ copying, start }: Inflow, outflow: Copying): void {
    if (!movesOn(copying, start) || copying === outflow) return;
    outflow.feed((offsets, into) =>
      this.graph.fill(into, () => this.graph.connect(copying.wordAt(offsets), into)),
    );
  }
}

function movesOn({ length }: Copying, { stride }: Offsets): boolean {
  return length === undefined || stride === 1;
}

/** A stride of 1 is that of the copy's own loop. */
function withinCopy(start: Offsets, word: Offsets): Offsets {
  const { offset, stride } = moved(word, {
    offset: -start.offset,
    stride: start.stride === 1 ? 0 : start.stride,
    falls: false,
  });
  return stride === 0 ? exact(offset) : { offset: modulo(offset, stride), stride, falls: false };
}
