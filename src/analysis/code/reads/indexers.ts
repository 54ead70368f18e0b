// The functions that index a wanted variable by an argument. They are followed from their callers: `get(2)` is a read
// of one element, which may be folded while `get(i)` is not.
import { setBits } from "../bits.js";
import type { Dependences } from "../flow/dependence.js";
import type { Site } from "../flow/memory.js";
import { isSingle } from "../flow/span.js";
import { registerOf, type State } from "../flow/state.js";
import { pointerSpans, type Value } from "../flow/value.js";
import type { Program, Routine } from "../program.js";
import type { Sighting } from "./recorder.js";

/** A constant index is looked for this many callers up. */
const INDEX_CALLERS = 3;

interface Indexer {
  /** A mask of the arguments that go into the index. */
  inputs: number;
  /** The number of calls between it and the load. */
  distance: number;
  /** Only the range of the index can tell which variable is meant. */
  isAmbiguous: boolean;
}

/** A call of one, with an index that is not known. */
export interface IndexedCall {
  site: Site;
  callee: Indexer;
}

export class Indexers {
  private readonly known = new Map<Routine, Indexer>();

  constructor(
    private readonly program: Program,
    private readonly dependences: Dependences,
  ) {}

  has(routine: Routine): boolean {
    return this.known.has(routine);
  }

  /** Whether the call would tell more than the callee does alone. If it cannot yet, it is added to `open`. */
  isWorthFollowing(callee: Routine, state: State, site: Site, open: IndexedCall[]): boolean {
    const indexer = this.known.get(callee);
    if (!indexer) return false;
    if (
      indexer.isAmbiguous ||
      setBits(indexer.inputs).some((register) => isKnown(registerOf(state, register)))
    )
      return true;
    open.push({ site, callee: indexer });
    return false;
  }

  /** Takes note of what a run of the routine showed. Returns whether its callers must run again. */
  learn(routine: Routine, sightings: readonly Sighting[], open: readonly IndexedCall[]): boolean {
    const { uses } =
      sightings.length + open.length > 0 ? this.program.summaries.at(routine.start) : { uses: 0 };
    if (uses === 0) return false;
    const before = this.known.get(routine) ?? { inputs: 0, distance: INDEX_CALLERS, isAmbiguous: false };
    const after = { ...before };
    const add = (site: Site, isAmbiguous: boolean, callee?: Indexer): void => {
      const inputs = this.dependences.of(site, callee?.inputs).inputs & uses;
      if (inputs === 0) return;
      after.inputs |= inputs;
      after.distance = Math.min(after.distance, callsUpTo(site) + (callee ? callee.distance + 1 : 0));
      after.isAmbiguous ||= isAmbiguous;
    };
    for (const { kind, site, isDoubtful } of sightings) if (kind === "indexed") add(site, isDoubtful);
    for (const { site, callee } of open) add(site, false, callee);
    if (after.distance >= INDEX_CALLERS || after.inputs === before.inputs) return false;
    this.known.set(routine, after);
    return true;
  }
}

/** A constant, or a loop's counter. */
function isKnown(value: Value): boolean {
  return [...value.spans, ...pointerSpans(value)].some((span) => isSingle(span) || !span.indexed);
}

function callsUpTo({ frame }: Site): number {
  return frame?.caller ? callsUpTo(frame.caller) + 1 : 0;
}
