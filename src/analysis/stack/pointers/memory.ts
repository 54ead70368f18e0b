// What each part of memory may hold: what the image starts it with, and everything that any code stores there.
import { oncePer } from "../../../util/lazy.js";
import { commonDivisor, modulo } from "../../code/flow/span.js";
import type { Space } from "../../code/instruction.js";
import type { View } from "../../code/reads/data-objects.js";
import type { Frames } from "../frames/frames.js";
import type { Offsets } from "../frames/value.js";
import { Copies, type Copying, type Inflow } from "./copies.js";
import { type FlowGraph, PointerSet } from "./graph.js";
import {
  exact,
  isInRam,
  keyOf,
  LARGEST_TABLE,
  type Place,
  type Places,
  type Pointer,
  START,
} from "./places.js";

export type Pointers = PointerSet<Place>;

/** The words of a place that one kind of access reaches. */
interface Part {
  offsets: Offsets;
  pointers: Pointers;
}

interface Contents {
  written: Map<number, Part>;
  read: Map<number, Part>;
}

function overlap(a: Offsets, b: Offsets): boolean {
  const stride = commonDivisor(a.stride, b.stride);
  if (stride === 0) return a.offset === b.offset;
  const isBelow = (one: Offsets, many: Offsets): boolean =>
    one.stride === 0 && !many.falls && one.offset < many.offset;
  return (a.offset - b.offset) % stride === 0 && !isBelow(a, b) && !isBelow(b, a);
}

/**
 * An array in a struct is taken to end where the code indexes the next one. Nor does it take in a member that the
 * code writes and reads by itself, unless the array is filled in no other way.
 */
function inOneArray(place: Place, { written, read }: Contents, a: Offsets, b: Offsets): boolean {
  const [array, other] = a.stride > 0 && (b.stride === 0 || a.offset < b.offset) ? [a, b] : [b, a];
  if (place.kind !== "frame" && !array.falls && array.offset < array.stride) return true;
  const isMember = other.stride === 0 && written.has(keyOf(other)) && read.has(keyOf(other));
  if (isMember && written.has(keyOf(array))) return false;
  const startsNext = ({ offsets: { offset, stride } }: Part): boolean =>
    stride > 0 && offset >= array.offset + array.stride && offset <= other.offset;
  return array.falls || ![...written.values(), ...read.values()].some(startsNext);
}

function isInImage([{ kind }]: Pointer): boolean {
  return kind === "function" || kind === "variable";
}

function canChange(place: Place): boolean {
  return place.kind === "variable"
    ? isInRam(place.view.object)
    : !["code", "function", "foreign"].includes(place.kind);
}

export class Memory {
  readonly copies: Copies;
  private readonly contents = new Map<Place, Contents>();
  private readonly pointerSize: number;

  constructor(
    private readonly frames: Frames,
    private readonly places: Places,
    private readonly graph: FlowGraph<Place>,
    private readonly isStrict: boolean,
  ) {
    this.pointerSize = frames.program.isa.pointerSize;
    this.copies = new Copies(graph, (place, offsets, space) => this.read(place, offsets, space), isStrict);
  }

  /** The sets that a load takes its value from. */
  read(place: Place, offsets: Offsets, space: Space): Pointers[] {
    const isInFlash = place.kind === "variable" && place.space !== "data";
    if (isInFlash !== (space !== "data") || this.isPrintedArgument(place, offsets)) return [];
    return this.reachedBy(place, offsets).map(([each, at]) => this.partOf(each, at, "read"));
  }

  /** The sets that a store adds its value to. */
  written(place: Place, offsets: Offsets): Pointers[] {
    return this.reachedBy(place, offsets).flatMap(([each, at]) =>
      canChange(each) ? this.partOf(each, at, "written") : [],
    );
  }

  copyInto(place: Place, start: Offsets, copying: Copying): void {
    if (!canChange(place)) return;
    const inflow = { copying, start };
    this.copies.addTarget(place, inflow);
    for (const { offsets, pointers } of this.contents.get(place)?.read.values() ?? [])
      this.supply(place, inflow, { offsets, pointers });
  }

  private supply(place: Place, inflow: Inflow, { offsets, pointers }: Part): void {
    this.copies.supply(
      inflow,
      offsets,
      pointers,
      () => this.contents.get(place)?.written.has(keyOf(offsets)) ?? false,
    );
  }

  /** What the image's own bytes of a variable point to. */
  initialTargets(place: Place): Place[] {
    const words = place.kind === "variable" ? this.wordsOf(place.view) : [];
    return words.flatMap(({ pointers }) => pointers.map(([target]) => target));
  }

  /** Everything that code stores, with where it goes. */
  *stores(): Iterable<[place: Place, pointers: Pointers]> {
    for (const [place, { written }] of this.contents)
      for (const { pointers } of written.values()) yield [place, pointers];
  }

  /** `printf` takes pointers of every kind from one list, and calls through none of them. */
  private isPrintedArgument(place: Place, { offset, stride }: Offsets): boolean {
    if (place.kind !== "frame" || !place.frame.features.has("variable-arguments")) return false;
    return (
      (this.frames.isAvr ? stride > 0 || offset > 2 : offset >= -12) &&
      /print[fk]|scanf/.test(place.frame.symbol)
    );
  }

  private reachedBy(place: Place, offsets: Offsets): Pointer[] {
    if (place.kind === "function" || place.kind === "foreign") return [];
    if (place.kind !== "variable") {
      // The address after a section's last byte is used to go back into it.
      const isAddress = place.kind === "free" || place.kind === "outside" || place.kind === "code";
      const inImage = isAddress ? this.places.variablesAt(exact(offsets.offset), "data") : [];
      return inImage.length > 0
        ? inImage.map(([each, { offset }]) => [each, { ...offsets, offset }])
        : [[place, offsets]];
    }
    const { view, space } = place;
    const before =
      offsets.offset < 0
        ? this.places.variablesAt(exact(view.start + offsets.offset), space === "data" ? space : "program")
        : [];
    const pointers = before.map(([each, { offset }]): Pointer => [each, { ...offsets, offset }]);
    if (offsets.stride > 0 || (offsets.offset >= 0 && offsets.offset < view.end - view.start))
      pointers.push([place, offsets]);
    for (const each of this.places.restOfTable(place, offsets)) pointers.push([each, offsets]);
    return pointers;
  }

  private normalized({ offset, stride, falls }: Offsets): Offsets {
    return stride === 0 ? exact(offset) : { offset: falls ? modulo(offset, stride) : offset, stride, falls };
  }

  private partOf(place: Place, given: Offsets, use: keyof Contents): Pointers {
    const offsets = this.normalized(given);
    const key = keyOf(offsets);
    const contents: Contents = this.contents.get(place) ?? { written: new Map(), read: new Map() };
    this.contents.set(place, contents);
    const known = contents[use].get(key);
    if (known) return known.pointers;

    const pointers: Pointers = new PointerSet();
    contents[use].set(key, { offsets, pointers });
    for (const other of contents[use === "read" ? "written" : "read"].values()) {
      this.graph.steps++;
      if (!overlap(offsets, other.offsets)) continue;
      const [from, to] = use === "read" ? [other.pointers, pointers] : [pointers, other.pointers];
      if (this.isStrict || offsets.offset === other.offsets.offset) this.graph.connect(from, to);
      else
        this.graph.connectIf(
          0,
          () => inOneArray(place, contents, offsets, other.offsets),
          () => from,
          to,
        );
    }
    if (use === "written") return pointers;
    for (const [each, at] of this.initial(place, offsets)) this.graph.add(pointers, each, at);
    for (const inflow of this.copies.inflows.get(place) ?? [])
      this.supply(place, inflow, { offsets, pointers });
    return pointers;
  }

  private initial(place: Place, offsets: Offsets): Pointer[] {
    const { places } = this;
    switch (place.kind) {
      case "variable":
        if (offsets.stride === 0) {
          const { start, end } = place.view.object;
          return this.pointersAt(start + offsets.offset).filter(
            (pointer) => this.isStrict || end - start === this.pointerSize || isInImage(pointer),
          );
        }
        return this.wordsOf(place.view).flatMap(({ offset, pointers }) =>
          overlap(offsets, exact(offset)) ? pointers : [],
        );
      case "code":
        return offsets.stride === 0 ? this.pointersAt(offsets.offset) : [];
      case "vtor":
        return [[places.vectors, START]];
      case "outside":
        return offsets.stride > 0
          ? []
          : [[places.foreign, START], ...(this.isStrict ? [[place, START] as Pointer] : [])];
      default:
        return [];
    }
  }

  private pointersAt(address: number): Pointer[] {
    const word = this.frames.program.image.numberAt(address, this.pointerSize);
    return word ? this.places.meaningsOf(exact(word)) : [];
  }

  private readonly wordsOf = oncePer(({ object: { start, end } }: View) => {
    const words: { offset: number; pointers: Pointer[] }[] = [];
    const step = this.frames.isAvr ? 1 : this.pointerSize;
    if (end - start > LARGEST_TABLE) return words;
    for (let address = start + modulo(-start, step); address + this.pointerSize <= end; address += step) {
      // Among many words, one that points out of the image is text or a number.
      const pointers = this.pointersAt(address).filter(isInImage);
      if (pointers.length > 0) words.push({ offset: address - start, pointers });
    }
    return words;
  });
}
