// Runs code of the image along one path, with real numbers, into its callees. What the hardware would answer is not
// known, so a branch on it is guessed, and a function that gets stuck is left as if it had returned.
import { DATA_SPACE } from "../../code/avr/encoding.js";
import { isSet } from "../../code/bits.js";
import type { Block } from "../../code/flow/graph.js";
import { tailTarget } from "../../code/flow/summary.js";
import type { Flow, Load, Operation, Store } from "../../code/instruction.js";
import type { Program } from "../../code/program.js";
import { type Flags, holds, signedValue } from "./flags.js";
import { blockFunctionAt } from "./library.js";
import { type Bus, Machine } from "./machine.js";
import type { Fill, Memory } from "./memory.js";
import { leapOver, type Turn, type Write } from "./turns.js";
import { asNumber, type Value, type Word, wrapped } from "./values.js";

/** Hears what the code does. Addresses are the ELF's. */
export interface Listener {
  /** Whether it is memory that keeps what is written, and not a hardware register. */
  isRam(address: number): boolean;
  onRead?(address: number, size: number, value: number | undefined): void;
  onWrite(write: Write): void;
  /** `size`: of each access; 1 for a library function. */
  onFill(fill: Fill, site: number, size: number): void;
  /** `target` is undefined for a pointer that is not known. */
  onCall?(target: number | undefined): void;
  /** Asked before each block. */
  isDone(block: Block): boolean;
}

interface Caller {
  /** Of the call. */
  site: number;
  next: number;
  /** Absent where the code runs on into the next routine. */
  block: Block | undefined;
  registers: Value[];
}

const DEEPEST_CALL = 40;
const MOST_ORIGINS = 4;
/** The branches that choose between a cold and a warm start, or between cores, are near the top. */
const DEEPEST_OTHER_WAY = 1;
/** Of Thumb's `b`. */
const SHORT_JUMP_REACH = 2048;

export class Run implements Bus {
  readonly machine: Machine;
  /** The calls in progress, outermost first. */
  callers: Caller[] = [];
  /** Of the instruction in progress. */
  site = 0;
  steps = 0;
  /** The branches that were guessed, and the functions that were left. */
  guesses = 0;
  /** By register, the load that its value is from. */
  private readonly sources: ({ address: number; site: number } | undefined)[] = [];
  /** By register, the addresses of the loads that its value was computed from. */
  private readonly origins: (readonly number[] | undefined)[] = [];
  private block: Block | undefined;
  private readonly otherWays: { block?: Block; address: number; registers: Value[]; callers: Caller[] }[] =
    [];
  private readonly guessed = new Map<Block, number>();
  private loop: { head?: Block; turns: Turn[]; writes: Write[]; gaps: number[] } = {
    turns: [],
    writes: [],
    gaps: [],
  };

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
    private readonly listener: Listener,
  ) {
    this.machine = new Machine(program.isa);
  }

  /** Sets the run to the entry of a function. */
  start(address: number): void {
    this.callers = [];
    this.block = this.blockAt(address);
  }

  /** Goes on until the listener has seen enough. False if the function has returned, or is stuck. */
  proceed(): boolean {
    for (let { block } = this; block; { block } = this) {
      if (this.listener.isDone(block)) return true;
      for (const { address, operations } of block.instructions) {
        this.site = address;
        for (const operation of operations) this.execute(operation);
      }
      this.steps += block.instructions.length;
      const next = this.after(block);
      this.block = next === block.next || next === block.target ? this.within(block, next) : next;
      while (!this.block && this.callers.length > 0) this.block = this.leave(true);
    }
    return false;
  }

  /** Sets the run to the other way of the earliest guess that has one left. Memory stays as it is. */
  guessAgain(): boolean {
    const other = this.otherWays.shift();
    if (!other) return false;
    this.callers = other.callers;
    this.machine.registers = other.registers;
    this.block = other.block ?? this.blockAt(other.address);
    return true;
  }

  load(pointer: Word, { to, size, space }: Load): Value {
    const address = this.addressOf(pointer, space);
    this.sources[to] = address === undefined ? undefined : { address, site: this.site };
    this.origins[to] = address === undefined ? undefined : [address];
    if (address === undefined) return undefined;
    const value = this.memory.read(address, size);
    this.listener.onRead?.(address, size, value);
    return value;
  }

  store(pointer: Word, stored: Value, { from, size }: Store): void {
    const address = this.addressOf(pointer, "data");
    if (address === undefined || !this.listener.isRam(address)) return;
    const value = typeof stored === "number" ? wrapped(stored, 8 * size) : undefined;
    const source = this.sources[from];
    const isUpdate = this.origins[from]?.includes(address) ?? false;
    const write = { address, size, value, isUpdate, from: source?.address, site: source?.site ?? this.site };
    this.listener.onWrite(write);
    this.memory.write(address, size, value);
    this.loop.writes.push(write);
  }

  /** The ELF's address for a pointer that the code holds. */
  addressOf(pointer: Word, space: Load["space"]): number | undefined {
    if (typeof pointer !== "number") return undefined;
    if (!this.machine.hasPairs || space === "program") return pointer;
    if (space === "data") return DATA_SPACE + pointer;
    const page = asNumber(this.machine.registers[this.program.isa.pageRegister ?? -1]);
    return page === undefined ? undefined : page * 0x10000 + pointer;
  }

  private execute(operation: Operation): void {
    const { sources, origins } = this;
    if (operation.kind === "move") {
      const { to, from } = operation;
      sources[to] = typeof from === "number" ? sources[from] : undefined;
      origins[to] = typeof from === "number" ? origins[from] : undefined;
    } else if (operation.kind === "compute") {
      const { to, left, right } = operation;
      const first = typeof left === "number" ? origins[left] : undefined;
      const second = typeof right === "number" ? origins[right] : undefined;
      sources[to] = undefined;
      origins[to] = first && second ? [...first, ...second].slice(0, MOST_ORIGINS) : (first ?? second);
    } else if (operation.kind === "opaque") {
      for (const to of operation.to) sources[to] = origins[to] = undefined;
    }
    this.machine.execute(operation, this);
  }

  private blockAt(address: number): Block | undefined {
    return this.program.graphAt(this.program.destination(address))?.entry;
  }

  /** Undefined where the code cannot be followed. */
  private after(block: Block): Block | undefined {
    const { flow, next } = block.last;
    const onward = (): Block | undefined => block.next ?? this.blockAt(next);
    if (!flow) return onward();
    switch (flow.kind) {
      case "jump":
        if (this.isLocalCall(block)) return this.enter(flow.target, block);
        return block.target ?? this.enter(flow.target);
      case "branch":
        return this.isTaken(block, flow) ? (block.target ?? this.enter(flow.target)) : onward();
      case "call":
        return this.enter(flow.target, block);
      case "indirect-call":
      case "indirect-jump": {
        const pointer = asNumber(this.machine.word(flow.register));
        const target = pointer === undefined ? undefined : this.program.isa.codeAddress(pointer);
        return this.enter(target, flow.kind === "indirect-call" ? block : undefined);
      }
      case "host-call":
        this.machine.registers[0] = undefined;
        return onward();
      case "return":
        return this.leave(false);
      default:
        return undefined;
    }
  }

  /** The decoder takes a `bl` within one routine for a long jump. In assembly code, it calls a local label. */
  private isLocalCall({ last }: Block): boolean {
    if (this.machine.hasPairs || last.next - last.address !== 4) return false;
    const isLinking = isSet(this.program.image.numberAt(last.address + 2, 2) ?? 0, 14);
    const routine = this.program.routineAt(last.address);
    return isLinking && routine !== undefined && routine.end - routine.start < SHORT_JUMP_REACH;
  }

  /** @param caller absent for a jump */
  private enter(target: number | undefined, caller?: Block): Block | undefined {
    const { machine, program } = this;
    const { stackPointer, returnAddressSize } = program.isa;
    if (caller) {
      const registers = machine.registers.slice();
      this.callers.push({ site: this.site, next: caller.last.next, block: caller.next, registers });
      machine.setWord(stackPointer, machine.plus(machine.word(stackPointer), -returnAddressSize));
    }
    const address = target === undefined ? undefined : program.destination(target);
    this.listener.onCall?.(address);
    if (address === undefined || this.callers.length > DEEPEST_CALL) return undefined;
    const effect = blockFunctionAt(program, address);
    if (!effect) return this.blockAt(address);
    const [result = 0] = program.isa.resultRegisters;
    const destination = machine.word(result);
    const fill = effect(this);
    if (!fill) this.guesses++;
    else if (this.listener.isRam(fill.start)) this.applyFill(fill, this.site, 1);
    machine.forgetScratchRegisters();
    machine.setWord(result, destination);
    return this.leave(false);
  }

  private leave(isStuck: boolean): Block | undefined {
    const { machine } = this;
    const caller = this.callers.pop();
    if (!caller) return undefined;
    if (isStuck) {
      this.guesses++;
      machine.forgetScratchRegisters();
    }
    // The decoder leaves out what AVR's shared epilogue restores.
    if (isStuck || machine.hasPairs) {
      caller.registers.forEach((value, register) => {
        if (register >= 32 || !((machine.isa.scratchRegisters >>> register) & 1))
          machine.registers[register] = value;
      });
    }
    return caller.block ?? this.blockAt(caller.next);
  }

  private isTaken(block: Block, { condition, compares, target }: Flow & { kind: "branch" }): boolean {
    const flags = compares
      ? this.comparison(compares.map((each) => this.machine.value(each)))
      : this.machine.flags;
    const isTaken = holds(condition, flags);
    if (isTaken !== undefined) {
      this.loop.gaps.push(signedValue(asNumber(flags?.result) ?? 0, flags?.bits ?? 32));
      return isTaken;
    }
    this.guesses++;
    this.loop.head = undefined;
    // The first guess avoids an endless loop, and each further one takes the other way, so that a wait ends.
    const count = this.guessed.get(block) ?? Number(isEndless(block.next));
    if (!this.guessed.has(block) && this.callers.length <= DEEPEST_OTHER_WAY) {
      const way =
        count === 1
          ? { block: block.next, address: block.last.next }
          : { block: block.target, address: target };
      this.otherWays.push({
        ...way,
        registers: this.machine.registers.slice(),
        callers: this.callers.slice(),
      });
    }
    this.guessed.set(block, count + 1);
    return count % 2 === 1;
  }

  private comparison([left, right]: Value[]): Flags {
    const bits = this.program.isa.registerBits;
    const result =
      typeof left === "number" && typeof right === "number" ? wrapped(left - right, bits) : undefined;
    return { operator: "subtract", left, right, result, bits, to: 0 };
  }

  /** A step to another block of the same function, which may be a loop's next turn. */
  private within(block: Block, next: Block | undefined): Block | undefined {
    if (!next || next.order > block.order) return next;
    if (isEndless(next) && !leavesRoutine(block) && this.loop.gaps.length === 0) return undefined;
    const { head, turns, writes, gaps } = this.loop;
    // AVR counts in register pairs, and has little RAM to fill.
    const isSameLoop = head === next && !this.machine.hasPairs;
    const recent = isSameLoop
      ? [...turns.slice(-2), { registers: this.machine.registers.slice(), writes, gaps }]
      : [];
    const leap = leapOver(recent);
    this.loop = { head: next, turns: leap ? [] : recent, writes: [], gaps: [] };
    if (!leap) return next;
    this.machine.registers = leap.registers;
    this.sources.length = 0;
    for (const { address, size, value } of leap.writes) this.memory.write(address, size, value);
    if (leap.fill) this.applyFill(leap.fill, leap.fill.site, leap.fill.size);
    return next;
  }

  private applyFill(fill: Fill, site: number, size: number): void {
    this.listener.onFill(fill, site, size);
    this.memory.fill(fill);
  }
}

export function isEndless(block: Block | undefined): boolean {
  return block?.loopEnd !== undefined && !block.hasExit && !leavesRoutine(block);
}

/** A loop in assembly code may end by running on into the next label. */
function leavesRoutine(block: Block): boolean {
  return (tailTarget(block, "next") ?? tailTarget(block, "target")) !== undefined;
}
