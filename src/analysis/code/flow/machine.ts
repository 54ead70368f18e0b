// One operation goes in, and changes a state. Its loads and stores go to a `Memory`.
import { twoTo } from "../bits.js";
import type { Compute, InstructionSet, Load, Operand, Operation, Register, Store } from "../instruction.js";
import { calculate } from "./arithmetic.js";
import type { Escape, Memory, Site } from "./memory.js";
import { continueCarry, link, linkConstants, paired, setPair } from "./pairs.js";
import { altered, ANY, between, isSingle, modulo, shifted, type Span, wrapped } from "./span.js";
import { disturbStack, loadStack, STACK_START, storeStack } from "./stack.js";
import { registerOf, type State } from "./state.js";
import { maskOf, readBy, writtenBy } from "./summary.js";
import {
  exactly,
  holdsPointer,
  isUnknown,
  joined,
  numberOf,
  oneOf,
  pointerSpans,
  singleSpan,
  unknown,
  type Value,
  valueFrom,
} from "./value.js";

/** Nothing is mapped this low on a chip whose flash starts higher, so a number from here up needs no other cause. */
const LEAST_PLAIN_ADDRESS = 0x10000;
/** Below this lie the vectors, and numbers abound. */
export const LEAST_SPELLED_ADDRESS = 0x400;
const PAGE_SIZE = 0x10000;
/** A range of fewer numbers than a byte holds has been checked by the code. */
const SHORT_TABLE = 0xff;

export class Machine {
  readonly hasPairs: boolean;

  constructor(
    readonly isa: InstructionSet,
    readonly memory: Memory,
  ) {
    this.hasPairs = isa.registerBits === 8;
  }

  initialState(): State {
    const { registerCount, stackPointer, zeroRegister } = this.isa;
    const registers: Value[] = [];
    for (let register = 0; register < registerCount; register++) registers.push(unknown());
    if (zeroRegister !== undefined) registers[zeroRegister] = exactly(0);
    const state = {
      registers,
      slots: new Map(),
      flags: undefined,
      fresh: 0,
      spent: 0,
      exposed: Infinity,
      lastCall: 0,
      weight: 1,
    };
    this.setPointer(state, stackPointer, exactly(STACK_START, "stack"));
    return state;
  }

  value(state: State, operand: Operand): Value {
    if (typeof operand === "number") return registerOf(state, operand);
    const value = operand.value >>> 0;
    const isAddress = (operand.relocatable || value >= LEAST_PLAIN_ADDRESS) && this.memory.isAddress(value);
    return exactly(value, isAddress ? "address" : "number");
  }

  /** A number that the source may have given as a place in low flash, with a bounded index at most. */
  isSpelledOut({ base, low, high }: Span): boolean {
    return !this.hasPairs && base === "number" && low >= LEAST_SPELLED_ADDRESS && high < LEAST_PLAIN_ADDRESS;
  }

  /** A register's value; on AVR, a pair's. */
  pointer(state: State, operand: Operand): Value {
    if (!this.hasPairs || typeof operand !== "number") return this.value(state, operand);
    return paired(registerOf(state, operand), registerOf(state, operand + 1), this.memory);
  }

  setPointer(state: State, register: Register, value: Value): void {
    if (this.hasPairs) setPair(state, register, value);
    else state.registers[register] = value;
  }

  /** Tells the memory of the addresses in `value`; the stack that it points to is then open to other code. */
  escape(state: State, value: Value, escape: Escape): void {
    for (const span of pointerSpans(value)) {
      if (span.base === "address") this.memory.escape(span, escape);
      else if (span.base === "stack") state.exposed = Math.min(state.exposed, span.origin);
    }
  }

  /** Forgets what the registers of a mask hold, unless it points to the stack or to data that may matter. */
  forget(state: State, registers: number, mayMatter: (pointer: Span) => boolean): void {
    if (this.hasPairs) linkConstants(state, this.memory, registers);
    const isKept = (span: Span): boolean =>
      span.base === "stack" || ((span.base === "address" || this.isSpelledOut(span)) && mayMatter(span));
    for (let register = 0; register < 32; register++) {
      if (!(registers & maskOf(register)) || register === this.isa.zeroRegister) continue;
      const value = registerOf(state, register);
      if (!pointerSpans(value).some(isKept)) state.registers[register] = unknown();
    }
  }

  /** Returns a mask of the registers that it writes. */
  execute(state: State, operation: Operation, site: Site): number {
    const read = readBy(this.isa, operation);
    const written = writtenBy(operation);
    let spent = state.spent & ~written;
    switch (operation.kind) {
      case "move":
        state.registers[operation.to] = this.value(state, operation.from);
        break;
      case "compute":
        if (operation.operator === "add") spent |= read & ~written;
        this.compute(state, operation);
        break;
      case "load":
        spent |= read & ~written;
        if (operation.isVector) this.loadVector(state, operation, site);
        else state.registers[operation.to] = this.load(state, operation, site);
        break;
      case "store":
        spent |= read;
        this.store(state, operation, site);
        break;
      case "opaque":
        for (const from of this.hasPairs ? [] : operation.from)
          this.escape(state, registerOf(state, from), { kind: "computed", site });
        for (const to of operation.to) state.registers[to] = unknown();
        if (operation.setsFlags) state.flags = undefined;
    }
    state.spent = spent;
    state.fresh = (state.fresh & ~read) | written;
    return written;
  }

  private compute(state: State, operation: Compute): void {
    const { operator, to, form } = operation;
    const left = form === "pointer" ? this.pointer(state, operation.left) : this.value(state, operation.left);
    const right = this.value(state, operation.right);
    if (form === "carry") {
      state.registers[to] = continueCarry(state, operation, left, right, this.memory);
      return;
    }
    const width = form ? 16 : this.isa.registerBits;
    let result =
      form === "product"
        ? calculate(operator, this.asPair(left), this.asPair(right), width)
        : calculate(operator, left, right, width);
    const built = operator === "setTop" || operator === "shiftLeft" ? numberOf(result) : undefined;
    if (built !== undefined && (operator === "setTop" || built >= LEAST_PLAIN_ADDRESS))
      result = this.value(state, { value: built, relocatable: operator === "setTop" });
    if (form) setPair(state, to, result);
    else state.registers[to] = result;
    if (operation.setsFlags)
      state.flags = {
        operator,
        left,
        right,
        result,
        width,
        registers: { left: operation.left, result: to },
        overflow: undefined,
      };
  }

  private asPair(byte: Value): Value {
    return paired(byte, exactly(0), this.memory);
  }

  private places(state: State, { base, offset }: Load | Store): readonly Span[] {
    const pointer = this.pointer(state, base);
    if (isUnknown(pointer) || (offset === 0 && singleSpan(pointer))) return pointer.spans;
    const modulus = twoTo(8 * this.isa.pointerSize);
    return pointer.spans.map((start) => {
      const span = offset === 0 ? start : wrapped(shifted(start, offset), modulus);
      // Near address 0, an index that may be negative has wrapped the whole span round.
      return span.base === "address" && span.origin >= modulus ? shifted(span, -modulus) : span;
    });
  }

  private load(state: State, operation: Load, site: Site): Value {
    const { size, signed } = operation;
    const places = this.places(state, operation);
    let value = this.loadFrom(state, places[0] ?? ANY, operation, site);
    for (let index = 1; index < places.length; index++)
      value = eitherLoad(value, this.loadFrom(state, places[index] ?? ANY, operation, site));
    if (8 * size === this.isa.registerBits) return value;
    if (signed) return calculate("signExtend", value, exactly(8 * size), 32);
    return isUnknown(value)
      ? valueFrom([between(0, twoTo(8 * size) - 1)])
      : calculate("and", value, exactly(twoTo(8 * size) - 1), 32);
  }

  private loadFrom(state: State, place: Span, { size, space }: Load, site: Site): Value {
    if (place === ANY) return unknown();
    if (place.base === "stack") return space === "data" ? loadStack(state, place, size) : unknown();
    // The base of `table[c - 'a']` may lie among the vectors, where it passes for a number.
    const isPlaced =
      space === "data"
        ? this.isSpelledOut(place)
        : place.stride > 1
          ? place.origin > 0
          : place.low > 0 && place.high - place.low < SHORT_TABLE;
    if (place.base === "number" && (place.indexed || !isSingle(place)) && !isPlaced) return unknown();
    if (space !== "far") return this.memory.load(place, size, space, site);
    return this.memory.load(shifted(place, this.pageOf(state, place)), size, "program", site);
  }

  /** A vector is not followed, so the pointers that it takes from the stack are lost from view. */
  private loadVector(state: State, operation: Load, site: Site): void {
    for (const place of this.places(state, operation)) {
      if (place.base === "stack") {
        for (let offset = 0; offset < operation.size; offset += 4)
          this.escape(state, loadStack(state, shifted(place, offset), 4), { kind: "computed", site });
      } else if (place.base === "address" || this.isSpelledOut(place))
        this.memory.load(
          altered(place, { walking: place.walking || isSingle(place) }),
          operation.size,
          "data",
          site,
        );
    }
  }

  private pageOf(state: State, place: Span): number {
    const page = registerOf(state, this.isa.pageRegister ?? -1);
    // Bit 7 marks a `__memx` pointer as one into RAM.
    const start = PAGE_SIZE * (modulo(numberOf(page) ?? page.spans[0]?.origin ?? 0, 0x100) & 0x7f);
    return numberOf(page) === undefined ? this.memory.likelyPage(place, start) : start;
  }

  private store(state: State, operation: Store, site: Site): void {
    const { from, size, purpose } = operation;
    if (this.hasPairs && (registerOf(state, from).part?.index ?? from % 2) === from % 2)
      link(state, from & ~1, this.memory);
    const value = purpose === "save" ? undefined : registerOf(state, from);
    const places = this.places(state, operation);
    const only = places.length === 1 && isSingle(places[0] ?? ANY) ? places[0] : undefined;
    if (only?.base === "stack") {
      storeStack(state, only.low, size, value);
      return;
    }
    for (const place of places) {
      if (place.base === "stack")
        disturbStack(state, Number.isFinite(place.low) ? place.low : place.origin, place.high + size - 1);
      else if (place.base === "address" || isSingle(place))
        this.memory.store?.(place, size, site, registerOf(state, from));
    }
    // Of a pointer's two bytes, the upper one stands for both.
    if (!value || !holdsPointer(value) || (this.hasPairs ? value.part?.index !== 1 : size !== 4)) return;
    const address = only && only.low - (value.part?.index ?? 0);
    for (const span of pointerSpans(value)) {
      if (span.base === "address") this.memory.storePointer(address, span, site);
      else if (span.base === "stack") state.exposed = Math.min(state.exposed, span.origin);
    }
  }
}

function eitherLoad(a: Value, b: Value): Value {
  const parts = [a.part, b.part].filter((part) => part !== undefined);
  const index = parts[0]?.index;
  if (index === undefined) return joined(a, b);
  const spans = parts.flatMap((part) => (part.index === index ? part.whole.spans : []));
  return valueFrom(joined(a, b).spans, undefined, {
    whole: oneOf(parts.length < 2 ? [ANY, ...spans] : spans),
    index,
  });
}
