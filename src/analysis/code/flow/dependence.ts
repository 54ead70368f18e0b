// Where does an address come from? From the instruction that uses it, this walks back through the registers that went
// into it, and on through the callers. It finds the loops that step the address, and the arguments that it depends on.
import { appendTo } from "../../../util/collections.js";
import type { Instruction } from "../instruction.js";
import type { Program } from "../program.js";
import { BackwardWalker, type Seeds, type Trace } from "./backward.js";
import type { Block, Graph } from "./graph.js";
import type { Site } from "./memory.js";
import { maskOf, readBy, tailTargets } from "./summary.js";

/** Places that hold something which goes into the address. */
interface Sources {
  /** A mask. */
  registers: number;
  /** Some argument on the stack. */
  stack: boolean;
}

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
  private readonly walker: BackwardWalker;

  /** @param isFollowed whether the result of a call to that address may be known */
  constructor(
    private readonly program: Program,
    isFollowed: (target: number) => boolean,
  ) {
    this.walker = new BackwardWalker(program, isFollowed);
  }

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
    return needs.size === 0 ? undefined : this.walker.trace(graph, start, needs);
  }

  /** The registers that an instruction or its callee takes to a load from flash. */
  private flashNeeds({ blocks }: Graph, isHolder: boolean): Seeds {
    const seeds: Seeds = new Map();
    const add = (block: Block, instruction: Instruction, registers: number): void => {
      if (registers !== 0) appendTo(seeds, block, { instruction, registers });
    };
    for (const block of blocks) {
      const { instructions, last } = block;
      for (const instruction of instructions.filter(flashBaseOf))
        add(block, instruction, flashBaseOf(instruction));
      if (last.flow?.kind === "call") add(block, last, this.flashInputs(last.flow.target, isHolder));
      for (const tail of tailTargets(block)) add(block, last, this.flashInputs(tail, isHolder));
    }
    return seeds;
  }

  /** @param seed what a callee needs; without it, what the instruction itself reads */
  private within(graph: Graph, address: number, seed: Sources | undefined): Sources & { loops: Block[] } {
    const { blocks } = graph;
    const home = blocks.findIndex(
      ({ instructions, last }) => address <= last.address && address >= (instructions[0] ?? last).address,
    );
    const block = blocks[home];
    const instruction = block?.instructions.find((each) => each.address === address);
    const seeds: Seeds = new Map();
    if (block && instruction)
      seeds.set(block, [{ instruction, registers: seed?.registers ?? this.operandsOf(instruction) }]);
    const start = { allSlots: seed?.stack ?? false, throughLoads: false };
    const { registers, slots, allSlots, atEntry } = this.walker.trace(graph, start, seeds);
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

  private operandsOf({ operations, flow }: Instruction): number {
    const { isa, summaries } = this.program;
    const own = operations.reduce((mask, operation) => mask | readBy(isa, operation), 0);
    return flow ? own | summaries.ofUnknown.mayUse : own;
  }
}

/** As a mask; 0 unless the instruction loads from AVR flash. */
function flashBaseOf({ operations }: Instruction): number {
  const first = operations[0];
  return first?.kind === "load" && first.space !== "data" ? maskOf(first.base, 2) : 0;
}
