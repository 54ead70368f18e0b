// AVR code goes in. Out come its instructions, with what avr-gcc's conventions add to them.
import { oncePerValue } from "../../../util/lazy.js";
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
  type Register,
  store,
} from "../instruction.js";
import { SharedEffects } from "../shared-effects.js";
import { advance, decodeAvr, RAMPZ, SP, X, Y } from "./decode.js";
import { type Core, sizeOf } from "./encoding.js";

/** r2 to r17, r28 and r29. */
const SAVED_REGISTERS = 18;

/** AVR, under avr-gcc's calling convention. */
export function avrInstructionSet(core: Core): InstructionSet {
  const shared = new SharedEffects();
  return {
    decode: (code, functionAt) => decode(code, core, shared, functionAt),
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

function decode(code: Code, core: Core, shared: SharedEffects, functionAt: FunctionLookup): Instruction[] {
  const instructions: Instruction[] = [];
  for (let address = code.start; address + 2 <= code.end;) {
    const word = halfwordAt(code, address);
    const next = address + sizeOf(word);
    const encoding = next - address > 2 ? (word << 16) | halfwordAt(code, address + 2) : word;
    const effect = shared.get(encoding) ?? shared.offer(encoding, decodeAvr(code, address, core));
    const { operations, flow } = helperEffect(effect, functionAt) ?? effect;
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
  const pushes: { instruction: Instruction; from: Register }[] = [];
  for (const instruction of instructions) {
    const { operations } = instruction;
    if (operations.length !== 2) continue;
    const [first, second] = operations;
    if (first?.kind === "store" && first.base === SP) pushes.push({ instruction, from: first.from });
    else if (second?.kind === "load" && second.base === SP) popped |= 1 << second.to;
  }
  let unsaved = reduced ? 0x300ffffc : 0x3003fffc;
  let isOpening = true;
  pushes.forEach(({ instruction, from }, index) => {
    const bit = 1 << from;
    isOpening &&= instructions[index] === instruction && (unsaved & bit) !== 0;
    if (unsaved & bit && (isOpening || popped & bit)) instruction.operations = saveOf(from);
    unsaved &= ~bit;
  });
}

const saveOf = oncePerValue((register: Register) => [store(register, SP, 0, 1, "save"), advance(SP, -1)]);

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
