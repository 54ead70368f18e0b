// How handlers are named, and which slips of the pen turn one name into another.
import { nearMisses } from "../../util/near-misses.js";

const ROLE = /^(?:isr_|__vector_)|_?(?:(?:irq)?_?handler|irq|isr|vect|callback|hook)$/i;
const CALLBACK = /(?:callback|hook)$/i;

/** `slip`: the same words, written wrongly. `similar`: it may as well be meant for another chip. */
type Likeness = "slip" | "similar";

export function isHandlerName(name: string): boolean {
  return ROLE.test(name);
}

/** What avr-libc's `ISR(NAME)` leaves as the function's name when the chip has no such vector. */
export function isUnknownAvrVector(name: string): boolean {
  return /^(?:[A-Z][A-Za-z0-9_]*_(?:vect?|VECT|Vect|vector|vetc)|SIG_[A-Z0-9_]+)$/.test(name);
}

function folded(name: string): string {
  return name.toLowerCase().replaceAll("_", "");
}

/** What any try at a handler's name shares with it, unless it is itself named as a handler. */
export function openingOf(name: string): string {
  return folded(name).slice(0, 3);
}

/** `usart1` for `USART1_IRQHandler`. */
function sourceOf(name: string): string {
  return name.replace(ROLE, "").toLowerCase();
}

function differsByOneEdit(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  const [x, y] = [a.slice(start), b.slice(start)];
  const isSwap = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  return isSwap || x.slice(1) === y.slice(1) || x.slice(1) === y || x === y.slice(1);
}

/** A name, taken apart once for its many comparisons. */
export interface Spelling {
  name: string;
  letters: string;
  /** The unit that it serves, and the same without underscores. */
  source: string;
  sourceLetters: string;
  role: "handler" | "callback" | "none";
}

export function spellingOf(name: string): Spelling {
  const source = sourceOf(name);
  const role = CALLBACK.test(name) ? "callback" : isHandlerName(name) ? "handler" : "none";
  return { name, letters: folded(name), source, sourceLetters: folded(source), role };
}

/** It starts with the handler's unit, and goes on nearly as the handler does. */
function differsInRole(written: Spelling, { name, source, sourceLetters }: Spelling): boolean {
  if (!written.letters.startsWith(sourceLetters) || !written.name.toLowerCase().startsWith(source))
    return false;
  const rest = written.name.slice(source.length);
  return !/^\d/.test(rest) && nearMisses(name.slice(source.length), [rest]).length > 0;
}

/** Whether `written` may be a try at the name of `handler`. */
export function likeness(written: Spelling, handler: Spelling): Likeness | undefined {
  if (written.letters === handler.letters) return "slip";
  const [own, source] = [written.source, handler.source];
  if (source.length < 3) return undefined;
  if (written.role === "none") return differsInRole(written, handler) ? "slip" : undefined;
  // A library has a callback for each of its similarly named units, and none of them is a vector.
  if (written.role === "callback" || handler.role === "callback") return undefined;
  // `TIM6_IRQHandler`, where the chip shares the vector as `TIM6_DAC_IRQHandler`.
  const isPart = source.startsWith(own) && source[own.length] === "_" && /\d$/.test(own);
  const isClose =
    written.sourceLetters === handler.sourceLetters ||
    (own.length > 3 && differsByOneEdit(written.sourceLetters, handler.sourceLetters));
  if (!isPart && !isClose && !differsInRole(written, handler)) return undefined;
  // Portable code has handlers for units that this chip lacks: `TIM5` is no try at `TIM4`.
  return own !== source && own.replace(/\d+/g, "0") === source.replace(/\d+/g, "0") ? undefined : "similar";
}
