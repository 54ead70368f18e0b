// Follows pointers through the whole program: from constants, through arguments, results and memory, to their
// uses. The order of the code does not count, so a variable holds everything that is ever stored in it.
import { appendTo } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import type { Register, Space } from "../../code/instruction.js";
import { argumentOf } from "../frames/calls.js";
import type { Call, Frame, Store } from "../frames/frame.js";
import type { Frames } from "../frames/frames.js";
import { pointerIn } from "../frames/state.js";
import {
  constantOf,
  isPart,
  mayBePointer,
  moved,
  type Offsets,
  type Source,
  type Term,
  type Value,
} from "../frames/value.js";
import { Copying } from "./copies.js";
import { FlowGraph, type Listener, PointerSet } from "./graph.js";
import { type Copy, libraryEffectOf, storesNoCallback } from "./library.js";
import { Memory, type Pointers } from "./memory.js";
import { exact, type Place, Places, START } from "./places.js";

/**
 * How pointers are followed.
 * - `strict` assumes nothing of the layout of memory. In a larger program it mixes up too many pointers.
 * - `ordinary` takes the layout to be that of ordinary C, which keeps them apart.
 * - `constants` leaves out all stores, and `direct` all pointers. They give no bound, but only paths that exist.
 */
export type SearchMode = "strict" | "ordinary" | "constants" | "direct";

/** One call of one function. */
export interface Binding {
  caller: Frame;
  call: Call;
  callee: Frame;
  /** For a virtual call, the objects whose method the callee is. */
  receivers?: { register: Register; objects: Pointers };
}

const isArgument = ({ base }: Term): boolean => typeof base === "object" && base.kind === "argument";

/** A setter's store is followed for each call by itself, so that each object gets its own callback. */
function isSetter({ address, value, isPart: isByte }: Store): boolean {
  return !isByte && address.some(isArgument) && value.some(isArgument);
}

export class PointerFlow {
  readonly graph: FlowGraph<Place>;
  readonly places: Places;
  readonly memory: Memory;
  private readonly sets = new Map<Source, Pointers>();
  private readonly argumentsOf = oncePer<Frame, Map<Register, Pointers>>(() => new Map());
  private readonly resultsOf = oncePer<Call, Map<Register, Pointers>>(() => new Map());
  private readonly byCallee = new Map<Frame, Binding[]>();
  private readonly byCall = new Map<Call, Binding[]>();
  private readonly frameOf = oncePer((frame: Frame): Place => ({ kind: "frame", frame }));
  private readonly blockOf = oncePer((call: Call): Place => ({ kind: "block", call }));
  private readonly effectOf = oncePer(({ symbol }: Frame) => libraryEffectOf(symbol));

  private readonly isStrict: boolean;

  private readonly storesOf = oncePer((frame: Frame) =>
    this.mode === "constants" || this.effectOf(frame) || storesNoCallback(frame.symbol) ? [] : frame.stores,
  );

  constructor(
    private readonly frames: Frames,
    private readonly mode: SearchMode,
  ) {
    this.isStrict = mode === "strict";
    this.graph = new FlowGraph(frames.isAvr ? 1 : 4);
    this.places = new Places(frames);
    this.memory = new Memory(frames, this.places, this.graph, this.isStrict);
  }

  /** The function may run. */
  enter(frame: Frame): void {
    for (const store of this.storesOf(frame)) {
      const rest: Term[] = [];
      for (const term of store.value) {
        const source = typeof term.base === "object" && term.base.kind === "load" ? term.base : undefined;
        if (source && this.copiesBytes(store, source.address))
          this.copyBytes(frame, store.address, source.address, source.space);
        else if (!isPart(term) && !(isSetter(store) && isArgument(term))) rest.push(term);
      }
      if (rest.length > 0) this.watch(frame, store.address, this.storing(this.setOf(frame, rest)));
    }
  }

  /** Whether a store of what was loaded from `from` may be a step of a copy. */
  private copiesBytes({ address, isPart: isByte }: Store, from: Value): boolean {
    const movesOn = (value: Value): boolean =>
      value.some(
        ({ base, stride }) => stride === 1 || (isByte && typeof base === "object" && base.kind === "merge"),
      );
    return (
      (isByte || this.frames.isAvr) && ((isByte && this.isStrict) || (movesOn(address) && movesOn(from)))
    );
  }

  /** The task gets this value of its creator as its argument. */
  startTask(creator: Frame, parameter: Value, task: Frame): void {
    const [register = 0] = this.frames.program.isa.argumentRegisters;
    this.pour(creator, parameter, this.sourceSet(task, { kind: "argument", register }));
  }

  bind(binding: Binding): void {
    this.graph.later(() => this.connect(binding));
  }

  private connect(binding: Binding): void {
    const { call, callee } = binding;
    const effect = this.effectOf(callee);
    appendTo(this.byCall, call, binding);
    for (const [register, set] of this.resultsOf(call)) this.passResult(binding, register, set);
    if (effect?.copy && this.mode !== "constants") this.copy(binding, effect.copy);
    if (effect) return;
    appendTo(this.byCallee, callee, binding);
    for (const [register, set] of this.argumentsOf(callee)) this.passArgument(binding, register, set);
    this.passStackArguments(binding);
    for (const { address, value } of this.storesOf(callee).filter(isSetter))
      this.graph.listen(
        this.setInCall(binding, address),
        this.storing(this.setInCall(binding, value.filter(isArgument))),
      );
  }

  /** The listener hears of everything that a value of `frame` may point to. */
  watch(frame: Frame, value: Value, listener: Listener<Place>): void {
    for (const term of value) {
      const { base } = term;
      if (base === "stack") listener(this.frameOf(frame), term);
      else if (typeof base === "number")
        for (const [place, at] of this.places.meaningsOf(term)) listener(place, at);
      else if (typeof base === "object" && !isPart(term))
        this.graph.listen(this.sourceSet(frame, base), this.shifted(term, listener));
    }
  }

  /**
   * A pointer that was moved by an unknown number of bytes leads into text, or to an item of a pool. Each item is
   * taken to lie where the first one does.
   */
  private add(into: Pointers, place: Place, offsets: Offsets): void {
    if (this.isStrict) {
      this.graph.add(into, place, offsets);
      return;
    }
    const at =
      offsets.stride === 1 && !(this.frames.isAvr && offsets.falls) ? exact(offsets.offset) : offsets;
    // Most constants outside the image are numbers. Another image or a ROM's table starts at a round address.
    const isNumber =
      place.kind === "code" || (place.kind === "outside" && (at.stride > 0 || at.offset % 0x100 > 4));
    if (!isNumber && !this.graph.isUnaligned(at)) this.graph.add(into, place, at);
  }

  private shifted(by: Offsets, listener: Listener<Place>): Listener<Place> {
    if (by.offset === 0 && by.stride === 0) return listener;
    // Only the Thumb bit is ever added to a function's address.
    const keepsCode = !this.frames.isAvr && Math.abs(by.offset) <= 1 && by.stride === 0;
    return (place, offsets) => {
      const isCode = place.kind === "function" || place.kind === "foreign";
      const at = isCode ? START : moved(offsets, by);
      if (isCode ? keepsCode : !this.places.isBeyond(place, at)) listener(place, at);
    };
  }

  private pour(frame: Frame, value: Value, into: Pointers, by = START): void {
    this.graph.fill(into, () =>
      this.watch(
        frame,
        value,
        this.shifted(by, (place, offsets) => this.add(into, place, offsets)),
      ),
    );
  }

  private setOf(frame: Frame, value: Value): Pointers {
    const set: Pointers = new PointerSet();
    this.pour(frame, value, set);
    return set;
  }

  /** A value of the callee, with the arguments of this call alone. */
  private setInCall(binding: Binding, value: Value, into: Pointers = new PointerSet()): Pointers {
    for (const term of value) {
      const { base } = term;
      if (typeof base === "object" && base.kind === "argument")
        this.passArgument(binding, base.register, into, term);
      else this.pour(binding.callee, [term], into);
    }
    return into;
  }

  private sourceSet(frame: Frame, source: Source): Pointers {
    switch (source.kind) {
      case "load":
        return this.created(this.sets, source, (set) => this.load(frame, source.address, source.space, set));
      case "merge":
        return this.created(this.sets, source, (set) => this.pour(frame, source.value, set));
      case "argument":
        return this.created(this.argumentsOf(frame), source.register, (set) =>
          this.byCallee.get(frame)?.forEach((binding) => this.passArgument(binding, source.register, set)),
        );
      case "result":
        return this.created(this.resultsOf(source.call), source.register, (set) =>
          this.byCall.get(source.call)?.forEach((binding) => this.passResult(binding, source.register, set)),
        );
    }
  }

  private created<Key>(sets: Map<Key, Pointers>, key: Key, fill: (set: Pointers) => void): Pointers {
    const known = sets.get(key);
    if (known) return known;
    const set: Pointers = new PointerSet();
    sets.set(key, set);
    fill(set);
    return set;
  }

  private load(frame: Frame, address: Value, space: Space, into: Pointers): void {
    const seen = new Set<Pointers>();
    const read: Listener<Place> = (place, offsets) => {
      for (const part of this.memory.read(place, offsets, space))
        if (seen.size < seen.add(part).size) this.graph.connect(part, into);
    };
    this.graph.fill(into, () => this.watch(frame, address, read));
  }

  private storing(value: Pointers): Listener<Place> {
    const seen = new Set<Pointers>();
    return (place, offsets) => {
      for (const part of this.memory.written(place, offsets))
        if (seen.size < seen.add(part).size) this.graph.connect(value, part);
    };
  }

  private passArgument(
    { caller, call, receivers }: Binding,
    register: Register,
    into: Pointers,
    by = START,
  ): void {
    const { graph } = this;
    if (receivers?.register === register)
      graph.fill(into, () =>
        graph.listen(
          receivers.objects,
          this.shifted(by, (place, at) => this.add(into, place, at)),
        ),
      );
    else this.pour(caller, pointerIn(this.frames.program.isa, call.state.registers, register), into, by);
  }

  private passResult(binding: Binding, register: Register, into: Pointers): void {
    const { isa } = this.frames.program;
    const { caller, call, callee } = binding;
    const effect = this.effectOf(callee);
    if (!effect) {
      const result = pointerIn(isa, callee.exit ?? [], register);
      this.setInCall(
        binding,
        result.filter(({ base }) => base !== "stack"),
        into,
      );
    } else if (register === isa.resultRegisters[0]) {
      if (effect.allocates) this.graph.add(into, this.blockOf(call), START);
      if (effect.returns !== undefined) this.pour(caller, argumentOf(isa, call, effect.returns), into);
    }
  }

  /** They are the lowest words of the caller's frame, or after a tail call its own arguments. */
  private passStackArguments({ caller, call, callee }: Binding): void {
    const { state, depth } = call;
    const step = this.frames.isAvr ? 1 : 4;
    for (let offset = 0; offset < callee.argumentBytes; offset += step) {
      const at = offset - depth;
      if (depth > 0 && at >= 0) break;
      const slot = state.slots.get(at)?.filter(mayBePointer) ?? [];
      const isInMemory = at >= Math.min(state.exposed, 0);
      if (slot.length === 0 && !isInMemory) continue;
      for (const into of this.memory.written(this.frameOf(callee), exact(offset))) {
        this.pour(caller, slot, into);
        if (isInMemory) this.load(caller, [{ base: "stack", ...exact(at) }], "data", into);
      }
    }
  }

  private copy({ caller, call }: Binding, { to, from, length, space }: Copy): void {
    const argument = (index: number): Value => argumentOf(this.frames.program.isa, call, index);
    this.copyBytes(
      caller,
      argument(to),
      argument(from),
      space,
      length === undefined ? undefined : constantOf(argument(length)),
    );
  }

  private copyBytes(frame: Frame, to: Value, from: Value, space: Space, length?: number): void {
    const copying = new Copying(length, () =>
      this.watch(frame, from, (place, offsets) =>
        this.memory.copies.addSource(copying, place, offsets, space),
      ),
    );
    this.watch(frame, to, (place, offsets) => this.memory.copyInto(place, offsets, copying));
  }
}
