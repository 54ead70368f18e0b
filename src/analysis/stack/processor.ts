// What the processor itself puts on the stack, and how deep its interrupts can nest.
import type { ElfFile } from "../../formats/elf/elf-file.js";
import { Machine } from "../../formats/elf/records.js";
import type { Target } from "../../model/firmware.js";
import { coreOf } from "../code/avr/encoding.js";

export interface Processor {
  family: "cortex-m" | "avr";
  /** How many handlers with a settable priority can be active at once. A classic AVR has no priorities. */
  levels: number | undefined;
  /** Handlers with a number below this can interrupt all the others. */
  firstSettable: number;
  isArmv8: boolean;
}

/** What a Cortex-M pushes for an exception, and what it adds when the interrupted code has used the FPU. */
export const EXCEPTION_FRAME = 32;
export const FPU_CONTEXT = 72;

/** Values of `Tag_CPU_arch`: v6-M, v6S-M and v8-M Baseline have two bits of priority. */
const FOUR_LEVEL_ARCHITECTURES = [11, 12, 16];
const FIRST_V8M_ARCHITECTURE = 16;
const FIRST_XMEGA_FAMILY = 101;

/** The attributes start with the names of the processor, which are texts, and then give its architecture. */
function architectureOf(elf: ElfFile): number {
  const section = elf.section(".ARM.attributes");
  const text = section ? elf.contents(section).toString("latin1", 0, 256) : "";
  const start = text.indexOf("aeabi\0");
  let at = start + "aeabi\0".length + 5;
  while (start >= 0 && [4, 5, 67].includes(text.charCodeAt(at)) && text.includes("\0", at))
    at = text.indexOf("\0", at) + 1;
  return start >= 0 && text.charCodeAt(at) === 6 ? text.charCodeAt(at + 1) : 0;
}

export function processorOf(elf: ElfFile, { mcu }: Target): Processor {
  if (elf.header.machine === Machine.avr) {
    const hasLevels = coreOf(elf.header.flags).family >= FIRST_XMEGA_FAMILY;
    const levels = mcu === undefined || mcu.startsWith("atxmega") ? 3 : 2;
    return {
      family: "avr",
      levels: hasLevels ? levels : undefined,
      firstSettable: hasLevels ? 2 : 0,
      isArmv8: false,
    };
  }
  const architecture = architectureOf(elf);
  return {
    family: "cortex-m",
    levels: FOUR_LEVEL_ARCHITECTURES.includes(architecture) ? 4 : Infinity,
    firstSettable: 4,
    isArmv8: architecture >= FIRST_V8M_ARCHITECTURE,
  };
}
