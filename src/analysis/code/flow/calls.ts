// What the interpreter does at a call: it applies a library function's known effect, passes over the callee, follows
// it, or lets the arguments escape.
import type { Register } from "../instruction.js";
import type { Routine } from "../program.js";
import { Call } from "./call.js";
import type { Block, Graph } from "./graph.js";
import { applyLibrary } from "./library-call.js";
import { libraryFunctionOf } from "./library.js";
import type { Machine } from "./machine.js";
import { type Frame, keyOf, type Site } from "./memory.js";
import { isSingle, type Span } from "./span.js";
import { copyOf, joinStates, type State } from "./state.js";
import type { Surroundings } from "./surroundings.js";
import type { Value } from "./value.js";

const DEEPEST_CALL = 8;
/** After this many instructions, calls are not followed. */
const FOLLOWING_STEPS = 150_000;
/** A call that has taken this many is cut short, and its callee is not followed again. */
export const COSTLY_CALL = 2500;
/** The same for a call that gets only bulk data. It is enough for a search or a checksum. */
const COSTLY_FOR_BULK = 500;

/** The part of the interpreter that a call needs. */
export interface Runner {
  readonly machine: Machine;
  readonly steps: number;
  /** The functions in progress, outermost first. */
  readonly active: readonly Graph[];
  /** The step at which the outermost call in progress becomes costly. */
  deadline: number;
  run(frame: Frame, entry: State, context: number): State | undefined;
}

/** The methods return the caller's state, unless the call never returns. */
export class Calls {
  /** What the calls that were followed gave, by their arguments. The same call again would show nothing new. */
  private readonly results = new Map<string, Value[]>();

  constructor(
    private readonly surroundings: Surroundings,
    private readonly runner: Runner,
  ) {}

  through(state: State, register: Register, site: Site, pushed: number): State | undefined {
    const { program } = this.surroundings;
    const { machine } = this.runner;
    const { spans } = machine.pointer(state, register);
    let after: State | undefined;
    for (const span of spans) {
      const before = spans.length > 1 ? copyOf(state) : state;
      const target = isSingle(span) ? program.isa.codeAddress(span.low) : undefined;
      const outcome =
        target !== undefined && program.routineAt(target)?.start === target
          ? this.to(before, target, site, pushed)
          : new Call(machine, before, program.summaries.ofUnknown, site).escape(undefined);
      if (outcome) after = after ? joinStates(after, outcome) : outcome;
    }
    if (after) after.weight = state.weight;
    return after;
  }

  /** `pushed`: the size of the return address on the stack; 0 for a tail call. `next`: where it returns to. */
  to(state: State, target: number, site: Site, pushed: number, next?: Block): State | undefined {
    const { program, focus, quickDepth } = this.surroundings;
    const { machine } = this.runner;
    const { address, routine } = program.calleeAt(target);
    const library =
      routine?.start === address && quickDepth === undefined ? libraryFunctionOf(routine) : undefined;
    const isAlways = routine !== undefined && focus?.isAlwaysFollowed(routine, state, site, next) === true;
    const isRough = !isAlways && this.isOrdinary(state, next);
    const { summaries } = program;
    let call = new Call(machine, state, isRough ? summaries.ofUnknown : summaries.at(address), site);
    if (routine && library) return applyLibrary(call, library, routine.name);
    if (!routine) return call.escape(undefined);

    const isOfNoUse = (pointer: Span, register: Register, isOnStack: boolean): boolean =>
      focus?.isOfNoUse(pointer, routine, register, isOnStack) ?? false;
    if (!isAlways && !call.handsOverPointer(isOfNoUse)) return call.skip();
    if (isRough) call = new Call(machine, state, summaries.at(address), site);
    const graph = program.graphAt(address);
    const isBulk = (pointer: Span): boolean => focus?.isBulk(pointer) ?? false;
    const budget = !focus
      ? Infinity
      : isAlways || call.handsOverPointer(isBulk)
        ? COSTLY_CALL
        : COSTLY_FOR_BULK;
    if (graph && this.mayFollow(graph) && budget > (focus?.costly.get(routine) ?? 0)) {
      const exit = this.follow(call, routine, graph, pushed, budget);
      if (exit !== "cut short") return exit;
    }
    if (isAlways) focus.refuse(routine);
    return call.escape(routine.name);
  }

  /**
   * Whether the calling convention tells enough of the call, so that the callee and its callees need not be decoded.
   * No pointer of interest is in a register that it may use or change, and it is seen to return.
   */
  private isOrdinary({ registers }: State, next: Block | undefined): boolean {
    const { program, focus, memory } = this.surroundings;
    // AVR's helpers in assembly have conventions of their own.
    if (this.runner.machine.hasPairs || !next || next.isMeeting || next.depth > 0) return false;
    for (let register = 0; program.isa.inputRegisters >>> register !== 0; register++) {
      if (!((program.isa.inputRegisters >>> register) & 1)) continue;
      for (const span of registers[register]?.spans ?? []) {
        if (span.base === "number") continue;
        if (span.base === "stack" || !focus || focus.isNear(span) || memory.matters(span)) return false;
      }
    }
    return true;
  }

  private mayFollow(graph: Graph): boolean {
    const { quickDepth = DEEPEST_CALL } = this.surroundings;
    const { active, steps } = this.runner;
    const hasRoom = active.length <= quickDepth && !active.includes(graph);
    return steps < FOLLOWING_STEPS && hasRoom;
  }

  private follow(
    call: Call,
    routine: Routine,
    graph: Graph,
    pushed: number,
    budget: number,
  ): State | "cut short" | undefined {
    const { runner } = this;
    const { steps, deadline } = runner;
    const { focus } = this.surroundings;
    const key = call.keyOfArguments(graph.entry.last.address);
    const results = key === undefined ? undefined : this.results.get(key);
    if (results) return call.repeat(results);

    runner.deadline = Math.min(deadline, steps + budget);
    const exit = runner.run({ graph, caller: call.site }, call.entryState(pushed), keyOf(call.site));
    const isLate = runner.steps >= runner.deadline;
    runner.deadline = deadline;
    if (runner.steps - steps >= budget) focus?.costly.set(routine, budget);
    if (isLate) return "cut short";
    if (exit && key !== undefined) this.results.set(key, call.resultsIn(exit));
    return exit && call.stateAfter(exit);
  }
}
