// The paths of direct calls that need more stack than they have. Only a root whose estimate is too high is walked.
import type { Firmware } from "../../model/firmware.js";
import type { StackConfig } from "../../model/stack-config.js";
import { unique } from "../../util/collections.js";
import { vectorTables } from "../vectors.js";
import { CallGraph } from "./call-graph.js";
import { depthsOf } from "./depths.js";
import { estimator } from "./estimate.js";
import { type Frames, framesOf } from "./frames/frames.js";
import { hintsFor } from "./hints.js";
import { leavesMainStack, measure, type Measured } from "./measure.js";
import { exceptionFrameOver } from "./nesting.js";
import { EXCEPTION_FRAME, FPU_CONTEXT, processorOf } from "./processor.js";
import { roomBelow, topOf } from "./room.js";
import { addSavedContext, MOST_SAVED_CONTEXT, tasksWithConstantSizes } from "./tasks.js";
import type { RootUse } from "./types.js";

export interface Overflow {
  root: RootUse;
  /** Present where the root fits until this one interrupts it. */
  handler?: RootUse;
  needed: number;
  available: number;
  /** The first address above the main stack. */
  top?: number;
}

/** For what an estimate leaves out: an aligned frame, and assembly code that runs on into the next function. */
const MARGIN = 32;

class Search {
  private readonly graph: CallGraph;
  private readonly estimate: (entry: number) => number;

  constructor(
    private readonly firmware: Firmware,
    private readonly frames: Frames,
    config: StackConfig,
  ) {
    this.graph = new CallGraph(frames, hintsFor(frames, config));
    this.estimate = estimator(frames, this.graph.hints.frames);
  }

  mainStack(): Overflow[] {
    const { firmware, frames } = this;
    const slots = vectorTables(firmware).flatMap((table) => table.slots);
    const entries = unique(
      slots.flatMap(({ handler }) => (handler === undefined || handler === frames.reset ? [] : handler)),
    );
    const reset = frames.alone(frames.reset);
    if (leavesMainStack((feature) => reset.features.has(feature))) return [];
    const likelyTop = topOf(firmware, frames, [reset]);
    const likelyRoom = likelyTop === undefined ? undefined : roomBelow(firmware, likelyTop);
    const spare = (likelyRoom ?? Infinity) - MARGIN - (frames.isAvr ? 0 : EXCEPTION_FRAME + FPU_CONTEXT);
    const fromReset = Math.max(
      ...[frames.reset, frames.addressOf("main") ?? frames.reset, ...frames.constructors()].map(
        this.estimate,
      ),
    );
    if (fromReset + Math.max(0, ...entries.map(this.estimate)) <= spare) return [];

    const main = this.measure(frames.reset, "main");
    const top = topOf(
      firmware,
      frames,
      main.reached.map(({ frame }) => frame),
    );
    const available = top === undefined || leavesMainStack(main.has) ? undefined : roomBelow(firmware, top);
    if (available === undefined) return [];
    if (main.bytes > available) return [{ root: main.use, needed: main.bytes, available, top }];

    const below = main.bytes + (frames.isAvr ? 0 : exceptionFrameOver(main));
    // A handler that never returns reports a crash that has already happened.
    const [handler] = entries
      .filter((entry) => below + this.estimate(entry) + MARGIN > available && frames.at(entry).exit)
      .map((entry) => this.measure(entry, "interrupt").use)
      .sort((a, b) => b.bytes - a.bytes);
    if (!handler || below + handler.bytes <= available) return [];
    return [{ root: main.use, handler, needed: below + handler.bytes, available, top }];
  }

  tasks(): Overflow[] {
    const { firmware, frames } = this;
    return [...tasksWithConstantSizes(frames, this.graph.hints)].flatMap(([entry, available]) => {
      if (this.estimate(entry) + MOST_SAVED_CONTEXT + MARGIN <= available) return [];
      const task = this.measure(entry, "task");
      addSavedContext(task, processorOf(frames.program.image.elf, firmware.target), task.usesFpu, 0);
      return task.use.bytes > available ? [{ root: task.use, needed: task.use.bytes, available }] : [];
    });
  }

  private measure(entry: number, kind: RootUse["kind"]): Measured {
    const { graph } = this;
    const root = graph.nodeAt(entry);
    graph.explore();
    return measure(
      root,
      kind,
      depthsOf([root], ({ frame }) => graph.hints.recursion.get(frame.entry)),
    );
  }
}

export function overflowsOf(firmware: Firmware, config: StackConfig = {}): Overflow[] {
  const frames = framesOf(firmware);
  const search = frames && new Search(firmware, frames, config);
  return search ? [...search.mainStack(), ...search.tasks()] : [];
}
