// Where does an address come from? From the instruction that uses it, this walks back through the registers that went
// into it, and on through the callers. It finds the loops that step the address, and the arguments that it depends on.
import { oncePer } from "../../../util/lazy.js";
import { type Instruction, type Operation, SCRATCH } from "../instruction.js";
import type { Program } from "../program.js";
import type { Block, Graph } from "./graph.js";
import type { Site } from "./memory.js";
import { maskOf, readBy, tailTargets, writtenBy } from "./summary.js";

/** Places that hold something which goes into the address. */
interface Sources {
  /** A mask. */
  registers: number;
  /** Some argument on the stack. */
  stack: boolean;
}

/** The state of a walk back through one function. */
interface Needs {
  registers: number;
  /** By offset in the frame, and for the whole function: whether a store to that slot has been seen. */
  slots: Map<number, boolean>;
  /** A callee needs an argument on the stack, and any slot may be that. */
  allSlots: boolean;
  /** What is loaded depends on the address that it is loaded from. */
  throughLoads: boolean;
  /** A mask of the registers through which the function reaches its frame. */
  frame: number;
}

/** What a function needs at its entry, and by each block's order the registers that it needs there. */
type Trace = Needs & { atEntry: number[] };

export interface Dependence {
  /** The heads of the loops that change it from one turn to the next. */
  loops: Block[];
  /** A mask of the outermost function's arguments. */
  inputs: number;
}

const ALL = -1;

export class Dependences {
  private readonly known = new Map<string, Sources & { loops: Block[] }>();
  private readonly toFlash = new Map<number, number>();

  /** @param isFollowed whether the result of a call to that address may be known */
  constructor(
    private readonly program: Program,
    private readonly isFollowed: (target: number) => boolean,
  ) {}

  /** Of the address that the instruction at `site` loads from, stores or passes on; or else of a mask of registers there. */
  of(site: Site, registers?: number): Dependence {
    const loops: Block[] = [];
    let sources: Sources | undefined = registers === undefined ? undefined : { registers, stack: false };
    for (let at: Site | undefined = site; at?.frame; at = at.frame.caller) {
      const { graph } = at.frame;
      const key = `${graph.entry.last.address} ${at.address} ${sources?.registers} ${sources?.stack}`;
      const found = this.known.get(key) ?? this.within(graph, at.address, sources);
      this.known.set(key, found);
      loops.push(...found.loops);
      sources = found;
      if (found.registers === 0 && !found.stack) break;
    }
    return { loops, inputs: sources?.registers ?? 0 };
  }

  /**
   * A mask of the arguments that may get to a load from AVR flash, in the function or its callees.
   * @param isHolder instead, of those that lead to a pointer in memory which gets to such a load
   */
  flashInputs(target: number, isHolder: boolean): number {
    const { program, toFlash } = this;
    const address = program.destination(target);
    const key = isHolder ? -address : address;
    const known = toFlash.get(key);
    if (known !== undefined) return known;
    const graph = program.graphAt(address);
    toFlash.set(key, ALL); // for recursion
    if (!graph) return ALL;
    const registers = this.towardsFlash(graph, isHolder)?.registers ?? 0;
    toFlash.set(key, registers);
    return registers;
  }

  /** The heads of the function's loops that step the address of a load from AVR flash, its own or a callee's. */
  flashLoops(graph: Graph): Block[] {
    const { blocks } = graph;
    const heads = blocks.filter(({ loopEnd }) => loopEnd !== undefined);
    const atEntry = heads.length > 0 ? this.towardsFlash(graph, false)?.atEntry : undefined;
    return heads.filter(
      (head) =>
        atEntry && ((atEntry[head.order] ?? 0) & this.program.summaries.ofLoop(blocks, head).writes) !== 0,
    );
  }

  private towardsFlash(graph: Graph, isHolder: boolean): Trace | undefined {
    const needs = this.flashNeeds(graph, isHolder);
    const start = { allSlots: false, throughLoads: isHolder };
    return needs.size === 0 ? undefined : this.trace(graph, start, (each) => needs.get(each) ?? 0);
  }

  /** By instruction, a mask of the registers that it or its callee takes to a load from flash. */
  private flashNeeds({ blocks }: Graph, isHolder: boolean): Map<Instruction, number> {
    const needs = new Map<Instruction, number>();
    for (const block of blocks) {
      for (const instruction of block.instructions) {
        const { flow } = instruction;
        let mask = flashBaseOf(instruction);
        if (flow?.kind === "call") mask |= this.flashInputs(flow.target, isHolder);
        if (instruction === block.last)
          for (const tail of tailTargets(block)) mask |= this.flashInputs(tail, isHolder);
        if (mask !== 0) needs.set(instruction, mask);
      }
    }
    return needs;
  }

  /** @param seed what a callee needs; without it, what the instruction itself reads */
  private within(graph: Graph, address: number, seed: Sources | undefined): Sources & { loops: Block[] } {
    const { blocks } = graph;
    const { registers, slots, allSlots, atEntry } = this.trace(
      graph,
      { allSlots: seed?.stack ?? false, throughLoads: false },
      (instruction) =>
        instruction.address === address ? (seed?.registers ?? this.operandsOf(instruction)) : 0,
    );
    const home = blocks.findIndex(({ instructions }) =>
      instructions.some((each) => each.address === address),
    );
    const steps = (head: Block, loopEnd: number): boolean =>
      ((atEntry[head.order] ?? 0) & this.program.summaries.ofLoop(blocks, head).writes) !== 0 ||
      ((allSlots || slots.size > 0) && head.order <= home && home <= loopEnd);
    const stack = [...slots.values()].includes(false);
    return {
      registers,
      stack,
      loops: blocks.filter((head) => head.loopEnd !== undefined && steps(head, head.loopEnd)),
    };
  }

  /**
   * @param needOf a mask of the registers that an instruction needs for its own sake
   */
  private trace(
    graph: Graph,
    { allSlots, throughLoads }: Pick<Needs, "allSlots" | "throughLoads">,
    needOf: (instruction: Instruction) => number,
  ): Trace {
    const atEntry = graph.blocks.map(() => 0);
    const atExit = graph.blocks.map((): number | undefined => undefined);
    const needed: Needs = {
      registers: 0,
      slots: new Map(),
      allSlots,
      throughLoads,
      frame: this.frameOf(graph),
    };
    for (let isChanged = true; isChanged;) {
      const slotCount = needed.slots.size;
      isChanged = false;
      for (const { order, successors, instructions } of graph.blocks.toReversed()) {
        needed.registers = 0;
        for (const successor of successors) needed.registers |= atEntry[successor.order] ?? 0;
        if (needed.registers === atExit[order]) continue;
        atExit[order] = needed.registers;
        for (const instruction of instructions.toReversed()) {
          if (needed.registers !== 0 || needed.slots.size > 0 || allSlots) this.stepBack(instruction, needed);
          needed.registers |= needOf(instruction);
        }
        atEntry[order] = needed.registers;
        isChanged = true;
      }
      if (needed.slots.size > slotCount) atExit.fill(undefined);
    }
    return {
      ...needed,
      registers: (atEntry[0] ?? 0) & ~maskOf(this.program.isa.zeroRegister ?? SCRATCH),
      atEntry,
    };
  }

  /** A mask of the registers through which the function reaches its stack frame. */
  private readonly frameOf = oncePer(({ blocks }: Graph): number => {
    const { stackPointer, frameRegisters } = this.program.isa;
    const isFromStack = (operation: Operation): boolean =>
      (writtenBy(operation) & frameRegisters & ~maskOf(stackPointer)) !== 0 &&
      ((operation.kind === "move" && operation.from === stackPointer) ||
        (operation.kind === "compute" && operation.left === stackPointer));
    const hasFramePointer = blocks.some(({ instructions }) =>
      instructions.some(({ operations }) => operations.some(isFromStack)),
    );
    return hasFramePointer ? frameRegisters : maskOf(stackPointer);
  });

  private operandsOf({ operations, flow }: Instruction): number {
    const { isa, summaries } = this.program;
    const own = operations.reduce((mask, operation) => mask | readBy(isa, operation), 0);
    return flow ? own | summaries.ofUnknown.mayUse : own;
  }

  /** Turns what is needed after an instruction into what is needed before it. */
  private stepBack({ operations, flow }: Instruction, needed: Needs): void {
    const { slots, frame } = needed;
    const { isa, summaries } = this.program;
    if (flow?.kind === "indirect-call") needed.registers &= ~isa.scratchRegisters;
    if (flow?.kind === "call" && needed.registers & isa.scratchRegisters) {
      const { clobbers, uses } = summaries.at(flow.target);
      const isResult = (needed.registers & clobbers) !== 0 && this.isFollowed(flow.target);
      needed.registers = (needed.registers & ~clobbers) | (isResult ? uses : 0);
    }
    // The operations before one that counts may prepare it in a scratch register, which has no bit in a mask.
    let needsScratch = false;
    for (let index = operations.length - 1; index >= 0; index--) {
      const operation = operations[index] as Operation;
      if (operation.kind === "store") {
        const isNeeded = needed.allSlots || slots.has(operation.offset);
        if (!isNeeded || operation.purpose || !this.usesStack(operations, frame)) continue;
        needed.registers |= maskOf(operation.from);
        if (slots.has(operation.offset)) slots.set(operation.offset, true);
        continue;
      }
      const written = writtenBy(operation);
      if (written === 0 ? !needsScratch : (written & needed.registers) === 0) continue;
      needed.registers &= ~written;
      if (operation.kind === "load") {
        if (!slots.has(operation.offset) && this.usesStack(operations, frame))
          slots.set(operation.offset, false);
        if (needed.throughLoads) needed.registers |= readBy(isa, operation) & ~frame;
      } else if (operation.kind !== "opaque") {
        needed.registers |= readBy(isa, operation) & ~frame;
        needsScratch = true;
      }
    }
  }

  private usesStack(operations: readonly Operation[], frame: number): boolean {
    const { isa } = this.program;
    return operations.some(
      (each) => (readBy(isa, each) & frame) !== 0 || ("base" in each && each.base === isa.stackPointer),
    );
  }
}

/** As a mask; 0 unless the instruction loads from AVR flash. */
function flashBaseOf({ operations }: Instruction): number {
  const first = operations[0];
  return first?.kind === "load" && first.space !== "data" ? maskOf(first.base, 2) : 0;
}
