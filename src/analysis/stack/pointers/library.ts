// The library functions whose effect on pointers is known by name. Following their code would mix up all callers.

export type LibraryEffect = "allocates" | "frees" | "copies" | "copies-from-flash";

const EFFECTS: [names: RegExp, effect: LibraryEffect][] = [
  [/^(?:__wrap_)?(?:_?(?:malloc|calloc|realloc|memalign)(?:_r)?|_Zn[wa][jm].*|pvPortMalloc)$/, "allocates"],
  [/^(?:__wrap_)?(?:_?free(?:_r)?|_Zd[la]Pv.*|vPortFree)$/, "frees"],
  [/^(?:__wrap_)?(?:__aeabi_)?mem(?:cpy|move)[48]?$/, "copies"],
  [/^memcpy_P$/, "copies-from-flash"],
];

export function libraryEffectOf(symbol: string): LibraryEffect | undefined {
  return EFFECTS.find(([names]) => names.test(symbol))?.[1];
}
