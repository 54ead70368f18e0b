// The frames of a build's functions, each walked once and on first use.
import { Machine } from "../../../formats/elf/records.js";
import type { Firmware } from "../../../model/firmware.js";
import { lazy, oncePer } from "../../../util/lazy.js";
import { hex } from "../../../util/numbers.js";
import { DATA_SPACE } from "../../code/avr/encoding.js";
import { imageOf } from "../../code/image.js";
import { type Program, programOf } from "../../code/program.js";
import { constructorsOf } from "../../code/reads/code-index.js";
import { vectorTables } from "../../vectors.js";
import { pastTrampoline } from "./body.js";
import type { Frame } from "./frame.js";
import { type Surroundings, walk } from "./walk.js";

/** A callee is walked before its caller goes on, up to this deep. Further down it is taken to return. */
const MOST_NESTED_WALKS = 100;
/** A switch jumps to it, and the start-up code calls it to run a constructor. */
const TABLE_JUMP = /^__tablejump/;

export class Frames {
  readonly isAvr: boolean;
  private readonly known = new Map<number, Frame>();
  private readonly underWay = new Set<number>();
  private readonly surroundings: Surroundings;

  constructor(
    readonly program: Program,
    /** Where the chip starts. */
    readonly reset: number,
    restarts: readonly number[],
  ) {
    this.isAvr = program.image.elf.header.machine === Machine.avr;
    const currentTask = this.addressOf("pxCurrentTCB");
    this.surroundings = {
      program,
      calleeAt: (address) =>
        this.underWay.has(address) || this.underWay.size > MOST_NESTED_WALKS ? undefined : this.at(address),
      isReset: (address) => this.isAvr && (address === reset || restarts.includes(address)),
      runBy: (helper) => (this.isAvr && TABLE_JUMP.test(this.symbolAt(helper)) ? this.constructors() : []),
      currentTask: currentTask === undefined ? undefined : currentTask % (this.isAvr ? DATA_SPACE : Infinity),
    };
  }

  at(address: number): Frame {
    let frame = this.known.get(address);
    if (frame) return frame;
    const symbol = this.symbolAt(address);
    this.underWay.add(address);
    frame = walk(this.surroundings, address, symbol);
    this.underWay.delete(address);
    // A switch's helper only jumps back into its caller.
    if (TABLE_JUMP.test(symbol)) Object.assign(frame, { calls: [], obstacles: [], exit: frame.exit ?? [] });
    this.known.set(address, frame);
    return frame;
  }

  /** It is walked without its callees, which are all taken to return. */
  alone(address: number): Frame {
    return (
      this.known.get(address) ??
      walk({ ...this.surroundings, calleeAt: () => undefined }, address, this.symbolAt(address))
    );
  }

  /** Those of an AVR, with its destructors. */
  constructors(): number[] {
    return constructorsOf(this.program).map((pointer) => pastTrampoline(this.program, 2 * pointer));
  }

  /** The function that a pointer leads to, if it leads to the start of one. */
  functionAt(pointer: number): number | undefined {
    if (pointer === 0 || (!this.isAvr && pointer % 2 === 0)) return undefined;
    const address = pastTrampoline(this.program, this.program.isa.codeAddress(pointer));
    const isStart = this.functionNames().has(address) || this.program.routineAt(address)?.start === address;
    return isStart && !this.surroundings.isReset(address) ? address : undefined;
  }

  addressOf(symbol: string): number | undefined {
    return this.program.image.elf.symbols().find(({ name, section }) => name === symbol && section)?.address;
  }

  private symbolAt(address: number): string {
    const routine = this.program.routineAt(address);
    if (this.surroundings.isReset(address) && routine?.isFunction !== true) return "reset";
    if (routine?.start === address) return routine.name;
    return (
      this.functionNames().get(address) ??
      (routine ? `${routine.name}+${hex(address - routine.start, 1)}` : hex(address))
    );
  }

  private readonly functionNames = lazy(() => {
    const names = new Map<number, string>();
    for (const { type, address, name, section } of this.program.image.elf.symbols())
      if (type === "function" && section) names.set(address, name);
    return names;
  });
}

/** Undefined unless the build has an ELF file with symbols, for Cortex-M or AVR. */
export const framesOf: (firmware: Firmware) => Frames | undefined = oncePer((firmware: Firmware) => {
  const { elf } = firmware;
  const program = elf && programOf(imageOf(elf));
  if (!program) return undefined;
  const [table] = vectorTables(firmware);
  const isThumb = elf.header.machine === Machine.arm;
  const reset =
    table?.slots[0]?.handler ?? (isThumb ? program.isa.codeAddress(elf.header.entry) : elf.header.entry);
  // Only a Cortex-M starts in Thumb state.
  if (isThumb && !table && elf.header.entry % 2 === 0) return undefined;
  return new Frames(program, reset, [0, table?.address ?? 0]);
});
