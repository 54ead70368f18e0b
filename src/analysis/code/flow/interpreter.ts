import type { Flow, Register } from "../instruction.js";
import type { Program, Routine } from "../program.js";
import { Call } from "./call.js";
import { assume, opposite } from "./conditions.js";
import type { Block, Graph } from "./graph.js";
import { applyLibrary } from "./library-call.js";
import { libraryFunction } from "./library.js";
import { Machine } from "./machine.js";
import { type Frame, keyOf, type Memory, type Site } from "./memory.js";
import { linkConstants } from "./pairs.js";
import { Schedule } from "./schedule.js";
import { isSingle, type Span } from "./span.js";
import { copyOf, type Flags, joinStates, registerOf, type State } from "./state.js";
import { maskOf, readByFlow, type Summary, tailTarget } from "./summary.js";
import { unknown, type Value } from "./value.js";

const DEEPEST_CALL = 8;
/** In instructions: after the first, loops are not unrolled; after the second, calls are not followed. */
const [UNROLLING_STEPS, FOLLOWING_STEPS, MOST_STEPS] = [60_000, 150_000, 400_000];
const MOST_QUICK_STEPS = 10_000;
/** A call that has taken this many is cut short, and its callee is not followed again. */
const COSTLY_CALL = 2500;
/** Joining this many alternatives takes as long as an instruction does. */
const BREADTH_OF_A_STEP = 8;

const SEMIHOSTING: Summary = { uses: 0b11, mayUse: 0, clobbers: 0b1, returns: true };

/** The state on each way on from a block's last instruction. */
type Ways = Partial<Record<"next" | "target" | "returning", State>>;

/** Without `to`, the function returns. */
interface Edge {
  to?: Block;
  state: State;
}

/** What a search knows of its question, so that the interpreter can leave out the rest. */
export interface Focus {
  /**
   * Whether a loop's counters matter. Any other loop starts with them unknown, and so takes one pass as a rule.
   * @param values those in the registers as the loop starts
   */
  isCounted(head: Block, values: readonly Value[]): boolean;
  /** Whether code may get from this pointer to something whose reads are wanted. */
  isNear(pointer: Span): boolean;
  /** Whether a pointer that matters is still no reason to follow the callee that gets it in, or by way of, this register. */
  isOfNoUse(pointer: Span, callee: Routine, register: Register, isOnStack: boolean): boolean;
  /** The callees that have proved too costly to follow. The interpreter adds to them. */
  costly: Set<Routine>;
  /** Hears of a call that is not followed although it always should be. */
  refuse(callee: Routine): void;
}

export interface Surroundings {
  program: Program;
  memory: Memory;
  /** Functions that are followed whatever their arguments: they return an address, or index by an argument. */
  isAlwaysFollowed: (callee: Routine, call: Call) => boolean;
  focus?: Focus;
  /** Hears of each call whose target is known, with a loop's calls more than once. `call.argument` has the values. */
  onCall?: (target: number, call: Call) => void;
  /** It gives up after this many, if that is fewer than usual. */
  stepsLeft?: number;
  /** For a quick look: it unrolls no loop, assumes nothing of library functions, and follows calls only this deep. */
  quickDepth?: number;
}

export interface Outcome {
  /** False if the code was too long to finish. */
  isComplete: boolean;
  /** What the result registers hold. `isSpent`: it may only have been left there. */
  results: { register: Register; value: Value; isSpent: boolean }[];
  /** The instructions that were run, and their worth in joins. */
  effort: number;
}

/** Runs a function on unknown arguments, along every path, and into the callees that it hands an address to. */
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

class Interpreter {
  readonly machine: Machine;
  private readonly mostSteps: number;
  private steps = 0;
  private joinedBreadth = 0;
  private readonly active: Graph[] = [];
  /** For each block of the outermost function, where the run that reached it began. */
  private readonly reached = new Map<Block, Block>();
  /** What the calls that were followed gave, by their arguments. The same call again would show nothing new. */
  private readonly results = new Map<string, Value[]>();
  /** The step at which the outermost call in progress becomes costly. */
  private deadline = Infinity;

  constructor(private readonly surroundings: Surroundings) {
    this.machine = new Machine(surroundings.program.isa, surroundings.memory);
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
      if (!this.reached.has(block)) this.run({ graph }, this.machine.initialState(), 0, block);
    }
  }

  /** Returns the state in which the function returns, if it can. */
  run(frame: Frame, entry: State, context: number, first = frame.graph.entry): State | undefined {
    const { graph } = frame;
    const schedule = new Schedule(
      ({ order }) => this.surroundings.program.liveIn(graph)[order] ?? -1,
      (head, state) => this.roughen(graph, head, state),
    );
    const exits: State[] = [];
    this.active.push(graph);
    schedule.add(first, entry);
    const unrolling = this.surroundings.quickDepth === undefined ? UNROLLING_STEPS : 0;
    while (!this.isExhausted() && this.steps < this.deadline) {
      const next = schedule.next(
        this.steps,
        this.steps < Math.min(unrolling, this.deadline - COSTLY_CALL / 2),
      );
      if (!next) break;
      const { block, state } = next;
      // The blocks that were reached already have had their true states.
      if ((this.reached.get(block) ?? first) !== first && this.active.length === 1) continue;
      if (this.active.length === 1) this.reached.set(block, first);
      this.execute(block, state, context, frame);
      for (const edge of this.leave(block, state, { address: block.last.address, context, frame })) {
        if (edge.to) this.joinedBreadth += schedule.add(edge.to, edge.state, block);
        else exits.push(edge.state);
      }
    }
    this.active.pop();
    return exits.length > 0 ? exits.reduce(joinStates) : undefined;
  }

  private roughen({ blocks }: Graph, head: Block, state: State): boolean {
    const { focus, program } = this.surroundings;
    if (!focus || focus.isCounted(head, state.registers)) return false;
    this.machine.forget(state, program.summaries.writtenInLoop(blocks, head), (pointer) =>
      focus.isNear(pointer),
    );
    return true;
  }

  private execute(block: Block, state: State, context: number, frame: Frame): void {
    const { machine } = this;
    for (const { address, operations } of block.instructions) {
      const site = { address, context, frame };
      for (const operation of operations) machine.execute(state, operation, site);
    }
    state.fresh &= ~readByFlow(machine.isa, block.last);
    if (machine.hasPairs) linkConstants(state, machine.memory);
    this.steps += block.instructions.length;
  }

  /** The ways out of a block. */
  private leave(block: Block, state: State, site: Site): Edge[] {
    const edges: Edge[] = [];
    for (const to of block.successors) {
      if (to === block.next || to === block.target) continue;
      if (edges.length === 0) state.weight /= 2;
      edges.push({ to, state: copyOf(state) });
    }
    const { next, target, returning } = this.afterFlow(block, state, site);
    if (next) this.goOn(edges, next, block.next, tailTarget(block, "next"), site);
    if (target) this.goOn(edges, target, block.target, tailTarget(block, "target"), site);
    if (returning) edges.push({ to: undefined, state: returning });
    return edges;
  }

  /** Adds the way to a block, or else through the function at `tail` and out. */
  private goOn(
    edges: Edge[],
    state: State,
    to: Block | undefined,
    tail: number | undefined,
    site: Site,
  ): void {
    const after = to ? state : tail === undefined ? undefined : this.call(state, tail, site, 0);
    if (after) edges.push({ to, state: after });
  }

  private afterFlow(block: Block, state: State, site: Site): Ways {
    const { flow } = block.last;
    const { returnAddressSize } = this.machine.isa;
    switch (flow?.kind) {
      case undefined:
        return { next: state };
      case "jump":
        return { target: state };
      case "branch":
        return this.branch(block, flow, state);
      case "call": {
        const after = this.call(state, flow.target, site, returnAddressSize, block.next);
        return block.next ? { next: after } : { returning: after };
      }
      case "indirect-call":
        return { next: this.callThrough(state, flow.register, site, returnAddressSize) };
      case "indirect-jump":
        return { returning: this.callThrough(state, flow.register, site, 0) };
      case "host-call":
        return { next: new Call(this.machine, state, SEMIHOSTING, site).escape("the debugger") };
      case "unknown":
        return { next: this.forgetAll(state, site) };
      case "return":
        return { returning: state };
      case "switch":
      case "stop":
        return {};
    }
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

  private branch(block: Block, flow: Flow & { kind: "branch" }, state: State): Ways {
    let flags: Flags | undefined = state.flags;
    if (flow.compares) {
      const left = this.machine.value(state, flow.compares[0]);
      const right = this.machine.value(state, flow.compares[1]);
      flags = { operator: "subtract", left, right, result: unknown(), width: this.machine.isa.registerBits };
    }
    const deeper = (block.target?.depth ?? 0) - (block.next?.depth ?? 0);
    const taken = assume(state, flags, flow.condition, deeper > 0);
    const notTaken = assume(state, flags, opposite(flow.condition), deeper < 0);
    if (taken && notTaken) taken.weight = notTaken.weight = state.weight / 2;
    return { target: taken, next: notTaken };
  }

  private callThrough(state: State, register: number, site: Site, pushed: number): State | undefined {
    const { isa } = this.machine;
    const { spans } = this.machine.pointer(state, register);
    const outcomes = spans.flatMap((span) => {
      const before = copyOf(state);
      const target = isSingle(span) ? isa.codeAddress(span.low) : undefined;
      const isKnown = target !== undefined && this.surroundings.program.routineAt(target)?.start === target;
      const after = isKnown
        ? this.call(before, target, site, pushed)
        : new Call(this.machine, before, this.surroundings.program.summaries.ofUnknown, site).escape(
            undefined,
          );
      return after ?? [];
    });
    return outcomes.length > 0 ? { ...outcomes.reduce(joinStates), weight: state.weight } : undefined;
  }

  /** `pushed`: the size of the return address on the stack; 0 for a tail call. `next`: where it returns to. */
  private call(state: State, target: number, site: Site, pushed: number, next?: Block): State | undefined {
    const { program, isAlwaysFollowed, focus, quickDepth } = this.surroundings;
    const address = program.destination(target);
    const routine = program.routineAt(address);
    const neededAfter = (): number => (next && site.frame ? (program.liveIn(site.frame.graph)[next.order] ?? -1) : -1);
    const call = new Call(this.machine, state, program.summaries.at(address), site, neededAfter);
    this.surroundings.onCall?.(address, call);
    const known = routine?.start === address ? libraryFunction(routine.name) : undefined;
    if (routine && known && quickDepth === undefined) return applyLibrary(call, known, routine.name);

    const graph = program.graphAt(address);
    if (!routine || !graph) return call.escape(routine?.name);
    const isAlways = isAlwaysFollowed(routine, call);
    if (!(
      isAlways ||
      call.handsOverPointer((pointer, register, isOnStack) => focus?.isOfNoUse(pointer, routine, register, isOnStack) ?? false)
    ))
      return call.skip();
    if (this.mayFollow(routine, graph)) {
      const exit = this.follow(call, routine, graph, pushed);
      if (exit !== "cut short") return exit;
    }
    if (isAlways) focus?.refuse(routine);
    return call.escape(routine.name);
  }

  private mayFollow(routine: Routine, graph: Graph): boolean {
    const hasRoom =
      this.active.length <= (this.surroundings.quickDepth ?? DEEPEST_CALL) && !this.active.includes(graph);
    return this.steps < FOLLOWING_STEPS && hasRoom && !this.surroundings.focus?.costly.has(routine);
  }

  private follow(
    call: Call,
    routine: Routine,
    graph: Graph,
    pushed: number,
  ): State | "cut short" | undefined {
    const { steps, deadline } = this;
    const { focus } = this.surroundings;
    const key = call.keyOfArguments(graph.entry.last.address);
    const results = key === undefined ? undefined : this.results.get(key);
    if (results) return call.repeat(results);

    if (focus) this.deadline = Math.min(deadline, steps + COSTLY_CALL);
    const exit = this.run({ graph, caller: call.site }, call.entryState(pushed), keyOf(call.site));
    const isLate = this.steps >= this.deadline;
    this.deadline = deadline;
    if (this.steps - steps >= COSTLY_CALL) focus?.costly.add(routine);
    if (isLate) return "cut short";
    if (exit && key !== undefined) this.results.set(key, call.resultsIn(exit));
    return exit && call.stateAfter(exit);
  }
}
