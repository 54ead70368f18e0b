import { keepUnboxed } from "../../util/unboxed.js";

/** An operand that depends, or may depend, on where the linker put things. */
export interface Mention {
  /** `address` is used as one by its instruction; `constant` may as well be a plain number. */
  kind: "call" | "jump" | "address" | "constant";
  /** A byte address for a call or jump. Otherwise as the code holds it: with the Thumb bit, or 16 bits on AVR. */
  value: number;
  /** Of the first halfword that encodes it. */
  site: number;
  /** None where the linker cannot have set it. Mentions of one kind share theirs. */
  fields: readonly Field[];
}

/** A halfword at `offset` from a mention's site, and which of its bits encode the operand. */
export interface Field {
  offset: number;
  mask: number;
}

/** Of halfwords that follow each other. */
export function fieldsOf(...masks: number[]): Field[] {
  return masks.map((mask, index) => ({ offset: 2 * index, mask }));
}

/** What one quick pass over some code finds. */
export interface Scan {
  mentions: Mention[];
  /** The constants that the linker cannot have set, which are addresses only where the source says so. */
  numbers: number[];
}

keepUnboxed({ kind: "constant", value: 0, site: 0, fields: [] } satisfies Mention);
