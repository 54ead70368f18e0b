// The tasks of FreeRTOS, from the calls that create them, and what a task switch saves on a task's stack.
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { dataObjectsOf } from "../code/reads/data-objects.js";
import { argumentOf } from "./frames/calls.js";
import type { Call } from "./frames/frame.js";
import type { Frames } from "./frames/frames.js";
import { constantOf, sourceOf, stackOffsetOf } from "./frames/value.js";
import type { Hints } from "./hints.js";
import type { Measured } from "./measure.js";
import { exceptionFrameOver } from "./nesting.js";
import { EXCEPTION_FRAME, FPU_CONTEXT, type Processor } from "./processor.js";

const CREATORS = /^(?:(?:MPU_)?xTaskCreate(?:Static)?(?:AffinitySet)?|osThreadNew|osThreadCreate)(?:\.|$)/;
/** A clone of `xTaskCreate` may have lost its depth. A smaller number in that place is then the priority. */
const LEAST_DEPTH = 64;
/** In `osThreadAttr_t` of CMSIS-RTOS 2, and in `osThreadDef_t` of its first version. */
const [ATTRIBUTES_STACK_SIZE, DEFINITION_ENTRY, DEFINITION_STACK_DEPTH] = [20, 4, 16];

/** What a call says of the task that it creates, as far as its arguments are constants. */
interface Creation {
  entry: number | undefined;
  bytes: number | undefined;
}

/** Undefined unless `callee` creates a task. */
export function creationBy(frames: Frames, call: Call, callee: string): Creation | undefined {
  if (!CREATORS.test(callee)) return undefined;
  const { isa, image } = frames.program;
  const argument = (index: number): number | undefined => constantOf(argumentOf(isa, call, index));
  const member = (index: number, offset: number): number | undefined => {
    const struct = argumentOf(isa, call, index);
    // CubeMX copies the definition of a thread to the stack.
    const slot = call.state.slots.get((stackOffsetOf(struct) ?? NaN) + offset);
    const source = slot && sourceOf(slot);
    const address =
      source?.kind === "load"
        ? constantOf(source.address)
        : argument(index) && (argument(index) ?? 0) + offset;
    return (address ? image.numberAt(address, 4) : slot && constantOf(slot)) || undefined;
  };
  const inBytes = (depth: number | undefined): number | undefined => depth && (depth * isa.registerBits) / 8;
  const task = (pointer = 0, bytes?: number): Creation => ({ entry: frames.functionAt(pointer), bytes });

  if (callee.startsWith("osThreadNew")) return task(argument(0), member(2, ATTRIBUTES_STACK_SIZE));
  if (callee.startsWith("osThreadCreate"))
    return task(member(0, DEFINITION_ENTRY), inBytes(member(0, DEFINITION_STACK_DEPTH)));
  const depth = argument(2) ?? 0;
  const hasName = (): boolean => dataObjectsOf(frames.program).at(argument(1) ?? -1, "data") !== undefined;
  const isDepth =
    callee === withoutCloneSuffix(callee) || (depth >= LEAST_DEPTH && depth < 0x10000 && hasName());
  return task(argument(0), isDepth ? inBytes(argument(2)) : undefined);
}

/** By entry, the size of its stack in bytes, where that is known. */
export class TaskSizes extends Map<number, number | undefined> {
  constructor(private readonly hints: Hints) {
    super(hints.tasks);
  }

  /** Of several tasks with one entry, the smallest stack counts. */
  add(entry: number, bytes?: number): void {
    const sizes = [this.get(entry), bytes].filter((size) => size !== undefined);
    this.set(entry, this.hints.tasks.get(entry) ?? (sizes.length > 0 ? Math.min(...sizes) : undefined));
  }
}

/** It walks only the functions that create a task. */
export function tasksWithConstantSizes(frames: Frames, hints: Hints): [entry: number, bytes: number][] {
  const { program } = frames;
  const tasks = new TaskSizes(hints);
  const creators = new Map(
    program.routines.flatMap(({ start, name }) => (CREATORS.test(name) ? [[start, name]] : [])),
  );
  for (const routine of creators.size > 0 ? program.routines : []) {
    if (!program.mentionsOf(routine)?.some(({ value }) => creators.has(value))) continue;
    for (const call of frames.alone(routine.start).calls) {
      const { entry, bytes } = creationBy(frames, call, creators.get(call.target ?? -1) ?? "") ?? {};
      if (entry !== undefined) tasks.add(entry, bytes);
    }
  }
  return [...tasks].flatMap(([entry, bytes]) => (bytes === undefined ? [] : [[entry, bytes]]));
}

/** FreeRTOS loses this much at the top of a task's stack, to align it. On AVR it puts a mark there. */
const UNUSED_AT_TOP = { "cortex-m": 8, avr: 4 };
/** r4 to r11. A port for an FPU adds the return code, and one for Armv8-M up to three more words. */
const [SAVED_REGISTERS, RETURN_CODE, ARMV8_REGISTERS, SAVED_FPU_REGISTERS] = [32, 4, 12, 64];
export const MOST_SAVED_CONTEXT =
  UNUSED_AT_TOP["cortex-m"] +
  EXCEPTION_FRAME +
  FPU_CONTEXT +
  SAVED_REGISTERS +
  RETURN_CODE +
  ARMV8_REGISTERS +
  SAVED_FPU_REGISTERS;

/** @param interrupts what they add on an AVR, where they run on the task's stack and save its context there */
export function addSavedContext(
  task: Measured,
  processor: Processor,
  hasFpu: boolean,
  interrupts: number,
): void {
  const more = processor.isArmv8 ? RETURN_CODE + ARMV8_REGISTERS : hasFpu ? RETURN_CODE : 0;
  const registers = SAVED_REGISTERS + more + (task.usesFpu ? SAVED_FPU_REGISTERS : 0);
  const saved = processor.family === "avr" ? interrupts : exceptionFrameOver(task) + registers;
  const frame = UNUSED_AT_TOP[processor.family] + saved;
  task.use.path.push({ symbol: "[saved context]", frame });
  task.use.bytes += frame;
}
