import type { Range } from "../../../model/claims.js";
import { groupBy } from "../../../util/collections.js";
import { hex } from "../../../util/numbers.js";
import { setBits } from "../bits.js";
import { Dependences } from "../flow/dependence.js";
import type { Block, Graph } from "../flow/graph.js";
import { interpret } from "../flow/interpreter.js";
import type { Site } from "../flow/memory.js";
import { fixed, type Span } from "../flow/span.js";
import { registerOf, type State } from "../flow/state.js";
import { maskOf } from "../flow/summary.js";
import type { Focus } from "../flow/surroundings.js";
import { pointerSpans, type Value } from "../flow/value.js";
import { contains } from "../image.js";
import type { Space } from "../instruction.js";
import type { Program, Routine } from "../program.js";
import { Addresses, type Credit } from "./addresses.js";
import type { Clues } from "./clues.js";
import { type CodeIndex, codeIndexOf } from "./code-index.js";
import { type DataObject, type DataObjects, dataObjectsOf, isWritable, type View } from "./data-objects.js";
import { type DataWord, dataWords } from "./data-words.js";
import { type IndexedCall, Indexers } from "./indexers.js";
import { type HeldPointer, HeldPointers } from "./pointers.js";
import { blocksWithProspects } from "./prospects.js";
import { Queue } from "./queue.js";
import { Recorder, type Sighting } from "./recorder.js";
import { relocatedPlaces } from "./relocations.js";
import { LONGEST_GETTER, Strays } from "./strays.js";
import { isMereNumber } from "./tables.js";

const MOST_STEPS = 2_000_000;
/** In bytes. */
const LEAST_BULK = 128;
const TOO_LONG = "is too long to follow";

/** Runs the functions that may read the wanted variables, and those that the addresses lead on to. */
export class Search implements Focus {
  readonly objects: DataObjects;
  readonly addresses: Addresses;
  readonly index: CodeIndex;
  readonly pointers = new HeldPointers();
  readonly sightings = new Map<Routine, Sighting[]>();
  /** Those that could not be followed in full, with the reason. */
  readonly unfinished = new Map<Routine, string>();

  private readonly asked = new Set<DataObject>();
  /** Those asked for, and those that hold their addresses. */
  private readonly wanted = new Set<DataObject>();
  private readonly reaches: Range[] = [];
  /** Of those that `ld` can read. */
  private readonly dataReaches: Range[] = [];
  private readonly lowBytes = new Set<number>();
  private prospects: { graph: Graph; blocks: Set<Block> } | undefined;
  private readonly queue = new Queue();
  /** The functions that return a wanted address, with a mask of the registers that hold it. */
  private readonly givesAddress = new Map<Routine, number>();
  private readonly indexers: Indexers;
  readonly countedLoops = new Set<Block>();
  readonly dependences: Dependences;
  readonly costly = new Map<Routine, number>();
  /** Of those to be followed, the ones that some caller could not follow. */
  private readonly refused = new Set<Routine>();
  private readonly strays = new Strays(this);
  /** Those of the routine that is being run. */
  private indexedCalls: IndexedCall[] = [];
  /** Queues the routine that is being run. */
  private again = (): void => undefined;
  private readonly wordsByHolder: Map<DataObject, DataWord[]>;
  private readonly wordsByTarget = new Map<DataObject, DataWord[]>();

  constructor(
    readonly program: Program,
    variables: readonly Range[],
    readonly clues: Clues,
  ) {
    this.objects = dataObjectsOf(program, variables);
    this.dependences = new Dependences(program, (target) => {
      const callee = program.calleeAt(target).routine;
      return callee !== undefined && this.givesAddress.has(callee);
    });
    this.indexers = new Indexers(program, this.dependences);
    const words = dataWords(program, this.objects);
    this.wordsByHolder = groupBy(words, ({ holder }) => holder);
    this.index = codeIndexOf(program);
    const places = relocatedPlaces(program.image);
    const relocated =
      places &&
      new Set([
        ...this.index.valuesAt(places),
        ...words.filter(({ address }) => places.has(address)).map(({ value }) => value),
      ]);
    this.addresses = new Addresses(program, this.objects, this.index, relocated, clues);
    const targets = words
      .filter(({ address }) => places?.has(address) ?? true)
      .flatMap((word) => this.addresses.viewsNear(fixed(word.value)).map(({ object }) => ({ object, word })));
    for (const [object, group] of groupBy(targets, (target) => target.object))
      this.wordsByTarget.set(
        object,
        group.map(({ word }) => word),
      );
  }

  run(objects: readonly DataObject[], mostSteps = MOST_STEPS): void {
    for (const object of objects) this.asked.add(object);
    for (const object of objects) this.want(object);
    // The halves of an AVR address can be too far apart for the index to pair them, and AVR programs are small.
    if (this.program.isa.pointerSize === 2)
      for (const routine of this.program.routines) this.queue.add(routine);
    let steps = 0;
    for (let routine = this.queue.take(); routine; routine = this.queue.take()) {
      if (steps > mostSteps) this.unfinished.set(routine, TOO_LONG);
      else steps += this.examine(routine, mostSteps - steps);
      if (this.queue.isEmpty()) this.strays.resume();
    }
  }

  isCounted(head: Block, values: readonly Value[]): boolean {
    const { addresses, countedLoops } = this;
    const isStart = (pointer: Span): boolean =>
      pointer.base === "address" &&
      addresses
        .viewsNear(pointer)
        .some((view) => this.asked.has(view.object) && addresses.startsAt(pointer, view));
    // Such a loop is likely to turn out so, and to know it now saves running the function again.
    if (head.hasExit && !countedLoops.has(head) && values.some((value) => pointerSpans(value).some(isStart)))
      countedLoops.add(head);
    return countedLoops.has(head);
  }

  isWanted(object: DataObject): boolean {
    return this.wanted.has(object);
  }

  /** How many of its words may be addresses. */
  wordCount(holder: DataObject): number {
    return this.wordsByHolder.get(holder)?.length ?? 0;
  }

  isAsked(object: DataObject): boolean {
    return this.asked.has(object);
  }

  /** The wanted variables that it may point into. */
  wantedNear(pointer: Span): View[] {
    return this.addresses.viewsNear(pointer).filter(({ object }) => this.wanted.has(object));
  }

  /** Whether code may get from it to a wanted variable. Without a space, it may point into either. */
  isNear({ origin, root }: Span, space?: Space): boolean {
    if (space === "program") return true;
    return this.reaches.some((range) => contains(range, origin) || contains(range, root));
  }

  /** It points into RAM that merely holds an address of interest. Following that leads through all of a kernel's lists. */
  isRemote(pointer: Span): boolean {
    return this.addresses
      .viewsNear(pointer)
      .every(({ object }) => isWritable(object) && !this.asked.has(object));
  }

  notePointer(holder: DataObject, offset: number, pointer: Span, store?: HeldPointer["store"]): void {
    for (const view of this.wantedNear(pointer)) {
      const target = view.object;
      // A pointer that was stepped past its variable and stored back does not point to the next one.
      const isStepped = this.pointers
        .heldBy(holder)
        .some(
          (held) =>
            held.offset === offset &&
            held.target !== target &&
            held.pointer.origin === pointer.root &&
            pointer.root !== pointer.origin,
        );
      if (isStepped) continue;
      const held = { holder, offset, pointer: { ...pointer, limit: undefined }, target, store };
      if (!this.strays.postpone(pointer, view, () => this.hold(held))) this.hold(held);
    }
  }

  private causeOf({ pointer, target }: HeldPointer): Credit {
    const causes = this.objects.viewsOf(target).map((view) => this.addresses.causeOf(pointer, view));
    return causes.find((cause) => cause !== "none") ?? "none";
  }

  private hold(held: HeldPointer): void {
    if (isMereNumber(this, held) || !this.pointers.add(held)) return;
    this.want(held.holder);
    this.enqueueReaders(held.holder);
  }

  private want(first: DataObject): void {
    const fresh = this.wanted.has(first) ? [] : [first];
    this.wanted.add(first);
    for (const target of fresh) {
      this.enqueueNaming(target);
      const reach = this.addresses.reachOf(target);
      const views = this.objects.viewsOf(target);
      this.reaches.push(...reach);
      if (views.some((view) => this.objects.at(view.start, "data") === view)) this.dataReaches.push(...reach);
      for (const { start } of views) this.lowBytes.add(start & 0xff);
      for (const { holder, address, value } of this.wordsByTarget.get(target) ?? []) {
        const held = { holder, offset: address - holder.start, pointer: fixed(value, "address"), target };
        if (this.causeOf(held) === "none" || isMereNumber(this, held) || !this.pointers.add(held)) continue;
        if (this.wanted.has(holder)) this.enqueueReaders(holder);
        else fresh.push(holder);
        this.wanted.add(holder);
      }
    }
  }

  private enqueueNaming(object: DataObject): void {
    for (const range of this.addresses.reachOf(object))
      for (const routine of this.index.naming(range)) this.queue.add(routine);
    // GCC leaves the low 12 bits of a fixed address to the load.
    for (const address of [object.start, object.section.address, object.start - (object.start % 0x1000)])
      for (const routine of this.index.spelling(address)) this.queue.add(routine);
  }

  /** Those that were seen to read it. They may now fetch another pointer. */
  private enqueueReaders(object: DataObject): void {
    for (const [routine, sightings] of this.sightings)
      if (sightings.some((sighting) => sighting.object === object)) this.queue.add(routine);
  }

  /** Returns the effort that it took, in steps. */
  private examine(routine: Routine, stepsLeft: number): number {
    const { program, countedLoops } = this;
    const graph = program.graphAt(routine.start);
    if (!graph) return 0;
    this.again = () => this.queue.add(routine);
    if (program.isa.pointerSize === 2) {
      for (const head of this.dependences.flashLoops(graph)) countedLoops.add(head);
      this.prospects = { graph, blocks: blocksWithProspects(this, routine, graph) };
      if (this.prospects.blocks.size === 0 && graph.unknownAt === undefined) return 0;
    }
    const memory = new Recorder(this, routine);
    const calls: IndexedCall[] = (this.indexedCalls = []);
    const { isComplete, results, effort } = interpret({ program, memory, focus: this, stepsLeft }, graph);
    const counted = countedLoops.size;
    for (const site of memory.roughUses.values())
      for (const head of this.dependences.of(site).loops) countedLoops.add(head);
    for (const { site, callee } of calls)
      for (const head of this.dependences.of(site, callee.inputs).loops) countedLoops.add(head);
    if (countedLoops.size > counted) {
      this.queue.add(routine);
      return effort;
    }
    if (!isComplete) this.unfinished.set(routine, TOO_LONG);
    // Bytes without a function's symbol may be data.
    if (graph.unknownAt !== undefined && routine.isFunction)
      this.unfinished.set(routine, `has an instruction at ${hex(graph.unknownAt)} that fwlens does not know`);

    const isGetter = routine.end - routine.start <= LONGEST_GETTER;
    const isReturned = (span: Span): boolean =>
      span.base === "address" &&
      this.wantedNear(span).some((view) => isGetter || !this.strays.postpone(span, view, this.again));
    const returned = results.flatMap(({ register, value, isSpent }) =>
      value.spans.filter(isReturned).map((span) => ({ register, span, isSpent })),
    );
    const losesResult = this.index.hasUnseenCallers(routine) || this.refused.has(routine);
    for (const { span, isSpent } of losesResult ? returned : []) {
      if (!isSpent) memory.escape(span, { kind: "returned", site: { address: routine.start, context: 0 } });
    }
    const sightings = memory.result();
    if (sightings.length > 0) this.sightings.set(routine, sightings);
    const before = this.addressResults(routine);
    const registers = returned.reduce((mask, { register }) => mask | maskOf(register), before);
    const tellsCallers =
      returned.length === 0 ? this.indexers.learn(routine, sightings, calls) : registers !== before;
    if (registers !== 0) this.givesAddress.set(routine, registers);
    if (tellsCallers) for (const caller of this.index.callersOf(routine)) this.queue.add(caller);
    return effort;
  }

  isOfNoUse(pointer: Span, callee: Routine, register: number, isOnStack: boolean): boolean {
    return this.strays.isOfNoUse(pointer, callee, register, isOnStack, this.again);
  }

  /** What it returns or reads has to be followed from its callers. */
  dependsOnCaller(routine: Routine): boolean {
    return this.givesAddress.has(routine) || this.indexers.has(routine);
  }

  /** Whether it is the lower byte of a wanted variable's address. */
  isLowByte(value: number): boolean {
    return this.lowBytes.has(value);
  }

  /** Whether an AVR pointer may lead to a read, even in code that has no load from flash. */
  isPromising(pointer: Span): boolean {
    return (
      this.dataReaches.some((range) => contains(range, pointer.origin)) ||
      this.wantedNear(pointer).some((view) => !this.strays.postpone(pointer, view, this.again))
    );
  }

  isFruitless(block: Block, state?: State): boolean {
    if (!this.prospects || this.prospects.blocks.has(block)) return false;
    // A counter may be on the stack.
    if (block.depth > 0 && state && state.slots.size > 0) return false;
    const live = this.program.liveIn(this.prospects.graph)[block.order] ?? -1;
    const values = state ? setBits(live).map((register) => registerOf(state, register)) : [];
    state?.slots.forEach(({ value }) => values.push(value));
    return !values.some((value) =>
      pointerSpans(value).some((span) => span.base === "address" && this.isPromising(span)),
    );
  }

  isBulk(pointer: Span): boolean {
    return this.wantedNear(pointer).every(
      ({ object }) =>
        this.asked.has(object) &&
        object.end - object.start >= LEAST_BULK &&
        this.clues.isArray(object) !== false,
    );
  }

  isAlwaysFollowed(callee: Routine, state: State, site: Site, next: Block | undefined): boolean {
    const results = this.addressResults(callee);
    const isNeeded = (): boolean =>
      !next || !site.frame || (results & (this.program.liveIn(site.frame.graph)[next.order] ?? -1)) !== 0;
    return (
      (results !== 0 && isNeeded()) || this.indexers.isWorthFollowing(callee, state, site, this.indexedCalls)
    );
  }

  private addressResults(callee: Routine): number {
    return this.givesAddress.get(callee) ?? 0;
  }

  /** An address that it returns now escapes. */
  refuse(routine: Routine): void {
    if (!this.refused.has(routine)) this.queue.add(routine);
    this.refused.add(routine);
  }
}
