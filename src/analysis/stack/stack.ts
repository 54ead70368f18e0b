// The most stack that a build can use. `frames/` walks each function's instructions, `pointers/` finds where calls
// through pointers lead, and this folder adds up the paths and the interrupts.
import type { Firmware } from "../../model/firmware.js";
import type { StackConfig } from "../../model/stack-config.js";
import { compareText } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import { DATA_SPACE } from "../code/avr/encoding.js";
import { vectorTables } from "../vectors.js";
import { type Node, reachedFrom } from "./call-graph.js";
import { type Depths, depthsOf } from "./depths.js";
import type { Feature } from "./frames/frame.js";
import { type Frames, framesOf } from "./frames/frames.js";
import { hintsFor } from "./hints.js";
import { type Handler, interruptCost } from "./nesting.js";
import { notesOn } from "./notes.js";
import { processorOf } from "./processor.js";
import { roomBelow } from "./room.js";
import { findRoots, type Roots } from "./roots.js";
import { savedContext } from "./tasks.js";
import type { IndirectCallUse, Reason, RootUse, StackUse, Step } from "./types.js";

/** For snapshots and budgets. */
export interface StackSummary {
  bytes: number;
  bounded: boolean;
  available?: number;
}

const NO_CONFIG: StackConfig = {};
const SUPERVISOR_CALL = 11;

function shared(
  followsPointers: boolean,
): (firmware: Firmware, config?: StackConfig) => StackUse | undefined {
  const results = oncePer((firmware: Firmware) =>
    oncePer((config: StackConfig) => {
      const frames = framesOf(firmware);
      return frames && analyze(firmware, frames, config, followsPointers);
    }),
  );
  return (firmware, config = NO_CONFIG) => results(firmware)(config);
}

/** Undefined unless the build has an ELF file with symbols, for Cortex-M or AVR. */
export const stackUseOf = shared(true);

/** The same along direct calls alone. It is much quicker, and gives no upper bound. */
export const directStackUseOf = shared(false);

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
  const frame = frames?.program.routineAt(address) && frames.at(address);
  return frame?.obstacles.every(({ kind }) => kind === "outside") ? frame.bytes : undefined;
}

/** A root, and what the code that it reaches does. */
interface Measured {
  use: RootUse;
  reached: Node[];
  has: (feature: Feature) => boolean;
}

function measure(node: Node, kind: RootUse["kind"], roots: Roots, { deepest, cycles }: Depths): Measured {
  const reached = [...reachedFrom(node)];
  const path: Step[] = [];
  for (let step = deepest.get(node); step; step = step.next)
    path.push({ symbol: step.node.frame.symbol, address: step.node.frame.entry, frame: step.frame });
  const guessers = new Set(
    roots.resolver?.calls.flatMap(({ basis, caller }) => (basis === "escaping" ? caller : [])),
  );
  const reasons = reached.flatMap((each): Reason[] => {
    const { symbol, entry } = each.frame;
    const found: Reason[] = each.obstacles.map((obstacle) => ({ ...obstacle, symbol }));
    const cycle = cycles.get(each);
    const names = cycle?.map(({ frame }) => frame.symbol) ?? [];
    const isGuess = cycle?.some((member) => guessers.has(member)) ?? false;
    return cycle ? [{ kind: "recursion", symbol, address: entry, cycle: names, isGuess }, ...found] : found;
  });
  const { symbol, entry: address } = node.frame;
  const bytes = deepest.get(node)?.bytes ?? 0;
  return {
    use: { symbol, address, kind, bytes, path, reasons, available: undefined, vectors: [] },
    reached,
    has: (feature) => reached.some(({ frame }) => frame.features.has(feature)),
  };
}

/** The start-up code may load another stack pointer than the vector table has. The last one counts. */
function topOf(firmware: Firmware, frames: Frames, main: Measured): number | undefined {
  const setters = main.reached.filter(({ frame }) => frame.stackTop !== undefined);
  const loaded = setters.at(-1)?.frame.stackTop;
  if (!frames.isAvr) return loaded ?? vectorTables(firmware)[0]?.initialStackPointer;
  const last = frames.program.image.elf.symbols().find(({ name }) => name === "__stack")?.address;
  const top = loaded ?? (last === undefined ? undefined : (last % DATA_SPACE) + 1);
  return top === undefined ? undefined : DATA_SPACE + top;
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

function analyze(
  firmware: Firmware,
  frames: Frames,
  config: StackConfig,
  followsPointers: boolean,
): StackUse {
  const processor = processorOf(frames.program.image.elf, firmware.target);
  const hints = hintsFor(frames, config);
  const roots = findRoots(frames, vectorTables(firmware), hints, followsPointers);
  const depths = depthsOf(roots.graph.nodes.values(), ({ frame }) => hints.recursion.get(frame.entry));
  const main = measure(roots.main, "main", roots, depths);
  const top = topOf(firmware, frames, main);
  const available = top === undefined ? undefined : roomBelow(firmware, top);
  const leavesMainStack = main.has("sets-process-stack") && main.has("selects-stack");
  main.use.available = leavesMainStack ? undefined : available;

  const slots: Handler[] = [];
  const handlers = roots.handlers.map(({ node, symbol, vectors }) => {
    const handler = measure(node, "interrupt", roots, depths);
    Object.assign(handler.use, { symbol, vectors, available });
    const traits = {
      bytes: handler.use.bytes,
      usesFpu: handler.has("fpu"),
      enablesInterrupts: handler.has("enables-interrupts"),
    };
    // A handler that never returns stops the program, however many slots name it.
    for (const number of node.frame.exit && vectors.length > 0 ? vectors : [vectors.at(-1) ?? Infinity])
      slots.push({
        ...traits,
        isUrgent: number < processor.firstSettable,
        priority: hints.priorities.get(node.frame.entry),
      });
    return handler;
  });
  const misalignment = frames.isAvr ? 0 : -(top ?? 4) & 7;
  const interrupts = interruptCost(
    processor,
    { bytes: main.use.bytes + misalignment, usesFpu: main.has("fpu") },
    slots,
  );
  const handlerReasons = handlers.flatMap(({ use }) => use.reasons);

  const hasFpu = [...roots.graph.nodes.values()].some(({ frame }) => frame.features.has("fpu"));
  const tasks = roots.tasks.map(({ node, stack }) => {
    const task = measure(node, "task", roots, depths);
    const { use } = task;
    const frame = savedContext(
      processor,
      { bytes: use.bytes, usesFpu: task.has("fpu") },
      hasFpu,
      interrupts.nested,
    );
    use.path.push({ symbol: "[saved context]", frame });
    if (frames.isAvr) use.reasons.push(...handlerReasons);
    Object.assign(use, { bytes: use.bytes + frame, available: stack });
    return task;
  });
  main.use.reasons.push(...foreignReasons(frames, roots, [main, ...handlers, ...tasks]));

  const deepestFirst = (measured: Measured[]): RootUse[] =>
    measured.map(({ use }) => use).sort((a, b) => b.bytes - a.bytes || compareText(a.symbol, b.symbol));
  const indirectCalls = indirectCallsOf(roots);
  return {
    bytes: main.use.bytes + interrupts.nested,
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
      leavesMainStack,
      hasTable: vectorTables(firmware).length > 0,
    }),
    warnings: hints.warnings,
  };
}

function indirectCallsOf({ resolver, graph }: Roots): IndirectCallUse[] {
  const calls = (resolver?.calls ?? []).map(({ caller, call, basis, targets }) => ({
    symbol: caller.frame.symbol,
    address: call.address,
    basis,
    targets:
      basis === "escaping"
        ? []
        : [...targets].map((entry) => graph.nodeAt(entry).frame.symbol).sort(compareText),
  }));
  return calls.sort((a, b) => a.address - b.address);
}
