// The image's data, divided into variables and the nameless bytes between them.
import { type ElfSection, hasFlag, Machine, SectionFlag } from "../../../formats/elf/records.js";
import type { Range } from "../../../model/claims.js";
import { groupBy, lastAtOrBefore, unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { DATA_SPACE } from "../avr/encoding.js";
import { mappedFlash } from "../avr/mapped-flash.js";
import { type Image, indexAt, rangeAt } from "../image.js";
import type { Space } from "../instruction.js";
import type { Program } from "../program.js";

/** A variable, or the nameless data between two. Its range is in the ELF's address space. */
export interface DataObject extends Range {
  name: string | undefined;
  section: ElfSection;
}

/** An object at the addresses that code uses for it. */
export interface View extends Range {
  object: DataObject;
}

/** Nameless data shorter than this is padding. */
const SHORTEST_DATA = 4;

/** All the data of an image, so that a read of a neighbour is not taken for a read of a variable. */
export class DataObjects {
  /** In address order, and apart. */
  readonly all: readonly DataObject[];
  /** Those that hold different things at one address. */
  readonly spaces: readonly Space[];
  private readonly views: Record<"data" | "program", View[]>;
  private readonly viewsByObject: Map<DataObject, View[]>;
  /** The addresses of symbols without a type, which a linker script defines, and of markers without a size. Sorted. */
  private readonly labels: number[];

  constructor(program: Program, variables: readonly Range[]) {
    const { image } = program;
    this.all = findObjects(program, variables);
    const isAvr = image.elf.header.machine === Machine.avr;
    this.spaces = isAvr ? ["program", "data"] : ["data"];
    this.views = isAvr
      ? avrViews(image, this.all, variables)
      : { data: this.all.map((object) => viewOf(object, object.start)), program: [] };
    this.viewsByObject = groupBy([...this.views.program, ...this.views.data], (view) => view.object);
    const labels = image.elf
      .namedSymbols()
      .filter(({ type, binding, size }) =>
        type === "none" ? binding !== "local" : type === "object" && size === 0,
      );
    this.labels = unique(labels.map(({ address }) => address)).sort((a, b) => a - b);
  }

  in(space: Space): readonly View[] {
    return space === "data" ? this.views.data : this.views.program;
  }

  at(address: number, space: Space): View | undefined {
    return rangeAt(this.in(space), address);
  }

  /** The first that starts above `address`. */
  after(address: number, space: Space): View | undefined {
    return this.in(space)[indexAt(this.in(space), address) + 1];
  }

  /** Those that share a byte with the range. */
  overlapping({ start, end }: Range, space: Space): View[] {
    const views = this.in(space);
    const first = indexAt(views, start);
    return views.slice((views[first]?.end ?? start) > start ? first : first + 1, indexAt(views, end - 1) + 1);
  }

  hasAny({ start, end }: Range, space: Space): boolean {
    const views = this.in(space);
    return (views[indexAt(views, end - 1)]?.end ?? -Infinity) > start;
  }

  viewsOf(object: DataObject): readonly View[] {
    return this.viewsByObject.get(object) ?? [];
  }

  labelsIn({ start, end }: Range): number[] {
    const upTo = (address: number): number => lastAtOrBefore(this.labels, address - 1, (label) => label) + 1;
    return this.labels.slice(upTo(start), upTo(end));
  }

  isLabelled(address: number): boolean {
    return this.labelsIn({ start: address, end: address + 1 }).length > 0;
  }
}

const bySymbols = oncePer((program: Program) => new DataObjects(program, []));

/** Each of `variables` is an object of its own in the result. As a rule the symbols say so, and the result is shared. */
export function dataObjectsOf(program: Program, variables: readonly Range[] = []): DataObjects {
  const shared = bySymbols(program);
  const isListed = ({ start, end }: Range): boolean => {
    const object = rangeAt(shared.all, start);
    return object?.name !== undefined && object.start === start && object.end === end;
  };
  // On AVR, the variables may decide which page of flash is mapped.
  const isShared = variables.length === 0 || (program.isa.pointerSize === 4 && variables.every(isListed));
  return isShared ? shared : new DataObjects(program, variables);
}

export function isWritable({ section }: DataObject): boolean {
  return hasFlag(section, SectionFlag.write);
}

function viewOf(object: DataObject, start: number): View {
  return { object, start, end: start + object.end - object.start };
}

function avrViews(
  image: Image,
  objects: readonly DataObject[],
  variables: readonly Range[],
): Record<"data" | "program", View[]> {
  const mapping = mappedFlash(image, variables);
  const [data, program]: [View[], View[]] = [[], []];
  for (const object of objects) {
    const { address, loadAddress } = object.section;
    const isInRam = object.start >= DATA_SPACE && object.start < DATA_SPACE + 0x10000;
    const stored = object.start - address + loadAddress;
    if (isInRam) data.push(viewOf(object, object.start - DATA_SPACE));
    if (isInRam || stored >= DATA_SPACE) continue;
    program.push(viewOf(object, stored));
    // A section that is linked to run in the mapped window says itself where it is.
    const mapped = address === loadAddress ? mapping(stored) : object.start % 0x10000;
    if (mapped !== undefined) data.push(viewOf(object, mapped));
  }
  const inOrder = (views: View[]): View[] => views.sort((a, b) => a.start - b.start);
  return { data: inOrder(data), program: inOrder(program) };
}

function findObjects({ image, routines }: Program, variables: readonly Range[]): DataObject[] {
  const symbols = image.elf.namedSymbols().filter(({ type, size }) => type === "object" && size > 0);
  const names = new Map(symbols.map(({ address, name }) => [address, name]));
  const claims = [
    ...variables.map(({ start, end }) => ({ start, end, isCode: false })),
    ...symbols
      .filter(({ section }) => section && hasFlag(section, SectionFlag.alloc))
      .map(({ address, size }) => ({ start: address, end: address + size, isCode: false })),
    ...routines
      .filter(({ isFunction }) => isFunction)
      .map(({ start, end }) => ({ start, end, isCode: true })),
  ].sort((a, b) => a.start - b.start);
  const bySection = groupBy(claims, ({ start }) => image.sectionAt(start));

  const objects: DataObject[] = [];
  let covered = 0;
  for (const section of image.sections) {
    const addNameless = (end: number): void => {
      const start = Math.max(covered, section.address);
      if (end - start >= SHORTEST_DATA) objects.push({ start, end, name: undefined, section });
      covered = Math.max(covered, end);
    };
    for (const { start, end, isCode } of bySection.get(section) ?? []) {
      if (end <= covered) continue;
      addNameless(start);
      if (!isCode)
        objects.push({
          start: Math.max(start, covered),
          end,
          name: names.get(start) ?? `data in ${section.name}`,
          section,
        });
      covered = end;
    }
    addNameless(section.address + section.size);
  }
  return objects;
}
