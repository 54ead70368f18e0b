// One section in RAM, with what is known of the code that starts the program.
import type { Program } from "../../../analysis/code/program.js";
import { placesHolding, routinesNaming } from "../../../analysis/runtime/code.js";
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
  /retain|retention|persist|preserve|backup|bkp|battery|shared|mailbox|nvram|crash|boot/i;

export function soundsLikeNoInit(name: string): boolean {
  return NO_INIT.test(name);
}

/** Its contents are meant to come from before the reset, or from another processor. */
export function soundsKept(name: string): boolean {
  return NO_INIT.test(name) || KEPT_OVER_RESET.test(name);
}

/** Whether any code or table holds the address, and so could copy or clear from there at some later time. */
export function isNamedAnywhere(program: Program, address: number): boolean {
  const pointer = program.isa.pointerSize === 2 ? address & 0xffff : address;
  return routinesNaming(program, pointer).length > 0 || placesHolding(program, pointer).length > 0;
}
