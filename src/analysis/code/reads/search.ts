import type { Range } from "../../../model/claims.js";
import { groupBy } from "../../../util/collections.js";
import { hex } from "../../../util/numbers.js";
import type { Call } from "../flow/call.js";
import { Dependences } from "../flow/dependence.js";
import type { Block } from "../flow/graph.js";
import { type Focus, interpret } from "../flow/interpreter.js";
import { fixed, modulo, type Span } from "../flow/span.js";
import { maskOf } from "../flow/summary.js";
import { pointerSpans, type Value } from "../flow/value.js";
import { contains } from "../image.js";
import type { Space } from "../instruction.js";
import type { Program, Routine } from "../program.js";
import { Addresses, type Credit } from "./addresses.js";
import { covers } from "./attribution.js";
import type { Clues } from "./clues.js";
import { type CodeIndex, codeIndexOf } from "./code-index.js";
import { type DataObject, type DataObjects, dataObjectsOf, isWritable, type View } from "./data-objects.js";
import { type DataWord, dataWords } from "./data-words.js";
import { type IndexedCall, Indexers } from "./indexers.js";
import { type HeldPointer, HeldPointers } from "./pointers.js";
import { Queue } from "./queue.js";
import { Recorder, type Sighting } from "./recorder.js";
import { relocatedPlaces } from "./relocations.js";
import { isMereNumber } from "./tables.js";

const MOST_STEPS = 2_000_000;
/** In bytes. */
const LONGEST_GETTER = 64;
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
  private readonly queue = new Queue();
  /** The functions that return a wanted address. */
  private readonly givesAddress = new Set<Routine>();
  private readonly indexers: Indexers;
  private readonly countedLoops = new Set<Block>();
  private readonly dependences: Dependences;
  readonly costly = new Set<Routine>();
  /** Of those to be followed, the ones that some caller could not follow. */
  private readonly refused = new Set<Routine>();
  /** Stored values that only lie somewhere inside a variable. On AVR most small numbers do. */
  private readonly postponed: HeldPointer[] = [];
  private readonly wordsByTarget = new Map<DataObject, DataWord[]>();

  constructor(
    readonly program: Program,
    variables: readonly Range[],
    readonly clues: Clues,
  ) {
    this.objects = dataObjectsOf(program, variables);
    this.dependences = new Dependences(program, (target) => {
      const callee = program.routineAt(program.destination(target));
      return callee !== undefined && this.givesAddress.has(callee);
    });
    this.indexers = new Indexers(program, this.dependences);
    const words = dataWords(program, this.objects);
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
      if (this.queue.isEmpty()) this.resumePostponed();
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
    for (const { object: target } of this.addresses.viewsNear(pointer)) {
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
      if (!this.wanted.has(target) || isStepped) continue;
      const held = { holder, offset, pointer: { ...pointer, limit: undefined }, target, store };
      if (this.causeOf(held) === "none") this.postponed.push(held);
      else this.hold(held);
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

  /** Follows those of the postponed values that point to a byte which no code was seen to read. */
  private resumePostponed(): void {
    const postponed = this.postponed.splice(0);
    const all = postponed.length > 0 ? [...this.sightings.values()].flat() : [];
    const reads = groupBy(
      all.filter(({ isDoubtful, reader }) => !isDoubtful && this.index.isReachable(reader)),
      ({ object }) => object,
    );
    for (const held of postponed) {
      const isRead = this.objects.viewsOf(held.target).some(({ start }) => {
        const offset = modulo(held.pointer.origin - start, 2 ** (8 * this.program.isa.pointerSize));
        return reads.get(held.target)?.some((read) => covers(read, offset));
      });
      if (!isRead) this.hold(held);
    }
  }

  private want(first: DataObject): void {
    const fresh = this.wanted.has(first) ? [] : [first];
    this.wanted.add(first);
    for (const target of fresh) {
      this.enqueueNaming(target);
      this.reaches.push(...this.addresses.reachOf(target));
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
    const memory = new Recorder(this, routine);
    const calls: IndexedCall[] = [];
    const isAlwaysFollowed = (callee: Routine, call: Call): boolean =>
      this.givesAddress.has(callee) || this.indexers.isWorthFollowing(callee, call, calls);
    const { isComplete, results, effort } = interpret(
      { program, memory, focus: this, stepsLeft, isAlwaysFollowed },
      graph,
    );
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

    const returned = results.flatMap(({ value, isSpent }) =>
      value.spans.filter((span) => memory.matters(span)).map((span) => ({ span, isSpent })),
    );
    const losesResult = this.index.hasUnseenCallers(routine) || this.refused.has(routine);
    for (const { span, isSpent } of losesResult ? returned : []) {
      if (!isSpent) memory.escape(span, { kind: "returned", site: { address: routine.start, context: 0 } });
    }
    const sightings = memory.result();
    if (sightings.length > 0) this.sightings.set(routine, sightings);
    const tellsCallers =
      returned.length === 0
        ? this.indexers.learn(routine, sightings, calls)
        : !this.givesAddress.has(routine);
    if (returned.length > 0) this.givesAddress.add(routine);
    if (tellsCallers) for (const caller of this.index.callersOf(routine)) this.queue.add(caller);
    return effort;
  }

  /**
   * On AVR most small numbers lie inside some variable in flash. Such a number, or a variable that holds only such
   * numbers, counts only where it can get to a read.
   */
  isOfNoUse(pointer: Span, callee: Routine, register: number): boolean {
    if (this.program.isa.pointerSize !== 2) return false;
    const { addresses, objects } = this;
    const isWeak = (span: Span, view: View): boolean =>
      objects.at(view.start, "data") !== view && addresses.causeOf(span, view) === "none";
    const holdsWeak = ({ object }: View): boolean =>
      !this.asked.has(object) &&
      callee.end - callee.start > LONGEST_GETTER &&
      this.pointers
        .heldBy(object)
        .every((held) => objects.viewsOf(held.target).every((view) => isWeak(held.pointer, view)));
    const isUsed = (isHolder: boolean): boolean =>
      (this.dependences.flashInputs(callee.start, isHolder) & maskOf(register, 2)) !== 0;
    return addresses
      .viewsNear(pointer)
      .filter(({ object }) => this.wanted.has(object))
      .every((view) => (isWeak(pointer, view) ? !isUsed(false) : holdsWeak(view) && !isUsed(true)));
  }

  /** An address that it returns now escapes. */
  refuse(routine: Routine): void {
    if (!this.refused.has(routine)) this.queue.add(routine);
    this.refused.add(routine);
  }
}
