// Carries out the operations of one function on a state, and notes the loads and stores that other code can see.
import type {
  Compute,
  Instruction,
  InstructionSet,
  Load,
  Operand,
  Operation,
  Register,
  Store,
} from "../../code/instruction.js";
import { SCRATCH } from "../../code/instruction.js";
import { addressOrNumber, blurred, calculate, doubled, inStack } from "./arithmetic.js";
import type { Frame, Store as SeenStore } from "./frame.js";
import { isByte, PairArithmetic } from "./pairs.js";
import { pointerIn, type State } from "./state.js";
import {
  ANY_NUMBER,
  either,
  exactly,
  HIGH_BYTE,
  isPart,
  mayBePointer,
  plus,
  RETURN_ADDRESS,
  type Source,
  stackOffsetOf,
  type Value,
} from "./value.js";

/** How far a function with variable arguments is taken to read into its caller's frame. */
const VARIABLE_ARGUMENT_BYTES = 64;
/** On Thumb it first pushes the arguments that came in registers. */
const SPILLED_ARGUMENT_BYTES = 16;

/** In one instruction. */
const MOST_OPERATIONS = 64;

const ZERO = exactly("number");

export class Machine {
  hasVariableArguments = false;
  private readonly width: number;
  private readonly pairs: PairArithmetic | undefined;
  /** By place. */
  private readonly loads = new Map<number, Source & { kind: "load" }>();
  private readonly stores = new Map<number, SeenStore>();
  private ownedSlots: State["slots"] | undefined;
  /** The registers that are 0 if the flags say "equal", with what they held at the test. */
  private tested: [Register, Value | undefined][] = [];
  private lastMove: { to: Register; from: Operand } | undefined;
  private isExposed = false;
  private argumentBytes = 0;

  /** @param isHalfOfPair whether an AVR store has a neighbour that stores the other byte */
  constructor(
    private readonly isa: InstructionSet,
    private readonly entry: number,
    private readonly isHalfOfPair: (store: Store) => boolean,
  ) {
    this.width = 8 * isa.pointerSize;
    this.pairs = isa.registerBits === 8 ? new PairArithmetic() : undefined;
  }

  /** Call this when another state takes the current one's slots. */
  shareSlots(): void {
    this.ownedSlots = undefined;
  }

  startPath(): void {
    this.shareSlots();
    this.tested = [];
  }

  /** GCC uses a register that it has found to be 0 as that constant. What the register held must not go on. */
  assumeEqual({ registers }: State, compares: [Operand, Operand] | undefined): void {
    if (this.pairs) return;
    const [first] = compares ?? [];
    if (typeof first === "number") registers[first] = ZERO;
    else
      for (const [register, value] of this.tested)
        if (registers[register] === value) registers[register] = ZERO;
  }

  private noteTest({ registers }: State, { operator, to, left, right }: Compute): void {
    const isWithZero = typeof right !== "number" && right.value === 0 && operator !== "and";
    const tested =
      typeof left === "number" && isWithZero
        ? [to, left, ...(this.lastMove?.from === left ? [this.lastMove.to] : [])]
        : [to];
    this.tested = tested.map((register) => [register, registers[register]]);
  }

  execute(state: State, { address, operations }: Instruction): void {
    for (let index = 0; index < operations.length; index++)
      this.carryOut(state, operations[index] as Operation, (address - this.entry) * MOST_OPERATIONS + index);
  }

  /** @param place tells it from the function's other operations */
  private carryOut(state: State, operation: Operation, place: number): void {
    const { registers } = state;
    switch (operation.kind) {
      case "move":
        registers[operation.to] = this.value(state, operation.from);
        break;
      case "compute": {
        const { operator, to } = operation;
        const [left, right] = [this.value(state, operation.left), this.value(state, operation.right)];
        const isDoubled = operator === "add" && operation.left === operation.right;
        if (!this.pairs)
          registers[to] = isDoubled
            ? doubled(left, this.width)
            : calculate(operator, left, right, this.width);
        else if (to !== SCRATCH) this.pairs.compute(registers, operation, left, right);
        if (operation.setsFlags && !this.pairs) this.noteTest(state, operation);
        break;
      }
      case "load":
        registers[operation.to] = this.load(state, operation, place);
        break;
      case "store":
        this.store(state, operation, place);
        break;
      case "opaque": {
        if (operation.setsFlags) this.tested = [];
        if (operation.to.length === 0) break;
        const inputs = operation.from.map((from) => inStack(this.value(state, from)));
        const result = blurred(inputs.reduce(either, []));
        for (const to of operation.to) registers[to] = result;
      }
    }
    this.lastMove = operation.kind === "move" ? operation : undefined;
  }

  /** Other code gets to know the addresses in `value`. */
  expose(state: State, value: Value): void {
    for (const { base, offset, falls } of value) {
      if (base !== "stack") continue;
      state.exposed = Math.min(state.exposed, falls ? -Infinity : offset);
      this.isExposed = true;
      if (offset < (this.pairs ? 0 : -SPILLED_ARGUMENT_BYTES)) continue;
      this.hasVariableArguments = true;
      this.readsArguments(VARIABLE_ARGUMENT_BYTES);
    }
  }

  readsArguments(bytes: number): void {
    this.argumentBytes = Math.max(this.argumentBytes, bytes);
  }

  effects(): Pick<Frame, "stores" | "argumentBytes"> {
    const isSeen = ({ address }: SeenStore): boolean => this.isExposed || (stackOffsetOf(address) ?? 0) >= 0;
    return { stores: [...this.stores.values()].filter(isSeen), argumentBytes: this.argumentBytes };
  }

  private value({ registers }: State, operand: Operand): Value {
    if (typeof operand === "number") return registers[operand] ?? ANY_NUMBER;
    return addressOrNumber(operand.value, operand.relocatable);
  }

  private addressOf(state: State, { base, offset }: Load | Store): Value {
    const pointer =
      typeof base === "number" ? pointerIn(this.isa, state.registers, base) : exactly(base.value, base.value);
    const address = plus(pointer, offset, this.width);
    if (stackOffsetOf(address) === undefined) this.expose(state, address);
    return address;
  }

  private load(state: State, operation: Load, place: number): Value {
    const address = this.addressOf(state, operation);
    const offset = stackOffsetOf(address);
    const loadsPart = !this.pairs && operation.size < this.isa.pointerSize;
    let slot = offset === undefined ? undefined : state.slots.get(offset);
    if (loadsPart && !slot?.every(isPart)) slot = undefined;
    if (slot === RETURN_ADDRESS) return slot;
    if (offset !== undefined && offset >= 0) this.readsArguments(offset + operation.size);
    else if (offset !== undefined && offset < state.exposed) return slot ?? ANY_NUMBER;
    // The stack pointer that an aligning prologue saved is not for other code to change.
    if (slot && stackOffsetOf(slot) === 0) return slot;

    let source = this.loads.get(place);
    if (source) source.address = either(source.address, address);
    else
      this.loads.set(place, (source = { kind: "load", address, space: operation.space, isPart: loadsPart }));
    return slot && !isByte(slot) ? either(slot, exactly(source)) : exactly(source);
  }

  private store(state: State, operation: Store, place: number): void {
    const address = this.addressOf(state, operation);
    const offset = stackOffsetOf(address);
    const value = this.storedValue(state, operation.from);
    if (offset !== undefined) {
      if (state.slots !== this.ownedSlots) this.ownedSlots = state.slots = new Map(state.slots);
      state.slots.set(offset, value);
    }
    if (operation.purpose === "save") return;
    this.expose(state, value);

    const storesPart = !this.pairs && operation.size < this.isa.pointerSize;
    const pointers = value.filter(storesPart ? isPart : mayBePointer);
    if (pointers.length === 0 || (this.pairs && !this.carriesPointer(operation, pointers))) return;
    const known = this.stores.get(place);
    this.stores.set(place, {
      address: known ? either(known.address, address) : address,
      value: known ? either(known.value, pointers) : pointers,
      isPart: storesPart,
    });
  }

  private storedValue({ registers }: State, from: Register): Value {
    const value = registers[from] ?? ANY_NUMBER;
    if (!this.pairs || !isByte(value)) return value;
    return from % 2 === 0 ? pointerIn(this.isa, registers, from) : HIGH_BYTE;
  }

  /** One byte by itself is a character, unless it comes straight from memory, as in a copy. */
  private carriesPointer(operation: Store, value: Value): boolean {
    const isCopy = value.some(
      ({ base }) =>
        typeof base === "object" && base.kind === "load" && stackOffsetOf(base.address) === undefined,
    );
    return isCopy || this.isHalfOfPair(operation);
  }
}
