// A build in; its decoded code, and answers to "who names this address?", out.
import type { Firmware } from "../../model/firmware.js";
import { unique } from "../../util/collections.js";
import { DATA_SPACE } from "../code/avr/encoding.js";
import type { Block } from "../code/flow/graph.js";
import { tailTargets } from "../code/flow/summary.js";
import { type Image, imageOf } from "../code/image.js";
import type { Space } from "../code/instruction.js";
import { type Program, programOf, type Routine } from "../code/program.js";
import { codeIndexOf } from "../code/reads/code-index.js";
import { type Access, activityOf, type Call, exploreBlock } from "./trace/activity.js";
import type { Place } from "./trace/frame.js";
import { constantPart } from "./trace/values.js";

/** Undefined without an ELF, and for code that is neither Thumb nor AVR. */
export function codeOf({ elf }: Firmware): Program | undefined {
  return elf && programOf(imageOf(elf));
}

/** The routines that hold a constant from `start` up to `end`. */
export function routinesNaming(program: Program, start: number, end = start + 1): Routine[] {
  return unique(codeIndexOf(program).naming({ start, end }));
}

/** The calls of a routine's entry, each with the routine that makes it. */
export function callsOf(
  program: Program,
  callee: Routine,
  callers = codeIndexOf(program).callersOf(callee),
): { caller: Routine; call: Call }[] {
  return unique(callers).flatMap((caller) =>
    activityOf(program, caller.start)
      .calls.filter(({ target }) => target === callee.start)
      .map((call) => ({ caller, call })),
  );
}

/**
 * Like `callsOf`, where the last instructions before each call set an argument to a constant. The rest of the caller
 * then need not be followed. Undefined otherwise.
 */
export function constantCalls(
  program: Program,
  caller: Routine,
  callee: Routine,
  place: Place,
): { caller: Routine; call: Call }[] | undefined {
  const graph = program.graphAt(caller.start);
  if (!graph || codeIndexOf(program).takesAddress(caller, callee)) return undefined;
  const isCallee = (target: number): boolean => program.destination(target) === callee.start;
  const isCalling = (block: Block): boolean =>
    block.last.flow?.kind === "call" ? isCallee(block.last.flow.target) : tailTargets(block).some(isCallee);
  const calls = graph.blocks
    .filter(isCalling)
    .flatMap((block) => exploreBlock(program, block).calls)
    .filter(({ target }) => target === callee.start);
  const areConstant = calls.every(({ frame }) => typeof frame.argument(place) === "number");
  return areConstant ? calls.map((call) => ({ caller, call })) : undefined;
}

/** The routines that it calls or jumps to by name. */
export function calleesOf(program: Program, routine: Routine): Routine[] {
  const targets = (program.mentionsOf(routine) ?? []).filter(
    ({ kind }) => kind === "call" || kind === "jump",
  );
  return unique(targets.flatMap(({ value }) => program.routineAt(program.destination(value)) ?? []));
}

/** The routine and those that it calls, up to `depth` calls away. */
export function reachedFrom(
  program: Program,
  routine: Routine,
  depth: number,
  except?: string,
): Set<Routine> {
  const reached = new Set([routine]);
  let level = [routine];
  for (let step = 0; step < depth; step++) {
    const callees = unique(level.flatMap((each) => calleesOf(program, each)));
    level = callees.filter((callee) => !reached.has(callee) && callee.name !== except);
    for (const callee of level) reached.add(callee);
  }
  return reached;
}

/** The places outside code where the image holds a pointer with this value. */
export function placesHolding(program: Program, value: number): number[] {
  const { image, isa } = program;
  const pattern = Buffer.alloc(isa.pointerSize);
  pattern.writeUIntLE(value % 2 ** (8 * isa.pointerSize), 0, isa.pointerSize);
  const places: number[] = [];
  for (const section of image.sections) {
    const bytes = image.contents(section);
    for (let at = bytes.indexOf(pattern); at >= 0; at = bytes.indexOf(pattern, at + 1)) {
      if (!program.routineAt(section.address + at)?.isFunction) places.push(section.address + at);
    }
  }
  return places;
}

/** A loop may step its pointer before it stores. */
const LONGEST_STEP = 4;

/** Whether the function writes from the pointer on in a loop, or hands the pointer to another function. */
export function fillsFrom(program: Program, routine: Routine, pointer: number): boolean {
  const { stores, calls } = activityOf(program, routine.start);
  const isInLoop = ({ address, block }: Access): boolean => {
    const place = constantPart(address);
    return block.depth > 0 && place !== undefined && Math.abs(place.address - pointer) <= LONGEST_STEP;
  };
  const registers = program.isa.argumentRegisters;
  return (
    stores.some(isInLoop) ||
    calls.some(({ frame }) => registers.some((register) => frame.argument({ register }) === pointer))
  );
}

/** The ELF's address for a pointer that code holds. An AVR's `ld` sees RAM, and on newer chips a window of flash. */
export function elfAddressOf({ image, isa }: Program, pointer: number, space: Space): number {
  if (isa.pointerSize === 4 || space !== "data") return pointer;
  const views = [
    DATA_SPACE + pointer,
    ...(pointer >= MAPPED_FLASH_START ? [MAPPED_FLASH + pointer, pointer] : []),
  ];
  return views.find((address) => image.sectionAt(address)) ?? DATA_SPACE + pointer;
}

const MAPPED_FLASH_START = 0x4000;
/** Where the linker puts the flash window of an AVR-Dx. */
const MAPPED_FLASH = 0xa00000;

/** The string that the image holds there. */
export function textAt(image: Image, address: number): string | undefined {
  const section = image.sectionAt(address);
  if (!section) return undefined;
  const [bytes, start] = [image.contents(section), address - section.address];
  const end = bytes.indexOf(0, start);
  return end < 0 ? undefined : bytes.toString("utf8", start, end);
}
