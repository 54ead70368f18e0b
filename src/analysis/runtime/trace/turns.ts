// Three turns of a loop in, the effect of its remaining turns out. A loop that clears 500 KiB then takes no time.
import { sumBy } from "../../../util/collections.js";
import type { Fill } from "./memory.js";
import { asNumber, type Value } from "./values.js";

export interface Write {
  address: number;
  size: number;
  value: number | undefined;
  /** The address that the value was loaded from. */
  from: number | undefined;
  /** The value was computed from what the same bytes held, as in `count++`. */
  isUpdate: boolean;
  /** Of the instruction that loaded it, or else of the store. */
  site: number;
}

export interface Turn {
  /** At its end. */
  registers: Value[];
  writes: Write[];
  /** For each decided branch, how far apart its two sides were. */
  gaps: number[];
}

export interface Leap {
  registers: Value[];
  /** The last values of variables that each turn writes, such as a counter on the stack. */
  writes: Write[];
  fill?: Fill & Pick<Write, "site" | "size">;
}

const FEWEST_TURNS = 4;

/** The step between three values, if it is steady. */
function stepOf([a, b, c]: readonly (number | undefined)[]): number | undefined {
  if (a === undefined || b === undefined || c === undefined) return undefined;
  return ((b - a) | 0) === ((c - b) | 0) ? (c - b) | 0 : undefined;
}

function after(count: number, values: readonly (number | undefined)[]): number | undefined {
  const step = stepOf(values);
  return step === undefined ? undefined : ((values[2] ?? 0) + count * step) >>> 0;
}

/** How many more turns surely take the same way. The last few are left to be run. */
function turnsLeft(turns: readonly Turn[], last: Turn): number {
  const counts = last.gaps.map((gap, index) => {
    const step = stepOf(turns.map(({ gaps }) => gaps[index]));
    if (step === undefined) return 0;
    return step === 0 || -gap / step < 0 ? Infinity : Math.floor(-gap / step) - 2;
  });
  return Math.min(...counts);
}

/** The writes that move on with each turn must leave no holes, and be all of one kind. */
function fillOf(moving: readonly Write[], step: number, count: number, isCopy: boolean): Leap["fill"] {
  const [first] = moving.toSorted((a, b) => a.address - b.address);
  if (!first || sumBy(moving, ({ size }) => size) !== Math.abs(step)) return undefined;
  const start = first.address + (step > 0 ? step : count * step);
  const from = isCopy && first.from !== undefined ? first.from + start - first.address : undefined;
  const isZero = !isCopy && moving.every(({ value }) => value === 0);
  return { start, end: start + count * Math.abs(step), from, isZero, site: first.site, size: first.size };
}

/** Undefined where the loop is not regular, or nearly done. */
export function leapOver(turns: readonly Turn[]): Leap | undefined {
  const last = turns[2];
  const isAlike = (turn: Turn): boolean =>
    turn.writes.length === last?.writes.length && turn.gaps.length === last.gaps.length;
  if (!last || !turns.every(isAlike)) return undefined;
  const count = turnsLeft(turns, last);
  if (count < FEWEST_TURNS || count === Infinity) return undefined;

  const series = (index: number, key: "address" | "from" | "value"): (number | undefined)[] =>
    turns.map(({ writes }) => writes[index]?.[key]);
  const steps = last.writes.map((_, index) => stepOf(series(index, "address")));
  const step = steps.find((each) => each !== 0) ?? 0;
  if (steps.some((each) => each !== 0 && each !== step)) return undefined;
  const isCopy = steps.every((each, index) => each === 0 || stepOf(series(index, "from")) === step);
  const moving = last.writes.filter((_, index) => steps[index] !== 0);
  const fill = fillOf(moving, step, count, isCopy);
  if (moving.length > 0 && !fill) return undefined;

  const writes = last.writes.flatMap((write, index) =>
    steps[index] === 0 ? { ...write, from: undefined, value: after(count, series(index, "value")) } : [],
  );
  const registers = last.registers.map((_, register) =>
    after(
      count,
      turns.map((turn) => asNumber(turn.registers[register])),
    ),
  );
  return { registers, writes, fill };
}
