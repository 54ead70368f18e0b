// ARM's registers and conditions, and the operations that several encodings share.
import { setBits } from "../bits.js";
import {
  compute,
  type Condition,
  constant,
  does,
  type Effect,
  goes,
  load,
  type Operation,
  type Register,
  SCRATCH,
  store,
} from "../instruction.js";

export const SP = 13;
export const LR = 14;
export const PC = 15;
/** For the few instructions that need two. */
export const SECOND_SCRATCH = SCRATCH + 1;

const CONDITIONS: Condition[] = [
  "eq",
  "ne",
  "hs",
  "lo",
  "mi",
  "pl",
  "other",
  "other",
  "hi",
  "ls",
  "ge",
  "lt",
  "gt",
  "le",
];

export function conditionOf(code: number): Condition {
  return CONDITIONS[code] ?? "other";
}

export function addTo(to: Register, from: Register, amount: number): Operation {
  return compute("add", to, from, constant(amount));
}

interface Transfer {
  isLoad: boolean;
  base: Register;
  /** A mask of registers. */
  list: number;
  descending: boolean;
  writeBack: boolean;
}

/** `ldm`, `stm`, `push` and `pop`. */
export function transferMultiple({ isLoad, base, list, descending, writeBack }: Transfer): Effect {
  const registers = setBits(list);
  const length = 4 * registers.length;
  const first = descending ? -length : 0;
  // A push of argument registers along with others only keeps the stack aligned, or makes room on it.
  const purpose = base === SP && writeBack ? (list > 0xf ? "save" : "spill") : undefined;
  const operations = [addTo(SCRATCH, base, 0)];
  if (writeBack) operations.push(addTo(base, base, descending ? -length : length));
  registers.forEach((register, index) => {
    const offset = first + 4 * index;
    operations.push(
      isLoad ? load(register, SCRATCH, offset, 4) : store(register, SCRATCH, offset, 4, purpose),
    );
  });
  return isLoad && registers.includes(PC) ? goes({ kind: "return" }, ...operations) : does(...operations);
}
