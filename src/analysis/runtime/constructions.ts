// A build in; for each source file's constructors, the globals that they build and those that they only use, out.
// The constructors are run in their order, on the memory that start-up leaves.
import type { Range } from "../../model/claims.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { pieceAt } from "../../model/lookup.js";
import { isLibraryFile } from "../../model/ownership.js";
import { appendTo } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Block } from "../code/flow/graph.js";
import type { Program, Routine } from "../code/program.js";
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
  /** A branch follows it, as in `if (!ready)`. */
  isTested: boolean;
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
/** Setting up iostream takes more than an initialiser may, and touches nothing of the project. */
const MOST_STEPS_IN_LIBRARY = 2000;
const MOST_TOUCHES = 256;

/** Function-local statics, guards and the like are built on first use. */
function isGlobal(piece: Piece | undefined): piece is Piece {
  return (
    piece?.kind === "variable" &&
    piece.section.memory === "ram" &&
    !/^_Z[ZTG]|^__dso_handle$/.test(piece.symbol)
  );
}

const isInitialiser = oncePer(({ name }: Routine) => isInitialiserName(name));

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
  /** Where LTO hides the files, these belong to the next global that is built. */
  private pending: { global: Piece; touch: Touch }[] = [];
  private endsInBranch = false;
  /** The call in progress from the project into the C or C++ library. */
  private libraryCall: { depth: number; steps: number } | undefined;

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
    this.libraryCall = undefined;
    run.machine.forgetScratchRegisters();
    run.machine.setWord(program.isa.stackPointer, spareStackOf(program).top);
    run.start(address);
    run.proceed();
    if (this.pending.length > 0) this.assignPending();
  }

  isRam(address: number): boolean {
    return this.ram.some(({ start, end }) => address >= start && address < end);
  }

  isDone({ last }: Block): boolean {
    this.endsInBranch = last.flow?.kind === "branch";
    return this.run.steps > Math.min(this.start.steps + MOST_STEPS_EACH, MOST_STEPS);
  }

  deepestWanted(): number {
    const { run, libraryCall } = this;
    if (libraryCall && run.callers.length < libraryCall.depth) this.libraryCall = undefined;
    else if (libraryCall && run.steps > libraryCall.steps + MOST_STEPS_IN_LIBRARY)
      return libraryCall.depth - 1;
    return Infinity;
  }

  onCall(target: number | undefined): void {
    const { run, program, firmware } = this;
    if (target !== undefined && run.callers.length > 0 && this.isInLibrary(pieceAt(firmware, target)))
      this.libraryCall ??= { depth: run.callers.length, steps: run.steps };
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

  onWrite({ address, size, value, isUpdate }: Write): void {
    this.touch("write", { start: address, end: address + size }, value, isUpdate);
  }

  onFill(fill: Fill): void {
    this.touch("write", fill, fill.isZero ? 0 : undefined);
  }

  private isInLibrary(piece: Piece | undefined): boolean {
    return piece?.input !== undefined && isLibraryFile(this.firmware, piece.input.file);
  }

  private isInInitialiser(): boolean {
    const routine = this.program.routineAt(this.run.site);
    return routine !== undefined && (routine.start === this.start.address || isInitialiser(routine));
  }

  private current(): Construction {
    const { callers, site } = this.run;
    const initialiser = this.initialisers.at(this.start.address, () => [
      ...callers.map((each) => each.site),
      site,
    ]);
    let construction = this.constructions.get(initialiser);
    if (!construction)
      this.constructions.set(initialiser, (construction = { ...initialiser, builds: [], uses: [] }));
    return construction;
  }

  private markBuilt(global: Piece, isObject: boolean): void {
    const by = this.current();
    this.builders.set(global, { by, isObject });
    by.builds.push(global);
    by.uses = by.uses.filter((piece) => piece !== global);
    this.assignPending();
  }

  private assignPending(): void {
    const by = this.current();
    for (const { global, touch } of this.pending.splice(0)) {
      if (by.builds.includes(global)) continue;
      touch.by = by;
      if (!by.uses.includes(global)) by.uses.push(global);
    }
  }

  private touch(kind: Touch["kind"], range: Range, value: number | undefined, isUpdate = false): void {
    const global = pieceAt(this.firmware, range.start);
    const { site, guesses } = this.run;
    if (!isGlobal(global) || (this.isInLibrary(global) && this.isInLibrary(pieceAt(this.firmware, site))))
      return;
    const isInlined = this.isInInitialiser();
    const isHidden = isInlined && this.initialisers.isHidden(this.current());
    const isAssignment = kind === "write" && !isUpdate;
    if (isHidden && isAssignment && !this.builders.has(global)) {
      this.initialisers.startObject();
      this.markBuilt(global, false);
    }
    const current = this.current();
    const isOwn = this.builders.get(global)?.by === current;
    const by =
      isHidden && !(isOwn && isAssignment) ? { address: current.address, builds: [], uses: [] } : current;
    const earlier = this.touches.get(global) ?? [];
    const before =
      kind === "write" ? this.memory.read(range.start, Math.min(range.end - range.start, 4)) : undefined;
    const isFresh = kind === "write" && !earlier.some((each) => each.by === by && overlapOf(each, range) > 0);
    const isChange = value === undefined || value !== before;
    if (isFresh && by === current) {
      if (isInlined) this.noteFreshWrite(global, by, value);
      const use = earlier.find((each) => each.by !== by && overlapOf(each, range) > 0);
      if (use && isChange) this.noteEarlyUse({ ...use, global, builder: by, before, after: value });
    }
    if (by === current && isHidden) this.assignPending();
    if (this.builders.get(global)?.by !== by && !by.uses.includes(global)) by.uses.push(global);
    if (earlier.length >= MOST_TOUCHES || (kind === "write" && !isChange)) return;
    const user = isInlined ? undefined : this.building;
    const isCertain = guesses === this.start.guesses;
    const touch = {
      start: range.start,
      end: range.end,
      by,
      kind,
      site,
      user,
      isCertain,
      isTested: this.endsInBranch,
    };
    appendTo(this.touches, global, touch);
    if (by !== current) this.pending.push({ global, touch });
  }

  private noteEarlyUse(use: Omit<EarlyUse, "isObject">): void {
    const { global, builder, kind, isTested } = use;
    const built = this.builders.get(global);
    if (built?.by !== builder || this.earlyUses.has(global)) return;
    // Without the files, a first use that sets a flag, or puts an object on a list, looks like construction.
    const isUnready = kind === "read" && !isTested && !global.section.stored && !this.isPointerCell(use);
    if (built.isObject || builder.file !== undefined || isUnready)
      this.earlyUses.set(global, { ...use, isObject: built.isObject });
  }

  /** Whether it gets the address of a variable. An AVR writes a pointer in halves, so there its size must tell. */
  private isPointerCell({ global, after }: Pick<EarlyUse, "global" | "after">): boolean {
    if (this.program.isa.pointerSize === 2) return global.size === 2;
    return after !== undefined && this.isRam(after);
  }

  /** An initialiser that writes one of its own file's globals, without reading it first, is building it. */
  private noteFreshWrite(global: Piece, by: Construction, value: number | undefined): void {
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
