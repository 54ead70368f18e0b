// The things that a pointer can point to, and which of them a constant of the image stands for.
import { type ElfSection, SectionType } from "../../../formats/elf/records.js";
import { oncePer, oncePerValue } from "../../../util/lazy.js";
import { modulo } from "../../code/flow/span.js";
import type { Space } from "../../code/instruction.js";
import { codeIndexOf } from "../../code/reads/code-index.js";
import {
  type DataObject,
  type DataObjects,
  dataObjectsOf,
  isWritable,
  type View,
} from "../../code/reads/data-objects.js";
import type { Call, Frame } from "../frames/frame.js";
import type { Frames } from "../frames/frames.js";
import { VTOR } from "../frames/stack-pointer.js";
import { LEAST_SURE_ADDRESS, type Offsets } from "../frames/value.js";

export type Place =
  | { kind: "function"; entry: number }
  | { kind: "variable"; view: View; space: Space }
  | { kind: "frame"; frame: Frame }
  /** What one call of an allocator returns. */
  | { kind: "block"; call: Call }
  /** `vectors`: the table that VTOR starts with. */
  | { kind: "vectors" | "vtor" }
  /** Their offsets are addresses. `free`: RAM that no section takes. `code`: a function's literals. */
  | { kind: "free" | "code" | "outside" }
  /** Code that is not in the image. */
  | { kind: "foreign" };

export type Pointer = [place: Place, offsets: Offsets];

export const exact = (offset: number): Offsets => ({ offset, stride: 0, falls: false });
export const START = exact(0);

/** A section that assembly code reserves may lack the flag for writing. */
export function isInRam(object: DataObject): boolean {
  return isWritable(object) || object.section.type === SectionType.nobits;
}

export function keyOf({ offset, stride, falls }: Offsets): number {
  return offset * 2 ** 19 + 2 * (stride % 2 ** 18) + Number(falls);
}

/** The base of `table[c - 'a']` may lie this many elements before the table. */
const MOST_BIAS = 128;
/** By 512 MiB. Chips map external flash where the architecture has external RAM, and RAM where it has devices. */
const CORTEX_M_AREAS = ["code", "ram", "devices", "code", "code", "devices", "ram", "devices"];
/** A larger constant is a picture or a font. */
export const LARGEST_TABLE = 0x10000;
/** A constant further than this from every section is a number, such as a float. */
const LARGEST_RAM = 0x100000;
const PAGES = [0, 0x10000, 0x20000, 0x30000];

export class Places {
  readonly free: Place = { kind: "free" };
  readonly code: Place = { kind: "code" };
  readonly outside: Place = { kind: "outside" };
  readonly foreign: Place = { kind: "foreign" };
  readonly vtor: Place = { kind: "vtor" };
  readonly vectors: Place = { kind: "vectors" };
  readonly functionAt = oncePerValue((entry: number): Place => ({ kind: "function", entry }));
  private readonly objects: DataObjects;
  private readonly pointerSize: number;
  private readonly variables = {
    data: oncePer((view: View): Place => ({ kind: "variable", view, space: "data" })),
    program: oncePer((view: View): Place => ({ kind: "variable", view, space: "program" })),
  };
  /** Where an AVR's variables end. */
  private readonly heapStart: number;

  constructor(private readonly frames: Frames) {
    this.objects = dataObjectsOf(frames.program);
    this.pointerSize = frames.program.isa.pointerSize;
    this.heapStart = this.objects.in("data").findLast(({ object }) => isInRam(object))?.end ?? Infinity;
  }

  /** On AVR one number may be a function, a variable in RAM and a constant in flash. */
  meaningsOf(address: Offsets): Pointer[] {
    const entry = address.stride === 0 ? this.frames.functionAt(address.offset) : undefined;
    const code: Pointer[] = entry === undefined ? [] : [[this.functionAt(entry), START]];
    if (!this.frames.isAvr) return code.length > 0 ? code : this.inThumbMemory(address);
    if (address.offset === 0) return [];
    const inFlash = PAGES.flatMap((page) =>
      this.variablesAt({ ...address, offset: page + address.offset }, "program"),
    );
    const inRam = this.variablesAt(address, "data");
    if (inRam.length === 0 && address.offset >= this.heapStart) inRam.push([this.free, address]);
    return [...code, ...inRam, ...inFlash];
  }

  private inThumbMemory(address: Offsets): Pointer[] {
    const { offset, stride } = address;
    if (offset === VTOR) return [[this.vtor, START]];
    const variables = offset === 0 ? [] : this.variablesAt(address, "data");
    if (this.frames.program.image.sectionAt(offset))
      return variables.length > 0
        ? variables.filter(([place]) => place.kind === "variable" && this.mayHoldPointers(place.view))
        : [[this.code, address]];
    const isLoadImage = ({ loadAddress, size }: ElfSection): boolean =>
      offset >= loadAddress && offset <= loadAddress + size;
    const area = CORTEX_M_AREAS[offset >>> 29];
    const isNear = ({ address: start, size }: ElfSection): boolean =>
      offset > start - LARGEST_RAM && offset < start + size + LARGEST_RAM;
    if (area === "ram")
      return this.frames.program.image.sections.some(isNear) ? [...variables, [this.free, address]] : [];
    if (area !== "code" || offset < LEAST_SURE_ADDRESS || variables.length > 0) return variables;
    if (this.frames.program.image.sections.some(isLoadImage)) return [];
    return [stride === 0 && offset % 2 === 1 ? [this.foreign, START] : [this.outside, address]];
  }

  variablesAt(address: Offsets, space: "data" | "program"): Pointer[] {
    const { offset, stride } = address;
    const here = this.objects.at(offset, space);
    const views = here ? [here] : [];
    // An index from an array's first element stays within it. From anywhere else, it may be meant for a later one.
    const startsArray = here && offset - here.start < stride && here.end - here.start >= 2 * stride;
    if (stride >= this.pointerSize && !startsArray) {
      const later = this.objects
        .overlapping({ start: offset + 1, end: offset + MOST_BIAS * stride }, space)
        .filter(({ start }) => start > offset);
      const [next] = later;
      if (next && (!here || next.start - offset <= stride)) views.push(next);
      // Code that indexes a table from before its start has, as a rule, no constant for the table itself.
      const tables = later.filter(
        (view) => view.end - view.start >= 2 * stride && this.holdsFunction(view, offset, stride),
      );
      const unnamed = tables.filter((view) => codeIndexOf(this.frames.program).naming(view).length === 0);
      views.push(...(unnamed.length > 0 && this.frames.isAvr ? unnamed : tables));
    }
    return views.map((view) => [this.variables[space](view), { ...address, offset: offset - view.start }]);
  }

  /** Only in a table that the linker has gathered does a pointer go on from one variable to the next. */
  isBeyond(place: Place, { offset, falls }: Offsets): boolean {
    if (place.kind !== "variable" || falls) return false;
    return offset > place.view.end - place.view.start && !this.startsTable(place.view);
  }

  private readonly startsTable = oncePer(({ object }: View) => this.objects.isLabelled(object.start));

  /** Whether the image has a function's address in a word that the index can reach. */
  private holdsFunction({ start, end, object }: View, from: number, stride: number): boolean {
    for (
      let at = start + modulo(from - start, stride);
      at < Math.min(end, start + MOST_BIAS * stride);
      at += stride
    ) {
      const word = this.frames.program.image.numberAt(object.start + at - start, this.pointerSize);
      if (word === undefined) return false;
      if (word !== 0) return this.frames.functionAt(word) !== undefined;
    }
    return false;
  }

  /** Texts, fonts and the like lead nowhere, so pointers to them need not be followed. */
  private readonly mayHoldPointers = oncePer((view: View): boolean => {
    const { object } = view;
    const { image } = this.frames.program;
    if (isInRam(object) || this.startsTable(view)) return true;
    for (
      let at = object.start + modulo(-object.start, 4);
      at + 4 <= Math.min(object.end, object.start + LARGEST_TABLE);
      at += 4
    ) {
      const word = image.numberAt(at, 4) ?? 0;
      if (word !== 0 && (image.sectionAt(word) || object.end - object.start === 4)) return true;
    }
    return false;
  });

  /**
   * The later entries of a table that the linker has gathered from several variables, as it does with drivers
   * and commands. A label of the script marks its start.
   */
  restOfTable(place: Place, { stride }: Offsets): Place[] {
    if (place.kind !== "variable" || stride < this.pointerSize) return [];
    const { view, space } = place;
    const isEntry = isInRam(view.object) ? view.end - view.start < 2 * stride : true;
    if (!isEntry || !this.startsTable(view)) return [];
    const rest: Place[] = [];
    const continues = (next: View, end: number): boolean =>
      next.start === end &&
      next.object.section === view.object.section &&
      (next.end - next.start) % stride === 0;
    for (
      let end = view.end, next = this.objects.at(end, space);
      next && continues(next, end);
      next = this.objects.at(end, space)
    ) {
      rest.push(this.variables[space === "data" ? "data" : "program"](next));
      end = next.end;
    }
    return rest;
  }
}
