// Which registers does the rest of a function still read? The others need no care where paths meet.
import type { Program } from "../program.js";
import type { Block, Graph } from "./graph.js";
import { maskOf, type Summary, tailTargets, usageOf } from "./summary.js";

const EVEN = 0x55555555;

/** By a block's order, a mask of the registers that may be read from its start on, before they are written. */
export function liveRegisters(program: Program, { blocks }: Graph): number[] {
  const { isa } = program;
  const effects = blocks.map((block) => effectOf(program, block));
  const live = effects.map(({ reads }) => reads);
  for (let isChanged = true; isChanged;) {
    isChanged = false;
    for (let order = blocks.length - 1; order >= 0; order--) {
      let after = 0;
      for (const successor of blocks[order]?.successors ?? []) after |= live[successor.order] ?? 0;
      const before = (live[order] ?? 0) | (after & ~(effects[order]?.writes ?? 0));
      isChanged ||= before !== live[order];
      live[order] = before;
    }
  }
  const always = maskOf(isa.stackPointer) | maskOf(isa.zeroRegister ?? isa.stackPointer);
  // The two bytes of an AVR pointer stay together.
  const withPartners = (mask: number): number => mask | ((mask & EVEN) << 1) | ((mask >>> 1) & EVEN);
  return live.map((mask) => always | (isa.registerBits === 8 ? withPartners(mask) : mask));
}

function effectOf({ isa, summaries }: Program, block: Block): { reads: number; writes: number } {
  const { reads: own, spills, writes } = usageOf(isa, block);
  const reads = own | spills;
  const { flow } = block.last;
  // On ARM, to be exact about four registers is not worth decoding the callees.
  const summaryAt = (target: number): Summary =>
    isa.registerBits === 8 ? summaries.at(target) : summaries.ofGreedy;
  let atEnd = 0;
  // A helper in assembly may return its result in any scratch register.
  if (block.successors.length === 0 && flow?.kind !== "call") atEnd |= isa.scratchRegisters;
  for (const target of tailTargets(block)) atEnd |= isa.scratchRegisters | summaryAt(target).uses;
  if (flow?.kind === "unknown") atEnd = -1;
  const isCall = flow?.kind === "call" || flow?.kind === "indirect-call" || flow?.kind === "host-call";
  if (!isCall) return { reads: reads | (atEnd & ~writes), writes };
  const { uses, mayUse, clobbers } = flow.kind === "call" ? summaryAt(flow.target) : summaries.ofUnknown;
  return {
    reads: reads | ((atEnd | uses | mayUse) & ~writes),
    writes: writes | (flow.kind === "host-call" ? 0 : clobbers),
  };
}
