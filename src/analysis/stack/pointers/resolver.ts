// Gives the call graph the targets of its calls through pointers, and finds the functions that the hardware or an
// RTOS calls through one.
import { soundsLikeVectorTable } from "../../../model/section-kinds.js";
import { lazy } from "../../../util/lazy.js";
import type { VectorTable } from "../../vectors.js";
import type { CallGraph, Node, Observer } from "../call-graph.js";
import type { Call } from "../frames/frame.js";
import { constantOf, isPart, sourceOf } from "../frames/value.js";
import { escapingFunctions } from "./escaping.js";
import { PointerFlow } from "./flow.js";
import { type Place, START } from "./places.js";

export interface IndirectCall {
  caller: Node;
  call: Call;
  targets: Set<number>;
  /** `escaping`: the pointer was not followed, so it may reach any function whose address is taken. */
  basis: "code" | "config" | "escaping";
}

/** About a second's work. Beyond it, pointers are no longer followed. */
const MOST_STEPS = 3_000_000;
/** To call one of these is a fault of its own. */
const NEVER_CALLED = /^__cxa_(?:pure|deleted)_virtual$/;

export class Resolver implements Observer {
  readonly calls: IndirectCall[] = [];
  /** The functions that the program puts into a vector table as it runs. */
  readonly installedHandlers = new Set<number>();
  /** Pointers were followed to the end. */
  isComplete = true;
  private readonly flow: PointerFlow;
  private readonly escaping: () => number[];

  constructor(
    private readonly graph: CallGraph,
    private readonly tables: readonly VectorTable[],
  ) {
    this.flow = new PointerFlow(graph.frames);
    this.escaping = lazy(() => escapingFunctions(graph.frames, tables));
    graph.observe(this);
  }

  entered(node: Node): void {
    const { frame } = node;
    const given = this.graph.hints.calls.get(frame.entry);
    if (this.isComplete) this.flow.enter(frame);
    for (const call of frame.calls) {
      if (call.target !== undefined || (call.pointer.length === 0 && !given)) continue;
      const site: IndirectCall = { caller: node, call, targets: new Set(), basis: given ? "config" : "code" };
      this.calls.push(site);
      if (given) for (const entry of given) this.addTarget(site, entry);
      else if (!this.isComplete) this.giveUpOn(site);
      else this.follow(site);
    }
  }

  linked(caller: Node, call: Call, callee: Node): void {
    if (this.isComplete) this.flow.bind({ caller: caller.frame, call, callee: callee.frame });
  }

  /** Goes on until no call gains a target. */
  settle(): void {
    do {
      if (this.isComplete && !this.flow.graph.settle(MOST_STEPS)) {
        this.isComplete = false;
        for (const site of this.calls) if (site.basis === "code") this.giveUpOn(site);
      }
    } while (this.graph.explore() || (this.isComplete && this.flow.graph.hasJobs));
  }

  /** Tells of each function that an argument of the call may be. */
  watchArgument(caller: Node, call: Call, index: number, found: (entry: number) => void): void {
    this.flow.watch(caller.frame, this.flow.argument(call, index), START, (place) => {
      if (place.kind === "function") found(place.entry);
    });
  }

  /** Looks in the tables that VTOR is set to, and in RAM that may be mapped to address 0. */
  findInstalledHandlers(): void {
    const { memory, places } = this.flow;
    const inVtor = new Set<Place>([places.vectors]);
    for (const [place, , pointers] of memory.stores())
      if (place === places.vtor) for (const table of pointers.members.keys()) inVtor.add(table);
    const unclaimed = new Set(this.unclaimed());
    const inFlash = new Set(this.tables.flatMap(({ slots }) => slots.map(({ handler }) => handler)));
    const add = (place: Place, isSure: boolean): void => {
      if (place.kind === "function" && !inFlash.has(place.entry) && (isSure || unclaimed.has(place.entry)))
        this.installedHandlers.add(place.entry);
    };
    for (const [place, , pointers] of memory.stores()) {
      const { name = "", section } = place.kind === "variable" ? place.view.object : {};
      const isLikely = place.kind === "free" || [name, section?.name ?? ""].some(soundsLikeVectorTable);
      if (isLikely || inVtor.has(place))
        for (const each of pointers.members.keys()) add(each, inVtor.has(place));
    }
    for (const table of inVtor) for (const place of memory.initialTargets(table)) add(place, true);
  }

  /** The functions whose address the code takes, but that no call is known to reach. */
  unclaimed(): number[] {
    return [...this.flow.taken].filter((entry) => !this.graph.nodes.has(entry));
  }

  /** In case a pointer was lost on its way, a call that nothing reaches gets the functions that no call reaches. */
  pairLeftovers(): void {
    const entries = this.unclaimed();
    for (const site of this.calls.filter(({ basis, targets }) => basis === "code" && targets.size === 0)) {
      const source = sourceOf(site.call.pointer);
      const address =
        source?.kind === "load" && !this.graph.frames.isAvr ? constantOf(source.address) : undefined;
      if (address !== undefined && !this.graph.frames.program.image.sectionAt(address))
        this.leavesImage(site);
      else for (const entry of entries) this.addTarget(site, entry);
    }
  }

  private follow(site: IndirectCall): void {
    const { pointer } = site.call;
    const isFixed = pointer.every(({ base, stride }) => typeof base === "number" && stride === 0);
    if (pointer.some(isPart)) this.leavesImage(site);
    else if (pointer.some(({ base, stride }) => typeof base !== "object" && stride > 0)) this.giveUpOn(site);
    else if (
      isFixed &&
      pointer.some(({ offset }) => offset > 0 && this.graph.frames.functionAt(offset) === undefined)
    )
      this.leavesImage(site);
    this.flow.watch(site.caller.frame, pointer, START, (place) => {
      if (place.kind === "function") this.addTarget(site, place.entry);
      else if (place.kind === "unknown") this.giveUpOn(site);
      else if (place.kind === "foreign") this.leavesImage(site);
    });
  }

  private giveUpOn(site: IndirectCall): void {
    if (site.basis === "escaping") return;
    site.basis = "escaping";
    for (const entry of this.escaping()) this.addTarget(site, entry);
  }

  private leavesImage({ caller: { obstacles }, call: { address } }: IndirectCall): void {
    if (!obstacles.some(({ kind }) => kind === "outside")) obstacles.push({ kind: "outside", address });
  }

  private addTarget(site: IndirectCall, entry: number): void {
    if (site.targets.has(entry) || NEVER_CALLED.test(this.graph.frames.program.routineAt(entry)?.name ?? ""))
      return;
    site.targets.add(entry);
    this.graph.link(site.caller, site.call, entry);
  }
}
