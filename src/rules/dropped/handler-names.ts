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
  source: string;
}

export function spellingOf(name: string): Spelling {
  return { name, letters: folded(name), source: sourceOf(name) };
}

/** Whether `attempt` may be a try at the name of the handler `meant`. */
export function likeness(attempt: Spelling, meant: Spelling): Likeness | undefined {
  if (attempt.letters === meant.letters) return "slip";
  const [written, handler, own, source] = [attempt.name, meant.name, attempt.source, meant.source];
  if (source.length < 3) return undefined;
  const [rest, role] = [written.slice(source.length), handler.slice(source.length)];
  const hasSource = written.toLowerCase().startsWith(source) && !/^\d/.test(rest);
  if (hasSource && !isHandlerName(written)) return nearMisses(role, [rest]).length > 0 ? "slip" : undefined;
  if (!isHandlerName(written)) return undefined;
  // A library has a callback for each of its similarly named units, and none of them is a vector.
  if (CALLBACK.test(written) || CALLBACK.test(handler)) return undefined;
  // `TIM6_IRQHandler`, where the chip shares the vector as `TIM6_DAC_IRQHandler`.
  const isPart = /\d$/.test(own) && source.startsWith(`${own}_`);
  // Portable code has handlers for units that this chip lacks: `TIM5` is no try at `TIM4`.
  if (own !== source && own.replace(/\d+/g, "0") === source.replace(/\d+/g, "0")) return undefined;
  const isClose =
    folded(own) === folded(source) || (own.length > 3 && differsByOneEdit(folded(own), folded(source)));
  return isPart || isClose || (hasSource && nearMisses(role, [rest]).length > 0) ? "similar" : undefined;
}
