// What the names of input sections mean, by the conventions of GCC and Clang.
import type { Reservation } from "./firmware.js";

const ZEROED = /^(?:COMMON$|\.?(?:[st]?bss|scommon|dynbss)(?:$|[._\d])|\.gnu\.linkonce\.[st]?b\.)/;
const CODE =
  /^\.(?:text|init\d?|fini\d?|vectors|lowtext|trampolines|ramfunc|RamFunc|iram\d*|gnu\.linkonce\.t)(?:$|\.)/;
const INITIALISED =
  /^\.(?:[st]?data|s?rodata|progmem\w*|(?:pre)?init_array|fini_array|[cd]tors|ARM\.ex\w+|eh_frame|got)(?:$|[.\d])/;
const MERGED = /\.(?:str\d+\.\d+|cst\d+)$/;
const LONGEST_MERGED_ENDING = 12;
const DIGIT_NINE = 0x39;
const PER_SYMBOL =
  /^\.(?:text(?:\.(?:startup|unlikely|hot|exit))?|data\.rel(?:\.ro)?(?:\.local)?|[st]?data|s?rodata|[st]?bss|noinit|progmem\w*\.data|gnu\.linkonce\.\w+)\.(.+)$/;
const NOT_A_SYMBOL = /^(?:startup|unlikely|hot|exit|libgcc(?:\.\w+)?|rel|ro|local)$|[^\w.$]|^\d|^\./;

export function isZeroedInput(name: string): boolean {
  return ZEROED.test(name);
}

export function isCodeInput(name: string): boolean {
  return CODE.test(name);
}

/** One of the compiler's own sections with contents. */
export function isStandardStoredInput(name: string): boolean {
  return CODE.test(name) || INITIALISED.test(name);
}

/** Strings or constants that the linker shares between objects. */
export function isMergedInput(name: string): boolean {
  // The pattern would be tried at each character of a long mangled name.
  return name.charCodeAt(name.length - 1) <= DIGIT_NINE && MERGED.test(name.slice(-LONGEST_MERGED_ENDING));
}

/** The symbol that `-ffunction-sections` or `-fdata-sections` named the section after. */
export function symbolOfInput(name: string): string | undefined {
  const symbol = PER_SYMBOL.exec(name)?.[1];
  return symbol === undefined || NOT_A_SYMBOL.test(symbol) || isMergedInput(name) ? undefined : symbol;
}

/** Output sections that describe the program, and never reach the target. */
export function isMetadataSection(name: string): boolean {
  return /^\.(?:z?debug|stab|comment$|line$|gnu_debug|gnu\.(?:lto_|build\.attr)|\w+\.attributes$|xtensa\.info|xt\.|note\.gnu\.avr|note\.GNU-stack|ctf$|stack_sizes$)|^\/DISCARD\//.test(
    name,
  );
}

/** `heap`, `stack` or `heap and stack`, where the text speaks of them. */
export function reservationNamedBy(text: string): Reservation | undefined {
  const isStack = /stack/i.test(text);
  if (/heap/i.test(text)) return isStack ? "heap and stack" : "heap";
  return isStack ? "stack" : undefined;
}

/** All of it is a heap or a stack, as in `.heap`, `.stack1` and `.irq_stack`. */
export function isReservingSection(name: string): boolean {
  return /^\.(?:\w+_)?(?:heap|stack)\d*(?:$|\.|_dummy$)/i.test(name);
}
