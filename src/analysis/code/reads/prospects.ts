// The halves of an AVR address can be too far apart for the index to pair them, so every function is a candidate for
// the search. This finds the blocks of one from which it may still come upon a wanted variable.
import type { Block } from "../flow/graph.js";
import { libraryFunctionOf } from "../flow/library.js";
import { fixed } from "../flow/span.js";
import { tailTargets } from "../flow/summary.js";
import type { Instruction } from "../instruction.js";
import type { Examination } from "./examination.js";
import type { Search } from "./search.js";

/** Whether the block or a later one may form a wanted address or load from flash. */
export function blocksWithProspects(examination: Examination): Set<Block> {
  const { search, graph } = examination;
  const naming = namingInstructions(examination);
  const isPromising = (instruction: Instruction): boolean => {
    const operation = instruction.operations[0];
    if (naming.has(instruction.address)) return true;
    if (operation?.kind === "load") return operation.space !== "data";
    if (operation?.kind === "move")
      return typeof operation.from !== "number" && search.wanted.isLowByte(operation.from.value);
    return instruction.flow?.kind === "call" && isPromisingCall(search, instruction.flow.target);
  };
  const found = new Set<Block>();
  // The next turn of a loop that is not counted would find what its first did.
  const leadsOn = ({ successors, order }: Block): boolean =>
    successors.some((each) => found.has(each) && (each.order > order || search.countedLoops.has(each)));
  const backwards = graph.blocks.toReversed();
  for (const block of backwards) {
    const isTail = tailTargets(block).some((target) => isPromisingCall(search, target));
    if (isTail || leadsOn(block) || block.instructions.some(isPromising)) found.add(block);
  }
  for (let size = 0; size < found.size;) {
    size = found.size;
    for (const block of backwards) if (!found.has(block) && leadsOn(block)) found.add(block);
  }
  return found;
}

function isPromisingCall(search: Search, target: number): boolean {
  const { routine } = search.program.calleeAt(target);
  if (!routine) return false;
  const readsFlash =
    libraryFunctionOf(routine) !== undefined || search.dependences.flashInputs(target, false) !== 0;
  return readsFlash || search.givesAddress.has(routine) || search.indexers.has(routine);
}

/** By their addresses, the instructions that hold half of a constant which is no mere stray. */
function namingInstructions(examination: Examination): Set<number> {
  const { search, routine } = examination;
  const addresses = new Set<number>();
  for (const { kind, value, site, fields } of search.program.mentionsOf(routine) ?? []) {
    if (kind === "call" || kind === "jump" || !examination.isPromising(fixed(value, "address"))) continue;
    // The address of an `lds` is its second word.
    for (const { offset } of fields) addresses.add(site + offset).add(site + offset - 2);
  }
  return addresses;
}
