// Thumb code goes in. Out come its instructions, with IT blocks as branches.
import type { Range } from "../../../model/claims.js";
import { concatenate } from "../../../util/collections.js";
import { bits, isSet } from "../bits.js";
import { type Code, contains, halfwordAt } from "../image.js";
import {
  constant,
  does,
  type Effect,
  flowOf,
  type FunctionLookup,
  type Instruction,
  type InstructionSet,
  move,
  opaque,
} from "../instruction.js";
import { SharedEffects } from "../shared-effects.js";
import { BYTEWISE_LENGTH, bytewiseConstant, isWide } from "./encoding.js";
import { decodeNarrow } from "./narrow.js";
import { conditionOf, SECOND_SCRATCH, SP } from "./registers.js";
import { decodeWide } from "./wide.js";

const ALWAYS = 14;
const shared = new SharedEffects();

/** Thumb and Thumb-2, under the AAPCS. */
export const THUMB: InstructionSet = {
  decode: (code, functionAt) =>
    concatenate(
      code.stretches.map((stretch) =>
        stretch.kind === "code" ? decodeStretch(code, stretch, functionAt) : [],
      ),
    ),
  codeAddress: (pointer) => pointer - (pointer % 2),
  registerCount: SECOND_SCRATCH + 1,
  registerBits: 32,
  pointerSize: 4,
  stackPointer: SP,
  stackArgumentOffset: 0,
  returnAddressSize: 0,
  argumentRegisters: [0, 1, 2, 3],
  resultRegisters: [0],
  inputRegisters: 0b0001_0000_0000_1111,
  scratchRegisters: 0b0101_0000_0000_1111,
  frameRegisters: (1 << SP) | (1 << 7),
};

function decodeStretch(code: Code, { start, end }: Range, functionAt: FunctionLookup): Instruction[] {
  const instructions: Instruction[] = [];
  const add = (address: number, inBlock: boolean): Instruction => {
    const instruction = decodeOne(code, address, inBlock);
    instruction.flow = trueFlow(instruction, instructions, code, functionAt);
    instructions.push(instruction);
    return instruction;
  };
  for (let address = start; address + 2 <= end;) {
    const word = halfwordAt(code, address);
    const head = add(address, false);
    address = head.next;
    if (word >> 8 !== 0xbf || (word & 0xf) === 0) continue;
    const block = thenOrElse(word).map((isThen) => {
      const instruction = add(address, true);
      address = instruction.next;
      return { instruction, isThen };
    });
    threadBlock(head, bits(word, 4, 4), block, address);
  }
  return instructions;
}

function placed(address: number, size: number, { operations, flow }: Effect): Instruction {
  return { address, next: address + size, operations, flow };
}

function decodeOne(code: Code, address: number, inBlock: boolean): Instruction {
  const first = halfwordAt(code, address);
  if (isWide(first)) {
    const second = halfwordAt(code, address + 2);
    const encoding = (first << 16) | second;
    return placed(
      address,
      4,
      shared.get(encoding) ?? shared.offer(encoding, decodeWide({ code, address, first, second })),
    );
  }
  const built = bytewiseConstant(code, address);
  if (built === undefined) {
    // In an IT block it leaves the flags alone. Wide encodings are negative.
    const encoding = inBlock ? first + 0x10000 : first;
    return placed(
      address,
      2,
      shared.get(encoding) ?? shared.offer(encoding, decodeNarrow(code, address, first, !inBlock)),
    );
  }
  return placed(
    address,
    BYTEWISE_LENGTH,
    does(move(bits(first, 8, 3), constant(built, true)), opaque([], [], true)),
  );
}

/** For each instruction of an IT block, whether it runs when the condition holds. */
function thenOrElse(word: number): boolean[] {
  const pattern = [true];
  for (let bit = 3; bits(word, 0, bit) !== 0; bit--) pattern.push(isSet(word, bit) === isSet(word, 4));
  return pattern;
}

/** Makes the `it` a branch between two threads, one through each kind of instruction. */
function threadBlock(
  head: Instruction,
  condition: number,
  block: { instruction: Instruction; isThen: boolean }[],
  end: number,
): void {
  if (condition === ALWAYS) return;
  const following = { then: end, else: end };
  for (const { instruction, isThen } of block.toReversed()) {
    const thread = isThen ? "then" : "else";
    instruction.next = following[thread];
    following[thread] = instruction.address;
  }
  head.flow = flowOf({ kind: "branch", target: following.else, condition: conditionOf(condition ^ 1) });
}

/** Thumb-1 has idioms in which a call is no call, and a jump is a return. */
function trueFlow(
  { flow }: Instruction,
  earlier: Instruction[],
  code: Code,
  functionAt: FunctionLookup,
): Effect["flow"] {
  if (flow?.kind === "call") {
    if (contains(code, flow.target) && flow.target !== code.start)
      return flowOf({ kind: "jump", target: flow.target });
    if (functionAt(flow.target)?.name.includes("__gnu_thumb1_case_")) return flowOf({ kind: "switch" });
  }
  if (flow?.kind === "indirect-jump") {
    const pop = 0xbc00 | (1 << flow.register);
    if (earlier.slice(-2).some(({ address }) => halfwordAt(code, address) === pop))
      return flowOf({ kind: "return" });
  }
  return flow;
}
