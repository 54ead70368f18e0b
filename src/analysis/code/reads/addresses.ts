// A constant goes in. Out comes whether it is an address, and of which variable.
import type { Range } from "../../../model/claims.js";
import { oncePerValue } from "../../../util/lazy.js";
import { isPowerOfTwo } from "../bits.js";
import { isSingle, moved, shifted, type Span } from "../flow/span.js";
import type { Space } from "../instruction.js";
import type { Program, Routine } from "../program.js";
import { ownerOf } from "./attribution.js";
import type { Clues } from "./clues.js";
import type { CodeIndex } from "./code-index.js";
import type { DataObject, DataObjects, View } from "./data-objects.js";

/** A load's displacement reaches this far from a section anchor. */
const ANCHOR_REACH = 4096;
/** A base may lie this far outside its variable's section. */
const BASE_SLACK = 256;
/** Constants below this are as likely to be numbers as addresses. */
const LEAST_CLEAR_ADDRESS = 0x100000;
const ROUND = 0x100;
const LONGEST_SCALAR = 4;
/** How far outside all data a base may lie. */
const BASE_REACH = 4096;

/** How much speaks for taking a number for an address. */
export type Credit = "enough" | "weak" | "none";

export class Addresses {
  /** The starts of the 64 KiB pages of AVR flash that hold data. */
  readonly pages: number[];

  /** @param relocated where the ELF kept its relocations, the constants that are addresses */
  constructor(
    private readonly program: Program,
    private readonly objects: DataObjects,
    private readonly index: CodeIndex,
    private readonly relocated: ReadonlySet<number> | undefined,
    private readonly clues: Clues,
  ) {
    this.pages = [
      ...new Set([0, ...this.objects.in("program").map(({ start }) => start - (start % 0x10000))]),
    ];
  }

  readonly isAddress: (value: number) => boolean = oncePerValue((value: number) => {
    const { objects, program } = this;
    if (program.isa.pointerSize === 4)
      return objects.hasAny({ start: value - BASE_REACH, end: value + BASE_REACH }, "data");
    // An AVR pointer has 16 bits, and its page comes apart.
    const isNear = (address: number, space: Space): boolean =>
      objects
        .overlapping({ start: address - 1, end: address + 16 }, space)
        .some(({ object }) => object.name !== undefined);
    return isNear(value, "data") || this.pages.some((page) => isNear(page + value, "program"));
  });

  /** What a pointer may point into, in any space. */
  viewsNear(pointer: Span): View[] {
    const { objects } = this;
    const views: View[] = [];
    for (const page of objects.spaces.length > 1 ? this.pages : []) {
      const view = ownerOf(objects, shifted(pointer, page), 1, "program");
      if (view) views.push(view);
    }
    const view = ownerOf(objects, pointer, 1, "data");
    if (view) views.push(view);
    return views;
  }

  isUnmistakable({ origin, root }: Span): boolean {
    return origin >= LEAST_CLEAR_ADDRESS || this.relocated?.has(root) === true;
  }

  /**
   * Where flash starts at 0, a block's fixed address is also a mask or a size. Compilers build such a number without a
   * literal, so one that code holds as a literal is the address.
   */
  mayBeRoundNumber(pointer: Span): boolean {
    return (
      this.program.isa.pointerSize === 4 &&
      (pointer.root % ROUND === 0 || isPowerOfTwo(pointer.root)) &&
      !this.isUnmistakable(pointer) &&
      !this.index.isLinkable(pointer.root)
    );
  }

  /** A single bit, such as 0x08000000, that none of these functions holds as a literal. */
  isMask(pointer: Span, routines: readonly (Routine | undefined)[]): boolean {
    const { origin, holder } = pointer;
    const isOneBit = isSingle(pointer) && origin >= LEAST_CLEAR_ADDRESS && isPowerOfTwo(origin);
    return isOneBit && holder === undefined && !this.index.isLinkable(origin, routines);
  }

  /**
   * An open walk from a label, in steps as long as the first variable, is one through a linker set. Its count may come from a
   * division that is not followed, so it is taken to end at the next label that code names.
   */
  withinSet(pointer: Span, space: Space): Span {
    const { objects } = this;
    const { origin, stride, high, falling } = pointer;
    const first = falling || stride === 0 ? undefined : objects.at(origin, space);
    if (!first || first.end - first.start !== stride || !objects.isLabelled(first.object.start))
      return pointer;
    const { start, section } = first.object;
    const shift = first.start - start;
    if (high < section.address + section.size + shift) return pointer;
    const end = objects
      .labelsIn({ start: start + 1, end: section.address + section.size + 1 })
      .find((label) => {
        const value = (label + shift) % 2 ** (8 * this.program.isa.pointerSize);
        return this.index.naming({ start: value, end: value + 1 }).length > 0;
      });
    if (end === undefined || (end - start) % stride !== 0) return pointer;
    const isEntry = (view: View): boolean =>
      view.object.name !== undefined &&
      (stride > LONGEST_SCALAR ? (view.end - view.start) % stride === 0 : view.end - view.start === stride);
    const isSet = objects.overlapping({ start: first.start, end: end + shift }, space).every(isEntry);
    return isSet ? moved(pointer, origin, origin + end - start - stride) : pointer;
  }

  /** It is the variable's own address, or was made from that. */
  startsAt({ origin, root }: Span, view: View): boolean {
    const start = view.start % 2 ** (8 * this.program.isa.pointerSize);
    return origin !== 0 && (origin === start || root === start);
  }

  /** Whether a constant that is not seen to be loaded from can be taken for the address of `view`. */
  causeOf(pointer: Span, view: View): Credit {
    if (this.isUnmistakable(pointer)) return "enough";
    if (this.relocated) return "none";
    if (this.startsAt(pointer, view)) return this.mayBeRoundNumber(pointer) ? "weak" : "enough";
    // Every small number lies within the vector table of a chip whose flash starts at 0.
    return this.program.isa.pointerSize === 4 && pointer.origin !== 0 && view.start !== 0 ? "weak" : "none";
  }

  /** The constants from which code may reach a variable. */
  reachOf(object: DataObject): Range[] {
    const { address, size } = object.section;
    if (this.program.isa.pointerSize === 2) {
      return this.objects.viewsOf(object).map(({ start, end }) => ({
        start: (start % 0x10000) - BASE_SLACK,
        end: (start % 0x10000) + end - start + 1,
      }));
    }
    // Only an array has a base outside itself, and then within its own length as a rule.
    const length = object.end - object.start;
    const slack = length > this.program.isa.pointerSize ? Math.min(BASE_SLACK, length) : 0;
    const within = (block: Range): Range => ({
      start: Math.max(object.start - ANCHOR_REACH, block.start - slack),
      end:
        Math.min(
          object.end + (block.end - block.start > ANCHOR_REACH ? ANCHOR_REACH : BASE_SLACK),
          block.end + slack,
        ) + 1,
    });
    const near = within({ start: address, end: address + size });
    const block = this.clues.blockOf(object);
    // A walk between linker symbols starts at its section's start, as a rule, or one step before it.
    const starts = [address, ...(block ? this.objects.labelsIn(near) : [])];
    return [
      block ? within(block) : near,
      ...starts.map((start) => ({ start: start - LONGEST_SCALAR, end: start + 1 })),
    ];
  }
}
