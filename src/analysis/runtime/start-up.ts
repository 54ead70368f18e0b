// A build in; what its start-up code really copies and clears out, found by running the code from the reset vector.
import { AVR_RAM_BASE } from "../../model/avr/address-space.js";
import type { Range } from "../../model/claims.js";
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { groupBy, sumBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Block } from "../code/flow/graph.js";
import { contains } from "../code/image.js";
import type { Program } from "../code/program.js";
import { vectorTables } from "../vectors.js";
import { codeOf } from "./code.js";
import { memoryAtReset, ramRangesOf, rangeOf } from "./ram.js";
import type { Fill } from "./trace/memory.js";
import { type Listener, Run } from "./trace/run.js";
import type { Write } from "./trace/turns.js";

/** Bytes of RAM that start-up zeroes, or copies from `from` on. */
export interface Sweep extends Fill {
  /** An instruction that does it; of a copy, the load. */
  site: number;
  /** The bytes that this instruction moves at once. */
  size: number;
}

/** The run ends after this many instructions that fill nothing new, and sooner once it is in `main`. */
const [MOST_IDLE_STEPS, MOST_STEPS_IN_MAIN, MOST_STEPS] = [20_000, 2000, 600_000];
/** A loop may go on past the sections that it is meant for. */
const STEPS_AFTER_LAST_FILL = 40;
/** A run that gets stuck is repeated with other guesses. */
const MOST_TRIES = 3;
const STACK_REACH = 0x4000;
/** For code that sets no stack pointer that can be seen. */
const SPARE_STACK = { 2: 0xfff0, 4: 0xdfff0000 };

export function holdsContents({ kind }: Piece): boolean {
  return kind === "variable" || kind === "function" || kind === "unnamed" || kind === "strings";
}

/** Whether a copy brings the section its own bytes. */
export function isCopyOf({ start, from }: Fill, { address, loadAddress }: Section): boolean {
  return from !== undefined && from - start === loadAddress - address;
}

export function overlapOf(a: Range, b: Range): number {
  return Math.max(0, Math.min(a.end, b.end) - Math.max(a.start, b.start));
}

function kindOf({ start, from }: Fill): number | "zero" {
  return from === undefined ? "zero" : from - start;
}

function join(sweep: Sweep, other: Sweep): boolean {
  if (kindOf(sweep) !== kindOf(other) || other.start > sweep.end || other.end < sweep.start) return false;
  if (other.start < sweep.start) [sweep.start, sweep.from] = [other.start, other.from];
  sweep.end = Math.max(sweep.end, other.end);
  if (other.size > sweep.size) [sweep.site, sweep.size] = [other.site, other.size];
  return true;
}

function merged(sweeps: readonly Sweep[]): Sweep[] {
  const result: Sweep[] = [];
  for (const alike of groupBy(sweeps, kindOf).values()) {
    let last: Sweep | undefined;
    for (const sweep of alike.toSorted((a, b) => a.start - b.start))
      if (!last || !join(last, sweep)) result.push((last = { ...sweep }));
  }
  return result;
}

export class StartUp implements Listener {
  sweeps: Sweep[] = [];
  reachesMain = false;
  private readonly run: Run;
  private readonly ram: Range[];
  private readonly main: number | undefined;
  private readonly wanted: Section[];
  private lastFill = 0;
  private isChecked = false;
  private hasEnded = false;

  constructor(firmware: Firmware, program: Program, reset: number, initialStackPointer: number | undefined) {
    const { pointerSize, stackPointer } = program.isa;
    const top = initialStackPointer ?? SPARE_STACK[pointerSize];
    const stackEnd = pointerSize === 2 ? AVR_RAM_BASE + top : top;
    this.ram = [...ramRangesOf(firmware), { start: stackEnd - STACK_REACH, end: stackEnd }];
    this.main = program.routines.find(({ name }) => name === "main")?.start;
    this.wanted = firmware.sections.filter(
      ({ memory, stored, address, loadAddress, pieces, name }) =>
        memory === "ram" &&
        (stored ? address !== loadAddress : !/no_?init/i.test(name)) &&
        pieces.some(holdsContents),
    );
    this.run = new Run(program, memoryAtReset(firmware, program.image), this);
    for (let tries = 0; tries < MOST_TRIES && !this.hasEnded && !this.reachesMain; tries++) {
      this.run.machine.setWord(stackPointer, top);
      this.run.start(reset);
      if (this.run.guesses === 0) break;
    }
    this.sweeps = merged(this.sweeps);
  }

  /** The pieces that do not get all their initial values: their own bytes if it is stored, or else zeros. */
  missedIn(section: Section): Piece[] {
    const sweeps = this.sweeps.filter((sweep) => (section.stored ? isCopyOf(sweep, section) : sweep.isZero));
    const inside = sweeps.filter((sweep) => overlapOf(sweep, rangeOf(section)) > 0);
    if (inside.some((sweep) => overlapOf(sweep, rangeOf(section)) === section.size)) return [];
    return section.pieces.filter(
      (piece) =>
        holdsContents(piece) && sumBy(inside, (sweep) => overlapOf(sweep, rangeOf(piece))) < piece.size,
    );
  }

  /** Undefined where the run cannot tell, or fills only a part. */
  fillOf(section: Section): "copied" | "cleared" | "untouched" | undefined {
    if (this.missedIn(section).length === 0) return section.stored ? "copied" : "cleared";
    const touching = this.sweeps.filter((sweep) => overlapOf(sweep, rangeOf(section)) > 0);
    if (touching.some((sweep) => sweep.isZero && overlapOf(sweep, rangeOf(section)) === section.size))
      return "cleared";
    return touching.length === 0 && this.reachesMain ? "untouched" : undefined;
  }

  isRam(address: number): boolean {
    return this.ram.some((range) => contains(range, address));
  }

  onWrite({ address, size, value, from, site }: Write): void {
    const isCopy = from !== undefined && !this.isRam(from);
    this.onFill(
      {
        start: address,
        end: address + size,
        from: isCopy ? from : undefined,
        isZero: !isCopy && value === 0,
      },
      site,
      size,
    );
  }

  onFill(fill: Fill, site: number, size: number): void {
    if ((fill.from === undefined && !fill.isZero) || fill.end <= fill.start) return;
    const [sweep, last] = [{ ...fill, site, size }, this.sweeps.at(-1)];
    const isJoined = last !== undefined && join(last, sweep);
    if (!isJoined) this.sweeps.push(sweep);
    const isProgress = fill.end - fill.start > size || (isJoined && last.end - last.start > 4 * size);
    if (!isProgress && this.lastFill > 0) return;
    this.lastFill = this.run.steps;
    this.isChecked = false;
  }

  isDone({ instructions }: Block): boolean {
    const { steps } = this.run;
    if (!this.reachesMain && instructions[0]?.address === this.main) {
      this.reachesMain = true;
      [this.lastFill, this.isChecked] = [steps - STEPS_AFTER_LAST_FILL, false];
    }
    const idle = steps - this.lastFill;
    if (!this.isChecked && idle >= STEPS_AFTER_LAST_FILL) {
      this.isChecked = true;
      this.sweeps = merged(this.sweeps);
      this.wanted.splice(0, Infinity, ...this.wanted.filter((section) => this.missedIn(section).length > 0));
      this.hasEnded = this.wanted.length === 0;
    }
    this.hasEnded ||= idle > (this.reachesMain ? MOST_STEPS_IN_MAIN : MOST_IDLE_STEPS) || steps > MOST_STEPS;
    return this.hasEnded;
  }
}

/** Undefined where the code cannot be read, or has no reset vector. */
export const startUpOf: (firmware: Firmware) => StartUp | undefined = oncePer((firmware: Firmware) => {
  const program = codeOf(firmware);
  const [table] = program ? vectorTables(firmware) : [];
  const reset = table?.slots[0]?.handler;
  if (!program || reset === undefined) return undefined;
  const top = table?.initialStackPointer;
  return new StartUp(firmware, program, reset, top && top - (top % 4));
});
