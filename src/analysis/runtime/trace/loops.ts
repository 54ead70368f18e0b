// The head of a loop in; what its turns may change out.
import type { Block, Graph } from "../../code/flow/graph.js";
import { maskOf, usageOf } from "../../code/flow/summary.js";
import { type InstructionSet, SCRATCH, type Store } from "../../code/instruction.js";

export interface Loop {
  /** A mask of registers, with those of its callees. */
  written: number;
  stores: Pick<Store, "base" | "offset">[];
}

const known = new WeakMap<Block, Loop>();

export function loopAt(isa: InstructionSet, { blocks }: Graph, head: Block): Loop {
  let loop = known.get(head);
  if (!loop) known.set(head, (loop = loopOf(isa, blocks.slice(head.order, (head.loopEnd ?? 0) + 1))));
  return loop;
}

function loopOf(isa: InstructionSet, body: readonly Block[]): Loop {
  let written = 0;
  const stores: Loop["stores"] = [];
  for (const block of body) {
    const { flow } = block.last;
    written |= usageOf(isa, block).writes;
    if (flow?.kind === "call" || flow?.kind === "indirect-call") written |= isa.scratchRegisters;
    for (const { operations } of block.instructions) {
      const first = operations[0];
      const last = operations[operations.length - 1];
      if (last?.kind !== "store") continue;
      const base = last.base === SCRATCH && first?.kind === "compute" ? first.left : last.base;
      stores.push({ base, offset: last.offset });
    }
  }
  return { written: written & ~(maskOf(isa.stackPointer) | maskOf(isa.zeroRegister ?? SCRATCH)), stores };
}
