// Where does an address come from? From the instruction that uses it, this walks back through the registers that went
// into it, and on through the callers. It finds the loops that step the address, and the arguments that it depends on.
import type { Instruction, Operation } from "../instruction.js";
import type { Program } from "../program.js";
import type { Block, Graph } from "./graph.js";
import type { Site } from "./memory.js";
import { maskOf, readBy, writtenBy } from "./summary.js";

/** Places that hold something which goes into the address. */
interface Sources {
  /** A mask. */
  registers: number;
  /** Slots are not told apart: if one counts, all do. */
  stack: boolean;
}

export interface Dependence {
  /** The heads of the loops that change it from one turn to the next. */
  loops: Block[];
  /** A mask of the outermost function's arguments. */
  inputs: number;
}

export class Dependences {
  private readonly known = new Map<string, Sources & { loops: Block[] }>();

  /** @param isFollowed whether the result of a call to that address may be known */
  constructor(
    private readonly program: Program,
    private readonly isFollowed: (target: number) => boolean,
  ) {}

  /** Of the address that the instruction at `site` loads from, stores or passes on. */
  of(site: Site): Dependence {
    const loops: Block[] = [];
    let sources: Sources | undefined;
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

  /** @param seed what a callee needs; without it, what the instruction itself reads */
  private within({ blocks }: Graph, address: number, seed: Sources | undefined): Sources & { loops: Block[] } {
    const atEntry = blocks.map(() => 0);
    const needed = { registers: 0, stack: seed?.stack ?? false };
    const home = blocks.find(({ instructions, last }) => last.address >= address && isAmong(instructions, address));
    for (let isChanged = true; isChanged; ) {
      const hadStack = needed.stack;
      isChanged = false;
      for (const block of blocks.toReversed()) {
        needed.registers = 0;
        for (const { order } of block.successors) needed.registers |= atEntry[order] ?? 0;
        if (needed.registers === 0 && !needed.stack && block !== home) continue;
        for (const instruction of block.instructions.toReversed()) {
          this.stepBack(instruction, needed);
          if (instruction.address === address) needed.registers |= seed?.registers ?? this.operandsOf(instruction);
        }
        isChanged ||= needed.registers !== atEntry[block.order];
        atEntry[block.order] = needed.registers;
      }
      isChanged ||= needed.stack !== hadStack;
    }
    const { summaries } = this.program;
    const steps = (head: Block): boolean =>
      ((atEntry[head.order] ?? 0) & summaries.writtenInLoop(blocks, head)) !== 0 ||
      (needed.stack && home !== undefined && head.order <= home.order && home.order <= (head.loopEnd ?? 0));
    const loops = blocks.filter((head) => head.loopEnd !== undefined && steps(head));
    return { registers: atEntry[0] ?? 0, stack: needed.stack, loops };
  }

  private operandsOf({ operations, flow }: Instruction): number {
    const { isa, summaries } = this.program;
    const own = operations.reduce((mask, operation) => mask | readBy(isa, operation), 0);
    return flow ? own | summaries.ofUnknown.mayUse : own;
  }

  /** Turns what is needed after an instruction into what is needed before it. */
  private stepBack({ operations, flow }: Instruction, needed: Sources): void {
    const { isa, summaries } = this.program;
    if (flow?.kind === "indirect-call") needed.registers &= ~isa.scratchRegisters;
    if (flow?.kind === "call" && needed.registers & isa.scratchRegisters) {
      const { clobbers, uses } = summaries.at(flow.target);
      const isResult = (needed.registers & clobbers) !== 0 && this.isFollowed(flow.target);
      needed.registers = (needed.registers & ~clobbers) | (isResult ? uses : 0);
    }
    const usesFrame = (operation: Operation): boolean =>
      (readBy(isa, operation) & isa.frameRegisters) !== 0 || ("base" in operation && operation.base === isa.stackPointer);
    let needsScratch = false;
    for (let index = operations.length - 1; index >= 0; index--) {
      const operation = operations[index] as Operation;
      if (operation.kind === "store") {
        if (needed.stack && !operation.purpose && operations.some(usesFrame)) needed.registers |= maskOf(operation.from);
        continue;
      }
      const written = writtenBy(operation);
      if (written === 0 ? !needsScratch : (written & needed.registers) === 0) continue;
      needed.registers &= ~written;
      if (operation.kind === "load") needed.stack ||= operations.some(usesFrame);
      else if (operation.kind !== "opaque") {
        needed.registers |= readBy(isa, operation) & ~maskOf(isa.stackPointer);
        needsScratch = true;
      }
    }
  }
}

function isAmong(instructions: readonly Instruction[], address: number): boolean {
  return instructions.some((instruction) => instruction.address === address);
}
