// Walks back through one function from some instructions, and finds the registers and stack slots that go into them.
import { oncePer } from "../../../util/lazy.js";
import { type Instruction, type Operation, SCRATCH } from "../instruction.js";
import type { Program } from "../program.js";
import type { Block, Graph } from "./graph.js";
import { maskOf, readBy, usageOf, writtenBy } from "./summary.js";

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

/** Where a walk back starts: a mask of the registers that an instruction needs for its own sake. */
interface Seed {
  instruction: Instruction;
  registers: number;
}
export type Seeds = Map<Block, Seed[]>;

/** What a function needs at its entry, and by each block's order the registers that it needs there. */
export type Trace = Pick<Needs, "registers" | "slots" | "allSlots"> & { atEntry: number[] };

export class BackwardWalker {
  /** @param isFollowed whether the result of a call to that address may be known */
  constructor(
    private readonly program: Program,
    private readonly isFollowed: (target: number) => boolean,
  ) {}

  trace(
    graph: Graph,
    { allSlots, throughLoads }: Pick<Needs, "allSlots" | "throughLoads">,
    seeds: Seeds,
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
      for (let order = graph.blocks.length - 1; order >= 0; order--) {
        const block = graph.blocks[order] as Block;
        needed.registers = 0;
        for (const successor of block.successors) needed.registers |= atEntry[successor.order] ?? 0;
        if (needed.registers === atExit[order]) continue;
        atExit[order] = needed.registers;
        this.passBack(block, needed, seeds.get(block));
        atEntry[order] = needed.registers;
        isChanged = true;
      }
      if (needed.slots.size > slotCount) atExit.fill(undefined);
    }
    const registers = (atEntry[0] ?? 0) & ~maskOf(this.program.isa.zeroRegister ?? SCRATCH);
    return { registers, slots: needed.slots, allSlots, atEntry };
  }

  private passBack(block: Block, needed: Needs, seeds: readonly Seed[] | undefined): void {
    const { isa } = this.program;
    const changed = usageOf(isa, block).writes | (block.last.flow ? isa.scratchRegisters : 0);
    if (!seeds && (needed.registers & changed) === 0 && needed.slots.size === 0 && !needed.allSlots) return;
    for (const instruction of block.instructions.toReversed()) {
      this.stepBack(instruction, needed);
      for (const seed of seeds ?? [])
        if (seed.instruction === instruction) needed.registers |= seed.registers;
    }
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
      (each) =>
        (readBy(isa, each) & frame) !== 0 ||
        ((each.kind === "load" || each.kind === "store") && each.base === isa.stackPointer),
    );
  }
}
