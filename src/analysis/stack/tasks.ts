// The tasks of FreeRTOS, from the calls that create them, and what a task switch saves on a task's stack.
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { dataObjectsOf } from "../code/reads/data-objects.js";
import type { CallGraph, Node, Observer } from "./call-graph.js";
import { argumentRegisters } from "./frames/calls.js";
import type { Call } from "./frames/frame.js";
import { pointerIn } from "./frames/state.js";
import { constantOf, type Value } from "./frames/value.js";
import { type Context, exceptionFrameOver } from "./nesting.js";
import type { Resolver } from "./pointers/resolver.js";
import type { Processor } from "./processor.js";

const CREATORS = /^(?:MPU_)?xTaskCreate(?:Static)?(?:AffinitySet)?$/;
/** A clone of `xTaskCreate` may have lost its depth. A smaller number in that place is then the priority. */
const LEAST_DEPTH = 64;
/** In `osThreadAttr_t` of CMSIS-RTOS 2, and in `osThreadDef_t` of its first version. */
const [ATTRIBUTES_STACK_SIZE, DEFINITION_ENTRY, DEFINITION_STACK_DEPTH] = [20, 4, 16];

export class Tasks implements Observer {
  /** By entry, the size of its stack in bytes, where that is known. */
  readonly stacks = new Map<number, number | undefined>();

  constructor(
    private readonly graph: CallGraph,
    private readonly resolver: Resolver | undefined,
  ) {
    graph.observe(this);
    for (const entry of graph.hints.tasks.keys()) this.add(entry);
  }

  entered(): void {}

  linked(caller: Node, call: Call, { frame: { symbol } }: Node): void {
    const { frames } = this.graph;
    const { isa, image } = frames.program;
    const argument = (index: number): number | undefined => constantOf(this.argument(call, index));
    const member = (index: number, offset: number): number | undefined =>
      argument(index) ? image.numberAt((argument(index) ?? 0) + offset, 4) || undefined : undefined;
    const inBytes = (depth: number | undefined): number | undefined =>
      depth && (depth * isa.registerBits) / 8;
    const name = symbol.includes("Create") ? withoutCloneSuffix(symbol) : symbol;
    if (name === "osThreadNew") this.addPointer(argument(0), member(2, ATTRIBUTES_STACK_SIZE));
    else if (name === "osThreadCreate")
      this.addPointer(member(0, DEFINITION_ENTRY), inBytes(member(0, DEFINITION_STACK_DEPTH)));
    else if (CREATORS.test(name)) {
      const depth = argument(2);
      const isDepth =
        name === symbol ||
        (this.isText(argument(1)) && (depth ?? 0) >= LEAST_DEPTH && (depth ?? 0) < 0x10000);
      this.addPointer(argument(0), isDepth ? inBytes(depth) : undefined);
      if (argument(0) === undefined)
        this.resolver?.watchArgument(caller, call, 0, (entry) => this.add(entry));
    }
  }

  /** Of several tasks with one entry, the smallest stack counts. */
  add(entry: number, bytes?: number): void {
    const sizes = [this.stacks.get(entry), bytes].filter((size) => size !== undefined);
    this.stacks.set(
      entry,
      this.graph.hints.tasks.get(entry) ?? (sizes.length > 0 ? Math.min(...sizes) : undefined),
    );
    this.graph.nodeAt(entry);
  }

  private addPointer(pointer: number | undefined, bytes: number | undefined): void {
    const entry = pointer === undefined ? undefined : this.graph.frames.functionAt(pointer);
    if (entry !== undefined) this.add(entry, bytes);
  }

  private argument({ state }: Call, index: number): Value {
    const { isa } = this.graph.frames.program;
    return pointerIn(isa, state.registers, argumentRegisters(isa)[index] ?? -1);
  }

  private isText(pointer: number | undefined): boolean {
    return (
      pointer !== undefined && dataObjectsOf(this.graph.frames.program).at(pointer, "data") !== undefined
    );
  }
}

/** FreeRTOS loses this much at the top of a task's stack, to align it. On AVR it puts a mark there. */
const UNUSED_AT_TOP = { "cortex-m": 8, avr: 4 };
/** r4 to r11. A port for an FPU adds the return code, and one for Armv8-M up to three more words. */
const [SAVED_REGISTERS, RETURN_CODE, ARMV8_REGISTERS, SAVED_FPU_REGISTERS] = [32, 4, 12, 64];

/** @param interrupts what they add on an AVR, where they run on the task's stack and save its context there */
export function savedContext(
  processor: Processor,
  task: Context,
  hasFpu: boolean,
  interrupts: number,
): number {
  if (processor.family === "avr") return UNUSED_AT_TOP.avr + interrupts;
  const more = processor.isArmv8 ? RETURN_CODE + ARMV8_REGISTERS : hasFpu ? RETURN_CODE : 0;
  return (
    UNUSED_AT_TOP["cortex-m"] +
    exceptionFrameOver(task) +
    SAVED_REGISTERS +
    more +
    (task.usesFpu ? SAVED_FPU_REGISTERS : 0)
  );
}
