// The library functions whose effect on pointers is known by name. Following their code would mix up all callers.
import type { Space } from "../../code/instruction.js";
import type { Routine } from "../../code/program.js";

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

/**
 * Newlib's formatters store only pointers to text, and FreeRTOS's scheduler only the links of its lists. Following
 * those stores finds no call, and mixes up everything that they touch.
 */
const LINKS_AND_TEXT =
  /^(?:_+s?s?vfi?w?(?:printf|scanf)_r|(?:v|ux)List\w+|(?:[vxe]|u[xl]|pv)Task(?!\w*(?:Tag|LocalStorage))[A-Z]\w+|pxPortInitialiseStack|prv(?:Add\w+List|InitialiseNewTask|InitialiseTaskLists|Create(?:Static)?Task|CheckTasks\w+|IdleTask))(?:\.|$)/;

export function storesNoCallback(symbol: string): boolean {
  return LINKS_AND_TEXT.test(symbol);
}

/** FreeRTOS keeps its timers in such lists. So what the first functions store is what the second ones call. */
export const STORES_TIMER_CALLBACK =
  /^(?:prvInitialiseNewTimer|xTimerCreate(?:Static)?|xTimerPendFunctionCall\w*)(?:\.|$)/;
export const CALLS_TIMER_CALLBACK = /^prv(?:\w*Timer\w*|ProcessReceivedCommands)(?:\.|$)/;

/** To call a pure virtual function is a fault of its own, and only the hardware calls an AVR's handlers. */
const NEVER_CALLED = /^__(?:cxa_(?:pure|deleted)_virtual|vector_\d+|bad_interrupt)$/;

/** Only newlib's stdio calls the functions of its streams, and only `exit` their clean-up. */
export function mayCall(caller: string, callee: string): boolean {
  if (/^(?:_cleanup(?:_r)?|cleanup_stdio)$/.test(callee)) return /exit|reclaim/.test(caller);
  if (/^__s(?:read|write|seek|close)$/.test(callee)) return /^_*[sf]|^_\w+_r\b/.test(caller);
  return !NEVER_CALLED.test(callee);
}

/** The addresses of start-up code and of the libraries' own hooks are taken for other purposes. */
export function mayBeCallback(routine: Routine | undefined): boolean {
  return (
    routine?.isFunction === true &&
    !/^(?:__|_exit$|_cleanup|cleanup_stdio|frame_dummy$|main$|prvTaskExitError)/.test(routine.name)
  );
}

export function libraryEffectOf(symbol: string): LibraryEffect | undefined {
  return PATTERNS.find(({ names }) => names.test(symbol))?.effect;
}
