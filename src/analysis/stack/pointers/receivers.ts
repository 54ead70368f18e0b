// A virtual call, and its like in C, finds its target through an object and passes that object on. Each target is
// given only the objects that lead to it. Otherwise every method would work on the objects of every class.
import type { Register, Space } from "../../code/instruction.js";
import { argumentOf, argumentRegisters } from "../frames/calls.js";
import type { Call, Frame } from "../frames/frame.js";
import { moved, type Offsets, type Term } from "../frames/value.js";
import type { InstructionSet } from "../../code/instruction.js";
import type { PointerFlow } from "./flow.js";
import type { Listener } from "./graph.js";
import { type Place, type Pointer } from "./places.js";

/** The loads that lead from an argument to the call's target. */
export interface Dispatch {
  register: Register;
  object: Term;
  loads: { by: Offsets; space: Space }[];
}

const MOST_LOADS = 3;

export function dispatchOf(isa: InstructionSet, call: Call): Dispatch | undefined {
  const loads: Dispatch["loads"] = [];
  for (let [term, other] = call.pointer; term && !other && loads.length < MOST_LOADS;) {
    if (typeof term.base !== "object" || term.base.kind !== "load") break;
    const { address, space } = term.base;
    [term, other] = address;
    if (!term || other) break;
    for (const [index, register] of argumentRegisters(isa).slice(0, 2).entries()) {
      const [object, second] = argumentOf(isa, call, index);
      if (second || typeof object?.base !== "object" || object.base !== term.base || object.stride > 0)
        continue;
      return {
        register,
        object,
        loads: [{ by: { ...term, offset: term.offset - object.offset }, space }, ...loads],
      };
    }
    loads.unshift({ by: term, space });
  }
  return undefined;
}

/** Tells of each target, with an object that leads to it. */
export function watchDispatch(
  flow: PointerFlow,
  caller: Frame,
  { object, loads }: Dispatch,
  found: (target: Place, receiver: Pointer) => void,
): void {
  const through =
    (step: number, receiver: Pointer): Listener<Place> =>
    (place, offsets) => {
      const load = loads[step];
      if (!load) {
        found(place, receiver);
        return;
      }
      for (const part of flow.memory.read(place, moved(offsets, load.by), load.space))
        flow.graph.listen(part, through(step + 1, receiver));
    };
  flow.watch(caller, [object], (place, offsets) => through(0, [place, offsets])(place, offsets));
}
