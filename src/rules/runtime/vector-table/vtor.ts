// A Cortex-M program in; the values that its code stores to VTOR, the register that locates the vector table, out.
import { contains } from "../../../analysis/code/image.js";
import type { Program, Routine } from "../../../analysis/code/program.js";
import { codeIndexOf } from "../../../analysis/code/reads/code-index.js";
import { callsOf, reachedFrom, routinesNaming } from "../../../analysis/runtime/code.js";
import { type Activity, activityOf, explore } from "../../../analysis/runtime/trace/activity.js";
import { asNumber, asPointer, constantPart } from "../../../analysis/runtime/trace/values.js";
import type { VectorTable } from "../../../analysis/vectors.js";
import { firstOfEach } from "../../../util/collections.js";

const VTOR = 0xe000ed08;
/** The code reaches VTOR from any base in the System Control Space. */
const SYSTEM_CONTROL_SPACE = 0xe000e000;
const MOST_CALLS = 16;
/** In the memory map of every Cortex-M. */
export const SRAM = { start: 0x20000000, end: 0x40000000 };

export interface VtorStore {
  /** Undefined where it is not a constant. */
  value: number | undefined;
  site: number;
  /** The function with the store, then the callers that give it the value. */
  routines: Routine[];
}

function storesIn({ stores }: Activity, routines: Routine[]): VtorStore[] {
  return stores.flatMap(({ address, value, site }) =>
    address === VTOR ? { value: asNumber(value), site, routines } : [],
  );
}

function isKnown(stores: readonly VtorStore[]): boolean {
  return stores.every(({ value }) => value !== undefined);
}

/** With the arguments of each call, as for `NVIC_SetVectorTable(base, offset)`. */
function storesOf(program: Program, routine: Routine): VtorStore[] {
  const own = storesIn(activityOf(program, routine.start), [routine]);
  const calls = isKnown(own) ? [] : callsOf(program, routine);
  if (calls.length === 0 || calls.length > MOST_CALLS) return own;
  return calls.flatMap(({ caller, call }) =>
    storesIn(explore(program, routine.start, call), [routine, caller]),
  );
}

export function vtorStores(program: Program): VtorStore[] {
  const stores = routinesNaming(program, SYSTEM_CONTROL_SPACE, VTOR + 1)
    .flatMap((routine) => storesOf(program, routine))
    .filter(({ routines }) => routines.every((routine) => codeIndexOf(program).isReachable(routine)));
  return firstOfEach(stores, ({ site, value }) => `${site} ${value}`);
}

/** `msr MSP, Rn`. */
export function setsMainStack({ image }: Program, address: number): boolean {
  return ((image.numberAt(address, 4) ?? 0) & 0xfffffff0) >>> 0 === 0x8808f380;
}

function setsStack(program: Program, routine: Routine): boolean {
  return program.instructionsOf(routine).some(({ address }) => setsMainStack(program, address));
}

/** Through a pointer that it loads from outside the image. */
function callsOutside(program: Program, { start }: Routine): boolean {
  return activityOf(program, start).calls.some(({ pointer }) => {
    const { root } = asPointer(pointer);
    const place = root.kind === "loaded" ? constantPart(root.from) : undefined;
    return (
      place?.index === "none" && !contains(SRAM, place.address) && !program.image.sectionAt(place.address)
    );
  });
}

/** Whether the code goes on to start another program: it takes a reset vector or a stack pointer from a table. */
export function startsAnotherImage(program: Program, store: VtorStore, boot: VectorTable): boolean {
  const { value = 0, routines } = store;
  const near = routines.flatMap((routine) => [routine, ...codeIndexOf(program).callersOf(routine)]);
  const candidates = new Set([...routinesNaming(program, value, value + 8), ...near]);
  for (const routine of routines)
    for (const callee of reachedFrom(program, routine, 1)) candidates.add(callee);
  // An application lies behind its bootloader, so there a weaker sign is enough.
  const below =
    value > boot.address ? [...candidates].flatMap((each) => [...reachedFrom(program, each, 1)]) : [];
  if (below.some((routine) => routine.start !== boot.slots[0]?.handler && setsStack(program, routine)))
    return true;
  if (below.some((routine) => callsOutside(program, routine))) return true;
  return [...candidates].some(({ start }) => {
    const { loads, calls } = activityOf(program, start);
    const isResetVector = ({ root }: ReturnType<typeof asPointer>): boolean =>
      root.kind === "loaded" && root.from.root.kind === "argument" && root.from.offset === 4;
    return (
      loads.some(({ address }) => address === value + 4) ||
      (routines.some((routine) => routine.start === start) &&
        calls.some(({ pointer }) => isResetVector(asPointer(pointer))))
    );
  });
}
