// The 32-bit encodings, grouped as in section A5.3 of the ARMv7-M Architecture Reference Manual.
import { bits, isSet } from "../bits.js";
import {
  compute,
  constant,
  does,
  type Effect,
  goes,
  move,
  NOT_KNOWN,
  opaque,
  type Operand,
  type Operation,
  type Operator,
  type Register,
  SCRATCH,
} from "../instruction.js";
import { coprocessor } from "./coprocessor.js";
import {
  immediate12,
  immediate16,
  isWideBranch,
  literalBase,
  modifiedImmediate,
  wideBranchTarget,
} from "./encoding.js";
import { moveTesting } from "./narrow.js";
import { addTo, conditionOf, PC, SECOND_SCRATCH } from "./registers.js";
import { decodeV81M } from "./v8-1m.js";
import { multipleOrDual, single, type Wide } from "./wide-transfers.js";

const SHIFTS: Operator[] = ["shiftLeft", "shiftRight", "shiftRightSigned"];
const OPERATORS: Record<number, Operator> = {
  0: "and",
  1: "and",
  2: "or",
  3: "or",
  4: "xor",
  8: "add",
  13: "subtract",
};
const [BIC, ORN, PKH, ADC, SBC, RSB] = [1, 3, 6, 10, 11, 14];

export function decodeWide(wide: Wide): Effect {
  const { first, second } = wide;
  const newer = decodeV81M(wide);
  if (newer) return newer;
  if (first < 0xea00) return multipleOrDual(wide);
  if (first < 0xec00) return withShiftedRegister(wide);
  if (first < 0xf000 || first >= 0xfc00) return coprocessor(wide);
  if (first < 0xf800) {
    if (isSet(second, 15)) return branchOrControl(wide);
    return isSet(first, 9)
      ? withPlainImmediate(wide)
      : dataProcessing(wide, constant(modifiedImmediate(first, second)));
  }
  if (first < 0xfa00) return single(wide);
  return first < 0xfb00 ? shiftOrExtend(wide) : multiply(wide);
}

/** Rd, Rn and Rm, where most encodings have them. */
function registersOf({ first, second }: Wide): [Register, Register, Register] {
  return [bits(second, 8, 4), bits(first, 0, 4), bits(second, 0, 4)];
}

/** `imm3:imm2` */
function shiftAmount(second: number): number {
  return (bits(second, 12, 3) << 2) | bits(second, 6, 2);
}

function withShiftedRegister(wide: Wide): Effect {
  const [, , right] = registersOf(wide);
  const [type, amount] = [bits(wide.second, 4, 2), shiftAmount(wide.second)];
  if (isSet(wide.second, 15)) return NOT_KNOWN;
  if (type === 0 && amount === 0) return dataProcessing(wide, right);
  const operator = SHIFTS[type];
  const shift = operator
    ? compute(operator, SCRATCH, right, constant(amount || 32))
    : opaque([SCRATCH], [right]);
  const { operations, flow } = dataProcessing(wide, SCRATCH);
  return { operations: [shift, ...operations], flow };
}

function dataProcessing(wide: Wide, operand: Operand): Effect {
  const [register, left] = registersOf(wide);
  const [opcode, setsFlags] = [bits(wide.first, 5, 4), isSet(wide.first, 4)];
  const to = register === PC ? SCRATCH : register;
  if (opcode === RSB) return does(compute("subtract", to, operand, left, setsFlags));
  const operator = OPERATORS[opcode];
  if (!operator && opcode !== PKH && opcode !== ADC && opcode !== SBC) return NOT_KNOWN;
  if (!operator) return does(opaque([to], typeof operand === "number" ? [left, operand] : [left], setsFlags));

  const isInverted = opcode === BIC || opcode === ORN;
  const inversion = isInverted ? [compute("xor", SCRATCH, operand, constant(-1))] : [];
  const right = isInverted ? SCRATCH : operand;
  if (operator === "or" && left === PC)
    return does(...inversion, ...moveTesting(to, right, setsFlags).operations);
  return does(...inversion, compute(operator, to, left, right, setsFlags));
}

function withPlainImmediate(wide: Wide): Effect {
  const { address, first, second } = wide;
  const [to, from] = registersOf(wide);
  const opcode = bits(first, 4, 5);
  switch (opcode) {
    case 0b00000:
    case 0b01010: {
      const offset = (opcode === 0 ? 1 : -1) * immediate12(first, second);
      return does(
        from === PC ? move(to, constant(literalBase(address) + offset, true)) : addTo(to, from, offset),
      );
    }
    case 0b00100:
      return does(move(to, constant(immediate16(first, second))));
    case 0b01100:
      return does(compute("setTop", to, to, constant(immediate16(first, second))));
    case 0b11100: {
      const mask = constant(2 ** (bits(second, 0, 5) + 1) - 1);
      return does(
        compute("shiftRight", SCRATCH, from, constant(shiftAmount(second))),
        compute("and", to, SCRATCH, mask),
      );
    }
    case 0b10110: // bfi, bfc
      return does(opaque([to], from === PC ? [to] : [to, from]));
    default: // the saturations and sbfx
      return opcode >= 0b10000 && opcode < 0b11110 && !isSet(opcode, 0)
        ? does(opaque([to], [from]))
        : NOT_KNOWN;
  }
}

function branchOrControl({ address, first, second }: Wide): Effect {
  if (isWideBranch(first, second)) {
    const target = wideBranchTarget(address, first, second);
    if (isSet(second, 14)) return goes({ kind: "call", target });
    if (isSet(second, 12)) return goes({ kind: "jump", target });
    return goes({ kind: "branch", target, condition: conditionOf(bits(first, 6, 4)) });
  }
  if ((first & 0xfff0) === 0xf7f0) return goes({ kind: "stop" });
  if ((first & 0xffe0) === 0xf3e0) return does(opaque([bits(second, 8, 4)], [])); // mrs
  if ((first & 0xffe0) === 0xf380) return does(opaque([], [bits(first, 0, 4)], true)); // msr
  return first === 0xf3af || first === 0xf3bf ? does() : NOT_KNOWN; // hints and barriers
}

function shiftOrExtend(wide: Wide): Effect {
  const { first, second } = wide;
  const [to, left, right] = registersOf(wide);
  const opcode = bits(first, 4, 4);
  if (second < 0xf000) return NOT_KNOWN;
  const other = does(
    opaque([to], left === PC ? [right] : [left, right], opcode < 8 && !isSet(second, 7) && isSet(first, 4)),
  );
  if (opcode >= 8) return other;
  if (!isSet(second, 7)) {
    const operator = SHIFTS[opcode >> 1];
    return operator ? does(compute(operator, to, left, right, isSet(first, 4))) : other;
  }
  if (isSet(opcode, 1) || bits(second, 4, 2) !== 0) return other;
  const width = opcode < 2 ? 16 : 8;
  const extend = (target: Register): Operation =>
    isSet(opcode, 0)
      ? compute("and", target, right, constant(2 ** width - 1))
      : compute("signExtend", target, right, constant(width));
  return left === PC ? does(extend(to)) : does(extend(SCRATCH), compute("add", to, left, SCRATCH));
}

function multiply(wide: Wide): Effect {
  const [to, left, right] = registersOf(wide);
  const [opcode, variant, addend] = [
    bits(wide.first, 4, 4),
    bits(wide.second, 4, 4),
    bits(wide.second, 12, 4),
  ];
  if (opcode < 8 && variant > 3) return NOT_KNOWN;
  if (opcode >= 8) {
    if (variant === 0xf) return does(compute("divide", to, left, right));
    return does(opaque([addend, to], opcode >= 12 ? [left, right, addend, to] : [left, right]));
  }
  let product: Operation[];
  if (opcode === 0) product = [compute("multiply", SCRATCH, left, right)];
  else if (opcode === 1 && variant === 0) {
    // smulbb and smlabb scale a 16-bit index.
    const [extendLeft, extendRight] = [SCRATCH, SECOND_SCRATCH];
    product = [
      compute("signExtend", extendLeft, left, constant(16)),
      compute("signExtend", extendRight, right, constant(16)),
      compute("multiply", SCRATCH, extendLeft, extendRight),
    ];
  } else product = [opaque([SCRATCH], [left, right])];
  if (addend === PC) return does(...product, move(to, SCRATCH));
  return does(...product, compute(opcode === 0 && variant === 1 ? "subtract" : "add", to, addend, SCRATCH));
}
