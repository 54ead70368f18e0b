// A function's instructions go in. Out come its blocks, in an order that follows its loops.
import { concatenate } from "../../../util/collections.js";
import type { Instruction } from "../instruction.js";

/** What a block's own instructions do with the registers, as masks. */
export interface Usage {
  /** Read before they are written. */
  reads: number;
  /** Laid out as variable arguments before they are written. */
  spills: number;
  writes: number;
}

export interface Block {
  instructions: Instruction[];
  last: Instruction;
  /** Where `last.next` and its flow's target lead; absent outside the function. */
  next?: Block;
  target?: Block;
  successors: Block[];
  /** Those besides `next` and `target`: the cases of a switch, or landing pads. */
  others: readonly Block[];
  /** A jump or a branch leads to it. */
  isMeeting: boolean;
  /** Filled in on first use. */
  usage: Usage | undefined;
  /** The place in an order in which a loop comes before what follows it. */
  order: number;
  /** How many loops hold it. */
  depth: number;
  /** For the head of a loop, the highest `order` in the loop. */
  loopEnd?: number;
  /** For the head of a loop: the loop is not endless. */
  hasExit: boolean;
}

export interface Graph {
  entry: Block;
  /** Those that the entry reaches, in order. */
  blocks: Block[];
  /** The address of an instruction in them that is not known. */
  unknownAt?: number;
}

const NO_BLOCKS: readonly Block[] = [];
const ENDS_THE_PATH = new Set(["jump", "indirect-jump", "switch", "return", "stop"]);

export function continues({ flow }: Instruction): boolean {
  return !flow || !ENDS_THE_PATH.has(flow.kind);
}

function targetOf({ flow }: Instruction): number | undefined {
  return flow?.kind === "branch" || flow?.kind === "jump" ? flow.target : undefined;
}

/** Undefined if no instruction starts at `start`. */
export function buildGraph(instructions: readonly Instruction[], start: number): Graph | undefined {
  const blocks = splitBlocks(instructions, start);
  const entry = blocks.get(start);
  if (!entry) return undefined;
  for (const block of blocks.values()) {
    const target = targetOf(block.last);
    block.next = continues(block.last) ? blocks.get(block.last.next) : undefined;
    block.target = target === undefined ? undefined : blocks.get(target);
    if (block.next) block.successors.push(block.next);
    if (block.target) {
      block.successors.push(block.target);
      block.target.isMeeting = true;
    }
  }
  let reached = numbered(entry);
  if (reached.length < blocks.size) {
    attachOrphans([...blocks.values()], new Set(reached));
    reached = numbered(entry);
  }
  const ordered = orderByLoops(reached, entry);
  const unknownAt = ordered.find(({ last }) => last.flow?.kind === "unknown")?.last.address;
  return { entry, blocks: ordered, unknownAt };
}

function splitBlocks(instructions: readonly Instruction[], start: number): Map<number, Block> {
  const leaders = new Set([start]);
  for (let index = 0; index < instructions.length; index++) {
    const instruction = instructions[index] as Instruction;
    if (!instruction.flow && instruction.next === instructions[index + 1]?.address) continue;
    leaders.add(instruction.next).add(targetOf(instruction) ?? start);
    leaders.add(instructions[index + 1]?.address ?? start);
  }
  const blocks = new Map<number, Block>();
  let first = 0;
  for (let end = 1; end <= instructions.length; end++) {
    if (end < instructions.length && !leaders.has((instructions[end] as Instruction).address)) continue;
    blocks.set((instructions[first] as Instruction).address, {
      instructions: instructions.slice(first, end),
      last: instructions[end - 1] as Instruction,
      next: undefined,
      target: undefined,
      successors: [],
      others: NO_BLOCKS,
      isMeeting: false,
      usage: undefined,
      order: 0,
      depth: 0,
      loopEnd: undefined,
      hasExit: false,
    });
    first = end;
  }
  return blocks;
}

/**
 * Code that no branch names is a case of a switch, or else an exception's landing pad. So each switch may lead to
 * any of it, and no table needs reading. A case that begins with a loop is named, but only from within itself.
 */
function attachOrphans(blocks: Block[], reached: Set<Block>): void {
  const reach = (from: Block): void => {
    const stack = [from];
    for (let block = stack.pop(); block; block = stack.pop()) {
      if (reached.has(block)) continue;
      reached.add(block);
      stack.push(...block.successors);
    }
  };
  const named = new Set(concatenate(blocks.map(({ successors }) => successors)));
  const isPadding = ({ instructions }: Block): boolean =>
    instructions.every(({ operations, flow }) => operations.length === 0 && !flow);
  const orphans: Block[] = [];
  for (const block of [...blocks.filter((each) => !named.has(each)), ...blocks]) {
    if (reached.has(block) || isPadding(block)) continue;
    orphans.push(block);
    reach(block);
  }
  const isDispatch = ({ last }: Block): boolean =>
    last.flow?.kind === "switch" || last.flow?.kind === "indirect-jump";
  const dispatches = blocks.filter(isDispatch);
  for (const dispatch of dispatches)
    dispatch.others = dispatch.successors = casesOf(dispatch, dispatches, orphans);
  if (dispatches.length > 0) return;
  // A landing pad starts with the registers of some call before it.
  const lastCall = blocks.findLast(
    (block) => block.last.flow?.kind === "call" && block.last.address < (orphans[0]?.last.address ?? 0),
  );
  if (!lastCall) return;
  lastCall.successors.push(...orphans);
  lastCall.others = orphans;
}

/** Cases lie after their switch as a rule; those before the first switch are open to all. */
function casesOf(dispatch: Block, dispatches: Block[], orphans: Block[]): Block[] {
  const first = dispatches[0]?.last.address ?? 0;
  return orphans.filter(({ last }) => last.address > dispatch.last.address || last.address < first);
}

/** @param reached in reverse postorder */
function orderByLoops(reached: Block[], entry: Block): Block[] {
  const goesBack = (block: Block): boolean => block.successors.some(({ order }) => order <= block.order);
  if (!reached.some(goesBack)) return reached;
  const loops = findLoops(reached);
  for (const [head, body] of loops) {
    for (const block of body) {
      block.depth++;
      head.hasExit ||= block.successors.some((successor) => !body.has(successor));
    }
  }
  // Visiting a loop's exits first puts them last.
  const blocks = numbered(entry, (a, b) => a.depth - b.depth);
  for (const block of blocks) {
    for (const head of block.successors) {
      if (head.order <= block.order) head.loopEnd = Math.max(head.loopEnd ?? 0, block.order);
    }
  }
  return blocks;
}

/** In reverse postorder, with `order` set. */
function numbered(entry: Block, preference?: (a: Block, b: Block) => number): Block[] {
  const inTurn = ({ successors }: Block): Block[] =>
    preference && successors.length > 1 ? successors.toSorted(preference) : successors;
  const seen = new Set([entry]);
  const finished: Block[] = [];
  const stack = [{ block: entry, successors: inTurn(entry), done: 0 }];
  for (let top = stack[0]; top; top = stack[stack.length - 1]) {
    const next = top.successors[top.done++];
    if (!next) {
      finished.push(top.block);
      stack.pop();
    } else if (!seen.has(next)) {
      seen.add(next);
      stack.push({ block: next, successors: inTurn(next), done: 0 });
    }
  }
  finished.reverse().forEach((block, order) => (block.order = order));
  return finished;
}

/** By head, the blocks from which a backward edge to it is reached. */
function findLoops(blocks: Block[]): Map<Block, Set<Block>> {
  const predecessors = blocks.map((): Block[] => []);
  for (const block of blocks)
    for (const successor of block.successors) predecessors[successor.order]?.push(block);
  const loops = new Map<Block, Set<Block>>();
  for (const head of blocks) {
    if (predecessors[head.order]?.length === 1 && head.order > 0) continue;
    const inLoop = (block: Block): Block[] =>
      (predecessors[block.order] ?? []).filter(({ order }) => order >= head.order);
    const stack = inLoop(head);
    if (stack.length === 0) continue;
    const body = new Set([head]);
    for (let block = stack.pop(); block; block = stack.pop()) {
      if (body.has(block)) continue;
      body.add(block);
      for (const predecessor of inLoop(block)) stack.push(predecessor);
    }
    loops.set(head, body);
  }
  return loops;
}
