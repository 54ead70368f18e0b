// The most stack that a build can use. `frames/` walks each function's instructions, `pointers/` finds where calls
// through pointers lead, and this folder adds up the paths and the interrupts.
import type { Firmware } from "../../model/firmware.js";
import type { StackConfig } from "../../model/stack-config.js";
import type { StackSummary } from "../../model/stack-summary.js";
import { compareText } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import { vectorTables } from "../vectors.js";
import { depthsOf } from "./depths.js";
import { thumbFrame } from "./estimate.js";
import { type Frames, framesOf } from "./frames/frames.js";
import { hintsFor } from "./hints.js";
import { leavesMainStack, measure, type Measured } from "./measure.js";
import { type Handler, interruptCost } from "./nesting.js";
import { notesOn } from "./notes.js";
import { processorOf } from "./processor.js";
import { roomBelow, topOf } from "./room.js";
import { findRoots, type Roots } from "./roots.js";
import { addSavedContext } from "./tasks.js";
import type { IndirectCallUse, Reason, RootUse, StackUse } from "./types.js";

const NO_CONFIG: StackConfig = {};
const SUPERVISOR_CALL = 11;
/** A handler that never returns, and takes no more than this, only loops. */
const LARGEST_TRAP = 16;

const results = oncePer((firmware: Firmware) =>
  oncePer((config: StackConfig) => {
    const frames = framesOf(firmware);
    return frames && analyze(firmware, frames, config);
  }),
);

/** Undefined unless the build has an ELF file with symbols, for Cortex-M or AVR. */
export function stackUseOf(firmware: Firmware, config = NO_CONFIG): StackUse | undefined {
  return results(firmware)(config);
}

/** Why `stackUseOf` gives nothing. */
export function whyNoStackUse({ elf, target }: Firmware): string {
  if (target.architecture === "other") return "the stack analysis knows only Cortex-M and AVR code";
  if (!elf) return "the stack analysis needs the ELF file";
  return elf.symbols().length === 0
    ? "the stack analysis needs the symbols, and this ELF file is stripped"
    : "the stack analysis knows only Cortex-M and AVR code, and found no Thumb code to start from";
}

export function stackSummaryOf(firmware: Firmware, config?: StackConfig): StackSummary | undefined {
  const use = stackUseOf(firmware, config);
  return (
    use && {
      bytes: use.bytes,
      bounded: use.bounded,
      ...(use.available !== undefined && { available: use.available }),
    }
  );
}

/** The most stack that the function at `address` uses itself; undefined where that has no bound. */
export function frameBytesAt(firmware: Firmware, address: number): number | undefined {
  const frames = framesOf(firmware);
  const routine = frames?.program.routineAt(address);
  if (!frames || !routine) return undefined;
  const quick =
    !frames.isAvr && routine.isFunction && routine.start === address
      ? thumbFrame(frames.program.codeOf(routine))
      : undefined;
  if (quick?.isExact) return quick.bytes;
  const { obstacles, bytes } = frames.alone(address);
  return obstacles.some(({ kind }) => ["dynamic", "growing", "stack-pointer"].includes(kind))
    ? undefined
    : bytes;
}

/** Code of another image runs on this stack, or comes into this one. */
function foreignReasons(frames: Frames, roots: Roots, measured: readonly Measured[]): Reason[] {
  const handler = roots.handlers.find(({ vectors }) => vectors.includes(SUPERVISOR_CALL))?.node.frame;
  const isAnswered = handler !== undefined && (handler.exit !== undefined || handler.calls.length > 0);
  const caller = measured
    .flatMap(({ reached }) => reached)
    .find(({ frame }) => frame.features.has("supervisor-call"));
  const gate = frames.program.image.elf.symbols().find(({ name }) => name.startsWith("__acle_se_"));
  const reasons: Reason[] = [];
  if (caller && !isAnswered)
    reasons.push({ kind: "supervisor", symbol: caller.frame.symbol, address: caller.frame.entry });
  if (gate)
    reasons.push({ kind: "secure", symbol: gate.name.slice("__acle_se_".length), address: gate.address });
  return reasons;
}

function analyze(firmware: Firmware, frames: Frames, config: StackConfig): StackUse {
  const processor = processorOf(frames.program.image.elf, firmware.target);
  const hints = hintsFor(frames, config);
  const roots = findRoots(frames, vectorTables(firmware), hints);
  const depths = depthsOf(roots.graph.nodes.values(), ({ frame }) => hints.recursion.get(frame.entry));
  const main = measure(roots.main, "main", depths);
  const top = topOf(
    firmware,
    frames,
    main.reached.map(({ frame }) => frame),
  );
  const available = top === undefined ? undefined : roomBelow(firmware, top);

  const slots: Handler[] = [];
  const handlers = roots.handlers.map(({ node, symbol, vectors }) => {
    const handler = measure(node, "interrupt", depths);
    Object.assign(handler.use, { symbol, vectors });
    const { bytes, usesFpu } = handler;
    const traits = {
      bytes,
      usesFpu,
      enablesInterrupts: handler.has("enables-interrupts"),
      priority: hints.priorities.get(node.frame.entry),
    };
    const isTrap = node.frame.exit === undefined && bytes <= LARGEST_TRAP;
    for (const number of isTrap || vectors.length === 0 ? [Infinity] : vectors)
      slots.push({ ...traits, isTrap, isUrgent: number < processor.firstSettable });
    return handler;
  });
  const misalignment = frames.isAvr ? 0 : -(top ?? 4) & 7;
  const interrupts = interruptCost(processor, { ...main, bytes: main.bytes + misalignment }, slots);
  const handlerReasons = handlers.flatMap(({ use }) => use.reasons);

  const hasFpu = [...roots.graph.nodes.values()].some(({ frame }) => frame.features.has("fpu"));
  const tasks = roots.tasks.map(({ node, stack }) => {
    const task = measure(node, "task", depths);
    addSavedContext(task, processor, hasFpu, interrupts.nested);
    if (frames.isAvr) task.use.reasons.push(...handlerReasons);
    task.use.available = stack;
    return task;
  });
  main.use.reasons.push(...foreignReasons(frames, roots, [main, ...handlers, ...tasks]));

  const deepestFirst = (measured: Measured[]): RootUse[] =>
    measured.map(({ use }) => use).sort((a, b) => b.bytes - a.bytes || compareText(a.symbol, b.symbol));
  const indirectCalls = indirectCallsOf(roots);
  const hasTable = vectorTables(firmware).length > 0;
  return {
    bytes: main.bytes + interrupts.nested,
    bounded: main.use.reasons.length === 0 && handlerReasons.length === 0,
    top,
    available,
    interrupts,
    roots: [main.use, ...deepestFirst(handlers), ...deepestFirst(tasks)],
    indirectCalls,
    notes: notesOn({
      processor,
      slots,
      indirectCalls,
      leavesMainStack: leavesMainStack(main.has),
      hasTable,
      mode: roots.mode,
      unreached: unreachedBy(roots, [main, ...handlers, ...tasks]),
    }),
    warnings: hints.warnings,
  };
}

/** The functions whose address is taken, but that count in no root. A C++ program has unused virtual functions. */
function unreachedBy({ resolver, graph, mode }: Roots, measured: readonly Measured[]): string[] {
  if (mode === "direct" || mode === "constants") return [];
  const reached = new Set(measured.flatMap((each) => each.reached.map(({ frame }) => frame.entry)));
  const names = resolver
    .callbacks()
    .flatMap((entry) => (reached.has(entry) ? [] : (graph.frames.program.routineAt(entry)?.name ?? [])));
  return names.filter((name) => !name.startsWith("_ZN") && !name.startsWith("_ZT"));
}

function indirectCallsOf({ resolver, graph }: Roots): IndirectCallUse[] {
  const calls = resolver.calls.map(({ caller, call, basis, targets }) => ({
    symbol: caller.frame.symbol,
    address: call.address,
    basis,
    targets: [...targets.keys()].map((entry) => graph.nodeAt(entry).frame.symbol).sort(compareText),
  }));
  return calls.sort((a, b) => a.address - b.address);
}
