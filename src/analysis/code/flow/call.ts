// The caller's state at a call goes in. Out come the arguments, the callee's first state, and the state after it.
import { lowestBit, twoTo } from "../bits.js";
import type { Register } from "../instruction.js";
import { offsetBy } from "./arithmetic.js";
import type { Machine } from "./machine.js";
import type { Escape, Site } from "./memory.js";
import { paired } from "./pairs.js";
import { ANY, fixed, isSingle, type Span } from "./span.js";
import { disturbStack, dropBelow, loadStack, slotsFrom } from "./stack.js";
import { copyOf, registerOf, type State } from "./state.js";
import { maskOf, pointerMask, type Summary } from "./summary.js";
import { holdsPointer, pointerSpans, singleSpan, unknown, type Value, valueFrom } from "./value.js";

/** A call, as its caller sees it. The methods that end it return the caller's state, unless it never returns. */
export class Call {
  /** A mask of the registers that carry something to the callee. */
  private readonly passed: number;
  private inRegisters: Map<Register, Value> | undefined;

  constructor(
    readonly machine: Machine,
    readonly state: State,
    private readonly summary: Summary,
    readonly site: Site,
  ) {
    this.passed = summary.uses | (summary.mayUse && summary.mayUse & this.plausibleArguments());
  }

  /** Whether the callee gets a way to something whose reads are wanted. */
  handsOverPointer(isOfNoUse: (pointer: Span, register: Register, isOnStack: boolean) => boolean): boolean {
    const { state, machine } = this;
    const matters = (span: Span): boolean => machine.memory.matters(span);
    const onStack = this.stackArguments();
    const reaches = (way: Value, isOfUse: (span: Span) => boolean): boolean => {
      const lowest = lowestStackOffset([way]);
      if (lowest === Infinity) return false;
      for (const [offset, { value }] of state.slots)
        if (offset >= lowest && pointerSpans(value).some((span) => matters(span) && isOfUse(span)))
          return true;
      return false;
    };
    for (const [register, value] of this.registerArguments()) {
      if (!holdsPointer(value)) continue;
      if (pointerSpans(value).some((span) => matters(span) && !isOfNoUse(span, register, false))) return true;
      if (reaches(value, (span) => !isOfNoUse(span, register, true))) return true;
    }
    return onStack.some((value) => pointerSpans(value).some(matters) || reaches(value, () => true));
  }

  /** Ends a call that cannot be followed: the callee may read whatever it can reach. */
  escape(callee: string | undefined): State | undefined {
    this.doubtLastArgument();
    const companions = this.allArguments();
    for (const value of companions)
      this.escapeDeep(value, { kind: "argument", site: this.site, callee, companions });
    return this.clobber();
  }

  /** Ends a call that is of no interest. */
  skip(): State | undefined {
    this.state.exposed = Math.min(this.state.exposed, lowestStackOffset(this.allArguments()));
    return this.clobber();
  }

  clobber(): State | undefined {
    const { state, summary } = this;
    if (!summary.returns) return undefined;
    if (state.exposed < Infinity) disturbStack(state, state.exposed, Infinity);
    return this.resumed(state, unknown);
  }

  /** What the callee starts with. `pushed`: the size of the return address on the stack. */
  entryState(pushed: number): State {
    const { machine, state } = this;
    const { stackPointer, zeroRegister, pointerSize } = machine.isa;
    this.doubtLastArgument();
    const entry = copyOf(state);
    for (let register = 0; register < 32; register++) {
      if (!(this.passed & maskOf(register)) && register !== zeroRegister)
        entry.registers[register] = unknown();
    }
    machine.setPointer(
      entry,
      stackPointer,
      offsetBy(machine.pointer(state, stackPointer), -pushed, twoTo(8 * pointerSize)),
    );
    entry.flags = undefined;
    entry.fresh = entry.spent = 0;
    entry.weight = 1;
    return entry;
  }

  /** Ends a call that was followed. */
  stateAfter(exit: State): State {
    const { state } = this;
    const { clobbers } = this.summary;
    state.slots = exit.slots;
    state.exposed = exit.exposed;
    state.spent = (state.spent & ~clobbers) | (exit.spent & clobbers);
    // An argument that is still in the second result register is no result.
    const second = this.machine.isa.resultRegisters[1];
    if (second !== undefined)
      state.spent |= pointerMask(this.machine.isa, second) & this.passed & ~exit.fresh;
    const start = this.stackStart();
    if (start !== undefined) dropBelow(state, start);
    return this.resumed(state, (register) => registerOf(exit, register));
  }

  /** Equal for calls that must go the same way. Undefined if the callee gets a pointer to the stack. */
  keyOfArguments(callee: number): string | undefined {
    const start = this.stackStart();
    const slots = start === undefined ? [] : slotsFrom(this.state, start);
    let key = `${callee} ${this.passed}`;
    let isExact = true;
    const values: Value[] = [];
    for (const register of this.registerArguments().keys()) values.push(...this.withBytes(register));
    for (const { value } of slots) values.push(value);
    for (const value of values) {
      key += ";";
      const isPlain = !value.part && value.spans.length === 1;
      for (const span of isPlain ? value.spans : new Set(value.spans.concat(pointerSpans(value)))) {
        if (span.base === "stack") return undefined;
        isExact &&= isSingle(span);
        key += span === ANY ? "?" : ` ${span.base[0]}${span.low}:${span.high}:${span.stride}:${span.origin}`;
      }
    }
    // A rough value at another call may come from another loop, which the memory has to hear of.
    return isExact ? key : `${key} ${this.site.context} ${this.site.address}`;
  }

  resultsIn(exit: State): Value[] {
    return this.machine.isa.resultRegisters.map((register) => this.machine.pointer(exit, register));
  }

  /** Ends a call like one that was followed before, and gave `results`. */
  repeat(results: Value[]): State | undefined {
    const { machine, summary } = this;
    const after = this.clobber();
    machine.isa.resultRegisters.forEach((register, index) => {
      const spans = results[index]?.spans;
      const mask = pointerMask(machine.isa, register);
      if (after && spans && (summary.clobbers & mask) === mask)
        machine.setPointer(after, register, valueFrom(spans));
    });
    return after;
  }

  private withBytes(register: Register): Value[] {
    const { machine, state } = this;
    return machine.hasPairs
      ? [registerOf(state, register), registerOf(state, register + 1)]
      : [registerOf(state, register)];
  }

  /** AVR passes all the arguments of a variadic function on the stack. */
  argument(position: number, isVariadic = false): Value {
    const { machine, state } = this;
    const registers = isVariadic && machine.hasPairs ? [] : machine.isa.argumentRegisters;
    const register = registers[position];
    if (register !== undefined) return machine.pointer(state, register);
    const start = this.stackStart();
    if (start === undefined) return unknown();
    const at = (offset: number, size: number): Value =>
      loadStack(state, fixed(start + offset, "stack"), size);
    const offset = (position - registers.length) * machine.isa.pointerSize;
    return machine.hasPairs ? paired(at(offset, 1), at(offset + 1, 1), machine.memory) : at(offset, 4);
  }

  /** With the pointers in the local struct or array that it points to. */
  escapeDeep(value: Value, escape: Escape): void {
    const { machine, state } = this;
    for (const { base, origin } of pointerSpans(value)) {
      if (base === "stack")
        for (const slot of slotsFrom(state, origin)) machine.escape(state, slot.value, escape);
    }
    machine.escape(state, value, escape);
  }

  private resumed(state: State, result: (register: number) => Value): State {
    for (let rest = this.summary.clobbers; rest !== 0; rest &= rest - 1)
      state.registers[lowestBit(rest)] = result(lowestBit(rest));
    state.flags = undefined;
    state.fresh = 0;
    state.lastCall = this.site.address;
    return state;
  }

  /**
   * An address that has served its purpose often stays behind in an argument register. It is taken for an argument
   * only if a later argument has just been set, or if it is the object in `device->read(device)`.
   */
  private plausibleArguments(): number {
    const { state, machine } = this;
    let mask = 0;
    let isBeforeFresh = false;
    for (const register of machine.isa.argumentRegisters.toReversed()) {
      const bits = pointerMask(machine.isa, register);
      if (isBeforeFresh || (state.spent & bits) === 0) mask |= bits;
      isBeforeFresh ||= (state.fresh & bits) !== 0;
    }
    const [first = 0] = machine.isa.argumentRegisters;
    const isObject = (span: Span): boolean => span.base === "stack" || machine.memory.leadsOn(span);
    return machine.pointer(state, first).spans.some(isObject) ? mask | pointerMask(machine.isa, first) : mask;
  }

  /** After `ldr r2, =anchor; adds r1, r2, #8`, the anchor is either left over or the address of a last argument. */
  private doubtLastArgument(): void {
    const { state, machine, summary, site } = this;
    const register = machine.isa.argumentRegisters.find((each) => !(this.passed & maskOf(each)));
    if (machine.hasPairs || !register || !(summary.mayUse & maskOf(register))) return;
    const [before, value] = [registerOf(state, register - 1), registerOf(state, register)];
    const isDerived =
      state.fresh & maskOf(register - 1) && singleSpan(before)?.root === singleSpan(value)?.low;
    if (isDerived && singleSpan(value)?.base === "address")
      machine.escape(state, value, { kind: "computed", site });
  }

  private allArguments(): Value[] {
    return [...this.stackArguments(), ...this.registerArguments().values()];
  }

  private registerArguments(): Map<Register, Value> {
    if (this.inRegisters) return this.inRegisters;
    const { machine, state } = this;
    this.inRegisters = new Map();
    const count = machine.hasPairs ? 2 : 1;
    for (let rest = this.passed; rest !== 0; rest &= rest - 1) {
      const first = lowestBit(rest) & -count;
      if (!this.inRegisters.has(first)) this.inRegisters.set(first, machine.pointer(state, first));
    }
    return this.inRegisters;
  }

  private stackStart(): number | undefined {
    const { isa } = this.machine;
    const top = singleSpan(this.machine.pointer(this.state, isa.stackPointer));
    return top && top.low + isa.stackArgumentOffset;
  }

  /** The pointers among what was put at the top of the stack since the last call. */
  private stackArguments(): Value[] {
    const start = this.stackStart();
    const slots = start === undefined ? [] : slotsFrom(this.state, start);
    const end = slots.findIndex(({ since }) => since !== this.state.lastCall);
    return (end < 0 ? slots : slots.slice(0, end)).map(({ value }) => value).filter(holdsPointer);
  }
}

function lowestStackOffset(values: Value[]): number {
  let lowest = Infinity;
  for (const value of values)
    for (const { base, origin } of pointerSpans(value))
      if (base === "stack") lowest = Math.min(lowest, origin);
  return lowest;
}
