// Gives the call graph the targets of its calls through pointers.
import type { Routine } from "../../code/program.js";
import { dataObjectsOf } from "../../code/reads/data-objects.js";
import type { VectorTable } from "../../vectors.js";
import { type CallGraph, type Node, type Observer, reaching } from "../call-graph.js";
import { depthsOf, isDirectCycle } from "../depths.js";
import type { Call, Frame, Obstacle } from "../frames/frame.js";
import { constantOf, isPart, mayBePointer, sourceOf, type Term, type Value } from "../frames/value.js";
import type { Basis } from "../types.js";
import { escapingFunctions } from "./escaping.js";
import { type Binding, PointerFlow, type SearchMode } from "./flow.js";
import { type Listener, PointerSet } from "./graph.js";
import { CALLS_TIMER_CALLBACK, mayBeCallback, mayCall, STORES_TIMER_CALLBACK } from "./library.js";
import type { Place } from "./places.js";
import { dispatchOf, watchDispatch } from "./receivers.js";

export interface IndirectCall {
  caller: Node;
  call: Call;
  /** By entry. */
  targets: Map<number, Binding["receivers"]>;
  basis: Basis;
}

/** Limits on the work of a search. The first is about a second's. */
const [MOST_STEPS, MOST_STRICT_STEPS] = [300_000, 50_000];
/** More guessed targets of one call are not given its arguments, which would spread them everywhere. */
const MOST_BOUND_GUESSES = 16;

export class Resolver implements Observer {
  readonly calls: IndirectCall[] = [];
  /** Pointers were followed to the end. */
  isComplete = true;
  /** Only the kernel starts these. */
  readonly taskEntries = new Set<number>();
  readonly flow: PointerFlow;
  private readonly escaping: (routines: readonly Routine[]) => number[];
  private readonly timerCallbacks = new PointerSet<Place>();
  private readonly addTimerCallback: Listener<Place> = (place, at) =>
    this.flow.graph.add(this.timerCallbacks, place, at);
  private hasFoundForeign = false;
  private readonly sites = new Map<Call, IndirectCall>();

  constructor(
    private readonly graph: CallGraph,
    tables: readonly VectorTable[],
    private readonly mode: SearchMode,
  ) {
    this.flow = new PointerFlow(graph.frames, mode);
    this.escaping = escapingFunctions(graph.frames, tables);
  }

  entered(node: Node): void {
    const { frame } = node;
    const given = this.graph.hints.calls.get(frame.entry);
    if (this.isComplete) this.flow.enter(frame);
    for (const { value } of STORES_TIMER_CALLBACK.test(frame.symbol) ? frame.stores : [])
      this.flow.watch(frame, value, this.addTimerCallback);
    for (const call of frame.calls) {
      if (call.target !== undefined || (call.pointer.length === 0 && !given)) continue;
      const site: IndirectCall = { caller: node, call, targets: new Map(), basis: given ? "config" : "code" };
      this.calls.push(site);
      this.sites.set(call, site);
      if (given) for (const entry of given) this.addTarget(site, entry);
      else if (this.isComplete) this.follow(site);
    }
  }

  linked(caller: Node, call: Call, { frame: callee }: Node): void {
    const site = this.sites.get(call);
    if (!this.isComplete || (site?.basis === "escaping" && site.targets.size > MOST_BOUND_GUESSES)) return;
    this.flow.bind({ caller: caller.frame, call, callee, receivers: site?.targets.get(callee.entry) });
  }

  /** Goes on until no call gains a target. */
  settle(): void {
    const { graph } = this.flow;
    do {
      this.isComplete &&= graph.settle(this.mode === "strict" ? MOST_STRICT_STEPS : MOST_STEPS);
      if (!this.graph.explore() && this.isComplete && !graph.hasJobs) graph.releaseLastJobs();
    } while (this.isComplete && graph.hasJobs);
  }

  /** It came to an end, and found neither a recursion through a pointer nor a pointer out of the image. */
  isPlausible(): boolean {
    if (!this.isComplete || this.hasFoundForeign) return false;
    const { cycles } = depthsOf(this.graph.nodes.values(), ({ frame }) =>
      this.graph.hints.recursion.get(frame.entry),
    );
    return [...cycles.values()].every(isDirectCycle);
  }

  /** Tells of each function that the value may be. */
  watchFunctions(frame: Frame, value: Value, found: (entry: number) => void): void {
    this.flow.watch(frame, value, (place) => place.kind === "function" && found(place.entry));
  }

  /** The program's functions whose address is taken, by data or by code that may run. */
  callbacks(): number[] {
    const { frames, nodes } = this.graph;
    const live = [...nodes.keys()].flatMap((entry) => frames.program.routineAt(entry) ?? []);
    return this.escaping(live).filter((entry) => mayBeCallback(frames.program.routineAt(entry)));
  }

  /** Those of them that no call is known to reach. */
  unclaimed(): number[] {
    return this.callbacks().filter((entry) => !this.graph.nodes.has(entry));
  }

  /** A function that no call reaches may have taken a way that ordinary C rarely has. */
  rescueUnclaimed(): void {
    const lost = new Set(this.unclaimed());
    if (lost.size > 0) this.flow.graph.rescue((place) => place.kind === "function" && lost.has(place.entry));
    this.settle();
  }

  /** The targets that were found may not be all. */
  markUnfinished(): void {
    for (const site of this.calls.filter(({ basis }) => basis === "code")) {
      site.basis = "unfinished";
      this.note(site, "tangled");
    }
  }

  /**
   * Most calls that reach nothing are of a callback that is never set. In case a pointer was lost on its way, they
   * get the functions that no call reaches, unless that alone would make a recursion.
   */
  pairLeftovers(): void {
    const open = this.calls.filter(
      (site) =>
        site.basis === "code" &&
        site.targets.size === 0 &&
        site.caller.obstacles.length === 0 &&
        !this.readsFixedTable(site.call),
    );
    if (!this.isComplete || open.length === 0) return;
    const leftovers = this.unclaimed().map((entry) => this.graph.nodeAt(entry));
    this.settle();
    for (const site of open.filter(({ targets }) => targets.size === 0)) {
      site.basis = "escaping";
      const callers = reaching(site.caller, this.graph.nodes.values());
      for (const leftover of leftovers)
        if (!callers.has(leftover)) this.addTarget(site, leftover.frame.entry);
      if (site.targets.size === 0) site.basis = "code";
    }
    this.settle();
  }

  /** Such as the table of constructors, which may well be empty. */
  private readsFixedTable({ pointer }: Call): boolean {
    const source = sourceOf(pointer);
    const { isAvr, program } = this.graph.frames;
    const isFixed = ({ base, stride }: Term): boolean =>
      typeof base === "number" &&
      stride > 0 &&
      dataObjectsOf(program).at(base, "data")?.object.name === undefined;
    return !isAvr && source?.kind === "load" && source.address.every(isFixed);
  }

  private follow(site: IndirectCall): void {
    const { frames } = this.graph;
    const { call, caller } = site;
    if (call.pointer.some((term) => this.leadsOut(term))) this.note(site, "outside");
    else if (call.pointer.some(isCalculated)) {
      site.basis = "escaping";
      for (const entry of this.escaping(frames.program.routines)) this.addTarget(site, entry);
      return;
    }
    const dispatch = dispatchOf(frames.program.isa, call);
    const found = (place: Place): void => {
      this.hasFoundForeign ||= place.kind === "foreign";
      if (place.kind === "foreign") this.note(site, "outside");
      if (place.kind === "function")
        this.addTarget(
          site,
          place.entry,
          dispatch && { register: dispatch.register, objects: new PointerSet() },
        );
    };
    if (CALLS_TIMER_CALLBACK.test(caller.frame.symbol)) {
      this.flow.graph.listen(
        this.timerCallbacks,
        (place) => place.kind === "function" && this.addTarget(site, place.entry),
      );
      this.flow.watch(caller.frame, call.pointer, this.addTimerCallback);
      return;
    }
    if (!dispatch) {
      this.flow.watch(caller.frame, call.pointer, found);
      return;
    }
    watchDispatch(this.flow, caller.frame, dispatch, (place, receiver) => {
      found(place);
      const objects = place.kind === "function" && site.targets.get(place.entry)?.objects;
      if (objects) this.flow.graph.add(objects, ...receiver);
    });
  }

  /** A fixed address that is no function, and what is read from a fixed place outside the image, such as a ROM's table. */
  private leadsOut(term: Term): boolean {
    const { frames } = this.graph;
    const { base, offset, stride } = term;
    if (typeof base === "number")
      return stride === 0 && offset > 0 && frames.functionAt(offset) === undefined;
    if (frames.isAvr || typeof base !== "object" || base.kind !== "load") return false;
    const address = constantOf(base.address);
    return (
      isPart(term) ||
      (address !== undefined &&
        (!base.address.some(mayBePointer) || !frames.program.image.sectionAt(address)))
    );
  }

  private note({ caller: { obstacles }, call: { address } }: IndirectCall, kind: Obstacle["kind"]): void {
    if (!obstacles.some((known) => known.kind === kind)) obstacles.push({ kind, address });
  }

  private addTarget(site: IndirectCall, entry: number, receivers?: Binding["receivers"]): void {
    const name = this.graph.frames.program.routineAt(entry)?.name ?? "";
    const isRuledOut = !mayCall(site.caller.frame.symbol, name) || this.taskEntries.has(entry);
    if (site.targets.has(entry) || (isRuledOut && site.basis !== "config")) return;
    site.targets.set(entry, receivers);
    this.graph.link(site.caller, site.call, entry);
  }
}

/** The target, or the place that it is read from, comes from arithmetic that is not followed. */
function isCalculated({ base, stride }: Term): boolean {
  if (typeof base !== "object") return stride > 0;
  return base.kind === "load" && !base.address.some(mayBePointer);
}
