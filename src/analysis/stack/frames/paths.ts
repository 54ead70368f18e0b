// The places where a walk has yet to go on, each with the joined state of the paths that reach it.
import type { Instruction, InstructionSet } from "../../code/instruction.js";
import type { Body } from "./body.js";
import { copyOf, joinStates, type Merges, type State } from "./state.js";
import { ANY_NUMBER, stackOffsetOf } from "./value.js";

/** An instruction that is reached with more different amounts of stack than this is in a loop that pushes. */
const MOST_DEPTHS = 12;

/** Real functions need a few rounds. This ends a walk that does not settle. */
const MOST_ROUNDS = 100;

interface Place {
  address: number;
  state: State;
  merges: Merges;
  isWaiting: boolean;
}

export class Paths {
  /** Kept only for bodies with a dispatch. */
  readonly visited = new Set<Instruction>();
  private readonly places = new Map<number, Place[]>();
  /** The lowest address is last, so that paths meet before they go on. */
  private waiting: Place[] = [];
  /** Those behind the walk. They wait for the next round, so that a loop is not begun anew for each way back. */
  private behind: Place[] = [];
  private address = 0;
  private rounds = 0;
  private readonly openSwitches = new Map<number, { body: Body; state: State; cases: number[] }>();

  constructor(private readonly isa: InstructionSet) {}

  /** It takes the state over. False if the place has been reached with too many amounts of stack. */
  add(address: number, state: State): boolean {
    let places = this.places.get(address);
    if (!places) this.places.set(address, (places = []));
    const offset = this.offsetOf(state);
    let place = places.find((each) => this.offsetOf(each.state) === offset);
    if (!place) {
      if (places.length >= MOST_DEPTHS) return false;
      places.push((place = { address, state, merges: new Map(), isWaiting: false }));
    } else if (!joinStates(this.isa, place.state, state, place.merges)) return true;
    if (place.isWaiting) return true;
    place.isWaiting = true;
    const queue = address > this.address ? this.waiting : this.behind;
    queue.splice(queue.findLastIndex((each) => each.address >= address) + 1, 0, place);
    return true;
  }

  /** A jump whose table was not found may lead to any code of its function that nothing else reaches. */
  openSwitch(body: Body, address: number, state: State): void {
    const cases = this.openSwitches.get(address)?.cases ?? [];
    this.openSwitches.set(address, { body, state, cases });
    for (const start of cases) this.add(start, copyOf(state));
  }

  next(): { address: number; state: State } | undefined {
    if (this.waiting.length + this.behind.length === 0) this.addUnreachedCase();
    if (this.waiting.length === 0 && this.rounds++ < MOST_ROUNDS + this.places.size)
      [this.waiting, this.behind] = [this.behind, this.waiting];
    const place = this.waiting.pop();
    if (!place) return undefined;
    place.isWaiting = false;
    this.address = place.address;
    return { address: place.address, state: copyOf(place.state) };
  }

  get isSettled(): boolean {
    return this.behind.length === 0;
  }

  private addUnreachedCase(): void {
    const deepestFirst = [...this.openSwitches.values()].sort(
      (a, b) => this.offsetOf(a.state) - this.offsetOf(b.state),
    );
    for (const { body, state, cases } of deepestFirst) {
      const unreached = body.instructions.find(
        (each) => !this.visited.has(each) && (each.operations.length > 0 || each.flow !== undefined),
      );
      if (!unreached || !body.hasDispatch) continue;
      cases.push(unreached.address);
      this.add(unreached.address, copyOf(state));
      return;
    }
  }

  private offsetOf({ registers }: State): number {
    return stackOffsetOf(registers[this.isa.stackPointer] ?? ANY_NUMBER) ?? 0;
  }
}
