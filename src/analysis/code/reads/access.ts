/** The code's own loads: at one address, stepping through a loop, or by an unknown index. */
export type LoadKind = "direct" | "loop" | "indexed";

/** The address gets to code that cannot be followed. */
export type EscapeKind =
  | "argument"
  | "returned"
  | "stored" // written to memory
  | "table" // part of data that is read
  | "range" // between two linker symbols that are handed on
  | "computed" // an operand of an instruction that is not modelled
  | "relocation"; // named by code that is not decoded

/** One way in which a variable is, or may be, read. */
export interface Access {
  kind: LoadKind | EscapeKind;
  /** It covers `width` bytes at every `stride` from `offset`, up to `end`. */
  offset: number;
  end: number;
  width: number;
  stride: number;
  /** The code sets these bounds; otherwise they are only the variable's. */
  isBounded: boolean;
  /** The function that forms or fetches the address. */
  reader: { name: string; address: number };
  /** The function that it hands the address to, or the variable that holds it. */
  through?: string;
  /** Of the instruction. */
  address: number;
  /** Something calls the reader or holds its address, and so on up to a root. */
  isReachable: boolean;
}

export interface Reads {
  accesses: Access[];
  /** Why there may be reads beyond those. */
  doubts: string[];
  /** Variables that hold its address, and that nothing reads. */
  idleHolders: { name: string; address: number }[];
}

export function isLoad(kind: Access["kind"]): kind is LoadKind {
  return kind === "direct" || kind === "loop" || kind === "indexed";
}
