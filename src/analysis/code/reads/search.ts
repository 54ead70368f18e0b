// Runs the functions that may read the wanted variables, and those that the addresses lead on to, until nothing new is
// learnt.
import type { Range } from "../../../model/claims.js";
import { hex } from "../../../util/numbers.js";
import { Dependences } from "../flow/dependence.js";
import type { Block } from "../flow/graph.js";
import { interpret, type Outcome } from "../flow/interpreter.js";
import { maskOf } from "../flow/summary.js";
import type { Program, Routine } from "../program.js";
import { Addresses } from "./addresses.js";
import type { Clues } from "./clues.js";
import { type CodeIndex, codeIndexOf } from "./code-index.js";
import { type DataObject, type DataObjects, dataObjectsOf } from "./data-objects.js";
import { dataWords } from "./data-words.js";
import { Examination } from "./examination.js";
import { Indexers } from "./indexers.js";
import { HeldPointers } from "./pointers.js";
import { Queue } from "./queue.js";
import { Recorder, type Sighting } from "./recorder.js";
import { relocatedPlaces } from "./relocations.js";
import { Strays } from "./strays.js";
import { Wanted } from "./wanted.js";

const MOST_STEPS = 2_000_000;
const TOO_LONG = "is too long to follow";

export class Search {
  readonly objects: DataObjects;
  readonly addresses: Addresses;
  readonly index: CodeIndex;
  readonly dependences: Dependences;
  readonly wanted: Wanted;
  readonly indexers: Indexers;
  readonly pointers = new HeldPointers();
  readonly strays = new Strays(this);
  readonly queue = new Queue();
  readonly sightings = new Map<Routine, Sighting[]>();
  /** Those that could not be followed in full, with the reason. */
  readonly unfinished = new Map<Routine, string>();
  /** The functions that return a wanted address, with a mask of the registers that hold it. */
  readonly givesAddress = new Map<Routine, number>();
  /** The heads of the loops whose turns a wanted address depends on. */
  readonly countedLoops = new Set<Block>();
  readonly costly = new Map<Routine, number>();
  /** Of those to be followed, the ones that some caller could not follow. */
  private readonly refused = new Set<Routine>();

  constructor(
    readonly program: Program,
    variables: readonly Range[],
    readonly clues: Clues,
  ) {
    this.objects = dataObjectsOf(program, variables);
    this.index = codeIndexOf(program);
    this.dependences = new Dependences(program, (target) => {
      const callee = program.calleeAt(target).routine;
      return callee !== undefined && this.givesAddress.has(callee);
    });
    this.indexers = new Indexers(program, this.dependences);
    const places = relocatedPlaces(program.image);
    const words = dataWords(program, this.objects).filter(({ address }) => places?.has(address) ?? true);
    const relocated = places && new Set([...this.index.valuesAt(places), ...words.map(({ value }) => value)]);
    this.addresses = new Addresses(program, this.objects, this.index, relocated, clues);
    this.wanted = new Wanted(this, words);
  }

  run(objects: readonly DataObject[], mostSteps = MOST_STEPS): void {
    this.wanted.ask(objects);
    // The halves of an AVR address can be too far apart for the index to pair them.
    if (this.program.isa.pointerSize === 2)
      for (const routine of this.program.routines) this.queue.add(routine);
    let steps = 0;
    for (let routine = this.queue.take(); routine; routine = this.queue.take()) {
      if (steps > mostSteps) this.unfinished.set(routine, TOO_LONG);
      else steps += this.examine(routine, mostSteps - steps);
      if (this.queue.isEmpty()) this.strays.resume();
    }
  }

  /** Queues the functions that hold a constant within its reach, or that spell its address out. */
  runNaming({ start, section }: DataObject, reach: readonly Range[]): void {
    for (const range of reach) for (const routine of this.index.naming(range)) this.queue.add(routine);
    // GCC leaves the low 12 bits of a fixed address to the load.
    for (const address of [start, section.address, start - (start % 0x1000)])
      for (const routine of this.index.spelling(address)) this.queue.add(routine);
  }

  /** Queues those that were seen to read it. */
  runReadersOf(object: DataObject): void {
    for (const [routine, sightings] of this.sightings)
      if (sightings.some((sighting) => sighting.object === object)) this.queue.add(routine);
  }

  /** A caller could not follow it, so an address that it returns now escapes. */
  refuse(routine: Routine): void {
    if (!this.refused.has(routine)) this.queue.add(routine);
    this.refused.add(routine);
  }

  /** Returns the effort that it took, in steps. */
  private examine(routine: Routine, stepsLeft: number): number {
    const { program } = this;
    const graph = program.graphAt(routine.start);
    if (!graph) return 0;
    // Bytes without a function's symbol may be data.
    if (graph.unknownAt !== undefined && routine.isFunction)
      this.unfinished.set(routine, `has an instruction at ${hex(graph.unknownAt)} that fwlens does not know`);
    const focus = new Examination(this, routine, graph);
    if (focus.prospects?.size === 0) return 0;
    const memory = new Recorder(this, routine);
    const outcome = interpret({ program, memory, focus, stepsLeft }, graph);
    if (this.countsMoreLoops(focus, memory)) this.queue.add(routine);
    else this.learn(focus, memory, outcome);
    return outcome.effort;
  }

  /** Marks the loops that step an address which was known only roughly. Returns whether any is new. */
  private countsMoreLoops({ indexedCalls }: Examination, { roughUses }: Recorder): boolean {
    const { countedLoops, dependences } = this;
    const before = countedLoops.size;
    for (const site of roughUses.values())
      for (const head of dependences.of(site).loops) countedLoops.add(head);
    for (const { site, callee } of indexedCalls)
      for (const head of dependences.of(site, callee.inputs).loops) countedLoops.add(head);
    return countedLoops.size > before;
  }

  /** Keeps what a function reads, and queues its callers if they can now tell more. */
  private learn(focus: Examination, memory: Recorder, { isComplete, results }: Outcome): void {
    const { routine, indexedCalls } = focus;
    if (!isComplete) this.unfinished.set(routine, TOO_LONG);
    const losesResult = this.index.hasUnseenCallers(routine) || this.refused.has(routine);
    let returned = 0;
    for (const { register, value, isSpent } of results.filter(
      (each, index) => index === 0 || !each.isSpent,
    )) {
      for (const span of value.spans.filter((each) => focus.isWorthReturning(each))) {
        // All that calls `malloc` would have to be run.
        const isInWeb = this.wanted.at(span).every(({ object }) => this.pointers.isWeb(object));
        if (!isInWeb) returned |= maskOf(register);
        if ((losesResult || isInWeb) && !isSpent)
          memory.escape(span, { kind: "returned", site: { address: routine.start, context: 0 } });
      }
    }
    const sightings = memory.result();
    if (sightings.length > 0) this.sightings.set(routine, sightings);
    const before = this.givesAddress.get(routine) ?? 0;
    if (returned !== 0) this.givesAddress.set(routine, returned | before);
    const isNew =
      returned === 0 ? this.indexers.learn(routine, sightings, indexedCalls) : (returned & ~before) !== 0;
    if (isNew) for (const caller of this.index.callersOf(routine)) this.queue.add(caller);
  }
}
