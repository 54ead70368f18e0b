/** An operand that depends, or may depend, on where the linker put things. */
export interface Mention {
  /** `address` is used as one by its instruction; `constant` may as well be a plain number. */
  kind: "call" | "jump" | "address" | "constant";
  /** A byte address for a call or jump. Otherwise as the code holds it: with the Thumb bit, or 16 bits on AVR. */
  value: number;
  /** The halfwords that encode it, and which of their bits do. */
  fields: { address: number; mask: number }[];
}

/** What one quick pass over some code finds. */
export interface Scan {
  mentions: Mention[];
  /** The constants that the linker cannot have set, which are addresses only where the source says so. */
  numbers: number[];
}
