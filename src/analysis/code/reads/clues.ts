// What the map and the debug data add to the ELF's code and symbols. The search is right without it, but slower, and
// it takes more numbers for addresses.
import type { Range } from "../../../model/claims.js";
import type { Firmware } from "../../../model/firmware.js";
import { pieceAt } from "../../../model/lookup.js";
import { ownDebug } from "../../../model/places.js";
import { oncePer } from "../../../util/lazy.js";
import type { DataObject } from "./data-objects.js";

export interface Clues {
  /** The variables that the compiler laid out together with this one, and so may reach from one base address. */
  blockOf(object: DataObject): Range | undefined;
  /** What the variable's type has at that offset. `integer`: one as wide as a pointer. Undefined without a type. */
  contentAt(
    object: DataObject,
    offset: number,
    pointerSize: number,
  ): "pointer" | "integer" | "other" | undefined;
  /** Undefined without a type. */
  isArray(object: DataObject): boolean | undefined;
}

export const NO_CLUES: Clues = {
  blockOf: () => undefined,
  contentAt: () => undefined,
  isArray: () => undefined,
};

/** The sections that the compiler chooses. One that the source names may be a table that spans several files. */
const COMPILERS_OWN = /^(?:\.(?:rodata|data|bss)|COMMON)$/;

export function cluesFrom(firmware: Firmware): Clues {
  const typeOf = oncePer(({ start, end, name }: DataObject) => {
    const debug = name === undefined ? undefined : ownDebug(firmware);
    const definition = debug?.definitionAt(start, name);
    const type = definition && debug?.typeOf(definition);
    // avr-gcc 5 describes some arrays in flash as one number.
    return type?.size === end - start ? type : undefined;
  });
  return {
    blockOf({ start, name }) {
      const input = pieceAt(firmware, start)?.input;
      const isOwn = input && (COMPILERS_OWN.test(input.name) || input.name.endsWith(`.${name}`));
      return isOwn ? { start: input.address, end: input.address + input.size } : undefined;
    },
    contentAt(object, offset, pointerSize) {
      const field = typeOf(object)?.fieldAt(offset);
      // STABS leaves out base classes.
      if (!field) return undefined;
      // A pointer to a member function, or a union, is wider than one pointer.
      if (field.isPointer && (field.offset === offset || field.size > pointerSize)) return "pointer";
      return field.offset === offset && field.size >= pointerSize ? "integer" : "other";
    },
    isArray(object) {
      return typeOf(object)?.fieldAt(0)?.path.startsWith("[");
    },
  };
}
