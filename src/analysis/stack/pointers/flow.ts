// Follows pointers through the whole program: from constants, through arguments, results and memory, to their
// uses. The order of the code does not count, so a variable holds everything that is ever stored in it.
import { appendTo } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import type { Register, Space } from "../../code/instruction.js";
import { argumentRegisters } from "../frames/calls.js";
import type { Call, Frame } from "../frames/frame.js";
import type { Frames } from "../frames/frames.js";
import { pointerIn } from "../frames/state.js";
import {
  constantOf,
  isPart,
  mayBePointer,
  moved,
  type Offsets,
  type Source,
  type Value,
} from "../frames/value.js";
import { FlowGraph, type Listener, PointerSet } from "./graph.js";
import { libraryEffectOf } from "./library.js";
import { Memory, type Pointers } from "./memory.js";
import { exact, type Place, Places, START } from "./places.js";

/** One call of one function. */
interface Binding {
  caller: Frame;
  call: Call;
  callee: Frame;
}

/** A longer copy mixes the members of what it copies. */
const LONGEST_EXACT_COPY = 64;
const EVERY_BYTE: Offsets = { offset: 0, stride: 1, falls: false };

export class PointerFlow {
  readonly graph = new FlowGraph<Place>();
  readonly places: Places;
  readonly memory: Memory;
  /** The functions whose address the code has been seen to take. */
  readonly taken = new Set<number>();
  private readonly loaded = new Map<Source, Pointers>();
  private readonly argumentsOf = oncePer((_: Frame) => new Map<Register, Pointers>());
  private readonly resultsOf = oncePer((_: Call) => new Map<Register, Pointers>());
  private readonly byCallee = new Map<Frame, Binding[]>();
  private readonly byCall = new Map<Call, Binding[]>();
  private readonly frameOf = oncePer((_: Frame): Place => ({ kind: "frame" }));
  private readonly blockOf = oncePer((_: Call): Place => ({ kind: "block" }));
  private readonly effectOf = oncePer(({ symbol }: Frame) => libraryEffectOf(symbol));

  constructor(private readonly frames: Frames) {
    this.places = new Places(frames);
    this.memory = new Memory(frames, this.places, this.graph);
  }

  /** The function may run. */
  enter(frame: Frame): void {
    for (const { address, value } of frame.stores)
      this.store(frame, address, START, this.setOf(frame, value));
  }

  bind(binding: Binding): void {
    this.graph.later(() => this.connect(binding));
  }

  private connect(binding: Binding): void {
    const { call, callee } = binding;
    const effect = this.effectOf(callee);
    appendTo(this.byCall, call, binding);
    for (const [register, set] of this.resultsOf(call)) this.passResult(binding, register, set);
    if (effect === "copies" || effect === "copies-from-flash")
      this.copy(binding, effect === "copies" ? "data" : "program");
    if (effect) return;
    appendTo(this.byCallee, callee, binding);
    for (const [register, set] of this.argumentsOf(callee)) this.passArgument(binding, register, set);
    this.passStackArguments(binding);
  }

  /** The listener hears of everything that a value of `frame` may point to. */
  watch(frame: Frame, value: Value, by: Offsets, listener: Listener<Place>): void {
    for (const term of value) {
      const { base } = term;
      const offsets = moved<Offsets>(term, by);
      if (base === "stack") listener(this.frameOf(frame), offsets);
      else if (typeof base === "number") {
        for (const [place, at] of this.places.meaningsOf(offsets)) {
          if (place.kind === "function") this.taken.add(place.entry);
          listener(place, at);
        }
      } else if (typeof base === "object")
        this.graph.listen(this.sourceSet(frame, base), this.shifted(offsets, listener));
    }
  }

  argument({ state }: Call, index: number): Value {
    const { isa } = this.frames.program;
    return pointerIn(isa, state.registers, argumentRegisters(isa)[index] ?? -1);
  }

  private shifted(by: Offsets, listener: Listener<Place>): Listener<Place> {
    if (by.offset === 0 && by.stride === 0) return listener;
    // Only the Thumb bit is ever added to a function's address.
    const keepsCode = !this.frames.isAvr && Math.abs(by.offset) <= 1 && by.stride <= 1;
    return (place, offsets) => {
      if (place.kind !== "function" && place.kind !== "foreign") listener(place, moved(offsets, by));
      else if (keepsCode) listener(place, START);
    };
  }

  private pour(frame: Frame, value: Value, into: Pointers, by = START): void {
    this.watch(frame, value, by, (place, offsets) => this.graph.add(into, place, offsets));
  }

  private setOf(frame: Frame, value: Value): Pointers {
    const set: Pointers = new PointerSet();
    this.pour(frame, value, set);
    return set;
  }

  private sourceSet(frame: Frame, source: Source): Pointers {
    if (source.kind === "load") {
      return this.created(this.loaded, source, (set) =>
        this.load(frame, source.address, START, source.space, set),
      );
    }
    const { register } = source;
    if (source.kind === "argument") {
      return this.created(this.argumentsOf(frame), register, (set) =>
        this.byCallee.get(frame)?.forEach((binding) => this.passArgument(binding, register, set)),
      );
    }
    return this.created(this.resultsOf(source.call), register, (set) =>
      this.byCall.get(source.call)?.forEach((binding) => this.passResult(binding, register, set)),
    );
  }

  /** A set is filled only once something asks for it. */
  private created<Key>(sets: Map<Key, Pointers>, key: Key, fill: (set: Pointers) => void): Pointers {
    const known = sets.get(key);
    if (known) return known;
    const set: Pointers = new PointerSet();
    sets.set(key, set);
    this.graph.later(() => fill(set));
    return set;
  }

  private load(frame: Frame, address: Value, by: Offsets, space: Space, into: Pointers): void {
    const seen = new Set<Pointers>();
    const { foreign, unknown } = this.places;
    if (!address.some(mayBePointer))
      this.graph.add(into, constantOf(address) === undefined ? unknown : foreign, START);
    this.watch(frame, address, by, (place, offsets) => {
      for (const part of this.memory.read(place, offsets, space))
        if (seen.size < seen.add(part).size) this.graph.connect(part, into);
    });
  }

  private store(frame: Frame, address: Value, by: Offsets, value: Pointers): void {
    const seen = new Set<Pointers>();
    this.watch(frame, address, by, (place, offsets) => {
      for (const part of this.memory.written(place, offsets))
        if (seen.size < seen.add(part).size) this.graph.connect(value, part);
    });
  }

  private passArgument({ caller, call }: Binding, register: Register, into: Pointers, by = START): void {
    const value = pointerIn(this.frames.program.isa, call.state.registers, register);
    this.pour(
      caller,
      value.filter((term) => !isPart(term)),
      into,
      by,
    );
  }

  /** A result that is an argument comes from this call's argument alone. */
  private passResult(binding: Binding, register: Register, into: Pointers): void {
    const { isa } = this.frames.program;
    const { call, callee } = binding;
    const effect = this.effectOf(callee);
    if (effect) {
      if (register !== isa.resultRegisters[0] || effect === "frees") return;
      if (effect === "allocates") this.graph.add(into, this.blockOf(call), START);
      if (effect !== "allocates" || callee.symbol.includes("realloc"))
        this.pour(binding.caller, this.argument(call, callee.symbol.endsWith("_r") ? 1 : 0), into);
      return;
    }
    for (const term of pointerIn(isa, callee.exit ?? [], register)) {
      const { base } = term;
      if (typeof base === "object" && base.kind === "argument")
        this.passArgument(binding, base.register, into, term);
      else if (base !== "stack" && !isPart(term)) this.pour(callee, [term], into);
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
        for (const part of isInMemory ? this.memory.read(this.frameOf(caller), exact(at), "data") : [])
          this.graph.connect(part, into);
      }
    }
  }

  private copy({ caller, call }: Binding, space: Space): void {
    const length = constantOf(this.argument(call, 2)) ?? Infinity;
    const step = this.frames.isAvr ? 1 : 4;
    const parts =
      length > LONGEST_EXACT_COPY
        ? [EVERY_BYTE]
        : Array.from({ length: Math.floor(length / step) }, (_, index) => exact(index * step));
    for (const offsets of parts) {
      const carried: Pointers = new PointerSet();
      this.load(caller, this.argument(call, 1), offsets, space, carried);
      this.store(caller, this.argument(call, 0), offsets, carried);
    }
  }
}
