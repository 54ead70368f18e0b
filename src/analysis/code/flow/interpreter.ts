// Runs a function on what is known of its values, along every path, and tells a `Memory` of its loads and stores.
import { setBits } from "../bits.js";
import type { Flow, Instruction, Operation, Register } from "../instruction.js";
import { Call } from "./call.js";
import { Calls, COSTLY_CALL, type Runner } from "./calls.js";
import { assume, opposite } from "./conditions.js";
import type { Block, Graph } from "./graph.js";
import { Machine } from "./machine.js";
import type { Frame, Site } from "./memory.js";
import { linkConstants } from "./pairs.js";
import { Schedule } from "./schedule.js";
import { copyOf, type Flags, joinStates, registerOf, type State } from "./state.js";
import { maskOf, readByFlow, type Summary, tailTarget } from "./summary.js";
import type { Surroundings } from "./surroundings.js";
import { unknown, type Value } from "./value.js";

/** In instructions. After the first, loops are not unrolled. */
const [UNROLLING_STEPS, MOST_STEPS] = [60_000, 400_000];
const MOST_QUICK_STEPS = 10_000;
/** Joining this many alternatives takes as long as an instruction does. */
const BREADTH_OF_A_STEP = 8;

const SEMIHOSTING: Summary = { uses: 0b11, mayUse: 0, clobbers: 0b1, returns: true };

/** One run of a function, as its blocks hand their states on. */
interface Pass {
  schedule: Schedule;
  /** Where it returns. */
  exit: State | undefined;
}

export interface Outcome {
  /** False if the code was too long to finish. */
  isComplete: boolean;
  /** What the result registers hold. `isSpent`: it may only have been left there. */
  results: { register: Register; value: Value; isSpent: boolean }[];
  /** The instructions that were run, and their worth in joins. */
  effort: number;
}

/** Its arguments are unknown. It goes into the callees that it hands an address to. */
export function interpret(surroundings: Surroundings, graph: Graph): Outcome {
  const interpreter = new Interpreter(surroundings);
  const { machine } = interpreter;
  const exit = interpreter.run({ graph }, machine.initialState(), 0);
  interpreter.runMissed(graph);
  const results = exit
    ? machine.isa.resultRegisters.map((register) => ({
        register,
        value: machine.pointer(exit, register),
        isSpent: (exit.spent & maskOf(register)) !== 0,
      }))
    : [];
  return { isComplete: !interpreter.isExhausted(), results, effort: interpreter.effort() };
}

class Interpreter implements Runner {
  readonly machine: Machine;
  readonly active: Graph[] = [];
  steps = 0;
  deadline = Infinity;
  private readonly calls: Calls;
  private readonly mostSteps: number;
  private joinedBreadth = 0;
  /** By the order of each block of the outermost function, where the run that reached it began. */
  private readonly reached: (Block | undefined)[] = [];

  constructor(private readonly surroundings: Surroundings) {
    this.machine = new Machine(surroundings.program.isa, surroundings.memory);
    this.calls = new Calls(surroundings, this);
    const usual = surroundings.quickDepth === undefined ? MOST_STEPS : MOST_QUICK_STEPS;
    this.mostSteps = Math.min(usual, surroundings.stepsLeft ?? usual);
  }

  effort(): number {
    return this.steps + this.joinedBreadth / BREADTH_OF_A_STEP;
  }

  isExhausted(): boolean {
    return this.effort() > this.mostSteps;
  }

  /** A compiler leaves no dead code, so a block that no path reached was cut off by a wrong assumption. */
  runMissed(graph: Graph): void {
    for (const block of graph.blocks) {
      if (!this.reached[block.order] && !this.surroundings.focus?.isFruitless(block))
        this.run({ graph }, this.machine.initialState(), 0, block);
    }
  }

  /** Returns the state in which the function returns, if it can. */
  run(frame: Frame, entry: State, context: number, first = frame.graph.entry): State | undefined {
    const { graph } = frame;
    const schedule = new Schedule(
      ({ order }) => this.surroundings.program.liveIn(graph)[order] ?? -1,
      (head, state) => this.roughen(graph, head, state),
    );
    const pass: Pass = { schedule, exit: undefined };
    const isOutermost = this.active.push(graph) === 1;
    schedule.add(first, entry);
    const unrolling = this.surroundings.quickDepth === undefined ? UNROLLING_STEPS : 0;
    while (!this.isExhausted() && this.steps < this.deadline) {
      const next = schedule.next(
        this.steps,
        this.steps < Math.min(unrolling, this.deadline - COSTLY_CALL / 2),
      );
      if (!next) break;
      const { block, state } = next;
      if (isOutermost) {
        if (this.surroundings.focus?.isFruitless(block, state)) continue;
        // The blocks that were reached already have had their true states.
        if ((this.reached[block.order] ??= first) !== first) continue;
      }
      this.leave(pass, block, state, this.execute(block, state, context, frame));
    }
    this.active.pop();
    return pass.exit;
  }

  private roughen({ blocks }: Graph, head: Block, state: State): boolean {
    const { focus, program } = this.surroundings;
    if (!focus) return false;
    const { reads, writes } = program.summaries.ofLoop(blocks, head);
    if (
      focus.isCounted(
        head,
        setBits(reads).map((register) => registerOf(state, register)),
      )
    )
      return false;
    this.machine.forget(state, writes, (pointer) => focus.isNear(pointer));
    return true;
  }

  /** Returns the site of the block's last instruction. */
  private execute(block: Block, state: State, context: number, frame: Frame): Site {
    const { machine } = this;
    const { instructions, last } = block;
    let written = 0;
    for (let index = 0; index < instructions.length; index++) {
      const { address, operations } = instructions[index] as Instruction;
      const site = { address, context, frame };
      for (let step = 0; step < operations.length; step++)
        written |= machine.execute(state, operations[step] as Operation, site);
    }
    if (last.flow) state.fresh &= ~readByFlow(machine.isa, last);
    if (machine.hasPairs) linkConstants(state, machine.memory, written);
    this.steps += instructions.length;
    return { address: last.address, context, frame };
  }

  /** Hands the state on along each way out of a block. */
  private leave(pass: Pass, block: Block, state: State, site: Site): void {
    const { flow } = block.last;
    if (block.others.length > 0) state.weight /= 2;
    for (const to of block.others) this.joinedBreadth += pass.schedule.add(to, copyOf(state), block);
    if (flow?.kind === "branch") {
      this.branch(pass, block, flow, state, site);
      return;
    }
    const after = this.afterFlow(block, state, site);
    const leaves =
      flow?.kind === "return" || flow?.kind === "indirect-jump" || (flow?.kind === "call" && !block.next);
    if (leaves) leaveFunction(pass, after);
    else this.goOn(pass, block, flow?.kind === "jump" ? "target" : "next", after, site);
  }

  /** Undefined where the path ends. */
  private afterFlow({ last: { flow }, next }: Block, state: State, site: Site): State | undefined {
    const { calls, machine } = this;
    switch (flow?.kind) {
      case "call":
        return calls.to(state, flow.target, site, machine.isa.returnAddressSize, next);
      case "indirect-call":
        return calls.through(state, flow.register, site, machine.isa.returnAddressSize);
      case "indirect-jump":
        return calls.through(state, flow.register, site, 0);
      case "host-call":
        return new Call(machine, state, SEMIHOSTING, site).escape("the debugger");
      case "unknown":
        return this.forgetAll(state, site);
      case "switch":
      case "stop":
        return undefined;
      case undefined:
      case "jump":
      case "branch":
      case "return":
        return state;
    }
  }

  /** To a block, or else through another function and out. */
  private goOn(pass: Pass, from: Block, way: "next" | "target", state: State | undefined, site: Site): void {
    if (!state) return;
    const to = way === "next" ? from.next : from.target;
    const tail = to ? undefined : tailTarget(from, way);
    if (to) this.joinedBreadth += pass.schedule.add(to, state, from);
    else if (tail !== undefined) leaveFunction(pass, this.calls.to(state, tail, site, 0));
  }

  /** An instruction that is not known may use any register, and may change any but the stack pointer. */
  private forgetAll(state: State, site: Site): State {
    const { machine } = this;
    const { stackPointer, zeroRegister } = machine.isa;
    for (let register = 0; register < 32; register++) {
      if (register === stackPointer || register === zeroRegister) continue;
      machine.escape(state, registerOf(state, register), { kind: "computed", site });
      state.registers[register] = unknown();
    }
    state.flags = undefined;
    return state;
  }

  private branch(pass: Pass, block: Block, flow: Flow & { kind: "branch" }, state: State, site: Site): void {
    let flags: Flags | undefined = state.flags;
    if (flow.compares) {
      const left = this.machine.value(state, flow.compares[0]);
      const right = this.machine.value(state, flow.compares[1]);
      flags = {
        operator: "subtract",
        left,
        right,
        result: unknown(),
        width: this.machine.isa.registerBits,
        registers: undefined,
        overflow: undefined,
      };
    }
    const deeper = (block.target?.depth ?? 0) - (block.next?.depth ?? 0);
    const taken = assume(copyOf(state), flags, flow.condition, deeper > 0);
    const notTaken = assume(state, flags, opposite(flow.condition), deeper < 0);
    if (taken && notTaken) taken.weight = notTaken.weight /= 2;
    this.goOn(pass, block, "next", notTaken, site);
    this.goOn(pass, block, "target", taken, site);
  }
}

function leaveFunction(pass: Pass, state: State | undefined): void {
  if (state) pass.exit = pass.exit ? joinStates(pass.exit, state) : state;
}
