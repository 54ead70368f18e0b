// A build in; what its start-up code really copies and clears out. The code is run from the reset vector, and only
// as far as each question needs.
import type { Range } from "../../model/claims.js";
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { sumBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Block } from "../code/flow/graph.js";
import { contains } from "../code/image.js";
import type { Program } from "../code/program.js";
import { type VectorTable, vectorTables } from "../vectors.js";
import { codeOf } from "./code.js";
import { memoryAtReset, overlapOf, ramRangesOf, rangeOf, spareStackOf } from "./ram.js";
import { extend, isCopyOf, merged, type Sweep } from "./sweeps.js";
import { isEndless } from "./trace/blocks.js";
import type { Fill } from "./trace/memory.js";
import { type Listener, Run } from "./trace/run.js";
import type { Write } from "./trace/turns.js";

/** A path is given up after this many instructions that fill nothing. */
const IDLE_STEPS = { beforeMain: 10_000, inMain: 1000, afterAnotherGuess: 500 };
const MOST_STEPS = 600_000;
const MOST_OTHER_GUESSES = 8;
/** A loop is taken to have ended when it has filled nothing for so long. */
const PAUSE_STEPS = 24;
/** Fewer writes in a row are assignments, and no loop. */
const LONG_SWEEP = 4;

export function holdsContents({ kind }: Piece): boolean {
  return kind === "variable" || kind === "function" || kind === "unnamed" || kind === "strings";
}

export class StartUp implements Listener {
  /** Those seen so far, on any path. */
  sweeps: Sweep[] = [];
  /** Accesses of a word at an address that is no multiple of 4. */
  readonly unaligned: Sweep[] = [];
  reachesMain = false;
  private readonly run: Run;
  private readonly visited = new Set<Block>();
  private readonly read = new Set<number>();
  private readonly ram: Range[];
  private readonly main: number | undefined;
  private path = { idleSteps: IDLE_STEPS.beforeMain, lastProgress: 0, isOver: false };
  private otherGuesses = 0;
  /** The step of the last fill that no question has seen yet. */
  private lastNews: number | undefined;

  constructor(
    firmware: Firmware,
    program: Program,
    reset: number,
    { initialStackPointer: top }: VectorTable,
  ) {
    const stack = spareStackOf(program, top ? top - (top % 4) : undefined);
    this.ram = [...ramRangesOf(firmware), stack.range];
    this.main = program.routines.find(({ name }) => name === "main")?.start;
    this.run = new Run(program, memoryAtReset(firmware, program.image), this);
    this.run.machine.setWord(program.isa.stackPointer, stack.top);
    this.run.start(reset);
  }

  /** The pieces that do not get all their initial values: their own bytes if the section is stored, or else zeros. */
  missedIn(section: Section): Piece[] {
    let missed = this.missedSoFar(section);
    while (missed.length > 0 && this.advance()) missed = this.missedSoFar(section);
    return missed;
  }

  /** Undefined where the run cannot tell, or fills only a part. */
  fillOf(section: Section): "copied" | "cleared" | "untouched" | undefined {
    if (this.missedIn(section).length === 0) return section.stored ? "copied" : "cleared";
    const touching = this.sweeps.filter((sweep) => overlapOf(sweep, rangeOf(section)) > 0);
    if (touching.some((sweep) => sweep.isZero && overlapOf(sweep, rangeOf(section)) === section.size))
      return "cleared";
    return touching.length === 0 && this.reachesMain ? "untouched" : undefined;
  }

  /** Whether the run has seen the work of start-up, so that what it has not seen is not done there. */
  isWhole(): boolean {
    return (
      this.reachesMain ||
      (this.main === undefined && (this.sweeps.length > 0 || [...this.visited].some(isEndless)))
    );
  }

  /** Whether the run has been in it, before or in `main`. */
  hasRun(routine: Range): boolean {
    return [...this.visited].some(({ last }) => contains(routine, last.address));
  }

  hasRead(address: number): boolean {
    return this.read.has(address);
  }

  onRead(address: number): void {
    this.read.add(address);
  }

  isRam(address: number): boolean {
    return this.ram.some((range) => contains(range, address));
  }

  onWrite({ address: start, size, value, from, site }: Write): void {
    const isCopy = from !== undefined && !this.isRam(from);
    const fill = {
      start,
      end: start + size,
      from: isCopy ? from : undefined,
      isZero: !isCopy && value === 0,
    };
    this.onFill(fill, site, size);
  }

  onFill(fill: Fill, site: number, size: number): void {
    if ((fill.from === undefined && !fill.isZero) || fill.end <= fill.start) return;
    const sweep = { ...fill, site };
    const isUnaligned = size === 4 && (fill.start % 4 !== 0 || (fill.from ?? 0) % 4 !== 0);
    if (isUnaligned && !this.reachesMain && this.unaligned.at(-1)?.site !== site)
      this.unaligned.push({ ...sweep });
    let last = this.sweeps.at(-1);
    if (!last || !extend(last, sweep)) this.sweeps.push((last = sweep));
    if (last.end - last.start >= LONG_SWEEP * size) this.path.lastProgress = this.run.steps;
    this.lastNews = this.run.steps;
  }

  isDone(block: Block): boolean {
    this.visited.add(block);
    const { path } = this;
    const { steps } = this.run;
    if (block.instructions[0]?.address === this.main) {
      if (this.reachesMain) path.isOver = true;
      else Object.assign(path, { idleSteps: IDLE_STEPS.inMain, lastProgress: steps });
      this.reachesMain = true;
      return path.isOver;
    }
    path.isOver = steps - path.lastProgress > path.idleSteps || steps > MOST_STEPS;
    return path.isOver || steps - (this.lastNews ?? steps) > PAUSE_STEPS;
  }

  /** Runs up to the end of the next fill. False if there is nothing left to run. */
  private advance(): boolean {
    if (this.path.isOver) {
      if (this.otherGuesses++ >= MOST_OTHER_GUESSES || !this.run.guessAgain()) return false;
      const idleSteps = this.reachesMain ? IDLE_STEPS.afterAnotherGuess : IDLE_STEPS.beforeMain / 4;
      this.path = { idleSteps, lastProgress: this.run.steps, isOver: false };
    }
    this.lastNews = undefined;
    if (!this.run.proceed()) this.path.isOver = true;
    return true;
  }

  private missedSoFar(section: Section): Piece[] {
    const range = rangeOf(section);
    const isRight = (sweep: Sweep): boolean => (section.stored ? isCopyOf(sweep, section) : sweep.isZero);
    const inside = merged(this.sweeps.filter((sweep) => overlapOf(sweep, range) > 0 && isRight(sweep)));
    if (inside.some((sweep) => overlapOf(sweep, range) === section.size)) return [];
    return section.pieces.filter(
      (piece) =>
        holdsContents(piece) && sumBy(inside, (sweep) => overlapOf(sweep, rangeOf(piece))) < piece.size,
    );
  }
}

/** Undefined where the code cannot be read, or has no reset vector. */
export const startUpOf: (firmware: Firmware) => StartUp | undefined = oncePer((firmware: Firmware) => {
  const program = codeOf(firmware);
  const [table] = program ? vectorTables(firmware) : [];
  const reset = table?.slots[0]?.handler;
  return program && table && reset !== undefined ? new StartUp(firmware, program, reset, table) : undefined;
});
