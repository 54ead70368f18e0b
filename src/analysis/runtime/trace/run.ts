// Runs code of the image along one path, with real numbers, into its callees. What the hardware would answer is not
// known, so a branch on it is guessed, and a function that gets stuck is left as if it had returned.
import { DATA_SPACE } from "../../code/avr/encoding.js";
import type { Block } from "../../code/flow/graph.js";
import type { Flow, Load, Store } from "../../code/instruction.js";
import type { Program } from "../../code/program.js";
import { isEndless, isLocalCall, leavesRoutine } from "./blocks.js";
import { type Flags, holds, signedValue } from "./flags.js";
import { blockFunctionAt } from "./library.js";
import { type Bus, Machine } from "./machine.js";
import type { Fill, Memory } from "./memory.js";
import { Sources } from "./sources.js";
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
  /** Asked after each block. The calls beyond that many are left as if they had returned. */
  deepestWanted?(): number;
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
/** The branches that choose between a cold and a warm start, or between cores, are near the top. */
const DEEPEST_OTHER_WAY = 1;
export class Run implements Bus {
  readonly machine: Machine;
  /** The calls in progress, outermost first. */
  callers: Caller[] = [];
  /** Of the instruction in progress. */
  site = 0;
  steps = 0;
  /** The branches that were guessed, and the functions that were left. */
  guesses = 0;
  private readonly sources = new Sources();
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
        for (const operation of operations) {
          this.sources.follow(operation);
          this.machine.execute(operation, this);
        }
      }
      this.steps += block.instructions.length;
      const next = this.after(block);
      this.block = next === block.next || next === block.target ? this.within(block, next) : next;
      const deepest = this.listener.deepestWanted?.() ?? Infinity;
      while (this.callers.length > (this.block ? deepest : 0)) this.block = this.leave(true);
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
    this.sources.load(to, address, this.site);
    if (address === undefined) return undefined;
    const value = this.memory.read(address, size);
    this.listener.onRead?.(address, size, value);
    return value;
  }

  store(pointer: Word, stored: Value, { from, size }: Store): void {
    const address = this.addressOf(pointer, "data");
    if (address === undefined || !this.listener.isRam(address)) return;
    const value = typeof stored === "number" ? wrapped(stored, 8 * size) : undefined;
    const source = this.sources.copyOf(from);
    const isUpdate = this.sources.isMadeFrom(from, address);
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
        if (isLocalCall(this.program, block)) return this.enter(flow.target, block);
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
    this.sources.forget();
    for (const { address, size, value } of leap.writes) this.memory.write(address, size, value);
    if (leap.fill) this.applyFill(leap.fill, leap.fill.site, leap.fill.size);
    return next;
  }

  private applyFill(fill: Fill, site: number, size: number): void {
    this.listener.onFill(fill, site, size);
    this.memory.fill(fill);
  }
}
