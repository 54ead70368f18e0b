// What Armv8.1-M adds outside the coprocessor encodings. Each of these has the bits of an older instruction with an
// operand that was not allowed, so they are tried first.
import { bits, isSet, setBits } from "../bits.js";
import {
  compute,
  constant,
  does,
  type Effect,
  goes,
  move,
  opaque,
  type Operand,
  SCRATCH,
} from "../instruction.js";
import { isLoopOrHint } from "./encoding.js";
import { addTo, LR, PC, SP } from "./registers.js";
import type { Wide } from "./wide-transfers.js";

/** Where `pac` and `pacbti` put the code that signs the return address. */
const SIGNATURE = 12;

/** Undefined for any other instruction. */
export function decodeV81M(wide: Wide): Effect | undefined {
  const { first, second } = wide;
  if (first === 0xe89f) return clearRegisters(second);
  if ((first & 0xfff0) === 0xea50) return selectOrLongShift(wide);
  if (isLoopOrHint(first, second)) return loop(wide);
  if (first === 0xf3af && (second & 0xffef) === 0x800d) return does(opaque([SIGNATURE], []));
  if ((first & 0xfff0) === 0xfb60 && second >= 0xf000) return does(opaque([bits(second, 8, 4)], [])); // pacg
  if ((first & 0xfff0) !== 0xfb50 || bits(second, 8, 4) !== PC) return undefined;
  if (!isSet(second, 4)) return does(); // autg
  const register = bits(first, 0, 4); // bxaut
  return goes(register === LR ? { kind: "return" } : { kind: "indirect-jump", register });
}

/** `clrm`, whose top bit stands for the flags. */
function clearRegisters(list: number): Effect {
  const clears = setBits(list & 0x7fff).map((register) => move(register, constant(0)));
  return does(...clears, opaque([], [], isSet(list, PC)));
}

function selectOrLongShift(wide: Wide): Effect | undefined {
  const { first, second } = wide;
  const last = bits(second, 0, 4);
  if (last !== SP && isSet(second, 15)) return select(wide);
  if (last !== SP && last !== PC) return undefined;
  const high = bits(second, 8, 4);
  const registers = high === PC ? [bits(first, 0, 4)] : [first & 0xe, high];
  return does(opaque(registers, last === SP ? [...registers, bits(second, 12, 4)] : registers));
}

/** `csel`, `csinc`, `csinv` and `csneg`. */
function select({ first, second }: Wide): Effect {
  const operand = (register: number): Operand => (register === PC ? constant(0) : register);
  const [chosen, other] = [operand(bits(first, 0, 4)), operand(bits(second, 0, 4))];
  const changed = [
    move(SCRATCH, other),
    compute("add", SCRATCH, other, constant(1)),
    compute("xor", SCRATCH, other, constant(-1)),
    compute("subtract", SCRATCH, constant(0), other),
  ];
  const variant = bits(second, 12, 2);
  return does(...changed.slice(variant, variant + 1), compute("either", bits(second, 8, 4), chosen, SCRATCH));
}

/** `dls`, `wls` and `le` count a loop's turns in the link register. Their `tp` forms count vector lanes. */
function loop({ address, first, second }: Wide): Effect {
  const [count, kind] = [bits(first, 0, 4), bits(first, 4, 3)];
  if (bits(first, 7, 4) !== 0) return does(); // `bf` and its relatives only announce a branch
  if (isSet(second, 13)) return count === PC || isSet(second, 11) ? does() : does(move(LR, count)); // lctp, vctp, dls
  const distance = 4 * bits(second, 1, 10) + 2 * bits(second, 11, 1);
  if (count !== PC) {
    const target = address + 4 + distance;
    return goes({ kind: "branch", target, condition: "eq", compares: [count, constant(0)] }, move(LR, count));
  }
  const target = address + 4 - distance;
  if (kind === 2) return goes({ kind: "jump", target });
  if (kind === 1) return goes({ kind: "branch", target, condition: "other" }, opaque([LR], []));
  return goes({ kind: "branch", target, condition: "ne", compares: [LR, constant(0)] }, addTo(LR, LR, -1));
}
