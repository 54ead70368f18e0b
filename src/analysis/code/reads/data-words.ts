// The image's data goes in. Out come the words in it that may be addresses.
import { SectionType } from "../../../formats/elf/records.js";
import { numberIn } from "../image.js";
import type { Program } from "../program.js";
import type { DataObject, DataObjects } from "./data-objects.js";

/** A pointer-sized number in the image's data that may be an address. */
export interface DataWord {
  holder: DataObject;
  /** In the ELF's address space. */
  address: number;
  value: number;
}

/** Unwinding tables name code without calling it. */
const UNWINDING = /^\.(?:ARM\.ex|eh_frame|gcc_except_table)/;

/** In a variable of up to this many bytes, ARM pointers are also looked for at odd offsets, as in a packed struct. */
const LONGEST_PACKED = 256;

const found = new WeakMap<DataObjects, DataWord[]>();

export function dataWords(program: Program, objects: DataObjects): DataWord[] {
  const words = found.get(objects) ?? findWords(program, objects);
  found.set(objects, words);
  return words;
}

function findWords(program: Program, objects: DataObjects): DataWord[] {
  const { image, isa } = program;
  const last = image.sections.at(-1);
  const [lowest, highest] = [image.sections[0]?.address ?? 0, last ? last.address + last.size : 0];
  const mayBePointer = (address: number, value: number): boolean =>
    isa.pointerSize === 2 ||
    (value >= lowest &&
      value < highest &&
      (address % 4 === 0
        ? image.sectionAt(value) !== undefined
        : objects.at(value, "data")?.start === value));
  const words: DataWord[] = [];
  for (const holder of objects.all) {
    const { section, start, end, name } = holder;
    if (section.type === SectionType.nobits || UNWINDING.test(section.name)) continue;
    const code = name === undefined ? program.routineAt(start) : undefined;
    const stretches = code
      ? image.code(section, holder).stretches.filter(({ kind }) => kind === "data")
      : [{ start, end }];
    const bytes = image.contents(section);
    const step = isa.registerBits === 8 || (name !== undefined && end - start <= LONGEST_PACKED) ? 1 : 4;
    for (const stretch of stretches) {
      const limit = Math.min(stretch.end, section.address + bytes.length) - isa.pointerSize;
      for (let address = Math.ceil(stretch.start / step) * step; address <= limit; address += step) {
        const value = numberIn(bytes, address - section.address, isa.pointerSize);
        if (value !== 0 && mayBePointer(address, value)) words.push({ holder, address, value });
      }
    }
  }
  return words;
}
