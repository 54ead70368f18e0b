// States that wait at blocks go in. Out comes the block to run next, with its state joined or widened.
import type { Block } from "./graph.js";
import { breadthOf, copyOf, dropUnused, joinStates, type State, widenState } from "./state.js";

/** A loop whose every test is decided is run turn by turn, up to this many. */
const MOST_TURNS = 48;
/** And only until it has taken this many steps. */
const MOST_UNROLLED_STEPS = 1000;

interface Waiting {
  /** The lowest goes first. */
  priority: number;
  block: Block;
  state: State;
  isRepeat: boolean;
}

interface Loop {
  /** At the start of the last turn. */
  state: State;
  turns: number;
  isRough: boolean;
  /** The step at which it was entered. */
  start: number;
  /** That of the state which entered it, until a way out has taken it. */
  owedWeight: number;
}

/** The order in which a function's blocks are run, and how their states meet. */
export class Schedule {
  /** The next one is last. A loop's next turn waits for the whole of its last one. */
  private readonly waiting: Waiting[] = [];
  private readonly loops = new Map<Block, Loop>();

  /**
   * @param liveAt a mask of the registers that are still needed at a block
   * @param roughen readies the state for a loop whose counters do not matter; false if they do
   */
  constructor(
    private readonly liveAt: (block: Block) => number,
    private readonly roughen: (head: Block, state: State) => boolean,
  ) {}

  /** `from` is absent for the function's entry. Returns the breadth of what had to be joined. */
  add(block: Block, state: State, from?: Block): number {
    if (from && block.depth < from.depth) this.leaveRoughLoops(from, block, state);
    const isRepeat = from !== undefined && block.order <= from.order;
    // Where loops end together, the inner one goes first.
    const priority = isRepeat ? (block.loopEnd ?? 0) + 1 / (block.order + 2) : block.order;
    const { waiting } = this;
    let place = waiting.length;
    while (place > 0 && (waiting[place - 1] as Waiting).priority < priority) place--;
    const other = place > 0 ? waiting[place - 1] : undefined;
    if (other?.priority !== priority) {
      if (block.loopEnd !== undefined) dropUnused(state, this.liveAt(block));
      const added = { priority, block, state, isRepeat };
      if (place === waiting.length) waiting.push(added);
      else waiting.splice(place, 0, added);
      return 0;
    }
    const live = this.liveAt(block);
    dropUnused(state, live);
    dropUnused(other.state, live);
    const breadth = breadthOf(other.state);
    other.state = joinStates(other.state, state);
    return breadth;
  }

  /** `mayUnroll`: there is time to run loops turn by turn. */
  next(step: number, mayUnroll: boolean): { block: Block; state: State } | undefined {
    for (let first = this.waiting.pop(); first; first = this.waiting.pop()) {
      const state = first.block.loopEnd === undefined ? first.state : this.enterLoop(first, step, mayUnroll);
      if (state) return { block: first.block, state };
    }
    return undefined;
  }

  /** A loop that was made rough may well have a known count, so it does not make the loop around it undecided. */
  private leaveRoughLoops(from: Block, to: Block, state: State): void {
    this.loops.forEach((loop, { order, loopEnd = 0, depth }) => {
      if (!loop.isRough || depth !== to.depth + 1 || from.order < order || from.order > loopEnd) return;
      state.weight = loop.owedWeight;
      loop.owedWeight = 0;
    });
  }

  private enterLoop(
    { block, state, isRepeat }: Waiting,
    step: number,
    mayUnroll: boolean,
  ): State | undefined {
    const last = isRepeat ? this.loops.get(block) : undefined;
    if (!last) {
      const isRough = this.roughen(block, state);
      this.loops.set(block, {
        state,
        turns: isRough ? MOST_TURNS : 1,
        isRough,
        start: step,
        owedWeight: state.weight,
      });
      return copyOf(state);
    }
    const isShort = last.turns < MOST_TURNS && step - last.start < MOST_UNROLLED_STEPS;
    const isDecided = mayUnroll && isShort && state.weight === last.state.weight && block.hasExit;
    const next = isDecided ? state : widenState(last.state, state, last.isRough);
    if (!next) return undefined;
    last.state = next;
    last.turns = isDecided ? last.turns + 1 : MOST_TURNS;
    return copyOf(next);
  }
}
