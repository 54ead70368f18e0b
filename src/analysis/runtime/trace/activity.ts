// One function in, its loads, stores and calls out, with addresses in terms of constants and its own arguments.
// It takes every branch both ways, goes through each loop once, and enters no callee, so it takes linear time.
import { oncePer, oncePerValue } from "../../../util/lazy.js";
import type { Block, Graph } from "../../code/flow/graph.js";
import { tailTarget } from "../../code/flow/summary.js";
import type { Load, Space, Store } from "../../code/instruction.js";
import type { Program } from "../../code/program.js";
import { Frame } from "./frame.js";
import { loopAt } from "./loops.js";
import type { Bus } from "./machine.js";
import { asNumber, asPointer, pointerTo, stackOffsetOf, type Value, type Word } from "./values.js";

export interface Event {
  /** Of the instruction. */
  site: number;
  block: Block;
}

export interface Access extends Event {
  address: Word;
  space: Space;
  /** The instruction itself holds the address. */
  isDirect: boolean;
  /** What a store writes. */
  value?: Value;
}

export interface Call extends Event {
  /** Past any veneer. Undefined for a call through a pointer that is not known. */
  target: number | undefined;
  /** The pointer of an indirect call. */
  pointer: Word;
  /** As the callee finds it. */
  frame: Frame;
}

/** An instruction is listed once for each path that was followed through it. The stack is left out. */
export interface Activity {
  loads: Access[];
  stores: Access[];
  calls: Call[];
}

/** After this many paths, a further one goes on only to its next call or branch. */
const MOST_PATHS = 2;
/** The compiler knows that, and goes on with their result. */
const RETURNS_DESTINATION = /^mem(?:cpy|move|set)$/;

class Explorer implements Bus {
  readonly activity: Activity = { loads: [], stores: [], calls: [] };
  /** By the order of each block. */
  private readonly paths: number[];
  private readonly waiting: { block: Block; frame: Frame }[] = [];
  private site = 0;
  private block: Block;

  constructor(
    private readonly program: Program,
    private readonly graph: Graph,
    private frame: Frame,
  ) {
    this.block = graph.entry;
    this.paths = new Array<number>(graph.blocks.length).fill(0);
    this.waiting.push({ block: graph.entry, frame });
    for (let next = this.waiting.pop(); next; next = this.waiting.pop()) {
      ({ block: this.block, frame: this.frame } = next);
      this.pass();
    }
  }

  load(address: Word, { space, size, base }: Load): Value {
    const { frame, site, block } = this;
    const slot = stackOffsetOf(address);
    if (slot !== undefined && frame.hasSlot(slot)) return frame.slot(slot);
    const from = asPointer(address);
    if (from.root.kind !== "stack")
      this.activity.loads.push({
        site,
        block,
        address,
        space,
        isDirect: typeof base !== "number",
        value: undefined,
      });
    const whole = pointerTo({ kind: "loaded", from, space });
    if (frame.machine.hasPairs) return { whole, isHigh: false };
    return size === 4 ? whole : undefined;
  }

  store(address: Word, value: Value, { base }: Store): void {
    const { frame, site, block } = this;
    const slot = stackOffsetOf(address);
    if (slot !== undefined) frame.setSlot(slot, value);
    else if (asPointer(address).root.kind !== "stack")
      this.activity.stores.push({
        site,
        block,
        address,
        space: "data",
        isDirect: typeof base !== "number",
        value,
      });
  }

  private pass(): void {
    const { block, frame } = this;
    const paths = (this.paths[block.order] ?? 0) + 1;
    this.paths[block.order] = paths;
    if (block.loopEnd !== undefined) frame.enterLoop(loopAt(this.program.isa, this.graph, block));
    for (const { address, operations } of block.instructions) {
      this.site = address;
      for (const operation of operations) frame.machine.execute(operation, this);
    }
    const hasCalled = this.noteCalls();
    const { successors, order } = block;
    let left = 0;
    for (const next of successors) if (next.order > order) left++;
    const isBusy = paths > MOST_PATHS && (hasCalled || left > 1);
    for (const next of successors) {
      if (next.order <= order) continue;
      left--;
      if (!isBusy || (this.paths[next.order] ?? 0) < MOST_PATHS)
        this.waiting.push({ block: next, frame: left === 0 ? frame : frame.copy() });
    }
  }

  private note(target: number | undefined, pointer?: Word): void {
    const { block, frame, site, program } = this;
    const destination = target === undefined ? undefined : program.destination(target);
    this.activity.calls.push({ site, block, target: destination, pointer, frame: frame.copy() });
  }

  /** Whether the block ends with a call that returns to it. */
  private noteCalls(): boolean {
    const { block, frame, program } = this;
    const { flow } = block.last;
    const onward = tailTarget(block, "next");
    const aside = tailTarget(block, "target");
    if (onward !== undefined) this.note(onward);
    if (aside !== undefined) this.note(aside);
    if (flow?.kind === "call") this.note(flow.target);
    else if (flow?.kind === "indirect-call" || flow?.kind === "indirect-jump") {
      const pointer = frame.machine.word(flow.register);
      const known = asNumber(pointer);
      this.note(known === undefined ? undefined : program.isa.codeAddress(known), pointer);
    }
    const returnsHere = flow?.kind === "call" || flow?.kind === "indirect-call";
    if (!returnsHere) return false;
    const [result = 0] = program.isa.resultRegisters;
    const first = frame.machine.word(result);
    frame.forgetAfterCall();
    const callee = program.routineAt(this.activity.calls.at(-1)?.target ?? -1);
    if (RETURNS_DESTINATION.test(callee?.name ?? "")) frame.machine.setWord(result, first);
    return true;
  }
}

/** @param caller the call whose constant arguments the function is to start with */
export function explore(program: Program, address: number, caller?: Call): Activity {
  const graph = program.graphAt(address);
  if (!graph) return { loads: [], stores: [], calls: [] };
  return new Explorer(program, graph, Frame.atEntry(program.isa, caller?.frame)).activity;
}

/** Of one block by itself. What the registers hold at its start passes for arguments. */
export function exploreBlock(program: Program, block: Block): Activity {
  const alone = { ...block, successors: [], order: 0, loopEnd: undefined };
  return new Explorer(program, { entry: alone, blocks: [alone] }, Frame.atEntry(program.isa)).activity;
}

const activities = oncePer((program: Program) =>
  oncePerValue((address: number) => explore(program, address)),
);

/** Of the function at `address`, for any arguments. */
export function activityOf(program: Program, address: number): Activity {
  return activities(program)(address);
}
