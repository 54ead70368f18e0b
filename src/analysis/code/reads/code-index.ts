// All the code goes in. Out comes which function calls or names what.
import type { Range } from "../../../model/claims.js";
import { appendTo, lastAtOrBefore } from "../../../util/collections.js";
import { lazy, oncePer } from "../../../util/lazy.js";
import { LEAST_SPELLED_ADDRESS } from "../flow/machine.js";
import { contains } from "../image.js";
import type { Mention } from "../mention.js";
import type { Program, Routine } from "../program.js";
import { scanOf } from "../scan.js";
import { dataObjectsOf } from "./data-objects.js";
import { type DataWord, dataWords } from "./data-words.js";

/** Who names what, from one quick pass over all the code. */
export class CodeIndex {
  /** Those in ARM state. */
  readonly undecoded: Routine[] = [];
  /** Sorted by value. */
  private readonly constants: { mention: Mention; routine: Routine }[] = [];
  private readonly byNumber = new Map<number, Routine[]>();
  private readonly callers = new Map<Routine, Routine[]>();
  private readonly takers = new Map<Routine, Routine[]>();
  private readonly inData = new Set<Routine>();

  constructor(
    private readonly program: Program,
    words: readonly DataWord[],
  ) {
    for (const routine of program.routines) {
      const { mentions, numbers } = scanOf(program.image, routine.section, routine);
      if (!mentions) this.undecoded.push(routine);
      for (const mention of mentions ?? []) this.add(routine, mention);
      for (const value of numbers)
        if (value >= LEAST_SPELLED_ADDRESS) appendTo(this.byNumber, value, routine);
    }
    this.constants.sort((a, b) => a.mention.value - b.mention.value);
    for (const value of [...words.map((word) => word.value), ...constructorsOf(program)]) {
      const routine = this.pointedToBy(value);
      if (routine) this.inData.add(routine);
    }
  }

  /** The routines that hold a constant within the range. */
  naming(range: Range): Routine[] {
    return this.constantsIn(range).map(({ routine }) => routine);
  }

  /** Those that may give an address as a number, as in `*(const int *)0x4000`. */
  spelling(address: number): Routine[] {
    return this.byNumber.get(address) ?? [];
  }

  /** Some code, or one of `routines`, holds it in a form that the linker can fill in. */
  isLinkable(value: number, routines?: readonly (Routine | undefined)[]): boolean {
    return this.constantsIn({ start: value, end: value + 1 }).some(
      ({ mention, routine }) => mention.fields.length > 0 && (routines?.includes(routine) ?? true),
    );
  }

  private constantsIn({ start, end }: Range): { mention: Mention; routine: Routine }[] {
    const index = (value: number): number =>
      lastAtOrBefore(this.constants, value - 1, ({ mention }) => mention.value) + 1;
    return this.constants.slice(index(start), index(end));
  }

  /** The constants whose bits the linker filled in. */
  valuesAt(places: ReadonlySet<number>): Set<number> {
    const relocated = this.constants.filter(({ mention }) =>
      mention.fields.some(({ offset }) => places.has(mention.site + offset)),
    );
    return new Set(relocated.map(({ mention }) => mention.value));
  }

  /** With those that take its address, since a long call does. */
  callersOf(routine: Routine): Routine[] {
    return [...(this.callers.get(routine) ?? []), ...(this.takers.get(routine) ?? [])];
  }

  takesAddress(routine: Routine, of: Routine): boolean {
    return this.takers.get(of)?.includes(routine) ?? false;
  }

  hasUnseenCallers(routine: Routine): boolean {
    return this.inData.has(routine) || this.takers.has(routine) || !this.callers.has(routine);
  }

  isReachable(routine: Routine): boolean {
    return this.reachable().has(routine);
  }

  private readonly reachable = lazy(() => {
    const { routines, image } = this.program;
    const callees = new Map<Routine, Routine[]>();
    for (const routine of routines)
      for (const caller of this.callersOf(routine)) appendTo(callees, caller, routine);
    const entry = image.elf.header.entry;
    const reached = new Set(
      routines.filter(
        (routine) => !routine.isFunction || this.inData.has(routine) || contains(routine, entry),
      ),
    );
    // The functions of AVR's `.initN` sections lie between the reset code and the call of `main`, and run in turn.
    const start = routines.findIndex(
      ({ name }) => name === "__init" || name === "__ctors_end" || name === "__dtors_end",
    );
    const end = routines.findIndex(({ name }) => name === "__bad_interrupt");
    for (const routine of start < 0 ? [] : routines.slice(start, Math.max(start, end))) reached.add(routine);
    for (const routine of reached) for (const callee of callees.get(routine) ?? []) reached.add(callee);
    return reached;
  });

  private add(routine: Routine, mention: Mention): void {
    const { program } = this;
    if (mention.kind === "call" || mention.kind === "jump") {
      const callee = program.calleeAt(mention.value).routine;
      if (callee && callee !== routine) appendTo(this.callers, callee, routine);
      return;
    }
    this.constants.push({ mention, routine });
    const taken = this.pointedToBy(mention.value);
    if (taken && taken !== routine) appendTo(this.takers, taken, routine);
  }

  private pointedToBy(value: number): Routine | undefined {
    const address = this.program.isa.codeAddress(value);
    const routine = this.program.routineAt(address);
    return routine?.start === address ? routine : undefined;
  }
}

export const codeIndexOf: (program: Program) => CodeIndex = oncePer(
  (program) => new CodeIndex(program, dataWords(program, dataObjectsOf(program))),
);

/** AVR has its constructors' addresses among the code, with no symbol of their own. */
export function constructorsOf({ image, isa }: Program): number[] {
  const symbols = isa.pointerSize === 2 ? image.elf.symbols() : [];
  const [start = 0, end = 0] = ["__ctors_start", "__dtors_end"].map(
    (label) => symbols.find(({ name }) => name === label)?.address,
  );
  const last = Math.min(end, start + (image.sectionAt(start)?.size ?? 0));
  const pointers: number[] = [];
  for (let address = start; address < last; address += 2) pointers.push(image.numberAt(address, 2) ?? 0);
  return pointers;
}
