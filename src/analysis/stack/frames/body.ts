// The instructions of a routine by address, and where its switches lead.
import { oncePer } from "../../../util/lazy.js";
import { coreOf, isLongJumpOrCall, longTarget, relativeTarget } from "../../code/avr/encoding.js";
import { signExtended } from "../../code/bits.js";
import { type Code, contains, halfwordAt } from "../../code/image.js";
import type { Instruction } from "../../code/instruction.js";
import type { Program, Routine } from "../../code/program.js";
import { isWideBranch, wideBranchTarget } from "../../code/thumb/encoding.js";
import { sourceOf, type Value } from "./value.js";

export interface Body {
  routine: Routine;
  code: Code;
  instructions: readonly Instruction[];
  /** By halfword from the routine's start. */
  byOffset: (Instruction | undefined)[];
  /** It may jump to code of its own that no branch names. */
  hasDispatch: boolean;
}

const bodies = oncePer((program: Program) =>
  oncePer((routine: Routine): Body => {
    const instructions = program.instructionsOf(routine);
    const byOffset = new Array<Instruction | undefined>((routine.end - routine.start + 1) >> 1);
    for (const instruction of instructions)
      byOffset[(instruction.address - routine.start) >> 1] = instruction;
    const hasDispatch = instructions.some(
      ({ flow }) => flow?.kind === "switch" || flow?.kind === "indirect-jump",
    );
    return { routine, code: program.codeOf(routine), instructions, byOffset, hasDispatch };
  }),
);

export function bodyAt(program: Program, address: number): Body | undefined {
  const routine = program.routineAt(address);
  return routine && bodies(program)(routine);
}

export function instructionAt({ routine, byOffset }: Body, address: number): Instruction | undefined {
  return contains(routine, address) && address % 2 === 0
    ? byOffset[(address - routine.start) >> 1]
    : undefined;
}

/** Where the call or jump at `address` leads. The decoder leaves that out for the compiler's helpers. */
export function encodedTarget({ image, isa }: Program, address: number): number | undefined {
  const [first, second] = [image.numberAt(address, 2) ?? 0, image.numberAt(address + 2, 2) ?? 0];
  if (isa.registerBits === 32)
    return isWideBranch(first, second) ? wideBranchTarget(address, first, second) : undefined;
  if (isLongJumpOrCall(first)) return longTarget(first, second);
  return first >> 13 === 0b110 ? relativeTarget(address, first, coreOf(image.elf.header.flags)) : undefined;
}

/** A pointer on an AVR with over 128 KiB of flash leads to a `jmp` that the linker made. */
export function pastTrampoline(program: Program, address: number): number {
  const isStub =
    program.isa.returnAddressSize === 3 &&
    program.routineAt(address)?.isFunction !== true &&
    ((program.image.numberAt(address, 2) ?? 0) & 0xfe0e) === 0x940c;
  return (isStub ? encodedTarget(program, address) : undefined) ?? address;
}

/** The cases that a switch's table names; none if it is not found. `pointer` is what the jump goes through. */
export function casesOf(program: Program, body: Body, { address }: Instruction, pointer: Value): number[] {
  const helper = program.routineAt(encodedTarget(program, address) ?? -1)?.name;
  const cases =
    program.isa.registerBits === 8
      ? avrCases(program, body, pointer, helper)
      : (inlineCases(program, body, address, helper) ?? distantCases(program, body, pointer));
  return [...new Set(cases)].filter((target) => instructionAt(body, target));
}

/** The table follows `tbb`, `tbh`, `ldr pc`, and the call of a `__gnu_thumb1_case_` helper. */
function inlineCases({ image }: Program, { code }: Body, address: number, helper = ""): number[] | undefined {
  const [first, second] = [halfwordAt(code, address), halfwordAt(code, address + 2)];
  const table = code.stretches.find(
    ({ kind, start }) => kind === "data" && start > address && start <= address + 6,
  );
  const [, sign, type] = /case_([su]?)(qi|hi|si)/.exec(helper) ?? [];
  const isLoad = (first & 0xfff0) === 0xf850;
  if (!table || !(type ?? (isLoad || first === 0xe8df))) return undefined;
  const size = isLoad || type === "si" ? 4 : type === "hi" || (!type && (second & 0x10) !== 0) ? 2 : 1;
  const start = Math.ceil((address + 4) / size) * size;
  const cases: number[] = [];
  for (let at = start; at + size <= table.end; at += size) {
    const entry = image.numberAt(at, size) ?? 0;
    if (size === 4) cases.push(((isLoad ? entry : start + entry) & ~1) >>> 0);
    else cases.push(start + 2 * (sign === "s" ? signExtended(entry, 8 * size) : entry));
  }
  return cases;
}

function tableStarts(value: Value): number[] {
  return value.flatMap(({ base }) => (typeof base === "number" ? [base] : []));
}

/** A table ends where its entries stop leading into the function. A case that cannot happen leads to its end. */
function entriesInto(
  body: Body,
  start: number,
  step: number,
  targetOf: (at: number) => number | undefined,
): number[] {
  const cases: number[] = [];
  for (let at = start; ; at += step) {
    const target = targetOf(at);
    if (target === undefined || target <= body.routine.start || target > body.routine.end) return cases;
    cases.push(target);
  }
}

/** Thumb-1 keeps a table of addresses among the constants, as does a computed `goto`. */
function distantCases({ image }: Program, body: Body, pointer: Value): number[] {
  const source = sourceOf(pointer);
  const entry = (at: number): number => ((image.numberAt(at, 4) ?? 0) & ~1) >>> 0;
  return tableStarts(source?.kind === "load" ? source.address : []).flatMap((start) =>
    entriesInto(body, start, 4, entry),
  );
}

/** Z holds the place of an entry, in words. Without a helper, the entries are jumps. */
function avrCases(program: Program, body: Body, pointer: Value, helper: string | undefined): number[] {
  const entry = (at: number): number | undefined =>
    helper === undefined
      ? encodedTarget(program, at)
      : pastTrampoline(program, 2 * (program.image.numberAt(at, 2) ?? 0));
  const unit = helper === "__tablejump__" ? 1 : 2;
  return tableStarts(pointer).flatMap((start) => entriesInto(body, unit * start, 2, entry));
}
