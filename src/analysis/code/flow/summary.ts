// Which registers an operation, a block, a loop or a whole function reads and changes.
import type { Instruction, InstructionSet, Operand, Operation, Register } from "../instruction.js";
import type { Program } from "../program.js";
import { type Block, continues, type Graph, type Usage } from "./graph.js";

/** What a caller needs to know of a function. Registers are given as masks. */
export interface Summary {
  /** Read before they are written. */
  uses: number;
  /** Handed on unread to code that is not known, or laid out as variable arguments. */
  mayUse: number;
  clobbers: number;
  returns: boolean;
}

type LoopUsage = Pick<Usage, "reads" | "writes">;

const DEEPEST_CALL = 50;

/** Of one register, or of the pair that starts at it. Registers above 31 have no bit. */
export function maskOf(register: Operand, count = 1): number {
  return typeof register === "number" && register < 32 ? ((1 << count) - 1) << register : 0;
}

export function pointerMask({ registerBits }: InstructionSet, register: Operand): number {
  return maskOf(register, registerBits === 8 ? 2 : 1);
}

function maskOfAll(registers: Register[]): number {
  let mask = 0;
  for (let index = 0; index < registers.length; index++) mask |= maskOf(registers[index] as Register);
  return mask;
}

export function readBy(isa: InstructionSet, operation: Operation): number {
  return (operation.reads ??= inputsOf(isa, operation));
}

export function writtenBy(operation: Operation): number {
  return (operation.writes ??= outputsOf(operation));
}

function inputsOf(isa: InstructionSet, operation: Operation): number {
  switch (operation.kind) {
    case "move":
      return maskOf(operation.from);
    case "compute":
      return maskOf(operation.left, operation.form === "pointer" ? 2 : 1) | maskOf(operation.right);
    case "load":
      return pointerMask(isa, operation.base);
    case "store":
      return pointerMask(isa, operation.base) | (operation.purpose ? 0 : maskOf(operation.from));
    case "opaque":
      return maskOfAll(operation.from);
  }
}

function outputsOf(operation: Operation): number {
  if (operation.kind === "store") return 0;
  if (operation.kind === "opaque") return maskOfAll(operation.to);
  const isPair =
    operation.kind === "compute" && (operation.form === "pointer" || operation.form === "product");
  return maskOf(operation.to, isPair ? 2 : 1);
}

export function usageOf(isa: InstructionSet, block: Block): Usage {
  if (block.usage) return block.usage;
  let reads = 0;
  let spills = 0;
  let writes = 0;
  for (let index = 0; index < block.instructions.length; index++) {
    const { operations } = block.instructions[index] as Instruction;
    for (let step = 0; step < operations.length; step++) {
      const operation = operations[step] as Operation;
      reads |= readBy(isa, operation) & ~writes;
      if (operation.kind !== "store") writes |= writtenBy(operation);
      else if (operation.purpose === "spill") spills |= maskOf(operation.from) & ~writes;
    }
  }
  return (block.usage = { reads: reads | (readByFlow(isa, block.last) & ~writes), spills, writes });
}

/** Where control leaves the function for another, other than by a call. */
export function tailTarget({ last, next, target }: Block, way: "next" | "target"): number | undefined {
  const { flow } = last;
  if (way === "target")
    return !target && (flow?.kind === "jump" || flow?.kind === "branch") ? flow.target : undefined;
  // Nothing follows a call that does not return.
  return !next && continues(last) && flow?.kind !== "call" && flow?.kind !== "indirect-call"
    ? last.next
    : undefined;
}

export function tailTargets(block: Block): number[] {
  const next = tailTarget(block, "next");
  const target = tailTarget(block, "target");
  const tails = next === undefined ? [] : [next];
  if (target !== undefined) tails.push(target);
  return tails;
}

export class Summaries {
  /** Of a function that cannot be seen. */
  readonly ofUnknown: Summary;
  /** Of one that reads every register that it may. */
  readonly ofGreedy: Summary;
  private readonly known = new Map<number, Summary>();
  private readonly byLoop = new Map<Block, LoopUsage>();
  private depth = 0;

  constructor(private readonly program: Program) {
    const { isa } = program;
    const mayUse = isa.argumentRegisters.reduce((mask, register) => mask | pointerMask(isa, register), 0);
    this.ofUnknown = { uses: 0, mayUse, clobbers: isa.scratchRegisters, returns: true };
    this.ofGreedy = { uses: isa.scratchRegisters, mayUse, clobbers: isa.scratchRegisters, returns: true };
  }

  at(target: number): Summary {
    const address = this.program.destination(target);
    let summary = this.known.get(address);
    if (summary) return summary;
    const graph = this.program.graphAt(address);
    if (!graph || this.depth >= DEEPEST_CALL) return this.ofUnknown;
    this.known.set(address, this.ofUnknown); // for recursion
    this.depth++;
    summary = this.summarise(graph);
    this.depth--;
    this.known.set(address, summary);
    return summary;
  }

  /** Masks of the registers that a loop reads, and that it or its callees may change. `blocks` are its function's. */
  ofLoop(blocks: readonly Block[], head: Block): LoopUsage {
    const known = this.byLoop.get(head);
    if (known) return known;
    const loop = { reads: 0, writes: 0 };
    for (const block of blocks.slice(head.order, (head.loopEnd ?? 0) + 1)) {
      const { reads, writes } = usageOf(this.program.isa, block);
      const { flow } = block.last;
      loop.reads |= reads;
      loop.writes |= writes;
      if (flow?.kind === "call") loop.writes |= this.at(flow.target).clobbers;
      else if (flow?.kind === "indirect-call") loop.writes |= this.ofUnknown.clobbers;
    }
    this.byLoop.set(head, loop);
    return loop;
  }

  private summarise({ blocks }: Graph): Summary {
    const { isa } = this.program;
    const summary: Summary = { uses: 0, mayUse: 0, clobbers: 0, returns: false };
    for (const block of blocks) summary.clobbers |= usageOf(isa, block).writes;
    // A backward edge brings no fewer written registers than the way into its loop, so one pass is enough.
    const writtenAtEntry = blocks.map((_, order): number => (order === 0 ? 0 : -1));
    for (const block of blocks) {
      const written = this.pass(block, writtenAtEntry[block.order] ?? 0, summary);
      for (const { order } of block.successors)
        writtenAtEntry[order] = (writtenAtEntry[order] ?? 0) & written;
    }
    summary.uses &= isa.inputRegisters;
    summary.clobbers &= isa.scratchRegisters;
    return summary;
  }

  /** Adds a block to `summary`, and returns the registers that are written by its end. */
  private pass(block: Block, writtenAtEntry: number, summary: Summary): number {
    const { isa } = this.program;
    const { reads, spills, writes } = usageOf(isa, block);
    const written = writtenAtEntry | writes;
    summary.uses |= reads & ~writtenAtEntry;
    summary.mayUse |= spills & ~writtenAtEntry;
    const { flow } = block.last;
    const tails = tailTargets(block);
    if (flow?.kind === "unknown") {
      summary.uses |= this.ofUnknown.mayUse & ~written;
      summary.clobbers = -1;
    }
    const isIndirect = flow?.kind === "indirect-call" || flow?.kind === "indirect-jump";
    summary.returns ||= tails.length > 0 || flow?.kind === "return" || flow?.kind === "indirect-jump";
    // Hand-written code may run on from a call into the next function.
    if (flow?.kind === "call" && !block.next) summary.returns ||= this.at(flow.target).returns;
    for (const target of tails) this.addCallee(summary, written, target);
    if (flow?.kind === "call") return written | this.addCallee(summary, written, flow.target);
    return isIndirect || flow?.kind === "host-call" ? written | this.addCallee(summary, written) : written;
  }

  private addCallee(summary: Summary, written: number, target?: number): number {
    const { inputRegisters, registerBits } = this.program.isa;
    // Most callees could add nothing, and need not be decoded.
    const open =
      (registerBits === 8 ? inputRegisters : this.ofUnknown.mayUse) &
      ~((written | summary.uses) & summary.clobbers);
    const callee = target === undefined || open === 0 ? this.ofUnknown : this.at(target);
    summary.uses |= callee.uses & ~written;
    summary.mayUse |= callee.mayUse & ~written;
    summary.clobbers |= callee.clobbers;
    return callee.clobbers;
  }
}

export function readByFlow(isa: InstructionSet, { flow }: Instruction): number {
  if (flow?.kind === "indirect-call" || flow?.kind === "indirect-jump")
    return pointerMask(isa, flow.register);
  return flow?.kind === "branch" && flow.compares ? maskOf(flow.compares[0]) | maskOf(flow.compares[1]) : 0;
}
