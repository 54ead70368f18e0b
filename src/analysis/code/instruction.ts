// What every decoder turns machine code into: just enough meaning to follow an address to its loads.
import { keepUnboxed } from "../../util/unboxed.js";
import type { Code } from "./image.js";

/** 0 to 31 are the machine's own. Higher numbers are scratch and special registers. */
export type Register = number;
/** Holds a value between the operations of one instruction. On AVR it is a pair, like any pointer. */
export const SCRATCH: Register = 32;

export interface Constant {
  value: number;
  /** Encoded the way that the linker's addresses are, as against a plain immediate. */
  relocatable: boolean;
}
export type Operand = Register | Constant;

/** AVR has flash and data at the same numbers. `far` is flash, with RAMPZ as the top byte. */
export type Space = "data" | "program" | "far";

export type Operator =
  | "add"
  | "subtract"
  | "multiply"
  | "divide"
  | "and"
  | "or"
  | "xor"
  | "shiftLeft"
  | "shiftRight"
  | "shiftRightSigned"
  | "signExtend" // the right operand is the width
  | "setTop" // movt
  | "either"; // one of the two operands, as `csel` chooses

export interface Compute {
  kind: "compute";
  operator: Operator;
  to: Register;
  left: Operand;
  right: Operand;
  setsFlags: boolean;
  /** `pointer`: `to` and `left` are register pairs. `product`: only `to` is. `carry`: continues the last sum. */
  form?: "pointer" | "product" | "carry";
}

export interface Load {
  kind: "load";
  to: Register;
  base: Operand;
  offset: number;
  size: number;
  signed: boolean;
  space: Space;
  /** Its last lanes may be switched off, so it stays within the variable where it starts. */
  isVector?: boolean;
}

export interface Store {
  kind: "store";
  from: Register;
  base: Operand;
  offset: number;
  size: number;
  /** `save`: a prologue keeps the caller's register. `spill`: it lays out what may be variable arguments. */
  purpose?: "save" | "spill";
}

/** Equal instructions share theirs, so one does not tell its place. */
export type Operation = (
  | { kind: "move"; to: Register; from: Operand }
  | Compute
  | Load
  | Store
  /** Results that are of no use for addresses. */
  | { kind: "opaque"; to: Register[]; from: Register[]; setsFlags: boolean }
) & {
  /** Masks of registers, filled in on first use. */
  reads?: number;
  writes?: number;
};

/** `lo`, `hs`, `ls` and `hi` are unsigned. */
export type Condition =
  "eq" | "ne" | "hs" | "lo" | "hi" | "ls" | "ge" | "lt" | "gt" | "le" | "mi" | "pl" | "other";

export type Flow =
  /** On the flags, or on its own two operands. */
  | { kind: "branch"; target: number; condition: Condition; compares?: [Operand, Operand] }
  | { kind: "jump"; target: number }
  | { kind: "call"; target: number }
  | { kind: "indirect-call"; register: Register }
  | { kind: "indirect-jump"; register: Register }
  /** A jump through a table, to somewhere in the same function. */
  | { kind: "switch" }
  /** To a debugger, which takes two arguments and changes only the first. */
  | { kind: "host-call" }
  | { kind: "return" }
  | { kind: "stop" }
  /** The instruction is not known. It may read any memory and change any register. */
  | { kind: "unknown" };

export interface Effect {
  operations: readonly Operation[];
  /** Takes place after the operations. */
  flow?: Flow;
}

export interface Instruction extends Effect {
  address: number;
  /** What runs after it, unless its flow says otherwise. In an IT block, that may be further on. */
  next: number;
}

/** The function that holds an address, for the helpers that a decoder knows by name. */
export type FunctionLookup = (address: number) => { name: string; start: number } | undefined;

/** An instruction set and its calling convention. */
export interface InstructionSet {
  decode(code: Code, functionAt: FunctionLookup): Instruction[];
  /** The byte address that a function pointer stands for. */
  codeAddress(pointer: number): number;
  registerCount: number;
  registerBits: 8 | 32;
  pointerSize: 2 | 4;
  stackPointer: Register;
  /** From the stack pointer at a call to the first argument on the stack. */
  stackArgumentOffset: number;
  /** The bytes that a call itself pushes. */
  returnAddressSize: number;
  /** Where the first pointer-sized arguments go, in order. */
  argumentRegisters: Register[];
  /** Where a pointer, or the members of a small struct, come back. */
  resultRegisters: Register[];
  /** As a mask: those that can bring a value into a function, a runtime helper included. */
  inputRegisters: number;
  /** As a mask: those that a function need not preserve. */
  scratchRegisters: number;
  /** As a mask: those through which compiled code reaches its stack frame. */
  frameRegisters: number;
  zeroRegister?: Register;
  /** Gives the top byte of a `far` address. */
  pageRegister?: Register;
}

export const NOT_KNOWN: Effect = goes({ kind: "unknown" });

/** Each kind gets the fields of all, because the engine reads objects of one shape several times faster. */
function operationOf<T extends Operation>(fields: T): T {
  const none = undefined;
  const all = {
    kind: none,
    to: none,
    from: none,
    operator: none,
    left: none,
    right: none,
    setsFlags: none,
    form: none,
    base: none,
    offset: none,
    size: none,
    signed: none,
    space: none,
    isVector: none,
    purpose: none,
    reads: none,
    writes: none,
  };
  return Object.assign(all as object, fields);
}

/** Likewise. */
export function flowOf(fields: Flow): Flow {
  const none = undefined;
  return Object.assign(
    { kind: none, target: none, condition: none, compares: none, register: none } as object,
    fields,
  );
}

export function constant(value: number, relocatable = false): Constant {
  return { value, relocatable };
}

export function move(to: Register, from: Operand): Operation {
  return operationOf({ kind: "move", to, from });
}

export function compute(
  operator: Operator,
  to: Register,
  left: Operand,
  right: Operand,
  setsFlags = false,
  form?: Compute["form"],
): Operation {
  return operationOf({ kind: "compute", operator, to, left, right, setsFlags, form });
}

export function load(
  to: Register,
  base: Operand,
  offset: number,
  size: number,
  signed = false,
  space: Space = "data",
): Load {
  return operationOf({ kind: "load", to, base, offset, size, signed, space });
}

export function store(
  from: Register,
  base: Operand,
  offset: number,
  size: number,
  purpose?: Store["purpose"],
): Operation {
  return operationOf({ kind: "store", from, base, offset, size, purpose });
}

export function opaque(to: Register[], from: Register[], setsFlags = false): Operation {
  return operationOf({ kind: "opaque", to, from, setsFlags });
}

export function does(...operations: Operation[]): Effect {
  return { operations, flow: undefined };
}

export function goes(flow: Flow, ...operations: Operation[]): Effect {
  return { operations, flow: flowOf(flow) };
}

keepUnboxed(constant(0));
keepUnboxed({ address: 0, next: 0, operations: [], flow: undefined } satisfies Instruction);
