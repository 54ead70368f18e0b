// A call of a C library function goes in. Its reads are reported, and the caller's state comes out.
import type { Space } from "../instruction.js";
import type { Call } from "./call.js";
import { conversionsOf, type LibraryFunction } from "./library.js";
import { shifted } from "./span.js";
import { disturbStack, loadStack, storeStack } from "./stack.js";
import type { State } from "./state.js";
import { holdsPointer, numberOf, singleSpan, type Value, valueFrom } from "./value.js";

/** The pointers in a copy of up to this many bytes are kept in view. */
const LONGEST_COPY = 256;

/** Ends a call by the documented effect of its callee. */
export function applyLibrary(call: Call, known: LibraryFunction, callee: string): State | undefined {
  const argument = (position: number): Value => call.argument(position, known.format === "inline");
  const spaceOf = (position: number): Space => (position === known.flashSource ? "program" : "data");
  const length = known.length === undefined ? undefined : numberOf(argument(known.length));
  for (const position of known.sources) read(call, argument(position), length, spaceOf(position), callee);

  const [first = 0] = known.sources;
  if (known.format) {
    const address = numberOf(argument(first));
    const format = address === undefined ? undefined : call.machine.memory.textAt(address, spaceOf(first));
    if (format === undefined || known.format === "list") return call.escape(callee);
    readStrings(call, format, first + 1, callee);
  }
  const destination = argument(0);
  for (const { base, origin } of first > 0 ? destination.spans : []) {
    if (base === "stack") disturbStack(call.state, origin, origin + (length ?? Infinity) - 1);
  }
  if (known.copies) copy(call, argument(1), spaceOf(1), length);
  const after = call.clobber();
  const [result = 0] = call.machine.isa.resultRegisters;
  if (after && known.copies) call.machine.setPointer(after, result, destination);
  return after;
}

function read(
  { machine, site }: Call,
  { spans }: Value,
  length: number | undefined,
  space: Space,
  callee: string,
): void {
  for (const span of spans)
    if (span.base === "address" || machine.isSpelledOut(span))
      machine.memory.loadBlock(span, length, space, site, callee);
}

/** The arguments of `%s`, and of avr-libc's `%S` for a string in flash. */
function readStrings(call: Call, format: string, firstPosition: number, callee: string): void {
  const conversions = conversionsOf(format, call.machine.isa.pointerSize);
  let position = firstPosition;
  conversions.forEach((conversion, index) => {
    // The AAPCS aligns 64-bit arguments.
    if (!call.machine.hasPairs && conversions[index + 1] === "wide") position += position % 2;
    if (conversion === "s" || conversion === "S") {
      read(call, call.argument(position, true), undefined, conversion === "S" ? "program" : "data", callee);
    }
    position++;
  });
}

function copy(call: Call, from: Value, space: Space, length: number | undefined): void {
  const { machine, state, site } = call;
  const target = singleSpan(call.argument(0, false));
  const sources = from.spans.filter(({ base }) => base !== "number");
  const [source] = sources;
  if (
    target?.base !== "stack" ||
    length === undefined ||
    length > LONGEST_COPY ||
    !source ||
    sources.length > 1
  ) {
    for (const span of sources)
      if (span.base === "stack") call.escapeDeep(valueFrom([span]), { kind: "stored", site });
    return;
  }
  const size = machine.isa.registerBits / 8;
  for (let offset = 0; offset + size <= length; offset += size) {
    const place = shifted(source, offset);
    const value =
      place.base === "stack" ? loadStack(state, place, size) : machine.memory.contents(place, size, space);
    if (holdsPointer(value)) storeStack(state, target.low + offset, size, value);
  }
}
