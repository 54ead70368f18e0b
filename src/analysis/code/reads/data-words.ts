import { SectionType } from "../../../formats/elf/records.js";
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

const found = new WeakMap<DataObjects, DataWord[]>();

export function dataWords(program: Program, objects: DataObjects): DataWord[] {
  const words = found.get(objects) ?? findWords(program, objects);
  found.set(objects, words);
  return words;
}

function findWords(program: Program, objects: DataObjects): DataWord[] {
  const { image, isa } = program;
  const step = isa.registerBits / 8;
  const words: DataWord[] = [];
  for (const holder of objects.all) {
    const { section, start, end, name } = holder;
    if (section.type === SectionType.nobits || UNWINDING.test(section.name)) continue;
    const code = name === undefined ? program.routineAt(start) : undefined;
    const stretches = code
      ? image.code(section, holder).stretches.filter(({ kind }) => kind === "data")
      : [{ start, end }];
    const bytes = image.contents(section);
    for (const stretch of stretches) {
      const last = Math.min(stretch.end, section.address + bytes.length) - isa.pointerSize;
      for (let address = Math.ceil(stretch.start / step) * step; address <= last; address += step) {
        const value = bytes.readUIntLE(address - section.address, isa.pointerSize);
        if (value !== 0 && (step === 1 || image.sectionAt(value))) words.push({ holder, address, value });
      }
    }
  }
  return words;
}
