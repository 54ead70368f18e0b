// The library functions whose effect on pointers is known by name. Following their code would mix up all callers.
import type { Space } from "../../code/instruction.js";

/** The numbers are those of arguments. */
export interface Copy {
  to: number;
  from: number;
  length?: number;
  space: Space;
}

export interface LibraryEffect {
  allocates?: true;
  /** The argument that it may return. */
  returns?: number;
  copy?: Copy;
}

const EFFECTS: [names: string, effect: LibraryEffect][] = [
  ["_?(?:malloc|calloc|memalign)(?:_r)?|_Zn[wa][jm].*|pvPortMalloc", { allocates: true }],
  ["realloc", { allocates: true, returns: 0 }],
  ["_realloc_r", { allocates: true, returns: 1 }],
  ["_?free(?:_r)?|_Zd[la]Pv.*|vPortFree", {}],
  ["(?:__aeabi_)?mem(?:cpy|move)[48]?", { returns: 0, copy: { to: 0, from: 1, length: 2, space: "data" } }],
  ["memcpy_P", { returns: 0, copy: { to: 0, from: 1, length: 2, space: "program" } }],
  // They work on numbers alone, and have so many that a search through them is slow.
  ["_l?dtoa_r|_strtod_[lr]|__aeabi_u?[dfil]\\w+|__\\w+[ds][fi][234]", {}],
  ["memset|strn?(?:cpy|cat)", { returns: 0 }],
];
const PATTERNS = EFFECTS.map(([names, effect]) => ({
  names: new RegExp(`^(?:__wrap_)?(?:${names})$`),
  effect,
}));

/** Newlib's formatters store only pointers to text. The stream and its functions pass through as arguments. */
export function storesOnlyText(symbol: string): boolean {
  return /^_+s?s?vfi?w?(?:printf|scanf)_r$/.test(symbol);
}

export function libraryEffectOf(symbol: string): LibraryEffect | undefined {
  return PATTERNS.find(({ names }) => names.test(symbol))?.effect;
}
