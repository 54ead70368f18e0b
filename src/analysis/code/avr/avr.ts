// AVR code goes in. Out come its instructions, with what avr-gcc's conventions add to them.
import { type Code, halfwordAt } from "../image.js";
import {
  compute,
  does,
  type Effect,
  type FunctionLookup,
  goes,
  type Instruction,
  type InstructionSet,
  move,
  type Store,
} from "../instruction.js";
import { advance, decodeAvr, RAMPZ, SP, X, Y } from "./decode.js";
import { type Core, sizeOf } from "./encoding.js";

/** r2 to r17, r28 and r29. */
const SAVED_REGISTERS = 18;

/** AVR, under avr-gcc's calling convention. */
export function avrInstructionSet(core: Core): InstructionSet {
  return {
    decode: (code, functionAt) => decode(code, core, functionAt),
    codeAddress: (pointer) => 2 * pointer,
    registerCount: RAMPZ + 1,
    registerBits: 8,
    pointerSize: 2,
    stackPointer: SP,
    stackArgumentOffset: 1,
    returnAddressSize: core.returnSize,
    argumentRegisters: core.reduced ? [24, 22, 20] : [24, 22, 20, 18],
    resultRegisters: [24, 22],
    inputRegisters: 0xffffffff,
    scratchRegisters: core.reduced ? 0xcff10000 : 0xcffc0001,
    frameRegisters: 0b11 << Y,
    zeroRegister: core.reduced ? 17 : 1,
    pageRegister: RAMPZ,
  };
}

function decode(code: Code, core: Core, functionAt: FunctionLookup): Instruction[] {
  const instructions: Instruction[] = [];
  for (let address = code.start; address + 2 <= code.end;) {
    const effect = decodeAvr(code, address, core);
    const { operations, flow } = helperEffect(effect, functionAt) ?? effect;
    const next = address + sizeOf(halfwordAt(code, address));
    instructions.push({ address, next, operations, flow });
    address = next;
  }
  markSaves(instructions, core);
  return instructions;
}

/**
 * A push either saves a register for the caller or passes an argument, as to `printf`. A save is the register's first
 * push, and it opens the function or has a pop.
 */
function markSaves(instructions: readonly Instruction[], { reduced }: Core): void {
  let popped = 0;
  const pushes: Store[] = [];
  for (const { operations } of instructions) {
    if (operations.length !== 2) continue;
    const [first, second] = [operations[0], operations[1]];
    if (first?.kind === "store" && first.base === SP) pushes.push(first);
    else if (second?.kind === "load" && second.base === SP) popped |= 1 << second.to;
  }
  let unsaved = reduced ? 0x300ffffc : 0x3003fffc;
  let isOpening = true;
  pushes.forEach((push, index) => {
    const bit = 1 << push.from;
    isOpening &&= instructions[index]?.operations[0] === push && (unsaved & bit) !== 0;
    if (unsaved & bit && (isOpening || popped & bit)) push.purpose = "save";
    unsaved &= ~bit;
  });
}

/** libgcc's helpers that are reached by a jump and go on inside their caller. */
function helperEffect({ flow }: Effect, functionAt: FunctionLookup): Effect | undefined {
  if (flow?.kind !== "jump") return undefined;
  const helper = functionAt(flow.target);
  if (helper?.name.startsWith("__tablejump")) return goes({ kind: "switch" });
  if (helper?.name === "__epilogue_restores__") return goes({ kind: "return" });
  if (helper?.name !== "__prologue_saves__") return undefined;
  // It pushes the registers from its entry point on, and makes a frame of X bytes.
  return does(
    advance(SP, (flow.target - helper.start) / 2 - SAVED_REGISTERS),
    compute("subtract", SP, SP, X, true),
    compute("subtract", SP + 1, SP + 1, X + 1, true, "carry"),
    move(Y, SP),
    move(Y + 1, SP + 1),
  );
}
