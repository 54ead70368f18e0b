// One section in RAM, with what is known of the code that starts the program.
import type { Program } from "../../../analysis/code/program.js";
import { fillsFrom, placesHolding, routinesNaming } from "../../../analysis/runtime/code.js";
import type { StartUp } from "../../../analysis/runtime/start-up.js";
import type { Firmware, Section } from "../../../model/firmware.js";

export interface Subject {
  firmware: Firmware;
  program: Program;
  startUp: StartUp;
  section: Section;
}

const NO_INIT = /no_?(?:init|load|clear|zero)|un_?init/i;
const KEPT_OVER_RESET =
  /keep|surviv|retain|retention|persist|preserve|backup|bkp|battery|shared|mailbox|nvram|crash|boot/i;

export function soundsLikeNoInit(name: string): boolean {
  return NO_INIT.test(name);
}

/** Its contents are meant to come from before the reset, or from another processor. */
export function soundsKept(name: string): boolean {
  return NO_INIT.test(name) || KEPT_OVER_RESET.test(name);
}

/** As the code holds it. */
export function pointerTo({ isa }: Program, address: number): number {
  return isa.pointerSize === 2 ? address & 0xffff : address;
}

/** Whether code or a table holds the load address of the bytes from `start` on, and so may copy them later. */
export function mayBeCopiedLater({ program, startUp, section }: Subject, start: number): boolean {
  const address = section.loadAddress + start - section.address;
  const [source, target, end] = [address, start, section.address + section.size].map((each) =>
    pointerTo(program, each),
  ) as [number, number, number];
  if (placesHolding(program, source).length > 0) return true;
  const holders = routinesNaming(program, source);
  // The run does not see a copy whose values pass through the stack, or are unpacked.
  if (holders.length > 0 && startUp.hasRead(address)) return true;
  // An empty section before it has the same load address, and the copy of another section may end there.
  const isOthersToo =
    holders.every((routine) => startUp.hasRun(routine)) ||
    startUp.sweeps.some(({ from, start, end }) => from !== undefined && from + end - start === address);
  if (!isOthersToo) return true;
  return routinesNaming(program, target).some(
    (routine) =>
      (holders.includes(routine) || routinesNaming(program, end).includes(routine)) &&
      fillsFrom(program, routine, target),
  );
}
