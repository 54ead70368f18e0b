// The C library's functions that read through a pointer. Their tuned code reads ahead of what they were asked for,
// and printf takes any argument for a string, so their documented effect is truer than their instructions.
import { oncePer } from "../../../util/lazy.js";
import type { Routine } from "../program.js";

export interface LibraryFunction {
  /** The positions of the arguments that it reads through; for printf, of the format. */
  sources: number[];
  /** The position of the one that it reads from AVR program space. */
  flashSource?: number;
  /** The position of the number of bytes that it reads. */
  length?: number;
  /** It copies them to its first argument. */
  copies: boolean;
  /** `inline`: the format's arguments follow it. `list`: they come as a `va_list`. */
  format?: "inline" | "list";
}

const COPY = /^(?:__aeabi_)?mem(?:cpy|move)[48]?$/;
const ONE_STRING = /^(?:strn?len|strr?chr|strchrnul|strdup|f?puts|ato[fil]|strto(?:[dfl]|ul|ll|ull))$/;
const SECOND_STRING = /^(?:st[rp][nl]?cpy|str[nl]?cat)$/;
const TWO_STRINGS = /^(?:strn?(?:case)?cmp|str(?:case)?str|strc?spn|strpbrk)$/;
const PRINTF = /^(v?)(f|s|sn)?i?printf$/;
const FORMAT_POSITIONS: Record<string, number> = { f: 1, s: 1, sn: 2 };

export function libraryFunction(symbol: string): LibraryFunction | undefined {
  const name = symbol.replace(/^__(?=\w+_P$)|_P$/g, "");
  const known = standardFunction(name);
  // In avr-libc, the `_P` twin of a function takes its last source from flash.
  return known && symbol.endsWith("_P") ? { ...known, flashSource: known.sources.at(-1) } : known;
}

export const libraryFunctionOf: (routine: Routine) => LibraryFunction | undefined = oncePer(({ name }) =>
  libraryFunction(name),
);

function standardFunction(name: string): LibraryFunction | undefined {
  if (COPY.test(name)) return { sources: [1], length: 2, copies: true };
  if (name === "memcmp") return { sources: [0, 1], length: 2, copies: false };
  if (name === "memchr") return { sources: [0], length: 2, copies: false };
  if (ONE_STRING.test(name)) return { sources: [0], copies: false };
  if (SECOND_STRING.test(name)) return { sources: [1], copies: false };
  if (TWO_STRINGS.test(name)) return { sources: [0, 1], copies: false };
  const printf = PRINTF.exec(name);
  if (!printf) return undefined;
  return {
    sources: [FORMAT_POSITIONS[printf[2] ?? ""] ?? 0],
    copies: false,
    format: printf[1] ? "list" : "inline",
  };
}

/** For each pointer-sized word of a format's arguments, the conversion that takes it. */
export function conversionsOf(format: string, pointerSize: number): string[] {
  const words: string[] = [];
  for (const [, flags = "", size = "", conversion = ""] of format.matchAll(
    /%([-+ #\d.*]*)([hljztL]*)([^])/g,
  )) {
    if (conversion === "%") continue;
    for (const flag of flags) if (flag === "*") words.push(flag);
    const isDouble = /[aefg]/i.test(conversion) || size === (pointerSize === 2 ? "l" : "ll");
    words.push(conversion, ...(isDouble ? ["wide"] : []));
  }
  return words;
}
