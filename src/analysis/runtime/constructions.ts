// A build in; for each source file's constructors, the globals that they build and those that they only use, out.
// The constructors are run in their order, on the memory that start-up leaves.
import type { Range } from "../../model/claims.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { pieceAt } from "../../model/lookup.js";
import { appendTo } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import { contains } from "../code/image.js";
import type { Program } from "../code/program.js";
import { constructorsOf } from "../graph/constructors.js";
import { graphOf } from "../graph/graph.js";
import { codeOf } from "./code.js";
import { type Initialiser, Initialisers, isInitialiserName } from "./initialisers.js";
import { memoryAfterStartUp, overlapOf, ramRangesOf, spareStackOf } from "./ram.js";
import type { Fill, Memory } from "./trace/memory.js";
import { type Listener, Run } from "./trace/run.js";
import type { Write } from "./trace/turns.js";

/** What one source file runs before `main`. */
export interface Construction extends Initialiser {
  builds: Piece[];
  uses: Piece[];
}

interface Touch extends Range {
  by: Construction;
  kind: "read" | "write";
  site: number;
  /** The object whose constructor was running. */
  user: Piece | undefined;
  /** No branch was guessed on the way to it. */
  isCertain: boolean;
}

/** A use of a global that its own constructor then contradicts. */
export interface EarlyUse extends Touch {
  global: Piece;
  builder: Construction;
  /** What the bytes held at the use, and what the constructor then puts there. */
  before: number | undefined;
  after: number | undefined;
  /** A constructor function or a vtable shows that this builds it, and is no mere assignment. */
  isObject: boolean;
}

const CONSTRUCTOR = /^_ZN.*C[12](?:B\d+\w+?)?[EI]/;
const [MOST_STEPS_EACH, MOST_STEPS] = [20_000, 200_000];
const MOST_TOUCHES = 256;

/** Function-local statics, guards and the like are built on first use. */
function isGlobal(piece: Piece | undefined): piece is Piece {
  return (
    piece?.kind === "variable" &&
    piece.section.memory === "ram" &&
    !/^_Z[ZTG]|^__dso_handle$/.test(piece.symbol)
  );
}

class Observer implements Listener {
  readonly constructions = new Map<Initialiser, Construction>();
  readonly earlyUses = new Map<Piece, EarlyUse>();
  private readonly run: Run;
  private readonly memory: Memory;
  private readonly ram: Range[];
  private readonly initialisers: Initialisers;
  private readonly touches = new Map<Piece, Touch[]>();
  private readonly builders = new Map<Piece, { by: Construction; isObject: boolean }>();
  private start = { address: 0, steps: 0, guesses: 0 };
  /** The object whose constructor the initialiser has called. */
  private building: Piece | undefined;

  constructor(
    private readonly firmware: Firmware,
    private readonly program: Program,
  ) {
    this.ram = [spareStackOf(program).range, ...ramRangesOf(firmware)];
    this.memory = memoryAfterStartUp(firmware, program.image);
    this.run = new Run(program, this.memory, this);
    this.initialisers = new Initialisers(firmware, program);
  }

  observe(address: number): void {
    const { run, program } = this;
    this.start = { address, steps: run.steps, guesses: run.guesses };
    run.machine.forgetScratchRegisters();
    run.machine.setWord(program.isa.stackPointer, spareStackOf(program).top);
    run.start(address);
    run.proceed();
  }

  isRam(address: number): boolean {
    return this.ram.some((range) => contains(range, address));
  }

  isDone(): boolean {
    return this.run.steps > Math.min(this.start.steps + MOST_STEPS_EACH, MOST_STEPS);
  }

  onCall(target: number | undefined): void {
    const { run, program } = this;
    if (!this.isInInitialiser()) return;
    const name = target === undefined ? "" : (program.routineAt(target)?.name ?? "");
    const [first = 0] = program.isa.argumentRegisters;
    const address = CONSTRUCTOR.test(name) ? run.addressOf(run.machine.word(first), "data") : undefined;
    const object = address === undefined ? undefined : pieceAt(this.firmware, address);
    this.building = isGlobal(object) ? object : undefined;
    if (!this.building || this.builders.has(this.building)) return;
    this.initialisers.startObject();
    this.markBuilt(this.building, true);
  }

  onRead(address: number, size: number): void {
    this.touch("read", { start: address, end: address + size }, undefined);
  }

  onWrite({ address, size, value }: Write): void {
    this.touch("write", { start: address, end: address + size }, value);
  }

  onFill(fill: Fill): void {
    this.touch("write", fill, fill.isZero ? 0 : undefined);
  }

  private isInInitialiser(): boolean {
    const routine = this.program.routineAt(this.run.site);
    return routine !== undefined && (routine.start === this.start.address || isInitialiserName(routine.name));
  }

  private current(): Construction {
    const { callers, site } = this.run;
    const initialiser = this.initialisers.at(this.start.address, [...callers.map((each) => each.site), site]);
    const construction = this.constructions.get(initialiser) ?? { ...initialiser, builds: [], uses: [] };
    this.constructions.set(initialiser, construction);
    return construction;
  }

  private markBuilt(global: Piece, isObject: boolean): void {
    const by = this.current();
    this.builders.set(global, { by, isObject });
    by.builds.push(global);
    by.uses = by.uses.filter((piece) => piece !== global);
  }

  private touch(kind: Touch["kind"], range: Range, value: number | undefined): void {
    const global = pieceAt(this.firmware, range.start);
    if (!isGlobal(global)) return;
    const [by, earlier] = [this.current(), this.touches.get(global) ?? []];
    const before = this.memory.read(range.start, Math.min(range.end - range.start, 4));
    const isFresh = kind === "write" && !earlier.some((each) => each.by === by && overlapOf(each, range) > 0);
    if (isFresh) this.noteFreshWrite(global, by, value);
    const builder = this.builders.get(global);
    if (builder?.by !== by && !by.uses.includes(global)) by.uses.push(global);
    const isChange = value === undefined || value !== before;
    if (isFresh && isChange && builder?.by === by && !this.earlyUses.has(global)) {
      const use = earlier.find((each) => each.by !== by && overlapOf(each, range) > 0);
      const isObject = builder.isObject;
      if (use && (isObject || by.file !== undefined))
        this.earlyUses.set(global, { ...use, global, builder: by, before, after: value, isObject });
    }
    if (earlier.length >= MOST_TOUCHES || (kind === "write" && !isChange)) return;
    const { site, guesses } = this.run;
    const user = this.isInInitialiser() ? undefined : this.building;
    const { start, end } = range;
    appendTo(this.touches, global, {
      start,
      end,
      by,
      kind,
      site,
      user,
      isCertain: guesses === this.start.guesses,
    });
  }

  /** An initialiser that writes one of its own file's globals, without reading it first, is building it. */
  private noteFreshWrite(global: Piece, by: Construction, value: number | undefined): void {
    if (!this.isInInitialiser()) return;
    const builder = this.builders.get(global);
    if (!builder && this.initialisers.defines(by, global) !== false) this.markBuilt(global, false);
    const isVtable = value !== undefined && pieceAt(this.firmware, value)?.symbol.startsWith("_ZTV");
    if (isVtable && this.builders.get(global)?.by === by) this.builders.set(global, { by, isObject: true });
  }
}

const observerOf = oncePer((firmware: Firmware): Observer | undefined => {
  const program = codeOf(firmware);
  if (!program) return undefined;
  const observer = new Observer(firmware, program);
  for (const { entry, code } of constructorsOf(graphOf(firmware)))
    if (code && !entry.isLibrary) observer.observe(code.piece.address);
  return observer;
});

/** In the order in which they run. Those that touch no global are left out. Undefined where the code cannot be read. */
export function constructionsOf(firmware: Firmware): Construction[] | undefined {
  const observer = observerOf(firmware);
  return observer && [...observer.constructions.values()];
}

export function earlyUsesOf(firmware: Firmware): EarlyUse[] {
  return [...(observerOf(firmware)?.earlyUses.values() ?? [])];
}
