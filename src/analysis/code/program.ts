// An image goes in. Out come its functions, each decoded once for all the analyses.
import {
  type ElfSection,
  type ElfSymbol,
  hasFlag,
  isMappingSymbol,
  Machine,
  SectionFlag,
} from "../../formats/elf/records.js";
import type { Range } from "../../model/claims.js";
import { concatenate, groupBy } from "../../util/collections.js";
import { oncePer, oncePerValue } from "../../util/lazy.js";
import { avrInstructionSet } from "./avr/avr.js";
import { coreOf } from "./avr/encoding.js";
import { buildGraph, type Graph } from "./flow/graph.js";
import { liveRegisters } from "./flow/liveness.js";
import { Summaries } from "./flow/summary.js";
import { type Code, type Image, rangeAt } from "./image.js";
import type { Instruction, InstructionSet } from "./instruction.js";
import type { Mention } from "./mention.js";
import { scanOf } from "./scan.js";
import { THUMB } from "./thumb/thumb.js";

/** A function, or a run of assembly code between labels. */
export interface Routine extends Range {
  name: string;
  section: ElfSection;
  /** It has a function's symbol and size, so it is entered only by name. */
  isFunction: boolean;
}

/** Where a call goes. */
interface Callee {
  /** Past the linker's veneer, if there is one. */
  address: number;
  routine: Routine | undefined;
}

const VENEER = /^__.+_(?:veneer|from_thumb)$/;

/** The code of an image, decoded on first use. */
export class Program {
  /** In address order, and apart. */
  readonly routines: readonly Routine[];
  /** What each function does with the registers. */
  readonly summaries: Summaries;

  constructor(
    readonly image: Image,
    readonly isa: InstructionSet,
  ) {
    this.routines = findRoutines(image);
    this.summaries = new Summaries(this);
  }

  routineAt(address: number): Routine | undefined {
    return rangeAt(this.routines, address);
  }

  codeOf(routine: Routine): Code {
    return scanOf(this.image, routine.section, routine).code;
  }

  /** In address order. */
  readonly instructionsOf: (routine: Routine) => readonly Instruction[] = oncePer((routine) =>
    this.isa.decode(this.codeOf(routine), (target) => this.routineAt(target)),
  );

  /** By a block's order, a mask of the registers that are still needed at its start. */
  readonly liveIn: (graph: Graph) => number[] = oncePer((graph) => liveRegisters(this, graph));

  /** The calls, jumps and constants that a quick scan finds; undefined for ARM-state code. */
  mentionsOf(routine: Routine): readonly Mention[] | undefined {
    return scanOf(this.image, routine.section, routine).mentions;
  }

  /** Where a call to `address` really goes: past the linker's veneer, if it is one. */
  destination(address: number): number {
    return this.calleeAt(address).address;
  }

  readonly calleeAt: (target: number) => Callee = oncePerValue((target: number) => {
    const first = this.routineAt(target);
    const mention = first && VENEER.test(first.name) ? this.mentionsOf(first)?.[0] : undefined;
    const address = mention ? this.isa.codeAddress(mention.value) : target;
    const routine = mention ? this.routineAt(address) : first;
    return { address, routine };
  });

  /** The code that starts at `address`, which may be inside a routine. Undefined where there is none to decode. */
  readonly graphAt: (address: number) => Graph | undefined = oncePerValue((address: number) => {
    const routine = this.routineAt(address);
    return routine && buildGraph(this.instructionsOf(routine), address);
  });
}

/** Undefined for other instruction sets, and where symbols are missing that tell code from data. */
export const programOf: (image: Image) => Program | undefined = oncePer((image) => {
  const { machine, flags, littleEndian } = image.elf.header;
  if (machine === Machine.avr && image.elf.symbols().length > 0)
    return new Program(image, avrInstructionSet(coreOf(flags)));
  const isThumb =
    machine === Machine.arm && littleEndian && image.sections.some((section) => image.isMapped(section));
  return isThumb ? new Program(image, THUMB) : undefined;
});

function findRoutines(image: Image): Routine[] {
  const isArm = image.elf.header.machine === Machine.arm;
  const startsCode = (symbol: ElfSymbol): boolean => {
    if (symbol.type === "function") return true;
    if (isArm) return isMappingSymbol(symbol) && !symbol.name.startsWith("$d");
    return symbol.type === "none" && (symbol.size > 0 || symbol.binding !== "local");
  };
  const symbols = image.elf.symbols().filter((symbol) => symbol.type === "object" || startsCode(symbol));
  const bySection = groupBy(symbols, (symbol) => symbol.section);
  // ld does not mark a section of data as executable for the sake of a function that is copied with it.
  const holdsCode = (section: ElfSection): boolean =>
    hasFlag(section, SectionFlag.execute) ||
    (bySection.get(section) ?? []).some(({ type }) => type === "function");
  const routines = concatenate(
    image.sections
      .filter(holdsCode)
      .map((section) => routinesIn(section, bySection.get(section) ?? [], !isArm)),
  );
  // Of overlays, which share their addresses, the first is taken.
  let end = 0;
  return routines
    .sort((a, b) => a.start - b.start)
    .filter((routine) => routine.start >= end && (end = routine.end) > 0);
}

/** `isAllCode`: what follows a routine is code too, as is AVR's nameless call of `main`. */
function routinesIn(section: ElfSection, symbols: ElfSymbol[], isAllCode: boolean): Routine[] {
  const rank = (symbol: ElfSymbol): number =>
    isMappingSymbol(symbol) ? 3 : symbol.type === "none" ? 2 : symbol.binding === "weak" ? 1 : 0;
  symbols.sort((a, b) => a.address - b.address || b.size - a.size || rank(a) - rank(b));
  const sectionEnd = section.address + section.size;
  const routines: Routine[] = [];
  let covered = section.address;
  let unsized: Routine | undefined;
  for (const symbol of symbols) {
    const { address: start, size } = symbol;
    // The size of newlib's `strcmp` counts from before its start, and so reaches into the next function.
    // So do those of avr-libc's assembly functions after -mrelax, where the next one may have no type.
    const last = routines.at(-1);
    if (
      last?.end === covered &&
      (isAllCode || symbol.type === "function") &&
      start > last.start &&
      start + size > covered
    )
      covered = last.end = Math.min(start, covered);
    if (start < covered || start >= sectionEnd || start === unsized?.start) continue;
    if (unsized) unsized.end = start;
    else if (isAllCode && start > covered && routines.at(-1)?.end === covered) {
      routines.push({
        name: `code in ${section.name}`,
        start: covered,
        end: start,
        section,
        isFunction: false,
      });
    }
    unsized = undefined;
    covered = start + size;
    if (symbol.type === "object") continue;
    const name = isMappingSymbol(symbol) ? `code in ${section.name}` : symbol.name;
    const end = size > 0 ? Math.min(covered, sectionEnd) : sectionEnd;
    const routine = { name, start, end, section, isFunction: symbol.type === "function" && size > 0 };
    routines.push(routine);
    if (size === 0) unsized = routine;
  }
  return routines;
}
